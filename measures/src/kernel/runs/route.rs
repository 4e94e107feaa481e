//! Which way the run kernel would sweep a pair, and what that takes.

use crate::cost_model::run_kernel::{CHAIN_NANOS, NODE_NANOS, STEP_NANOS, TOP_NANOS};
use crate::kernel::nesting::TreeStats;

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
    /// The faster direction; `None` if a tree is a single node.
    pub fn cheapest(query: &TreeStats, target: &TreeStats) -> Option<RunRoute> {
        if query.nodes == 1 || target.nodes == 1 {
            return None;
        }
        let plain = RunRoute::new(query, target, false);
        let mirrored = RunRoute::new(query, target, true);
        Some(if mirrored.nanos < plain.nanos { mirrored } else { plain })
    }

    /// The estimate takes leaves and chains to be nested as deeply as the tree's other nodes.
    fn new(query: &TreeStats, target: &TreeStats, mirrored: bool) -> RunRoute {
        let share = |count: usize, tree: &TreeStats| count as f64 / tree.nodes as f64;
        let query_tables = query.nesting(mirrored).tables as f64;
        let target_groups = target.nesting(mirrored).tiles as f64;

        // No bin is shorter than the root's table, which has all columns.
        let columns = query.leaves + query.chains;
        let steps = (query_tables * share(columns, query) / BINS).max(columns as f64);
        let leaf_tiles = steps * target_groups * share(target.leaves, target);
        let tops = query_tables * share(query.chains, query) * target_groups * share(target.chains, target);
        let chain_row = query.chains as f64 + (query.nodes - query.leaves) as f64 / LANES;
        let chains = chain_row * (target.nodes - target.leaves) as f64;
        RunRoute {
            mirrored,
            deepest: target.nesting(mirrored).deepest,
            tiles: leaf_tiles + tops,
            nanos: leaf_tiles * STEP_NANOS
                + tops * TOP_NANOS
                + chains * CHAIN_NANOS
                + target.nodes as f64 * NODE_NANOS,
        }
    }
}
