//! The inner loops: one row of tiles across one panel, for one group of target tables or two at once.
//!
//! Two groups share each position's loads, and their two running maxima hide each other's latency.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use std::ops::Range;

use fearless_simd::Simd;

use super::corridor::Corridor;
use super::lane::Lane;
use super::query::{Panel, QueryLayout};
use super::raw::{RawSlice, RawSliceMut};
use super::rows::RowsInUse;
use super::task::Task;
use crate::vector::Vector;

/// One group's rows in one layer. Each is bounded by the layer's slots and is indexed by query position.
#[derive(Clone, Copy)]
pub(super) struct GroupRows<'a, L, V> {
    /// The row being written. It may be the same memory as `above`, in a band shifted to the left.
    current: RawSliceMut<'a, L>,
    /// The row of the previous target node.
    above: RawSlice<'a, L>,
    /// The row just before the target node's subtree. In a band it is indexed by slot; see [`SavedBand`].
    saved: RawSlice<'a, L>,
    /// In each lane's bytes, its query table within the tile; more than any such if its target table is closed.
    tables: V,
}

/// Where the band lies in the saved row, which may be many rows above the current one.
#[derive(Clone, Copy)]
pub(super) struct SavedBand {
    /// What to add to a position to get its slot.
    shift: usize,
    /// The slot after those of its positions, which is zero.
    last_slot: usize,
}

/// What the groups share. Each slice is indexed by query position.
pub(super) struct Pass<'a, L> {
    /// The positions to compute, all of which are in the panel.
    positions: Range<usize>,
    /// The gain of pairing the target node with each query node, their children's forests included.
    matches: RawSlice<'a, L>,
    /// [`QueryLayout::before`].
    before: RawSlice<'a, u32>,
    /// [`QueryLayout::open_in`].
    open: RawSlice<'a, u32>,
}

/// What a pass needs besides when subtrees may be dropped. Such a sweep has no band.
pub(super) struct Gaps<'a, L> {
    /// [`QueryLayout::dropped`].
    dropped: RawSlice<'a, u32>,
    /// [`QueryLayout::gaps_by_position`].
    of_query: RawSlice<'a, L>,
    /// The target node's gap.
    of_target: L,
}

impl<'a, L: Lane, V> GroupRows<'a, L, V> {
    /// One layer of the rows of target node `node`, within the `memory` of the pool that gave `rows`.
    #[inline(always)]
    pub fn new<S: Simd, const BANDED: bool>(
        memory: RawSliceMut<'a, L>,
        task: &Task<'_>,
        rows: RowsInUse,
        layer: usize,
        node: usize,
        tables: V,
    ) -> Self
    where
        V: Vector<S, Element = L>,
    {
        let layout = task.layout();
        let shift = |rows: usize| if BANDED { task.shift(rows) } else { 1 };
        let layer_of = |row: usize, shift: usize| {
            let first_tile = row + layer * layout.slots();
            let slots = memory.limited_to(first_tile * V::LEN, layout.slots() * V::LEN);
            slots.with_origin(first_tile.wrapping_add(shift).wrapping_mul(V::LEN))
        };
        GroupRows {
            current: layer_of(rows.current(), shift(node + 1)),
            above: layer_of(rows.above(), shift(node)).read_only(),
            saved: layer_of(rows.saved(), if BANDED { 0 } else { 1 }).read_only(),
            tables,
        }
    }
}

impl SavedBand {
    /// The band of the row that ends after `rows` target nodes.
    #[inline(always)]
    pub fn new(corridor: &Corridor, rows: usize) -> SavedBand {
        SavedBand { shift: corridor.shift(rows), last_slot: corridor.positions(rows).len() + 1 }
    }

    /// The slot of `position`. One before the band wraps round, so outside the band on either side this gives a slot
    /// that holds zero: a gain that can always be had.
    #[inline(always)]
    fn slot(self, position: usize) -> usize {
        position.wrapping_add(self.shift).min(self.last_slot)
    }
}

impl<'a, L: Lane> Gaps<'a, L> {
    #[inline(always)]
    pub fn new(query: &'a QueryLayout, of_query: &'a [L], of_target: L) -> Self {
        Gaps { dropped: RawSlice::new(query.dropped()), of_query: RawSlice::new(of_query), of_target }
    }
}

impl<'a, L: Lane> Pass<'a, L> {
    /// The pass over those of a row's `positions` that are in `panel`; `None` if there are none.
    #[inline(always)]
    pub fn new(
        query: &'a QueryLayout,
        panel: &Panel,
        positions: &Range<usize>,
        matches: RawSlice<'a, L>,
    ) -> Option<Self> {
        let first = panel.positions().start.max(positions.start);
        let end = panel.positions().end.min(positions.end);
        if first >= end {
            return None;
        }
        Some(Pass {
            positions: first..end,
            matches,
            before: RawSlice::new(query.before()),
            open: query.open_in(panel),
        })
    }

