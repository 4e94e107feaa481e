//! Which way the run kernel would sweep a pair, and what that takes.

use dendrex_trees::Tree;

use crate::cost_model::run_kernel::{CHAIN_NANOS, NODE_NANOS, STEP_NANOS, TOP_NANOS};
use crate::kernel::nesting::TreeStats;

/// Estimates assume this many bins and chains to a vector on every CPU.
const BINS: f64 = 4.0;
const LANES: f64 = 16.0;

/// The direction of a sweep, and what it takes.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct RunRoute {
    pub mirrored: bool,
    /// The most target tables open at once.
    pub deepest: usize,
    /// About how many vectors the sweep computes, and how long it takes.
    pub tiles: f64,
    pub nanos: f64,
}

/// How often the run kernel does each thing that the [cost model](crate::cost_model::run_kernel) times.
#[derive(Clone, Copy, Debug)]
pub struct RunCounts {
    /// Vectors in the rows of target leaves.
    pub steps: f64,
    /// Columns of query chains in the rows of target chains.
    pub tops: f64,
    /// Query chains, and vectors of their nodes, at each inner target node.
    pub chains: f64,
    /// Target nodes.
    pub nodes: f64,
}

impl RunRoute {
    /// The faster direction; `None` if a tree is a single node.
    pub fn cheapest(query: &TreeStats, target: &TreeStats) -> Option<RunRoute> {
        if query.nodes == 1 || target.nodes == 1 {
            return None;
        }
        let (counts, mirrored) = RunCounts::of_faster_direction(query, target);
        Some(RunRoute {
            mirrored,
            deepest: target.nesting(mirrored).deepest,
            tiles: counts.steps + counts.tops,
            nanos: counts.nanos(),
        })
    }
}

impl RunCounts {
    /// The counts for two trees of several nodes each.
    pub fn of(query: &Tree, target: &Tree) -> RunCounts {
        let [query, target] = [query, target].map(|tree| TreeStats::of(tree, &mut Vec::new()));
        RunCounts::of_faster_direction(&query, &target).0
    }

    /// Also gives whether that direction is the mirrored one.
    fn of_faster_direction(query: &TreeStats, target: &TreeStats) -> (RunCounts, bool) {
        let plain = RunCounts::of_direction(query, target, false);
        let mirrored = RunCounts::of_direction(query, target, true);
        if mirrored.nanos() < plain.nanos() { (mirrored, true) } else { (plain, false) }
    }

    /// The estimate takes leaves and chains to be nested as deeply as the tree's other nodes.
    #[inline]
    fn of_direction(query: &TreeStats, target: &TreeStats, mirrored: bool) -> RunCounts {
        let share = |count: usize, tree: &TreeStats| count as f64 / tree.nodes as f64;
        let query_tables = query.nesting(mirrored).tables as f64;
        let target_groups = target.nesting(mirrored).tiles as f64;

        // No bin is shorter than the root's table, which has all columns.
        let columns = query.leaves + query.chains;
        let row_steps = (query_tables * share(columns, query) / BINS).max(columns as f64);
        let chain_row = query.chains as f64 + (query.nodes - query.leaves) as f64 / LANES;
        RunCounts {
            steps: row_steps * target_groups * share(target.leaves, target),
            tops: query_tables * share(query.chains, query) * target_groups * share(target.chains, target),
            chains: chain_row * (target.nodes - target.leaves) as f64,
            nodes: target.nodes as f64,
        }
    }

    fn nanos(self) -> f64 {
        self.steps * STEP_NANOS + self.tops * TOP_NANOS + self.chains * CHAIN_NANOS + self.nodes * NODE_NANOS
    }
}
