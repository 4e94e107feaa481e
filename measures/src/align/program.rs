//! The dynamic program: one table of [`Intervals`] for each outer node, from the leaves up.
//!
//! The last root of an alignment of two forests is one of three things. It is the two last roots paired, over an
//! alignment of their children. Or it is either last root against a blank, over an alignment of its children with
//! the last few trees of the other forest, which it *adopts*; perhaps with none. In every subproblem one side is
//! therefore all children of a node, and the other an interval of siblings.

use super::band::Band;
use super::grid::Grids;
use super::intervals::Intervals;
use super::plan::{Method, Plan};
use super::shape::Shape;
use crate::costs::PairCosts;
use crate::gain::Gain;

/// The tables of one pass.
pub struct Program<'a, G> {
    pub outer: &'a Shape,
    pub inner: &'a Shape,
    pub band: Band,
    pub swapped: bool,
    pub tables: Vec<Intervals<G>>,
    costs: &'a PairCosts<'a>,
}

impl<'a, G: Gain> Program<'a, G> {
    pub fn filled(plan: &Plan<'a>, costs: &'a PairCosts, method: impl Fn(usize) -> Method) -> Program<'a, G> {
        let Plan { outer, inner, band, swapped, .. } = *plan;
        let tables = (0..=outer.len()).map(|_| Intervals::empty()).collect();
        let mut program = Program { outer, inner, band, swapped, tables, costs };
        let mut grids = Grids::new(inner);
        for node in outer.parents() {
            let mut table = Intervals::new(inner, band, outer.leftmost(node), node);
            match method(node) {
                Method::Chain => program.fill_chain(node, &mut table),
                Method::Grid => grids.fill(&program, node, &mut table),
                Method::Sweep => program.fill_by_sweeps(node, &mut table),
            }
            program.tables[node] = table;
            if !plan.trace {
                outer.children(node).for_each(|child| program.tables[child] = Intervals::empty());
            }
        }
        program
    }

    /// The gain of the whole trees, if the band holds an alignment.
    pub fn best_gain(&self) -> Option<i64> {
        let gain = self.tables[self.outer.len()].against_children(self.inner, self.inner.len());
        (gain >= G::ZERO).then(|| gain.into())
    }

    /// What pairing two nodes saves over giving each a blank.
    #[inline(always)]
    pub fn node_gain(&self, outer_node: usize, inner_node: usize) -> i64 {
        let (query, target) = if self.swapped { (inner_node, outer_node) } else { (outer_node, inner_node) };
        self.costs.gain(query, target)
    }

    /// The gain of two subtrees whose roots are paired. Their first cuts, and their last, must be in the band.
    #[inline(always)]
    pub fn paired(&self, outer_node: usize, inner_node: usize) -> G {
        // Where the pair would lose, each node gets a blank, the one just above the other.
        let own = G::clamped(self.node_gain(outer_node, inner_node));
        if self.outer.is_leaf(outer_node) || self.inner.is_leaf(inner_node) {
            return own;
        }
        own + self.tables[outer_node].against_children(self.inner, inner_node)
    }
}

#[cfg(test)]
mod tests {
    use dendrex_trees::random;

    use super::*;
    use crate::Costs;

    #[test]
    fn all_methods_fill_the_same_tables() {
        let mut rng = fastrand::Rng::with_seed(1);
        let costs = Costs::default();
        for round in 0..600 {
            let nodes = 1 + round / 6;
            let query = random::tree(&mut rng, nodes, 3);
            let target = if rng.bool() {
                random::mutated(&mut rng, &query, 6, 3)
            } else {
                random::tree(&mut rng, nodes, 3)
            };
            let blanks = query.len().abs_diff(target.len()) + rng.usize(..[4, 16, 200][round % 3]);
            let (shapes, costs) = ([&query, &target].map(Shape::of), PairCosts::new(&costs, &query, &target));
            let plan = Plan::new(&shapes[0], &shapes[1], blanks, true);
            let gains = |method: &dyn Fn(usize) -> Method| -> Vec<Vec<i16>> {
                let tables = Program::<i16>::filled(&plan, &costs, method).tables;
                tables.iter().map(|table| table.gains.iter().map(|&gain| gain.max(-1)).collect()).collect()
            };
            let swept = gains(&|_| Method::Sweep);
            assert_eq!(gains(&|_| Method::Grid), swept, "{query:?} {target:?} {blanks}");
            assert_eq!(gains(&|node| plan.method(node)), swept, "{query:?} {target:?} {blanks}");
        }
    }
}
