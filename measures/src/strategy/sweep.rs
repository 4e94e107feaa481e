//! The innermost loop of `forests`: one node's row in one strip of lanes.

use fearless_simd::{Simd, SimdBase};

use super::layout::{NONE, StripStop};
use super::packed::{MAX_LANES, Packed};
use crate::gain::Gain;

/// What all rows of one strip share.
pub struct StripSweep<'a, T> {
    /// The strip's columns.
    pub columns: &'a [StripStop],
    /// How many there are up to the last that begins a lane.
    pub head: usize,
    /// The strip's part of the layout's near insides.
    pub near_insides: &'a [u32],
    /// `masks[k]` selects the first `k` lanes.
    pub masks: &'a [Packed; 2 * MAX_LANES],
    /// The gain of the forest so far against each whole subtree.
    pub wholes: &'a [T],
}

/// The one of `masks` that selects the first `lanes` lanes.
#[inline(always)]
pub fn first_lanes<S: Simd, T: Gain>(simd: S, masks: &[Packed; 2 * MAX_LANES], lanes: u8) -> T::Vector<S> {
    masks[usize::from(lanes) % masks.len()].load::<S, T>(simd)
}

impl<T: Gain> StripSweep<'_, T> {
    /// Fills the row of one node. `above` is the row without the node, `base` that without its subtree.
    /// A `ROOT` has no base, and its `above` is the stored table, which goes by subtree.
    #[inline(always)]
    pub fn fill<S: Simd, const ROOT: bool>(
        &self,
        simd: S,
        gains: &[T],
        insides: &[T],
        above: &[Packed],
        base: &[Packed],
        row: &mut [Packed],
    ) {
        let row = &mut row[..=self.columns.len()];
        let mut best = Packed::default().load::<S, T>(simd);
        let mut lane = 0;
        for (index, column) in self.columns[..self.head].iter().enumerate() {
            best = best.max(self.candidates::<S, ROOT>(simd, index, column, gains, above, base));
            if column.begins_lane {
                let subtree = column.subtree as usize;
                let inside = match self.near_insides[usize::from(lane)] {
                    NONE => insides[subtree],
                    cell => bytemuck::cast_slice(row)[cell as usize],
                };
                let whole = if ROOT { inside.max(self.wholes[subtree]) } else { inside };
                let only = first_lanes::<S, T>(simd, self.masks, lane)
                    ^ first_lanes::<S, T>(simd, self.masks, lane + 1);
                best = best.max(T::Vector::splat(simd, whole.max(gains[subtree])) & only);
                lane += 1;
            }
            row[index + 1].store::<S, T>(best);
        }
        for (index, (column, cell)) in self.columns.iter().zip(&mut row[1..]).enumerate().skip(self.head) {
            best = best.max(self.candidates::<S, ROOT>(simd, index, column, gains, above, base));
            cell.store::<S, T>(best);
        }
    }

    /// The better of leaving the node out and matching its subtree with the column's.
    #[inline(always)]
    fn candidates<S: Simd, const ROOT: bool>(
        &self,
        simd: S,
        index: usize,
        column: &StripStop,
        gains: &[T],
        above: &[Packed],
        base: &[Packed],
    ) -> T::Vector<S> {
        let gain = T::Vector::splat(simd, gains[column.subtree as usize]);
        let extended = first_lanes::<S, T>(simd, self.masks, column.extended);
        if ROOT {
            above[column.subtree as usize].load::<S, T>(simd).max(gain) & extended
        } else {
            let matched = (base[column.before as usize].load::<S, T>(simd) + gain) & extended;
            above[index + 1].load::<S, T>(simd).max(matched)
        }
    }
}
