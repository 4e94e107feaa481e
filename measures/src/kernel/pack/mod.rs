//! The pack kernel: one query against 64 targets at once, one in each vector lane.
//!
//! Small trees have too few open tables to fill the lane kernel's tiles, and preparing each pair costs as much as
//! sweeping it. Here the targets are laid side by side once, for all queries. Row `i` holds node `i` of every target,
//! and where their shapes differ, masks choose for each lane. Only uniform costs are served, since a gain is then
//! one comparison of labels.
//!
//! docs/internals/kernels.md states the recurrence.

mod query;
mod sweep;
mod targets;

use dendrex_trees::Tree;
use query::Columns;
use sweep::{Line, PackSweep, PairGains};
pub use targets::TargetPack;

use super::{Kernel, Lane, Route};
use crate::cost_model::pack_kernel::{MOST_BYTES, SINGLE_NODE_NANOS, VECTOR_NANOS};
use crate::costs::Uniform;

/// The query in each direction that has been needed, and the memory for a pack.
#[derive(Default)]
pub(super) struct PackKernel {
    directions: [Option<Columns>; 2],
    memory: Vec<Line>,
}

impl Kernel {
    /// The best gain of `query`, which is this kernel's, with each tree of `pack`. `None` if the gains or the rows
    /// do not fit, or if single pairs are predicted to be faster.
    pub fn best_in_pack(&mut self, query: &Tree, pack: &TargetPack, costs: Uniform) -> Option<Vec<i64>> {
        let gain = |rename: i64| (costs.delete + costs.insert - rename).max(0);
        let gains = PairGains { equal: gain(costs.keep), unequal: gain(costs.rename) };
        let most_pairs = query.len().min(pack.most_nodes()) as i64;
        let most_gain = most_pairs.saturating_mul(gains.equal.max(gains.unequal));
        let rows = pack.cheapest_rows(&self.stats).filter(|_| most_gain <= u16::TOP)?;
        let most_vectors = self.budget.bytes.min(MOST_BYTES) / size_of::<Line>() as u64;
        // The query is not laid out if its cells alone are too many.
        if self.stats.nesting(rows.mirrored).tables > most_vectors {
            return None;
        }
        let is_narrow = most_gain <= u8::TOP;
        let lanes = if is_narrow { TargetPack::TREES } else { TargetPack::TREES / 2 };
        let vectors = rows.vectors(&self.stats) * pack.stats().len().div_ceil(lanes) as u64;
        if vectors as f64 * VECTOR_NANOS >= self.nanos_singly(pack) {
            return None;
        }

        let PackKernel { directions, memory } = &mut self.packs;
        let new_columns = || Columns::new(query, rows.mirrored);
        let columns = &*directions[usize::from(rows.mirrored)].get_or_insert_with(new_columns);
        if sweep::kept_vectors(columns, rows.deepest) as u64 > most_vectors {
            return None;
        }
        let codes: Vec<u16> = columns.labels.iter().map(|&label| pack.code(label)).collect();
        let level = self.machine.level;
        let mut best = Vec::new();
        for heights in pack.heights().chunks(lanes) {
            let height = heights.iter().copied().max().unwrap_or(0);
            let sweep =
                PackSweep { columns, codes: &codes, rows, gains, first_tree: best.len(), height, memory };
            let gains = if is_narrow {
                level.run(sweep.in_lanes::<u8>())
            } else {
                level.run(sweep.in_lanes::<u16>())
            };
            best.extend(&gains[..heights.len()]);
        }
        self.work.tiles += vectors;
        Some(best)
    }

    /// The predicted time of comparing the trees of `pack` one by one.
    fn nanos_singly(&self, pack: &TargetPack) -> f64 {
        let nanos = |target| {
            let route = Route::cheapest(&self.stats, target);
            let sweep = self.nanos_by_runs(route).map_or(route.nanos(), |runs| runs.min(route.nanos()));
            sweep + SINGLE_NODE_NANOS * target.nodes as f64
        };
        pack.stats().iter().map(nanos).sum()
    }
}
