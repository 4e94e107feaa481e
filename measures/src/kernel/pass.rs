//! The inner loops: one row of tiles across one panel, for one group of target tables or two at once.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use fearless_simd::Simd;

use super::lane::Lane;
use crate::vector::Vector;

/// One group's rows in one layer. Each pointer is at the layer's position 0, which a band may leave outside
/// the row.
#[derive(Clone, Copy)]
pub(super) struct Cells<L, V> {
    /// The row being written. It may be `above`, or one slot before it.
    pub current: *mut L,
    /// The row of the previous target node.
    pub above: *const L,
    /// The row just before the target node's subtree. In a band, this pointer is at slot 0 instead.
    pub saved: *const L,
    /// In each lane's bytes, its query table within the tile; more than any such if its target table is closed.
    pub tables: V,
}

/// What the groups share. Each pointer is at position 0.
pub(super) struct Pass<L> {
    pub first: usize,
    pub end: usize,
    /// The gain of pairing the target node with each query node, their children's forests included.
    pub matches: *const L,
    /// [`Columns::before`](super::columns::Columns::before).
    pub before: *const u32,
    /// The panel's part of [`Columns::open`](super::columns::Columns::open).
    pub open: *const u32,
}

/// Where the saved row's band lies.
#[derive(Clone, Copy)]
pub(super) struct Window {
    /// What to add to a position to get its slot.
    pub shift: usize,
    /// The last slot, which is zero in every row.
    pub last_slot: usize,
}

/// What a pass needs besides when subtrees may be dropped. Such a sweep has no band.
pub(super) struct Drops<L> {
    /// [`Columns::dropped`](super::columns::Columns::dropped).
    pub dropped: *const u32,
    /// Each query node's gap, by position.
    pub column_gaps: *const L,
    /// The target node's gap.
    pub row_gap: L,
}

/// # Safety
/// There must be a vector of lanes `tiles` tiles after `cells`, wrapping.
#[inline(always)]
pub(super) unsafe fn load<S: Simd, V: Vector<S>>(simd: S, cells: *const V::Element, tiles: usize) -> V {
    // SAFETY: the caller's promise.
    V::load_array(simd, unsafe { cells.wrapping_add(tiles.wrapping_mul(V::LEN)).cast::<V::Array>().read() })
}

/// # Safety
/// As for [`load`].
#[inline(always)]
pub(super) unsafe fn store<S: Simd, V: Vector<S>>(tile: V, cells: *mut V::Element, tiles: usize) {
    // SAFETY: the caller's promise.
    unsafe { cells.wrapping_add(tiles * V::LEN).cast::<V::Array>().write(tile.to_array()) }
}

impl<L: Lane> Pass<L> {
    /// `current = max(above, left, saved[before] + match)`, and zero in the lanes of closed tables.
    ///
    /// # Safety
    /// Each pointer must be valid at the positions `first..end`, and `current` at the one before. `saved` must
    /// be valid throughout the `window`, or without one at all earlier positions.
    #[inline(always)]
    pub unsafe fn gaps_free<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize>(
        &self,
        simd: S,
        groups: [Cells<L, V>; GROUPS],
        window: Option<Window>,
    ) {
        // SAFETY: the caller's promise covers each access.
        unsafe {
            let mut left = self.left(simd, &groups);
            for position in self.first..self.end {
                let before = *self.before.add(position) as usize;
                // A cell outside the band, on either side, reads as zero: a gain that can always be had.
                let slot =
                    window.map_or(before, |window| before.wrapping_add(window.shift).min(window.last_slot));
                let (gain, open) =
                    (V::splat(simd, *self.matches.add(position)), *self.open.wrapping_add(position));
                for (cells, left) in groups.iter().zip(&mut left) {
                    let paired = load::<S, V>(simd, cells.saved, slot).saturating_add(gain);
                    let best = paired.max(load::<S, V>(simd, cells.above, position));
                    *left = best.max(*left) & cells.tables.bytes_below(open);
                    store(*left, cells.current, position);
                }
            }
        }
    }

    /// `current = max(above - gap, left - gap, saved, current[before], saved[before] + match)`, and zero in
    /// the lanes of closed tables. Gives the greatest values, which tell whether any lane saturated.
    ///
    /// # Safety
    /// As for [`gaps_free`](Self::gaps_free) without a window; the pointers of `drops` must be valid at the
    /// same positions, and `current` from the slot before position 0.
    #[inline(always)]
    pub unsafe fn subtrees_free<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize, const LEAF: bool>(
        &self,
        simd: S,
        groups: [Cells<L, V>; GROUPS],
        drops: &Drops<L>,
        mut peak: V,
    ) -> V {
        // SAFETY: the caller's promise covers each access.
        unsafe {
            let row_gap = V::splat(simd, drops.row_gap);
            let mut left = self.left(simd, &groups);
            for position in self.first..self.end {
                let (before, dropped) =
                    (*self.before.add(position) as usize, *drops.dropped.add(position) as usize);
                let (gain, open) =
                    (V::splat(simd, *self.matches.add(position)), *self.open.wrapping_add(position));
                let column_gap = V::splat(simd, *drops.column_gaps.add(position));
                for (cells, left) in groups.iter().zip(&mut left) {
                    let paired = load::<S, V>(simd, cells.saved, before).saturating_add(gain);
                    let mut best = paired.max(load::<S, V>(simd, cells.saved, position));
                    // For a leaf `above` is `saved`, and dropping is no worse than paying.
                    if !LEAF {
                        best = best.max(load::<S, V>(simd, cells.above, position).saturating_sub(row_gap));
                    }
                    best = best.max(load::<S, V>(simd, cells.current.sub(V::LEN), dropped));
                    *left = best.max(left.saturating_sub(column_gap)) & cells.tables.bytes_below(open);
                    peak = peak.max(*left);
                    store(*left, cells.current, position);
                }
            }
        }
        peak
    }

    /// # Safety
    /// `current` must be valid at the position before `first`.
    #[inline(always)]
    unsafe fn left<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize>(
        &self,
        simd: S,
        groups: &[Cells<L, V>; GROUPS],
    ) -> [V; GROUPS] {
        let mut left = [groups[0].tables; GROUPS];
        for (cells, left) in groups.iter().zip(&mut left) {
            // SAFETY: the caller's promise.
            *left = unsafe { load(simd, cells.current, self.first.wrapping_sub(1)) };
        }
        left
    }
}
