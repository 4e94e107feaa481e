//! The effort of each single-path function, in subproblems or in predicted nanoseconds.

use super::shape::{LEFT, Path, RIGHT, Shape};
use crate::cost_model::strategy::{
    CALL_NANOS, INNER_LANE_NANOS, INNER_ROW_NANOS, INNER_VECTOR_NANOS, LAYOUT_ROWS, OUTER_CELL_NANOS,
    OUTER_ROW_NANOS, TURN_ROWS,
};
use crate::gain::Width;

/// The relevant subforests of one subtree.
#[derive(Clone, Copy, Default)]
pub struct SubforestCounts {
    nodes: u64,
    leaves: u64,
    /// Those that an outer path meets, from the left and from the right.
    outer: [u64; 2],
    /// All of them, which an inner path meets.
    all: u64,
}

/// The effort of a path against one subtree of the other tree.
#[derive(Clone, Copy)]
pub struct PathEffort {
    /// Each node under an outer path, but its top, from the left and from the right.
    pub outer_row: [f64; 2],
    /// Each node under an inner path, but its top.
    pub inner_row: f64,
    /// Each node on an inner path, but its top, beyond its row.
    pub turn: f64,
    /// An inner path of more than one node, once.
    pub layout: f64,
    /// Any path, once, with its top.
    pub call: f64,
}

/// How often a plan does each thing that the [cost model](crate::cost_model::strategy) times.
#[derive(Clone, Copy, Debug, Default)]
pub struct PathCounts {
    /// Calls of a single-path function.
    pub calls: f64,
    /// Cells in the tables of outer paths.
    pub outer_cells: f64,
    /// Rows of those tables.
    pub outer_rows: f64,
    /// Vectors in the rows of inner paths.
    pub inner_vectors: f64,
    /// Lanes that those rows begin.
    pub inner_lanes: f64,
    /// Rows of inner paths.
    pub inner_rows: f64,
    /// The predicted nanoseconds of one row for each node on an inner path, but its top.
    pub turn_row_nanos: f64,
    /// The predicted nanoseconds of one row for each inner path that needs a layout.
    pub layout_row_nanos: f64,
}

impl PathCounts {
    /// Counts `path`, which starts at `top` in `shape`, against one subtree of the other tree.
    pub(super) fn add(
        &mut self,
        path: Path,
        shape: &Shape,
        top: usize,
        against: &SubforestCounts,
        width: Width,
    ) {
        let rows = (shape.size(top) - 1) as f64;
        self.calls += 1.0;
        if let Some(side) = path.side {
            self.outer_cells += rows * against.outer[side] as f64;
            self.outer_rows += rows * against.leaves as f64;
        } else if rows > 0.0 {
            let row_nanos = against.in_nanos(width).inner_row;
            self.inner_vectors += rows * against.all as f64 / width.lanes() as f64;
            self.inner_lanes += rows * against.nodes as f64;
            self.inner_rows += rows;
            self.turn_row_nanos += shape.climb(path.leaf, top).count() as f64 * row_nanos;
            self.layout_row_nanos += row_nanos;
        }
    }
}

impl SubforestCounts {
    /// The counts of each subtree (the thesis's Lemmas 3.1.4 and 3.1.5).
    pub fn of(shape: &Shape) -> Vec<SubforestCounts> {
        let mut counts: Vec<SubforestCounts> = Vec::with_capacity(shape.len());
        for node in 0..shape.len() {
            let nodes = shape.size(node) as u64;
            let mut own = SubforestCounts { nodes, leaves: u64::from(nodes == 1), outer: [nodes; 2], all: 1 };
            let mut later = 0;
            for child in shape.children(node) {
                let below = counts[child];
                own.leaves += below.leaves;
                own.all += below.all + below.nodes * later;
                later += below.nodes;
                for side in [LEFT, RIGHT] {
                    let order = &shape.orders[side];
                    let shared = if order.entries[order.place(child)].is_keyroot { 0 } else { below.nodes };
                    own.outer[side] += below.outer[side] - shared;
                }
            }
            counts.push(own);
        }
        counts
    }

    /// The subproblems of `path` against this subtree, when the path's own subtree has `nodes` nodes.
    pub fn subproblems(&self, path: Path, nodes: usize, short_top: bool) -> u64 {
        let row = path.side.map_or(self.all, |side| self.outer[side]);
        row.saturating_mul(nodes as u64 - 1).saturating_add(if short_top { self.nodes } else { row })
    }

    /// The effort in subproblems.
    pub fn in_subproblems(&self) -> PathEffort {
        let outer_row = self.outer.map(|count| count as f64);
        let inner_row = self.all as f64;
        PathEffort { outer_row, inner_row, turn: 0.0, layout: 0.0, call: self.nodes as f64 }
    }

    /// The effort in nanoseconds, without that for each pair of nodes, which is the same for all strategies.
    pub fn in_nanos(&self, width: Width) -> PathEffort {
        let outer_row =
            self.outer.map(|count| count as f64 * OUTER_CELL_NANOS + self.leaves as f64 * OUTER_ROW_NANOS);
        let vectors = self.all as f64 / width.lanes() as f64;
        let inner_row = vectors * INNER_VECTOR_NANOS + self.nodes as f64 * INNER_LANE_NANOS + INNER_ROW_NANOS;
        let turn = inner_row * TURN_ROWS;
        let layout = inner_row * LAYOUT_ROWS;
        PathEffort { outer_row, inner_row, turn, layout, call: CALL_NANOS }
    }
}

impl PathEffort {
    /// An outer path over a subtree of `nodes` nodes.
    #[inline]
    pub fn outer(&self, side: usize, nodes: f64) -> f64 {
        self.call + (nodes - 1.0) * self.outer_row[side]
    }

    /// An inner path over a subtree of `nodes` nodes, without its turns.
    #[inline]
    pub fn inner(&self, nodes: f64) -> f64 {
        let layout = if nodes > 1.0 { self.layout } else { 0.0 };
        self.call + layout + (nodes - 1.0) * self.inner_row
    }
}
