//! The inner loops: one row of tiles across one panel.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use fearless_simd::Simd;

use super::lane::Lane;
use crate::vector::Vector;

/// The cells that one pass reads and writes. Every pointer is at the pass's first position, except
/// `saved`, which is at slot 0 of its layer.
pub(super) struct Pass<L> {
    /// The number of positions.
    pub length: usize,
    /// The row being written. It may be `above`, or one slot before it.
    pub current: *mut L,
    /// The row of the previous target node.
    pub above: *const L,
    /// The row just before the target node's subtree.
    pub saved: *const L,
    /// What to add to a position to get its slot in `saved`.
    pub saved_shift: usize,
    /// A slot that is zero in every row, and the last of a layer.
    pub last_slot: usize,
    /// The gain of pairing the target node with each query node, their children's forests included.
    pub matches: *const L,
    /// [`Columns::before`](super::columns::Columns::before).
    pub before: *const u32,
    /// [`Columns::open`](super::columns::Columns::open).
    pub open: *const u32,
}

/// What a pass needs besides when subtrees may be dropped. Such a sweep has no band.
pub(super) struct Drops<L> {
    /// The pass's first slot.
    pub first_slot: usize,
    /// [`Columns::dropped`](super::columns::Columns::dropped), at the first position.
    pub dropped: *const u32,
    /// Each query node's gap, at the first position.
    pub column_gaps: *const L,
    /// The target node's gap.
    pub row_gap: L,
}

/// # Safety
/// `cells` must point into a row that has a tile `slot` tiles further on.
#[inline(always)]
pub(super) unsafe fn load<S: Simd, V: Vector<S>>(simd: S, cells: *const V::Element, slot: usize) -> V {
    // SAFETY: the caller's promise.
    V::from_slice(simd, unsafe { std::slice::from_raw_parts(cells.add(slot * V::LEN), V::LEN) })
}

/// # Safety
/// As for [`load`].
#[inline(always)]
unsafe fn store<S: Simd, V: Vector<S>>(tile: V, cells: *mut V::Element, slot: usize) {
    // SAFETY: the caller's promise.
    tile.store_slice(unsafe { std::slice::from_raw_parts_mut(cells.add(slot * V::LEN), V::LEN) });
}

impl<L: Lane> Pass<L> {
    /// `current = max(above, left, saved[before] + match)`, and zero in the lanes of closed tables.
    ///
    /// `tables` holds in each lane's bytes its query table within the tile, or more than any such if its
    /// target table is closed.
    ///
    /// # Safety
    /// Each pointer must be valid for `length` entries, and `current` for one more before it. `saved` must be
    /// valid through `last_slot`, which no `before + saved_shift` may exceed unless `BANDED`.
    #[inline(always)]
    pub unsafe fn gaps_free<S: Simd, V: Vector<S, Element = L>, const BANDED: bool>(
        &self,
        simd: S,
        tables: V,
    ) {
        // SAFETY: the caller's promise covers each access.
        unsafe {
            let mut left: V = load(simd, self.current.sub(V::LEN), 0);
            for step in 0..self.length {
                let slot = (*self.before.add(step) as usize).wrapping_add(self.saved_shift);
                // A cell outside the band, on either side, reads as zero: a gain that can always be had.
                let slot = if BANDED { slot.min(self.last_slot) } else { slot };
                let paired = load::<S, V>(simd, self.saved, slot)
                    .saturating_add(V::splat(simd, *self.matches.add(step)));
                let best = paired.max(load::<S, V>(simd, self.above, step));
                left = best.max(left) & tables.bytes_below(*self.open.add(step));
                store(left, self.current, step);
            }
        }
    }

    /// `current = max(above - gap, left - gap, saved, current[before], saved[before] + match)`, and zero in
    /// the lanes of closed tables. Gives the greatest values, which tell whether any lane saturated.
    ///
    /// # Safety
    /// As for [`gaps_free`](Self::gaps_free) without a band; the pointers of `drops` must be valid for
    /// `length` entries too, and `current` back to slot 0.
    #[inline(always)]
    pub unsafe fn subtrees_free<S: Simd, V: Vector<S, Element = L>, const LEAF: bool>(
        &self,
        simd: S,
        tables: V,
        drops: &Drops<L>,
        mut peak: V,
    ) -> V {
        // SAFETY: the caller's promise covers each access.
        unsafe {
            let row_start = self.current.sub(drops.first_slot * V::LEN);
            let (saved, beside) = (self.saved.add(V::LEN), self.saved.add(drops.first_slot * V::LEN));
            let row_gap = V::splat(simd, drops.row_gap);
            let mut left: V = load(simd, self.current.sub(V::LEN), 0);
            for step in 0..self.length {
                let paired: V = load(simd, saved, *self.before.add(step) as usize);
                let mut best = paired.saturating_add(V::splat(simd, *self.matches.add(step)));
                best = best.max(load::<S, V>(simd, beside, step));
                // For a leaf `above` is `saved`, and dropping is no worse than paying.
                if !LEAF {
                    best = best.max(load::<S, V>(simd, self.above, step).saturating_sub(row_gap));
                }
                best = best.max(load::<S, V>(simd, row_start, *drops.dropped.add(step) as usize));
                let passed = left.saturating_sub(V::splat(simd, *drops.column_gaps.add(step)));
                left = best.max(passed) & tables.bytes_below(*self.open.add(step));
                peak = peak.max(left);
                store(left, self.current, step);
            }
        }
        peak
    }
}
