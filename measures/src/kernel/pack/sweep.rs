//! The walk over the rows of a pack. The lanes of every vector are the pack's trees.
//!
//! ```text
//! for each row:
//!     M[j] = gain(row, j) + forests[the lane's innermost depth][children of j]     the latter for inner nodes
//!     M[j] = max(gain(row, j) + the most that its pendant gains below j, gain(pendant, j))     if it has a pendant
//!     for each depth d that some lane has open:
//!         before[b] = forests[d][b] for a leaf, or saved[k][d][b] for a node whose children start table k
//!         saved[k][d][b] = forests[d][b] in the lanes where table k is not open
//!         for each cell c of each query table:
//!             forests[d][c] = max(forests[d][c], left, before[border before c] + M[node of c])
//! ```
//!
//! A lane of `forests[d]` is meaningless while its depth is closed, and is masked to zero when it is read.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{Simd, u8x64, u16x32};

use super::query::Columns;
use super::targets::{Codes, NO_NODE, Row, Rows, depths};
use crate::kernel::Lane;
use crate::vector::{Registers, Vector, VectorJob};

/// A lane, and the vector of them that fills a [`Line`]. That is a whole pack of narrow lanes, or half a pack of wide ones.
pub(super) trait PackLane: Lane + From<u8> {
    type Pack<S: Simd>: Vector<S, Element = Self>;
}

impl PackLane for u8 {
    type Pack<S: Simd> = u8x64<S>;
}

impl PackLane for u16 {
    type Pack<S: Simd> = u16x32<S>;
}

/// The memory of one vector.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Line([u8; 64]);

/// What pairing two nodes gains, by whether their labels are equal.
#[derive(Clone, Copy)]
pub(super) struct PairGains {
    pub equal: i64,
    pub unequal: i64,
}

/// One query against one pack.
pub(super) struct PackSweep<'a> {
    pub columns: &'a Columns,
    /// The pack's code for the label of each query node.
    pub codes: &'a [u16],
    pub rows: &'a Rows,
    pub gains: PairGains,
    /// The first tree of the vector, and how many rows its trees have.
    pub first_tree: usize,
    pub height: usize,
    pub memory: &'a mut Vec<Line>,
}

/// A sweep as a job for one instruction set. No mapping may gain more than `L` holds.
pub(super) struct PackJob<'a, L>(PackSweep<'a>, PhantomData<L>);

/// The parts of the memory.
struct Tables<'a, L> {
    lane: PhantomData<L>,
    columns: &'a Columns,
    /// By query node, the match gains of the current row.
    matches: &'a mut [Line],
    /// By query node, the most that the row's pendants gain with a descendant. It is zero between rows.
    below: &'a mut [Line],
    /// By border, the forest gains just before the subtree of each lane's node, at the depth that is being computed.
    before: &'a mut [Line],
    /// For each target depth, the last row of all query tables.
    forests: &'a mut [Line],
    /// For each target table and each depth around it, the borders of that depth's row from when the table opened.
    saved: &'a mut [Line],
}

/// A [`Row`] with its lanes in vectors. Masks are all ones where they hold.
struct RowMasks<'a, V> {
    row: &'a Row,
    first: usize,
    open_before: V,
    leaves: V,
    zero: V,
}

/// One node of each tree, by what it gains with a query node.
struct NodeGains<V> {
    low_bytes: V,
    high_bytes: V,
    equal: V,
    /// Zero in the lanes without a node.
    unequal: V,
}

/// The vectors of each part of [`Tables`].
fn lengths(columns: &Columns, deepest: usize) -> [usize; 5] {
    let nodes = columns.labels.len();
    let borders = columns.borders.len();
    [nodes, nodes, borders + 1, deepest * columns.cells.len(), pairs_below(deepest) * borders]
}

/// The number of pairs of two different depths below `depth`.
#[inline(always)]
fn pairs_below(depth: usize) -> usize {
    depth * depth.saturating_sub(1) / 2
}

/// The vectors that a sweep keeps.
pub(super) fn kept_vectors(columns: &Columns, deepest: usize) -> usize {
    lengths(columns, deepest).iter().sum()
}

#[inline(always)]
fn load<S: Simd, L: PackLane>(simd: S, line: &Line) -> L::Pack<S> {
    L::Pack::from_slice(simd, bytemuck::cast_slice(std::slice::from_ref(line)))
}

/// The vector of the first of `bytes`.
#[inline(always)]
fn widened<S: Simd, L: PackLane>(simd: S, bytes: &[u8]) -> L::Pack<S> {
    let mut line = Line::zeroed();
    for (lane, &byte) in line.lanes_mut().iter_mut().zip(&bytes[..L::Pack::<S>::LEN]) {
        *lane = L::from(byte);
    }
    load::<S, L>(simd, &line)
}

