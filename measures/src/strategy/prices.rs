//! What each single-path function costs, in subproblems or in predicted nanoseconds.

use super::shape::{LEFT, Path, RIGHT, Shape};
use crate::gain::Width;

// Rough nanoseconds on one core with AVX2. They are constants so that plans are the same on every machine.
/// Settling one pair of original nodes.
pub const NODE_PAIR: f64 = 6.0;
/// Choosing the path for one pair of inner nodes.
pub const CHOICE: f64 = 15.0;
/// Calling a single-path function.
const CALL: f64 = 40.0;
const OUTER_CELL: f64 = 1.3;
const OUTER_ROW: f64 = 6.0;
/// One vector of an inner path's row.
pub const VECTOR: f64 = 1.8;
/// Beginning one lane of an inner path's row.
pub const LANE: f64 = 7.0;
const INNER_ROW: f64 = 10.0;
/// The rows' worth of time that an inner path takes to load, transpose and store its table at one node.
pub const TURN_ROWS: f64 = 3.0;
/// The rows' worth of time that laying out the subforests takes.
pub const LAYOUT_ROWS: f64 = 8.0;

/// The relevant subforests of one subtree.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    nodes: u64,
    leaves: u64,
    /// Those that an outer path meets, from the left and from the right.
    outer: [u64; 2],
    /// All of them, which an inner path meets.
    all: u64,
}

/// The prices of a path against one subtree of the other tree.
#[derive(Clone, Copy)]
pub struct Prices {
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

impl Counts {
    /// The counts of each subtree (the thesis's Lemmas 3.1.4 and 3.1.5).
    pub fn of(shape: &Shape) -> Vec<Counts> {
        let mut counts: Vec<Counts> = Vec::with_capacity(shape.len());
        for node in 0..shape.len() {
            let nodes = shape.size(node) as u64;
            let mut own = Counts { nodes, leaves: u64::from(nodes == 1), outer: [nodes; 2], all: 1 };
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

    /// Prices in subproblems.
    pub fn in_subproblems(&self) -> Prices {
        let (outer_row, inner_row) = (self.outer.map(|count| count as f64), self.all as f64);
        Prices { outer_row, inner_row, turn: 0.0, layout: 0.0, call: self.nodes as f64 }
    }

    /// Prices in nanoseconds, without [`NODE_PAIR`], which all strategies pay alike.
    pub fn in_nanos(&self, width: Width) -> Prices {
        let outer_row = self.outer.map(|count| count as f64 * OUTER_CELL + self.leaves as f64 * OUTER_ROW);
        let vectors = self.all as f64 / width.lanes() as f64;
        let inner_row = vectors * VECTOR + self.nodes as f64 * LANE + INNER_ROW;
        let (turn, layout) = (inner_row * TURN_ROWS, inner_row * LAYOUT_ROWS);
        Prices { outer_row, inner_row, turn, layout, call: CALL }
    }
}

impl Prices {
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
