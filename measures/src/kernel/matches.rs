//! The gain of pairing one target node with each query node, their children's forests included.

#![allow(unsafe_code, reason = "the gather from the row above is a hot loop")]

use std::ops::Range;

use fearless_simd::Simd;

use super::Recurrence;
use super::lane::Lane;
use super::nesting::TILE_COLUMNS;
use super::profile::{PADDING, Profile};
use super::rows::Rows;
use super::task::{Keep, Task};
use crate::vector::Vector;

#[derive(Default)]
pub(super) struct Matches<L> {
    /// By [`Keep`]: one value, one for each row, or those of a [`Table`](super::table::Table).
    pub kept: Vec<L>,
    profile: Profile<L>,
    /// By position, the gain between both nodes' children; always zero for the query's leaves.
    forests: Vec<L>,
    sums: Vec<L>,
    /// For each inner query node, its position and the lane of its children's forest in an unshifted row.
    sources: Vec<(usize, usize)>,
}

impl<L: Lane> Matches<L> {
    pub fn start(&mut self, task: &Task<'_>, lanes: usize) {
        self.kept.clear();
        self.kept.extend((task.keep != Keep::RowBests).then(L::default));
        self.forests.resize(task.columns.positions() + PADDING, L::default());
        self.sums.resize(self.forests.len(), L::default());
        self.sources.clear();
        self.sources.extend(task.columns.inner.iter().map(|inner| {
            let (position, table) = (inner.position as usize, inner.table as usize);
            (
                position,
                (table / TILE_COLUMNS * task.layout.slots + position - 1) * lanes + table % TILE_COLUMNS,
            )
        }));
    }

    /// The gains of `node` by position, right in `positions`, which must be the row's part of the band.
    #[inline(always)]
    pub fn of<S: Simd, V: Vector<S, Element = L>, const DROPS: bool>(
        &mut self,
        simd: S,
        rows: &mut Rows,
        task: &Task<'_>,
        node: usize,
        positions: Range<usize>,
    ) -> &[L] {
        let Task { columns, target, layout, .. } = *task;
        let vector = |lanes: &[L], first: usize| V::from_slice(simd, &lanes[first..first + V::LEN]);
        let (gains, losses) =
            self.profile.row(target.symbols[node], positions.clone(), columns, task.weights);
        let matches = if target.is_leaf(node) {
            gains
        } else {
            let (table, per_tile) = (target.open[node - 1] as usize - 1, V::LEN / TILE_COLUMNS);
            let row = rows.previous(table, per_tile).wrapping_add(layout.shift(node));
            let cells = rows
                .cells::<L>()
                .as_ptr()
                .wrapping_add(row.wrapping_mul(V::LEN))
                .wrapping_add(table % per_tile * TILE_COLUMNS);
            let inner =
                columns.inner_before[positions.start] as usize..columns.inner_before[positions.end] as usize;
            let forests = self.forests.as_mut_ptr();
            for &(position, source) in &self.sources[inner] {
                // SAFETY: the position is one of the query's. The one before it is in the band of the previous
                // row, because it is itself in the band of this one.
                unsafe { *forests.add(position) = *cells.wrapping_add(source) };
            }
            let toll = if task.recurrence == Recurrence::Pruning { target.gaps[node] } else { 0 };
            let toll = V::splat(simd, L::clamped(toll));
            let mut first = positions.start;
            while first < positions.end {
                let (forest, gain) = (vector(&self.forests, first), vector(gains, first));
                let sum = match DROPS {
                    true => {
                        forest.saturating_sub(toll).saturating_add(gain).saturating_sub(vector(losses, first))
                    }
                    false => forest.saturating_add(gain),
                };
                sum.store_slice(&mut self.sums[first..first + V::LEN]);
                first += V::LEN;
            }
            &self.sums
        };
        match task.keep {
            Keep::Table => {
                self.kept.extend_from_slice(&matches[positions]);
                self.kept.push(L::default());
            }
            // Lanes past a strip's end hold a node's own gain, which its true match gain is no less than.
            Keep::RowBests => {
                let mut best = V::splat(simd, L::default());
                for first in positions.step_by(V::LEN) {
                    best = best.max(vector(matches, first));
                }
                self.kept.push(best.reduce_max());
            }
            // Some best mapping pairs a root, since pairing the two roots never loses.
            Keep::Best if node + 1 == target.len() => {
                self.kept[0] = matches[positions].iter().fold(self.kept[0], |a, &b| a.max(b))
            }
            Keep::Best if positions.contains(&columns.side.len()) => {
                self.kept[0] = self.kept[0].max(matches[positions.end - 1])
            }
            Keep::Best => {}
        }
        matches
    }
}
