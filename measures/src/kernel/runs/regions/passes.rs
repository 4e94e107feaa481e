//! The inner loops over one row of the forest tables.

#![allow(unsafe_code, reason = "bounds checks would double the work of these loops")]

use fearless_simd::Simd;

use super::panels::Panels;
use crate::kernel::nesting::TILE_COLUMNS;
use crate::kernel::raw::{RawSlice, RawSliceMut};
use crate::vector::Vector;

/// One group's rows, each with a vector for every step of the panels.
pub(super) struct Group<'a> {
    pub row: &'a mut [u16],
    /// The row from just before the innermost target table opened.
    pub saved: &'a mut [u16],
}

/// Advances the row by some target leaves, each with its row of `gains`:
///
/// ```text
/// at a query leaf    cell = max(above, left, diagonal + gain)
/// at a query chain   cell = max(above, left - gap, the cell before its descendants)
/// ```
///
/// Only the last leaf's row is stored, so the cells that a chain reads back are kept in the scratch `slots`.
/// If a target table `OPENS`, the row is first cleared outside the lanes of `outer_tables`, and saved.
#[inline(always)]
pub(super) fn leaves<S: Simd, V: Vector<S, Element = u16>, const LEAVES: usize, const OPENS: bool>(
    simd: S,
    panels: &Panels,
    Group { row, saved }: Group<'_>,
    gains: [&[u16]; LEAVES],
    outer_tables: V,
    slots: &mut [u16],
) {
    assert!(row.len() == panels.steps() * V::LEN && saved.len() == row.len());
    assert!(slots.len() >= panels.slots() * LEAVES * V::LEN);
    assert!(gains.iter().all(|gains| gains.len() == panels.steps() * TILE_COLUMNS));
    let row = RawSliceMut::new(row);
    let saved = RawSliceMut::new(saved);
    let slots = RawSliceMut::new(slots);
    let mut tops = RawSlice::new(panels.tops());

    let zero = V::splat(simd, 0);
    // At the previous step: the cell of the row above, and that of each leaf's row.
    let mut above_left = zero;
    let mut lefts = [zero; LEAVES];
    let mut step = 0;
    // SAFETY: `Panels` has checked its stretches and tops against the lengths that are asserted above.
    unsafe {
        for stretch in panels.stretches() {
            for (leaf, &left) in lefts.iter().enumerate() {
                slots.store(stretch.slot() as usize * LEAVES + leaf, left);
            }
            for _ in 0..stretch.leaves() {
                let mut above = cell_above::<S, V, OPENS>(simd, row, saved, step, outer_tables);
                let mut diagonal = above_left;
                above_left = above;
                for (left, gains) in lefts.iter_mut().zip(gains) {
                    let gain = RawSlice::new(gains.as_chunks().0).get(step);
                    let paired = diagonal + for_each_target_table::<S, V>(simd, gain);
                    diagonal = *left;
                    *left = paired.max(*left).max(above);
                    above = *left;
                }
                row.store(step, above);
                step += 1;
            }
            for _ in 0..stretch.tops() {
                let top = tops.get(0);
                let gap: V = for_each_target_table(simd, top.gap());
                let open: V = for_each_target_table(simd, top.open());
                let mut above = cell_above::<S, V, OPENS>(simd, row, saved, step, outer_tables);
                above_left = above;
                for (leaf, left) in lefts.iter_mut().enumerate() {
                    let query_dropped = slots.load::<S, V>(simd, top.slot() as usize * LEAVES + leaf);
                    *left = left.saturating_sub(gap).max(query_dropped).max(above) & open;
                    above = *left;
                }
                row.store(step, above);
                step += 1;
                tops = tops.with_origin(1);
            }
        }
    }
}

/// Advances the row by a target chain whose gaps sum to `target_gap`, with the `gains` of the query chains by rank:
///
/// ```text
/// at a query leaf    cell = max(above - target_gap, saved, left)
/// at a query chain   cell = max(above - target_gap, saved, left - gap, row[before], saved[before] + gain)
/// ```
#[inline(always)]
pub(super) fn chain<S: Simd, V: Vector<S, Element = u16>>(
    simd: S,
    panels: &Panels,
    Group { row, saved }: Group<'_>,
    gains: &[u16],
    target_gap: V,
) {
    assert!(row.len() == panels.steps() * V::LEN && saved.len() == row.len());
    assert!(gains.len() >= panels.children().len());
    let row = RawSliceMut::new(row);
    let saved = RawSlice::new(saved);
    let gains = RawSlice::new(gains);
    let mut tops = RawSlice::new(panels.tops());

    let mut left = V::splat(simd, 0);
    let mut step = 0;
    // SAFETY: `Panels` has checked its stretches and tops against the lengths that are asserted above.
    unsafe {
        for stretch in panels.stretches() {
            for _ in 0..stretch.leaves() {
                let target_passed = row.load::<S, V>(simd, step).saturating_sub(target_gap);
                let target_dropped = saved.load::<S, V>(simd, step);
                left = left.max(target_passed.max(target_dropped));
                row.store(step, left);
                step += 1;
            }
            for _ in 0..stretch.tops() {
                let top = tops.get(0);
                let before = top.before() as usize;
                let target_passed = row.load::<S, V>(simd, step).saturating_sub(target_gap);
                let target_dropped = saved.load::<S, V>(simd, step);
                let gain = V::splat(simd, gains.get(top.rank() as usize));
                let paired = saved.load::<S, V>(simd, before) + gain;
                let query_dropped = row.load::<S, V>(simd, before);
                let query_passed = left.saturating_sub(for_each_target_table::<S, V>(simd, top.gap()));
                let best = target_passed.max(target_dropped).max(paired).max(query_dropped);
                left = query_passed.max(best) & for_each_target_table::<S, V>(simd, top.open());
                row.store(step, left);
                step += 1;
                tops = tops.with_origin(1);
            }
        }
    }
}

/// One vector of the row. If a target table `OPENS`, it is cleared outside `outer_tables` and then saved.
///
/// # Safety
/// Both rows must have `step`.
#[inline(always)]
unsafe fn cell_above<S: Simd, V: Vector<S, Element = u16>, const OPENS: bool>(
    simd: S,
    row: RawSliceMut<'_, u16>,
    saved: RawSliceMut<'_, u16>,
    step: usize,
    outer_tables: V,
) -> V {
    // SAFETY: the caller guarantees it.
    unsafe {
        let above = row.load::<S, V>(simd, step);
        if !OPENS {
            return above;
        }
        let cleared = above & outer_tables;
        saved.store(step, cleared);
        cleared
    }
}

/// A value for each query table of a panel, repeated for each target table of the vector.
#[inline(always)]
fn for_each_target_table<S: Simd, V: Vector<S, Element = u16>>(simd: S, values: [u16; TILE_COLUMNS]) -> V {
    V::repeated(simd, bytemuck::cast(values))
}
