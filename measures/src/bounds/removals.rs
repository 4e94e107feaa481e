//! A bound for each place of a pattern in a target, under any costs and any [`FreeRemoval`].
//!
//! The pattern's postorder is aligned with a stretch of the target's. A subtree is a range of the postorder, so a free
//! removal is a jump from the column before that range. With `C[j][i]` the least cost of the first `i` pattern nodes
//! against a stretch that ends with the first `j` target nodes, and `l` the number of nodes before `j`'s subtree:
//!
//! ```text
//! before       = C[j-1], or the least of it and C[l] if descendants are free
//! paired[j][i] = min(before[i-1] + rename(i, j), paired[j][i-1] + delete(i))
//! C[j][i]      = min(paired[j][i], before[i] + insert(j), C[0][i], and C[l][i] if subtrees are free)
//! ```
//!
//! Some best place has a paired root, if a rename may stand for a deletion and an insertion. So the last entry of
//! `paired[j]` is the bound for the place `j`. The mirrored trees give a second one.
//!
//! A lane is a pattern node, and holds 255 less the cost. Sums then saturate at 0, which a shift also fills in.

use dendrex_trees::Tree;
use fearless_simd::prelude::*;
use fearless_simd::{Simd, u8x16};

use super::profile::Profile;
use super::spine::Spine;
use super::subtrees::highest_nodes;
use super::trees::{TreeBound, is_affordable};
use crate::Setup;
use crate::scorer::pattern::{FreeRemoval, PatternTree};
use crate::symbols::{Alphabet, SymbolCosts};
use crate::vector::{Registers, VectorJob, VectorLevel};

const LANES: usize = 16;
/// The value of a lane at no cost.
const FULL: u8 = u8::MAX;
/// Costs are scaled down until deleting the pattern costs about this much. Hits cost under half of that.
const SCALED_DELETION: i64 = 512;

/// A value for each of sixteen pattern nodes.
type Chunk = [u8; LANES];

pub(crate) struct RemovalBound {
    level: VectorLevel,
    free: FreeRemoval,
    /// Costs are divided by this, and rounded down.
    scale: i64,
    delete_all: i64,
    /// Under a limit below this, no edit is possible and the pattern's `spine` must fit.
    cheapest_edit: i64,
    spine: Spine,
    forward: Direction,
    mirrored: Direction,
    target_symbols: Vec<u32>,
    /// `C`, one column after another.
    columns: Vec<Chunk>,
}

/// The pattern from the left, or mirrored.
struct Direction {
    symbols: Vec<u32>,
    deletions: Vec<Deletions>,
    /// `C[0]`.
    first_column: Vec<Chunk>,
    /// For each target symbol, its insertion in every lane and then the chunks of its renames.
    profile: Profile<Chunk>,
}

/// The cost of deleting runs of nodes that end at each lane of a chunk.
struct Deletions {
    /// Runs of 1, 2, 4 and 8 nodes.
    doubling: [Chunk; 4],
    /// Runs from the chunk's first node.
    from_start: Chunk,
}

struct RemovalJob<'a> {
    free: FreeRemoval,
    deletions: &'a [Deletions],
    last_lane: usize,
    profile: &'a [Chunk],
    symbols: &'a [u32],
    leftmost: &'a [u32],
    columns: &'a mut [Chunk],
}

fn scaled(cost: i64, scale: i64) -> u8 {
    (cost / scale).min(FULL.into()) as u8
}

impl RemovalBound {
    pub fn new(pattern: &PatternTree, free: FreeRemoval, setup: &Setup) -> RemovalBound {
        let (alphabet, symbols) = pattern.symbols(&setup.costs);
        let delete_all = setup.costs.delete_all(&pattern.tree);
        let mean_deletion = delete_all / symbols.len() as i64;
        let scale = (delete_all / SCALED_DELETION).min(mean_deletion).max(1);
        let mirrored = pattern.tree.preorder().iter().rev().map(|&node| symbols[node as usize]).collect();
        let floor = setup.costs.floor();
        RemovalBound {
            level: setup.machine.level,
            cheapest_edit: floor.delete.min(floor.insert).min(floor.rename),
            spine: Spine::new(pattern),
            mirrored: Direction::new(mirrored, alphabet.clone(), scale),
            forward: Direction::new(symbols, alphabet, scale),
            target_symbols: Vec::new(),
            columns: Vec::new(),
            free,
            scale,
            delete_all,
        }
    }