impl Line {
    #[inline(always)]
    fn lanes_mut<L: PackLane>(&mut self) -> &mut [L] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }
}

#[inline(always)]
fn repeated<S: Simd, L: PackLane>(simd: S, byte: u8) -> L::Pack<S> {
    L::Pack::splat(simd, L::from(byte))
}

impl<'a> PackSweep<'a> {
    pub fn in_lanes<L>(self) -> PackJob<'a, L> {
        PackJob(self, PhantomData)
    }
}

impl<L: PackLane> VectorJob for PackJob<'_, L> {
    /// The best gain in each lane.
    type Output = Vec<i64>;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Vec<i64> {
        let PackSweep { columns, codes, rows, gains, first_tree: first, height, memory } = self.0;
        let mut tables = Tables::<L>::new(columns, rows.deepest, memory);
        let zero = repeated::<S, L>(simd, 0);
        let mut best = zero;
        for row in &rows.rows[..height] {
            let leaves = zero - widened::<S, L>(simd, &row.leaves[first..]);
            let row = RowMasks {
                row,
                first,
                open_before: widened::<S, L>(simd, &row.open_before[first..]),
                leaves,
                zero,
            };
            best = best.max(tables.fill_matches(simd, &row, codes, gains));
            for depth in 0..row.row.open {
                tables.fill_borders(simd, &row, depth);
                tables.fill_forests(simd, &row, depth);
            }
        }
        best.as_slice().iter().map(|&gain| gain.widened()).collect()
    }
}

impl<V> NodeGains<V> {
    #[inline(always)]
    fn new<S: Simd, L: PackLane<Pack<S> = V>>(simd: S, codes: &Codes, first: usize, gains: PairGains) -> Self
    where
        V: Vector<S, Element = L>,
    {
        let low_bytes = widened::<S, L>(simd, &codes[0][first..]);
        let high_bytes = widened::<S, L>(simd, &codes[1][first..]);
        let unequal = V::splat(simd, L::clamped(gains.unequal));
        let zero_if_equal = NodeGains { low_bytes, high_bytes, equal: repeated::<S, L>(simd, 0), unequal };
        let unequal = zero_if_equal.with(simd, NO_NODE);
        NodeGains { low_bytes, high_bytes, equal: V::splat(simd, L::clamped(gains.equal)), unequal }
    }

    /// The gains with a query node of this code.
    #[inline(always)]
    fn with<S: Simd>(&self, simd: S, code: u16) -> V
    where
        V: Vector<S, Element: PackLane>,
    {
        let [low, high] = code.to_le_bytes();
        let has_low = self.low_bytes.simd_eq(V::splat(simd, V::Element::from(low)));
        let has_high = self.high_bytes.simd_eq(V::splat(simd, V::Element::from(high)));
        (has_low & has_high).select(self.equal, self.unequal)
    }
}

impl<V> RowMasks<'_, V> {
    /// The lanes where the table of this depth was open before the row.
    #[inline(always)]
    fn was_open<S: Simd>(&self, simd: S, depth: usize) -> V
    where
        V: Vector<S, Element: PackLane>,
    {
        self.open_before.simd_gt(V::splat(simd, V::Element::from(depth as u8))).select(!self.zero, self.zero)
    }

    /// The lanes of inner nodes whose children the table of this depth starts with.
    #[inline(always)]
    fn parents<S: Simd>(&self, simd: S, depth: usize) -> V
    where
        V: Vector<S, Element: PackLane>,
    {
        self.was_open(simd, depth) & !self.was_open(simd, depth + 1) & !self.leaves
    }
}