    /// `current = max(above, left, saved[before] + match)`, and zero in the lanes of closed tables.
    ///
    /// # Safety
    /// `matches`, `above` and `current` must have the pass's positions, and `current` also the one before them.
    /// `saved` must have every slot of `band`, or without a band every position of the query.
    #[inline(always)]
    pub unsafe fn gaps_free<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize>(
        &self,
        simd: S,
        groups: [GroupRows<'_, L, V>; GROUPS],
        band: Option<SavedBand>,
    ) {
        // SAFETY: `before` and `open` cover the panel, and `before` holds positions. The caller vouches for the rest.
        unsafe {
            let mut lefts = self.cells_before(simd, &groups);
            for position in self.positions.clone() {
                let before = self.before.get(position) as usize;
                let before = band.map_or(before, |band| band.slot(before));
                let gain = V::splat(simd, self.matches.get(position));
                let open = self.open.get(position);
                for (rows, left) in groups.iter().zip(&mut lefts) {
                    let paired = rows.saved.load::<S, V>(simd, before).saturating_add(gain);
                    let above = rows.above.load::<S, V>(simd, position);
                    // `left` comes last, since it alone waits for the previous position.
                    *left = paired.max(above).max(*left) & rows.tables.bytes_below(open);
                    rows.current.store(position, *left);
                }
            }
        }
    }

    /// `current = max(above - gap, left - gap, saved, current[before], saved[before] + match)`, and zero in
    /// the lanes of closed tables. `LEAF` says that the target node is a leaf.
    ///
    /// Raises `peak` to every value written. A saturated value may fall again by a gap, so only the peak shows it.
    ///
    /// # Safety
    /// As for [`gaps_free`](Self::gaps_free) without a band. `gaps` must have the pass's positions, and `current`
    /// every slot up to them.
    #[inline(always)]
    pub unsafe fn subtrees_free<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize, const LEAF: bool>(
        &self,
        simd: S,
        groups: [GroupRows<'_, L, V>; GROUPS],
        gaps: &Gaps<'_, L>,
        mut peak: V,
    ) -> V {
        // SAFETY: as in `gaps_free`. `dropped` holds slots, none of which is after its own position's.
        unsafe {
            let target_gap = V::splat(simd, gaps.of_target);
            let mut lefts = self.cells_before(simd, &groups);
            for position in self.positions.clone() {
                let before = self.before.get(position) as usize;
                let dropped_slot = gaps.dropped.get(position) as usize;
                let gain = V::splat(simd, self.matches.get(position));
                let open = self.open.get(position);
                let query_gap = V::splat(simd, gaps.of_query.get(position));
                for (rows, left) in groups.iter().zip(&mut lefts) {
                    let paired = rows.saved.load::<S, V>(simd, before).saturating_add(gain);
                    let target_dropped = rows.saved.load::<S, V>(simd, position);
                    let mut best = paired.max(target_dropped);
                    // For a leaf `above` is `saved`, and dropping is no worse than paying.
                    if !LEAF {
                        let target_passed =
                            rows.above.load::<S, V>(simd, position).saturating_sub(target_gap);
                        best = best.max(target_passed);
                    }
                    // Slot 0 is one tile before position 0.
                    let current_by_slot = rows.current.with_origin(V::LEN.wrapping_neg());
                    let query_dropped = current_by_slot.load::<S, V>(simd, dropped_slot);
                    let query_passed = left.saturating_sub(query_gap);
                    *left = best.max(query_dropped).max(query_passed) & rows.tables.bytes_below(open);
                    peak = peak.max(*left);
                    rows.current.store(position, *left);
                }
            }
        }
        peak
    }

    /// For each group, the cell to the left of the pass's first.
    ///
    /// # Safety
    /// `current` must have that position.
    #[inline(always)]
    unsafe fn cells_before<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize>(
        &self,
        simd: S,
        groups: &[GroupRows<'_, L, V>; GROUPS],
    ) -> [V; GROUPS] {
        // A closure for `map` would not be compiled for the instruction set, so the array is filled in a loop.
        let mut lefts = [groups[0].tables; GROUPS];
        for (rows, left) in groups.iter().zip(&mut lefts) {
            // SAFETY: the caller guarantees it.
            *left = unsafe { rows.current.load(simd, self.positions.start.wrapping_sub(1)) };
        }
        lefts
    }
}
