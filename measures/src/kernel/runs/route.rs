//! Which way the run kernel would sweep a pair, and what that takes.

use crate::cost_model::run_kernel::{CHAIN_NANOS, NODE_NANOS, STEP_NANOS, TOP_NANOS};
use crate::kernel::nesting::Census;

/// Estimates assume this many bins and chains to a vector on every CPU.
const BINS: f64 = 4.0;
const LANES: f64 = 16.0;

#[derive(Clone, Copy)]
pub(in crate::kernel) struct RunRoute {
    pub mirrored: bool,
    /// The most target tables open at once.
    pub deepest: usize,
    /// About how many vectors the sweep computes, and how long it takes.
    pub tiles: f64,
    pub nanos: f64,
}

impl RunRoute {
    /// `None` if a tree is a single node.
    pub fn cheapest(query: &Census, target: &Census) -> Option<RunRoute> {
        let share = |count: usize, tree: &Census| count as f64 / tree.nodes as f64;
        let (columns, inner) = (query.leaves + query.chains, target.nodes - target.leaves);
        let route = |mirrored: bool| {
            let (tables, groups) =
                (query.nesting(mirrored).tables as f64, target.nesting(mirrored).tiles as f64);
            let steps = (tables * share(columns, query) / BINS).max(columns as f64);
            let leaf_tiles = steps * groups * share(target.leaves, target);
            let tops = tables * share(query.chains, query) * groups * share(target.chains, target);
            let chains = (query.chains as f64 + (query.nodes - query.leaves) as f64 / LANES) * inner as f64;
            RunRoute {
                mirrored,
                deepest: target.nesting(mirrored).deepest,
                tiles: leaf_tiles + tops,
                nanos: leaf_tiles * STEP_NANOS
                    + tops * TOP_NANOS
                    + chains * CHAIN_NANOS
                    + target.nodes as f64 * NODE_NANOS,
            }
        };
        let (plain, mirrored) = (route(false), route(true));
        (query.nodes > 1 && target.nodes > 1).then_some(if mirrored.nanos < plain.nanos {
            mirrored
        } else {
            plain
        })
    }
}