impl<'a, L: PackLane> Tables<'a, L> {
    #[inline(never)]
    fn new(columns: &'a Columns, deepest: usize, memory: &'a mut Vec<Line>) -> Tables<'a, L> {
        memory.resize(memory.len().max(kept_vectors(columns, deepest)), Line::zeroed());
        let mut rest = &mut memory[..];
        let parts =
            lengths(columns, deepest).map(|length| rest.split_off_mut(..length).expect("it has grown"));
        let [matches, below, before, forests, saved] = parts;
        below.fill(Line::zeroed());
        before[0] = Line::zeroed();
        Tables { lane: PhantomData, columns, matches, below, before, forests, saved }
    }

    /// Computes the match gains of `row`, and gives the greatest.
    #[inline(always)]
    fn fill_matches<S: Simd>(
        &mut self,
        simd: S,
        row: &RowMasks<'_, L::Pack<S>>,
        codes: &[u16],
        gains: PairGains,
    ) -> L::Pack<S> {
        let nodes = NodeGains::new::<S, L>(simd, &row.row.codes, row.first, gains);
        let mut best = row.zero;
        if let Some(pendants) = &row.row.pendants {
            let pendants = NodeGains::new::<S, L>(simd, pendants, row.first, gains);
            best = self.pair_with_pendants(simd, &nodes, &pendants, codes);
        } else {
            for (matched, &code) in self.matches.iter_mut().zip(codes) {
                let gain = nodes.with(simd, code);
                gain.store_slice(matched.lanes_mut::<L>());
                best = best.max(gain);
            }
        }
        for depth in depths(row.row.parents) {
            let parents = row.parents(simd, depth);
            let forests = &self.forests[depth * self.columns.cells.len()..];
            for inner in &self.columns.inner {
                let matched = &mut self.matches[inner.node as usize];
                let children = load::<S, L>(simd, &forests[inner.children as usize]) & parents;
                let gain = load::<S, L>(simd, matched) + children;
                gain.store_slice(matched.lanes_mut::<L>());
                best = best.max(gain);
            }
        }
        best
    }

    /// Sets each match gain to the best of the lane's node and its pendant, and gives the greatest. Both have the same
    /// row before them, so the forest tables need not know which is paired.
    #[inline(always)]
    fn pair_with_pendants<S: Simd>(
        &mut self,
        simd: S,
        nodes: &NodeGains<L::Pack<S>>,
        pendants: &NodeGains<L::Pack<S>>,
        codes: &[u16],
    ) -> L::Pack<S> {
        let mut best = repeated::<S, L>(simd, 0);
        for (node, (&code, &parent)) in codes.iter().zip(&self.columns.parents).enumerate() {
            let pendant_here = pendants.with(simd, code);
            let pendant_below = load::<S, L>(simd, &self.below[node]);
            let gain = (nodes.with(simd, code) + pendant_below).max(pendant_here);
            gain.store_slice(self.matches[node].lanes_mut::<L>());
            best = best.max(gain);

            let below_parent = &mut self.below[parent as usize];
            let raised = load::<S, L>(simd, below_parent).max(pendant_below).max(pendant_here);
            raised.store_slice(below_parent.lanes_mut::<L>());
            self.below[node] = Line::zeroed();
        }
        best
    }

    /// Finds the row of `depth` just before each lane's subtree, and saves the last row for the tables that open.
    #[inline(always)]
    fn fill_borders<S: Simd>(&mut self, simd: S, row: &RowMasks<'_, L::Pack<S>>, depth: usize) {
        let borders = &self.columns.borders[..];
        let forests = &self.forests[depth * self.columns.cells.len()..];
        let before = &mut self.before[1..];
        let leaves = row.leaves & row.was_open(simd, depth);
        for (before, &cell) in before.iter_mut().zip(borders) {
            (load::<S, L>(simd, &forests[cell as usize]) & leaves).store_slice(before.lanes_mut::<L>());
        }
        let deeper = u32::MAX << (depth + 1);
        for table in depths((row.row.opened | row.row.parents) & deeper) {
            let is_open = row.was_open(simd, table);
            let parents = row.parents(simd, table);
            let saved = &mut self.saved[(pairs_below(table) + depth) * borders.len()..];
            // Only a leaf opens a table, and in its lane `before` is the last row.
            for (before, saved) in before.iter_mut().zip(saved) {
                let so_far = load::<S, L>(simd, before);
                let kept = (load::<S, L>(simd, saved) & is_open) | (so_far & !is_open);
                kept.store_slice(saved.lanes_mut::<L>());
                (so_far | (kept & parents)).store_slice(before.lanes_mut::<L>());
            }
        }
    }

    /// Advances the forest tables of `depth` by one row.
    #[inline(always)]
    fn fill_forests<S: Simd>(&mut self, simd: S, row: &RowMasks<'_, L::Pack<S>>, depth: usize) {
        let is_open = row.was_open(simd, depth);
        let forests = &mut self.forests[depth * self.columns.cells.len()..];
        let before = &self.before[..];
        let matches = &self.matches[..];
        for table in &self.columns.tables {
            let mut left = row.zero;
            for (forest, cell) in forests[table.clone()].iter_mut().zip(&self.columns.cells[table.clone()]) {
                let before = load::<S, L>(simd, &before[cell.before as usize]);
                let paired = before + load::<S, L>(simd, &matches[cell.node as usize]);
                let above = load::<S, L>(simd, forest) & is_open;
                left = paired.max(above).max(left);
                left.store_slice(forest.lanes_mut::<L>());
            }
        }
    }
}
