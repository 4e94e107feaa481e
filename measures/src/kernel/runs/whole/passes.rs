//! The inner loops over one row of the forest tables.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use fearless_simd::{Simd, SimdBase};

use super::bins::Top;
use super::cell::{Cell, CellLane};
use crate::kernel::Lane;
use crate::kernel::pass::{load, store};
use crate::vector::Vector;

/// Advances `row` by `ROWS` leaves: `cell = max(above, left, diagonal + gain)`. First each gain in the row is
/// carried to its right, and if `SAVE`, the row is then copied to `saved`.
///
/// # Safety
/// Each pointer must be valid for `steps` vectors, but `saved` only if `SAVE`.
#[inline(always)]
pub(super) unsafe fn leaves<S: Simd, V: Vector<S, Element: Lane>, const ROWS: usize, const SAVE: bool>(
    simd: S,
    row: *mut V::Element,
    saved: *mut V::Element,
    gains: [*const V::Element; ROWS],
    steps: usize,
) {
    let zero = V::splat(simd, Default::default());
    let (mut carried, mut lefts) = (zero, [zero; ROWS]);
    for step in 0..steps {
        // SAFETY: the caller's promise covers each access.
        unsafe {
            let mut diagonal = carried;
            carried = carried.max(load::<S, V>(simd, row, step));
            if SAVE {
                store(carried, saved, step);
            }
            let mut above = carried;
            for (left, gains) in lefts.iter_mut().zip(gains) {
                let paired = diagonal + load::<S, V>(simd, gains, step);
                diagonal = *left;
                *left = paired.max(*left).max(above);
                above = *left;
            }
            store(above, row, step);
        }
    }
}

/// Advances one bin of `row` by a chain: `top = max(top, saved[before] + gain)`. Gains are carried from top to
/// top, and only the next run of leaves carries them into the cells between.
///
/// # Safety
/// `row` and `saved` must be valid at each top's cells, and `gains` at its place.
#[inline(always)]
pub(super) unsafe fn chain<S: Simd, L: CellLane>(
    simd: S,
    row: *mut Cell<L>,
    saved: *const Cell<L>,
    gains: *const Cell<L>,
    tops: &[Top],
) {
    let mut carried = L::to_vector(simd, Default::default());
    for top in tops {
        // SAFETY: the caller's promise covers each access.
        unsafe {
            let cell = row.add(top.cell as usize);
            let paired = L::to_vector(simd, *saved.add(top.before as usize))
                + L::to_vector(simd, *gains.add(top.place as usize));
            carried = carried.max(paired);
            *cell = L::to_cell(carried.max(L::to_vector(simd, *cell)));
        }
    }
}
