//! The inner loops over one row of the forest tables.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use fearless_simd::{Simd, SimdBase};

use super::bins::Top;
use super::cell::{Cell, CellLane};
use crate::kernel::Lane;
use crate::kernel::pass::{load, store};
use crate::vector::Vector;

/// Advances `row` by some leaves: `cell = max(above, left, diagonal + gain)`. First each gain in the row is
/// carried to its right, and if `SAVE`, the row is then copied to `saved`.
#[inline(always)]
pub(super) fn leaves<S: Simd, V: Vector<S, Element: Lane>, const LEAVES: usize, const SAVE: bool>(
    simd: S,
    row: &mut [V::Element],
    saved: &mut [V::Element],
    gains: [&[V::Element]; LEAVES],
) {
    assert!(saved.len() == row.len() && gains.iter().all(|gains| gains.len() == row.len()));
    let zero = V::splat(simd, Default::default());
    let (mut carried, mut lefts) = (zero, [zero; LEAVES]);
    for step in 0..row.len() / V::LEN {
        // SAFETY: all rows are as long as `row`.
        unsafe {
            let mut diagonal = carried;
            carried = carried.max(load::<S, V>(simd, row.as_ptr(), step));
            if SAVE {
                store(carried, saved.as_mut_ptr(), step);
            }
            let mut above = carried;
            for (left, gains) in lefts.iter_mut().zip(gains) {
                let paired = diagonal + load::<S, V>(simd, gains.as_ptr(), step);
                diagonal = *left;
                *left = paired.max(*left).max(above);
                above = *left;
            }
            store(above, row.as_mut_ptr(), step);
        }
    }
}

/// Advances one bin of `row` by a chain: `top = max(top, saved[before] + gain)`. Gains are carried from top to
/// top, and only the next run of leaves carries them into the cells between.
///
/// # Safety
/// `row` and `saved` must have each top's cells, and `gains` its place.
#[inline(always)]
pub(super) unsafe fn chain<S: Simd, L: CellLane>(
    simd: S,
    row: &mut [Cell<L>],
    saved: &[Cell<L>],
    gains: &[Cell<L>],
    tops: &[Top],
) {
    let mut carried = L::to_vector(simd, Default::default());
    for top in tops {
        // SAFETY: the caller's promise.
        let (cell, &before, &gain) = unsafe {
            (
                row.get_unchecked_mut(top.cell as usize),
                saved.get_unchecked(top.before as usize),
                gains.get_unchecked(top.place as usize),
            )
        };
        carried = carried.max(L::to_vector(simd, before) + L::to_vector(simd, gain));
        *cell = L::to_cell(carried.max(L::to_vector(simd, *cell)));
    }
}