    /// The highest nodes at or below which lies a best place, if that is within `limit`.
    pub fn highest_places(&mut self, target: &Tree, limit: i64) -> Vec<usize> {
        if limit >= self.delete_all || !is_affordable(self.forward.symbols.len(), target.len()) {
            return vec![target.root()];
        }
        if limit < self.cheapest_edit {
            return self.spine.highest_places(target);
        }
        let Some(values) = self.values_within(target, limit) else { return Vec::new() };
        highest_nodes(target, |node| self.cost_of(values[node]) <= limit)
    }

    fn cost_of(&self, value: u8) -> i64 {
        i64::from(FULL - value) * self.scale
    }

    fn least_cost(&self, values: &[u8]) -> i64 {
        self.cost_of(values.iter().copied().max().unwrap_or(0))
    }

    /// The tighter value of both directions for each place; `None` if the first rules them all out.
    fn values_within(&mut self, target: &Tree, limit: i64) -> Option<Vec<u8>> {
        let mut values = self.sweep(target, false);
        if self.least_cost(&values) > limit {
            return None;
        }
        let mirrored = self.sweep(&target.mirrored(), true);
        for (value, rank) in values.iter_mut().zip(target.preorder_ranks()) {
            *value = Ord::min(*value, mirrored[target.root() - rank as usize]);
        }
        Some(values)
    }

    fn sweep(&mut self, target: &Tree, is_mirrored: bool) -> Vec<u8> {
        let direction = if is_mirrored { &mut self.mirrored } else { &mut self.forward };
        let chunks = direction.first_column.len();
        let length = (target.len() + 1) * chunks;
        if self.columns.len() < length {
            self.columns.resize(length, [0; LANES]);
        }
        self.columns[..chunks].copy_from_slice(&direction.first_column);
        direction.profile.trim();
        direction.profile.encode(target, &mut self.target_symbols);
        let append_row = |alphabet: &Alphabet, symbol: u32, row: &mut Vec<Chunk>| {
            let insert = alphabet.insert(symbol);
            let rename = |&own: &u32| alphabet.rename(own, symbol).min(alphabet.delete(own) + insert);
            row.push([scaled(insert, self.scale); LANES]);
            for nodes in direction.symbols.chunks(LANES) {
                row.push(std::array::from_fn(|lane| scaled(nodes.get(lane).map_or(0, rename), self.scale)));
            }
        };
        direction.profile.extend(append_row);
        self.level.run_within_256_bits(RemovalJob {
            free: self.free,
            deletions: &direction.deletions,
            last_lane: (direction.symbols.len() - 1) % LANES,
            profile: direction.profile.rows(),
            symbols: &self.target_symbols,
            leftmost: target.leftmost_leaves(),
            columns: &mut self.columns,
        })
    }
}

impl TreeBound for RemovalBound {
    fn least_costs(&mut self, targets: &[Tree], limit: i64) -> Vec<i64> {
        let least_cost = |target: &Tree| {
            if limit < self.cheapest_edit && self.spine.highest_places(target).is_empty() {
                return limit + 1;
            }
            let paired =
                self.values_within(target, limit).map_or(i64::MAX, |values| self.least_cost(&values));
            // Cutting a whole place away pairs nothing.
            paired.min(self.delete_all).min(limit + 1)
        };
        targets.iter().map(least_cost).collect()
    }
}

