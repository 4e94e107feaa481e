//! The dynamic program: one table of [`Intervals`] for each outer node, from the leaves up.
//!
//! The last root of an alignment of two forests is one of three things. It is the two last roots paired, over an
//! alignment of their children. Or it is either last root against a blank, over an alignment of its children with
//! the last few trees of the other forest, which it *adopts*; perhaps with none. In every subproblem one side is
//! therefore all children of a node, and the other an interval of siblings.

use super::band::CutBand;

use super::intervals::Intervals;
use super::plan::BandPlan;
use super::shape::CutTree;
use crate::costs::PairCosts;
use crate::gain::Gain;

/// The tables of one pass.
pub struct Program<'a, G> {
    pub outer: &'a CutTree,
    pub inner: &'a CutTree,
    pub band: CutBand,
    /// Whether the outer tree is the target.
    pub swapped: bool,
    /// By outer node.
    pub tables: Vec<Intervals<G>>,
    costs: &'a PairCosts<'a>,
}

impl<'a, G: Gain> Program<'a, G> {
    /// A program in which no table is filled yet.
    pub fn new(plan: &BandPlan<'a>, costs: &'a PairCosts) -> Program<'a, G> {
        let BandPlan { outer, inner, band, swapped, .. } = *plan;
        let tables = (0..=outer.len()).map(|_| Intervals::empty()).collect();
        Program { outer, inner, band, swapped, tables, costs }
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
