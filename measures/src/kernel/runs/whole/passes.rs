//! The inner loops over one row of the forest tables.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use fearless_simd::{Simd, SimdBase};

use super::bins::Bins;
use super::cell::{Cell, CellLane};
use crate::kernel::Lane;
use crate::kernel::raw::{RawSlice, RawSliceMut};
use crate::vector::Vector;

/// Advances `row` by some leaves, each with its row of `gains`: `cell = max(above, left, diagonal + gain)`.
///
/// At a border or a query chain the gain is zero, so those columns need no code of their own. Only the last leaf's
/// row is stored. The first leaf reads `row` through a running maximum, which finishes what [`chain`] leaves undone
/// and spreads new offsets from the borders. If `SAVE`, the row so completed is copied to `saved`.
#[inline(always)]
pub(super) fn leaves<S: Simd, V: Vector<S, Element: Lane>, const LEAVES: usize, const SAVE: bool>(
    simd: S,
    row: &mut [V::Element],
    saved: &mut [V::Element],
    gains: [&[V::Element]; LEAVES],
) {
    assert!(saved.len() == row.len());
    assert!(gains.iter().all(|gains| gains.len() == row.len()));
    let steps = row.len() / V::LEN;
    let row = RawSliceMut::new(row);
    let saved = RawSliceMut::new(saved);

    let zero = V::splat(simd, Default::default());
    // At the previous step: the cell of the completed row, and that of each leaf's row.
    let mut carried = zero;
    let mut lefts = [zero; LEAVES];
    for step in 0..steps {
        // SAFETY: every slice has `steps` vectors, as asserted above.
        unsafe {
            let mut diagonal = carried;
            carried = carried.max(row.load::<S, V>(simd, step));
            if SAVE {
                saved.store(step, carried);
            }
            let mut above = carried;
            for (left, gains) in lefts.iter_mut().zip(gains) {
                let paired = diagonal + RawSlice::new(gains).load::<S, V>(simd, step);
                // This leaf's `left` is the next leaf's `diagonal`, and its new cell is the next leaf's `above`.
                diagonal = *left;
                *left = paired.max(*left).max(above);
                above = *left;
            }
            row.store(step, above);
        }
    }
}

/// Advances `row` by a target chain: `top = max(top, saved[before] + gain)`, with the `gains` by rank.
///
/// A chain pairs with no leaf, so only the columns of query chains are visited. Gains are carried from top to top, and
/// only the next run of leaves carries them into the cells between.
#[inline(always)]
pub(super) fn chain<S: Simd, L: CellLane>(
    simd: S,
    bins: &Bins,
    row: &mut [Cell<L>],
    saved: &[Cell<L>],
    gains: &[Cell<L>],
) {
    assert!(row.len() == bins.cells() && saved.len() == bins.cells());
    assert!(gains.len() >= bins.children().len());
    let row = RawSliceMut::new(row);
    let saved = RawSlice::new(saved);
    let gains = RawSlice::new(gains);
    for tops in bins.tops_by_bin() {
        let mut carried = L::to_vector(simd, Default::default());
        for top in tops {
            // SAFETY: `Bins` has checked each top against the lengths that are asserted above.
            unsafe {
                let cell = top.cell() as usize;
                let before = L::to_vector(simd, saved.get(top.before() as usize));
                let gain = L::to_vector(simd, gains.get(top.rank() as usize));
                let above = L::to_vector(simd, row.read_only().get(cell));
                carried = carried.max(before + gain);
                row.set(cell, L::to_cell(carried.max(above)));
            }
        }
    }
}
