//! Filling the tables of a [`Program`] from the leaves up, each by the method that suits its node.

use super::grid::Grids;
use super::intervals::Intervals;
use super::plan::{BandPlan, Method};
use super::program::Program;
use crate::costs::PairCosts;
use crate::gain::Gain;

/// The program of `plan`, filled by the `method` of each outer node. Unless the plan asks for a traceback, a table is
/// freed as soon as its parent's is filled.
pub fn filled<'a, G: Gain>(
    plan: &BandPlan<'a>,
    costs: &'a PairCosts,
    method: impl Fn(usize) -> Method,
) -> Program<'a, G> {
    let BandPlan { outer, inner, band, .. } = *plan;
    let mut program = Program::new(plan, costs);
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
            for child in outer.children(node) {
                program.tables[child] = Intervals::empty();
            }
        }
    }
    program
}

#[cfg(test)]
mod tests {
    use dendrex_trees::random;

    use super::*;
    use crate::Costs;
    use crate::align::shape::CutTree;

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
            let shapes = [&query, &target].map(CutTree::of);
            let costs = PairCosts::new(&costs, &query, &target);
            let plan = BandPlan::new(&shapes[0], &shapes[1], blanks, true);
            let gains = |method: &dyn Fn(usize) -> Method| -> Vec<Vec<i16>> {
                let tables = filled::<i16>(&plan, &costs, method).tables;
                tables.iter().map(|table| table.gains.iter().map(|&gain| gain.max(-1)).collect()).collect()
            };
            let swept = gains(&|_| Method::Sweep);
            assert_eq!(gains(&|_| Method::Grid), swept, "{query:?} {target:?} {blanks}");
            assert_eq!(gains(&|node| plan.method(node)), swept, "{query:?} {target:?} {blanks}");
        }
    }
}
