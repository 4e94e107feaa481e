//! The inner loops over one row of the forest tables.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use fearless_simd::Simd;

use super::panels::Panels;
use crate::kernel::nesting::TILE_COLUMNS;
use crate::kernel::pass::{load, store};
use crate::vector::Vector;

/// One group's rows, each with a vector for every step of the panels.
pub(super) struct Group<'a> {
    pub row: &'a mut [u16],
    pub saved: &'a mut [u16],
}

/// Advances the row by some leaves. At a query leaf, `cell = max(above, left, diagonal + gain)`; at a chain,
/// `cell = max(above, left - gap, the cell before its descendants)`.
///
/// If `OPENS`, the row is first cleared outside `kept` and copied to the saved one. `slots` is scratch.
#[inline(always)]
pub(super) fn leaves<S: Simd, V: Vector<S, Element = u16>, const LEAVES: usize, const OPENS: bool>(
    simd: S,
    panels: &Panels,
    Group { row, saved }: Group<'_>,
    gains: [&[u16]; LEAVES],
    kept: V,
    slots: &mut [u16],
) {
    assert!(
        row.len() == panels.steps * V::LEN
            && saved.len() == row.len()
            && slots.len() >= panels.slots * LEAVES * V::LEN
    );
    assert!(gains.iter().all(|gains| gains.len() == panels.steps * TILE_COLUMNS));
    let (row, saved, slots) = (row.as_mut_ptr(), saved.as_mut_ptr(), slots.as_mut_ptr());
    let zero = V::splat(simd, 0);
    let (mut above_left, mut lefts) = (zero, [zero; LEAVES]);
    let (mut step, mut top) = (0, panels.tops.as_ptr());
    // SAFETY: the stretches add up to the panels' steps and tops, and name only slots that the panels count.
    unsafe {
        for stretch in &panels.stretches {
            for (leaf, &left) in lefts.iter().enumerate() {
                store(left, slots, stretch.slot as usize * LEAVES + leaf);
            }
            for _ in 0..stretch.leaves {
                let mut above = take::<S, V, OPENS>(simd, row, saved, step, kept);
                let mut diagonal = std::mem::replace(&mut above_left, above);
                for (left, gains) in lefts.iter_mut().zip(gains) {
                    let gains = gains.as_ptr().add(step * TILE_COLUMNS).cast::<[u16; TILE_COLUMNS]>().read();
                    let paired = diagonal + V::repeated(simd, bytemuck::cast(gains));
                    diagonal = *left;
                    *left = paired.max(*left).max(above);
                    above = *left;
                }
                store(above, row, step);
                step += 1;
            }
            for _ in 0..stretch.tops {
                let (gap, open) = (
                    V::repeated(simd, bytemuck::cast((*top).gap)),
                    V::repeated(simd, bytemuck::cast((*top).open)),
                );
                let mut above = take::<S, V, OPENS>(simd, row, saved, step, kept);
                above_left = above;
                for (leaf, left) in lefts.iter_mut().enumerate() {
                    let dropped = load::<S, V>(simd, slots, (*top).slot as usize * LEAVES + leaf);
                    *left = left.saturating_sub(gap).max(dropped).max(above) & open;
                    above = *left;
                }
                store(above, row, step);
                (step, top) = (step + 1, top.add(1));
            }
        }
    }
}

/// One vector of the row, which is cleared and saved first if a table `OPENS`.
///
/// # Safety
/// Both rows must have `step`.
#[inline(always)]
unsafe fn take<S: Simd, V: Vector<S, Element = u16>, const OPENS: bool>(
    simd: S,
    row: *const u16,
    saved: *mut u16,
    step: usize,
    kept: V,
) -> V {
    // SAFETY: the caller's promise.
    unsafe {
        let above = load::<S, V>(simd, row, step);
        if !OPENS {
            return above;
        }
        store(above & kept, saved, step);
        above & kept
    }
}

/// Advances the row by a chain whose gaps sum to `row_gap`: `cell = max(above - row_gap, saved, left)` at a query
/// leaf. A query chain pays for `left`, may be dropped, and may be paired for its one of `gains`.
#[inline(always)]
pub(super) fn chain<S: Simd, V: Vector<S, Element = u16>>(
    simd: S,
    panels: &Panels,
    Group { row, saved }: Group<'_>,
    gains: &[u16],
    row_gap: V,
) {
    assert!(
        row.len() == panels.steps * V::LEN
            && saved.len() == row.len()
            && gains.len() >= panels.children.len()
    );
    let (row, saved) = (row.as_mut_ptr(), saved.as_ptr());
    let (mut left, mut step, mut top) = (V::splat(simd, 0), 0, panels.tops.as_ptr());
    // SAFETY: the stretches add up to the panels' steps and tops, which name only steps and places that exist.
    unsafe {
        for stretch in &panels.stretches {
            for _ in 0..stretch.leaves {
                let unpaired = load::<S, V>(simd, row, step)
                    .saturating_sub(row_gap)
                    .max(load::<S, V>(simd, saved, step));
                left = left.max(unpaired);
                store(left, row, step);
                step += 1;
            }
            for _ in 0..stretch.tops {
                let (gap, open) = (
                    V::repeated(simd, bytemuck::cast((*top).gap)),
                    V::repeated(simd, bytemuck::cast((*top).open)),
                );
                let (before, gain) = ((*top).before as usize, *gains.get_unchecked((*top).place as usize));
                let unpaired = load::<S, V>(simd, row, step)
                    .saturating_sub(row_gap)
                    .max(load::<S, V>(simd, saved, step));
                let paired = load::<S, V>(simd, saved, before) + V::splat(simd, gain);
                left =
                    left.saturating_sub(gap).max(unpaired.max(paired).max(load::<S, V>(simd, row, before)))
                        & open;
                store(left, row, step);
                (step, top) = (step + 1, top.add(1));
            }
        }
    }
}