impl Direction {
    fn new(symbols: Vec<u32>, alphabet: Alphabet, scale: i64) -> Direction {
        // Entry `i` is the scaled cost of deleting the first `i` nodes.
        let mut sums = vec![0];
        for node in 0..symbols.len().next_multiple_of(LANES) {
            let deletion = symbols.get(node).map_or(0, |&symbol| alphabet.delete(symbol));
            sums.push(sums[node] + deletion / scale);
        }
        let run = |start: usize, end: usize| scaled(sums[end] - sums[start], 1);
        let mut deletions = Vec::new();
        let mut first_column = Vec::new();
        for start in (0..symbols.len()).step_by(LANES) {
            let ends: [usize; LANES] = std::array::from_fn(|lane| start + lane + 1);
            deletions.push(Deletions {
                doubling: [1, 2, 4, 8].map(|nodes| ends.map(|end| run(end.saturating_sub(nodes), end))),
                from_start: ends.map(|end| run(start, end)),
            });
            first_column.push(ends.map(|end| FULL - run(0, end)));
        }
        Direction { symbols, deletions, first_column, profile: Profile::new(alphabet) }
    }
}

impl VectorJob for RemovalJob<'_> {
    type Output = Vec<u8>;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Vec<u8> {
        let chunks = self.deletions.len();
        let mut values = vec![0; self.symbols.len()];
        for (node, value) in values.iter_mut().enumerate() {
            let row = &self.profile[self.symbols[node] as usize * (chunks + 1)..][..chunks + 1];
            let insert = u8x16::load_array(simd, row[0]);
            let (earlier, later) = self.columns.split_at_mut((node + 1) * chunks);
            let previous = &earlier[node * chunks..][..chunks];
            let outside = &earlier[self.leftmost[node] as usize * chunks..][..chunks];
            let fresh_start = &earlier[..chunks];
            let column = &mut later[..chunks];
            // Only the last lanes of these two are read. No pattern node at all costs nothing.
            let mut before_above = u8x16::splat(simd, FULL);
            let mut paired = u8x16::splat(simd, 0);
            for chunk in 0..chunks {
                let outside = u8x16::load_array(simd, outside[chunk]);
                let mut before = u8x16::load_array(simd, previous[chunk]);
                if self.free == FreeRemoval::Descendants {
                    before = before.max(outside);
                }
                let paired_above = paired;
                let diagonal = before_above.slide::<{ LANES - 1 }>(before);
                paired = diagonal.saturating_sub(u8x16::load_array(simd, row[chunk + 1]));
                paired = self.deletions[chunk].spread(simd, paired, paired_above);
                // Every column includes the first, so the one outside the subtree can stand in for it.
                let skipped = match self.free {
                    FreeRemoval::Subtrees => outside,
                    _ => u8x16::load_array(simd, fresh_start[chunk]),
                };
                let unpaired = before.saturating_sub(insert).max(skipped);
                column[chunk] = paired.max(unpaired).to_array();
                before_above = before;
            }
            *value = paired.to_array()[self.last_lane];
        }
        values
    }
}

impl Deletions {
    /// Lets each lane follow any earlier one, or the last of the chunk `above`, by deleting the nodes between.
    #[inline(always)]
    fn spread<S: Simd>(&self, simd: S, mut values: u8x16<S>, above: u8x16<S>) -> u8x16<S> {
        let zero = u8x16::splat(simd, 0);
        let [one, two, four, eight] = self.doubling;
        values = values.max(zero.slide::<15>(values).saturating_sub(u8x16::load_array(simd, one)));
        values = values.max(zero.slide::<14>(values).saturating_sub(u8x16::load_array(simd, two)));
        values = values.max(zero.slide::<12>(values).saturating_sub(u8x16::load_array(simd, four)));
        values = values.max(zero.slide::<8>(values).saturating_sub(u8x16::load_array(simd, eight)));
        let last_above = above.swizzle_dyn_within_blocks(u8x16::splat(simd, LANES as u8 - 1));
        values.max(last_above.saturating_sub(u8x16::load_array(simd, self.from_start)))
    }
}
