//! Every timing constant by which dendrex chooses between methods, in nanoseconds on one core with AVX2.
//!
//! The constants are fixed rather than measured at run time, so that every machine makes the same choices. No
//! choice changes a distance, but one may change which of several equally good mappings or rootings is shown.
//!
//! `cargo bench -p dendrex-measures --bench cost_model` prints fresh values beside these.

/// The lane kernel.
pub mod lane_kernel {
    /// Computing one tile.
    pub const TILE_NANOS: f64 = 0.9;
    /// Setting up the row of one target node.
    pub const ROW_NANOS: f64 = 40.0;
    /// Touching one byte of new memory, which the system must clear first.
    pub const FRESH_BYTE_NANOS: f64 = 0.8;
    /// The bytes of rows that are taken to be in use already, and so cost nothing to touch.
    pub const REUSED_BYTES: u64 = 16 << 20;
}

/// String alignments that guide the lane kernel.
pub mod corridor {
    /// Advancing one word of the string distances by one target node.
    pub const WORD_NANOS: f64 = 2.0;
    /// Making a mapping of an alignment, for each target node.
    pub const REPAIR_NANOS: f64 = 10.0;
    /// Finding both ends of the corridor in the row of one target node.
    pub const NARROWING_NANOS: f64 = 15.0;
}

/// The pack kernel.
pub mod pack_kernel {
    /// Computing one vector of 64 bytes.
    pub const VECTOR_NANOS: f64 = 1.8;
    /// Unpacking and preparing one node of a target that is swept singly instead.
    pub const SINGLE_NODE_NANOS: f64 = 60.0;
    /// The most memory of a sweep. Far beyond the second cache, the figure for a vector does not hold.
    pub const MOST_BYTES: u64 = 2 << 20;
}

/// The run kernel.
pub mod run_kernel {
    /// Advancing one vector of a row by one target leaf.
    pub const STEP_NANOS: f64 = 0.5;
    /// Advancing the column of one query chain by one target chain.
    pub const TOP_NANOS: f64 = 1.0;
    /// Comparing one query chain with one inner target node.
    pub const CHAIN_NANOS: f64 = 1.5;
    /// Preparing one target node.
    pub const NODE_NANOS: f64 = 25.0;
}

/// The path strategies.
pub mod strategy {
    /// Making a plan, for each node of both trees.
    pub const PLAN_NODE_NANOS: f64 = 100.0;
    /// Choosing the path for one pair of inner nodes.
    pub const CHOICE_NANOS: f64 = 15.0;
    /// Finding the gain of one pair of subtrees, which every strategy does for all pairs.
    pub const NODE_PAIR_NANOS: f64 = 6.0;
    /// Calling a single-path function.
    pub const CALL_NANOS: f64 = 40.0;
    /// Filling one cell of a forest table of a leftmost or rightmost path.
    pub const OUTER_CELL_NANOS: f64 = 1.3;
    /// Starting one row of such a table.
    pub const OUTER_ROW_NANOS: f64 = 6.0;
    /// Filling one vector of an inner path's row.
    pub const INNER_VECTOR_NANOS: f64 = 1.8;
    /// Beginning one lane of an inner path's row.
    pub const INNER_LANE_NANOS: f64 = 7.0;
    /// Starting one row of an inner path.
    pub const INNER_ROW_NANOS: f64 = 10.0;
    /// Loading, transposing and storing an inner path's table at one node, as a number of rows.
    pub const TURN_ROWS: f64 = 3.0;
    /// Laying out the subforests for an inner path, as a number of rows.
    pub const LAYOUT_ROWS: f64 = 8.0;
}

/// The unrooted distance.
pub mod unrooted {
    /// Advancing one word of the string bound by one dart.
    pub const BOUND_WORD_NANOS: f64 = 2.5;
    /// Trying one rooting, for each node of the target.
    pub const TRIAL_NODE_NANOS: f64 = 40.0;
    /// Trying one rooting, for each tile that it counted. This decides between trials and Klein's algorithm, which
    /// may show different rootings of equal cost, so it does not follow a refit of the lane kernel's own figure.
    pub const TRIAL_TILE_NANOS: f64 = 0.8;
    /// Trying one rooting, for each subproblem of a path strategy that it counted.
    pub const TRIAL_SUBPROBLEM_NANOS: f64 = 0.5;
    /// How many times longer a row of Klein's algorithm takes than that of a rooted tree with as many subforests.
    /// Its tables are twice as wide.
    pub const KLEIN_SLOWDOWN: f64 = 2.0;
}

/// The longest narrow sweep of `edit` that is spent on a pair whose full sweep would be refused.
pub const PATIENCE_NANOS: f64 = 3e8;
