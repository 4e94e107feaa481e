//! The gain of pairing one target node with each query node, their children's forests included.
//!
//! These *match gains* are the same in every forest table, so they are computed once for each row.

#![allow(unsafe_code, reason = "the gather from the row above is a hot loop")]

use std::ops::Range;

use fearless_simd::Simd;

use super::Recurrence;
use super::lane::Lane;
use super::nesting::TILE_COLUMNS;
use super::profile::{PADDING, Profile};
use super::raw::{RawSlice, RawSliceMut};
use super::rows::RowPool;
use super::task::{Keep, Task};
use crate::vector::Vector;

/// The match gains of the current row, and what is kept of those of earlier rows.
#[derive(Default)]
pub(super) struct Matches<L> {
    /// By [`Keep`]: one value, one for each row, or those of a [`BandedTable`](super::table::BandedTable).
    pub kept: Vec<L>,
    profile: Profile<L>,
    children: ChildGains<L>,
    /// By position, the match gains of an inner target node. Those of a leaf are its row of the profile.
    sums: Vec<L>,
}

/// The gains between the children's forest of one target node and that of each query node.
#[derive(Default)]
struct ChildGains<L> {
    /// By position; always zero for the query's leaves.
    gains: Vec<L>,
    /// For each inner query node, in order.
    sources: Vec<Source>,
}

/// Where the gain of an inner query node's children is read.
#[derive(Clone, Copy)]
struct Source {
    /// The position that ends with the node.
    position: usize,
    /// The lane of its children's forest in a row that is not shifted, for the first target table of the tile.
    lane: usize,
}

impl<L: Lane> Matches<L> {
    /// Prepares for the first row of `task`, on vectors of so many `lanes`.
    pub fn reset(&mut self, task: &Task<'_>, lanes: usize) {
        self.kept.clear();
        // This zero is the best gain so far, or the one before a table's first row.
        if task.keep != Keep::RowBests {
            self.kept.push(L::default());
        }
        self.children.reset(task, lanes);
        self.sums.resize(task.query().positions() + PADDING, L::default());
    }

    /// The match gains of `node` by position, for the task of the last [`reset`](Self::reset). They are right within
    /// `positions`, which must be the row's part of the band.
    #[inline(always)]
    pub fn of<S: Simd, V: Vector<S, Element = L>, const DROPS: bool>(
        &mut self,
        simd: S,
        rows: &mut RowPool,
        task: &Task<'_>,
        node: usize,
        positions: Range<usize>,
    ) -> &[L] {
        let target = task.target;
        let (gains, losses) =
            self.profile.row(target.symbols[node], positions.clone(), task.query(), task.weights);
        let matches = if target.is_leaf(node) {
            gains
        } else {
            let children = self.children.gather(rows, task, node, &positions, V::LEN);
            let keeping_children =
                if task.recurrence() == Recurrence::Pruning { target.gaps[node] } else { 0 };
            let keeping_children = V::splat(simd, L::clamped(keeping_children));
            let mut first = positions.start;
            while first < positions.end {
                let below: V = vector_at(simd, children, first);
                let gain: V = vector_at(simd, gains, first);
                let sum = if DROPS {
                    let loss: V = vector_at(simd, losses, first);
                    below.saturating_sub(keeping_children).saturating_add(gain).saturating_sub(loss)
                } else {
                    below.saturating_add(gain)
                };
                sum.store_slice(&mut self.sums[first..first + V::LEN]);
                first += V::LEN;
            }
            &self.sums
        };
        keep::<S, L, V>(simd, &mut self.kept, matches, task, node, positions);
        matches
    }
}

impl<L: Lane> ChildGains<L> {
    fn reset(&mut self, task: &Task<'_>, lanes: usize) {
        self.gains.resize(task.query().positions() + PADDING, L::default());
        self.sources.clear();
        self.sources.extend(task.query().inner().iter().map(|inner| {
            let position = inner.position as usize;
            let layer = inner.table as usize / TILE_COLUMNS;
            let tile = layer * task.layout().slots() + position - 1;
            Source { position, lane: tile * lanes + inner.table as usize % TILE_COLUMNS }
        }));
    }

    /// Reads the gains for the inner target node `node` from the row above. For each query node that is one lane of
    /// the diagonal neighbour: the lane of the two tables that start with the first children.
    #[inline(always)]
    fn gather(
        &mut self,
        rows: &mut RowPool,
        task: &Task<'_>,
        node: usize,
        positions: &Range<usize>,
        lanes: usize,
    ) -> &[L] {
        let layout = task.layout();
        let per_tile = lanes / TILE_COLUMNS;
        let table = task.target.open[node - 1] as usize - 1;
        let row = rows.previous(table, per_tile);
        let above = RawSlice::new(rows.cells::<L>())
            .limited_to(row * lanes, layout.row_tiles() * lanes)
            .with_origin(row.wrapping_add(task.shift(node)).wrapping_mul(lanes))
            .with_origin(table % per_tile * TILE_COLUMNS);
        let gains = RawSliceMut::new(&mut self.gains);
        for source in &self.sources[task.query().inner_within(positions)] {
            // SAFETY: `gains` has every position of the query. The position before the source's is in the corridor of the
            // row above, in its margin or in its first slot, because the source's own is in the corridor of this row.
            unsafe { gains.set(source.position, above.get(source.lane)) };
        }
        &self.gains
    }
}

/// Adds to `kept` what the task wants to remember of one row's match gains.
#[inline(always)]
fn keep<S: Simd, L: Lane, V: Vector<S, Element = L>>(
    simd: S,
    kept: &mut Vec<L>,
    matches: &[L],
    task: &Task<'_>,
    node: usize,
    positions: Range<usize>,
) {
    match task.keep {
        Keep::Table => {
            kept.extend_from_slice(&matches[positions]);
            kept.push(L::default());
        }
        // Lanes past a strip's end hold a node's own gain, which its true match gain is no less than.
        Keep::RowBests => {
            let mut best = V::splat(simd, L::default());
            for first in positions.step_by(V::LEN) {
                best = best.max(vector_at::<S, V>(simd, matches, first));
            }
            kept.push(best.reduce_max());
        }
        // Some best mapping pairs a root, since pairing the two roots never loses. So it is enough to look at the
        // row of the target's root, and at the column of the query's.
        Keep::Best if node + 1 == task.target.len() => {
            kept[0] = matches[positions].iter().copied().fold(kept[0], Ord::max);
        }
        Keep::Best if positions.contains(&task.query().tree().len()) => {
            kept[0] = kept[0].max(matches[positions.end - 1]);
        }
        Keep::Best => {}
    }
}

#[inline(always)]
fn vector_at<S: Simd, V: Vector<S>>(simd: S, lanes: &[V::Element], first: usize) -> V {
    V::from_slice(simd, &lanes[first..first + V::LEN])
}
