//! A bound on the cost of an edit mapping, from string alignments under the real labels and costs.
//!
//! A mapping is an alignment of the two postorders with the same pairs, and one of the two preorders. So it gains no
//! more than the best of either.

use dendrex_trees::Tree;

use super::Floor;
use super::lanes::{LANES, LaneAligner, LaneTask, SQUARE, lane_gain};
use super::profile::Profile;
use super::trees::TreeBound;
use crate::Setup;
use crate::symbols::{Alphabet, SymbolCosts};

/// The most entries that one group of targets may add to the profile.
const MOST_ENTRIES: usize = 1 << 24;

pub(super) struct MappingBound {
    floor: Floor,
    delete_all: i64,
    /// Gains are divided by this, and rounded up.
    scale: i64,
    /// The query's distinct symbols, in the order of the entries of a profile's row from 1 on.
    symbols: Vec<u32>,
    /// The entry of each query node.
    postorder: Vec<u32>,
    preorder: Vec<u32>,
    profile: Profile<i16>,
    /// For each row of the profile.
    target_symbols: Vec<TargetSymbol>,
    /// For each of `symbols`, its greatest gain with any target symbol so far.
    greatest_gains: Vec<i64>,
    aligner: LaneAligner,
}

struct TargetSymbol {
    insertion: i64,
    greatest_gain: i64,
}

struct Target<'a> {
    tree: &'a Tree,
    postorder: Vec<u32>,
    /// The cost of deleting the query and inserting this tree.
    all_gaps: i64,
    least: i64,
}

fn in_preorder(tree: &Tree, postorder: &[u32]) -> Vec<u32> {
    let mut preorder = vec![0; tree.len()];
    for (rank, &value) in tree.preorder_ranks().into_iter().zip(postorder) {
        preorder[rank as usize] = value;
    }
    preorder
}

impl MappingBound {
    pub fn new(query: &Tree, setup: &Setup) -> MappingBound {
        let costs = &setup.costs;
        let (alphabet, of_nodes) = Alphabet::new(query, costs);
        let mut symbols = of_nodes.clone();
        symbols.sort_unstable();
        symbols.dedup();
        let entry = |symbol: &u32| symbols.partition_point(|other| other <= symbol) as u32;
        let postorder: Vec<u32> = of_nodes.iter().map(entry).collect();
        let self_gain: i64 = query.labels().iter().map(|&label| costs.gain(label, label).max(0)).sum();
        MappingBound {
            floor: Floor::of(costs),
            delete_all: costs.delete_all(query),
            // Other labels may gain more than the query's own, so half of a lane is kept free.
            scale: 1 + self_gain / i64::from(i16::MAX / 2),
            preorder: in_preorder(query, &postorder),
            profile: Profile::new(alphabet),
            target_symbols: Vec::new(),
            greatest_gains: vec![0; symbols.len()],
            aligner: LaneAligner::new(setup.machine.level),
            symbols,
            postorder,
        }
    }

    fn width(&self) -> usize {
        (self.symbols.len() + 1).next_multiple_of(SQUARE)
    }

    /// Gives each new target symbol its row.
    fn extend_profile(&mut self) {
        let width = self.width();
        self.profile.extend(|alphabet, symbol, rows| {
            let insertion = alphabet.insert(symbol);
            let mut greatest_gain = 0;
            let end = rows.len() + width;
            rows.push(0);
            for (&own, greatest_of_own) in self.symbols.iter().zip(&mut self.greatest_gains) {
                let gain = alphabet.delete(own) + insertion - alphabet.rename(own, symbol);
                greatest_gain = gain.max(greatest_gain);
                *greatest_of_own = gain.max(*greatest_of_own);
                rows.push(lane_gain(gain, self.scale));
            }
            rows.resize(end, 0);
            // Symbols start again when the profile has been trimmed.
            self.target_symbols.truncate(symbol as usize);
            self.target_symbols.push(TargetSymbol { insertion, greatest_gain });
        });
    }

    /// The targets with their first bound: no node of either tree gains more than with its best partner.
    fn encode<'a>(&mut self, trees: &'a [Tree]) -> Vec<Target<'a>> {
        self.profile.trim();
        let mut strings = vec![Vec::new(); trees.len()];
        for (tree, symbols) in trees.iter().zip(&mut strings) {
            self.profile.encode(tree, symbols);
        }
        self.extend_profile();
        let of_query: i64 = self.postorder.iter().map(|&entry| self.greatest_gains[entry as usize - 1]).sum();
        let target = |(tree, postorder): (&'a Tree, Vec<u32>)| {
            let mut all_gaps = self.delete_all;
            let mut of_target = 0;
            for symbol in postorder.iter().map(|&symbol| &self.target_symbols[symbol as usize]) {
                all_gaps += symbol.insertion;
                of_target += symbol.greatest_gain;
            }
            Target { tree, postorder, all_gaps, least: all_gaps - of_query.min(of_target) }
        };
        trees.iter().zip(strings).map(target).collect()
    }

    /// Raises the bounds of `batch` by their alignments in one order.
    fn align(&mut self, batch: &mut [&mut Target<'_>], is_preorder: bool, limit: i64) {
        let nodes = self.postorder.len();
        let mut most_deletions = 0;
        let mut most_insertions = 0;
        let mut strings = Vec::with_capacity(batch.len());
        for Target { tree, postorder, .. } in batch.iter().map(|target| &**target) {
            let spare = self.floor.most_spare(limit - self.floor.of_sizes(nodes, tree.len()), 0).unwrap_or(0);
            most_deletions = nodes.saturating_sub(tree.len()).saturating_add(spare).max(most_deletions);
            most_insertions = tree.len().saturating_sub(nodes).saturating_add(spare).max(most_insertions);
            strings.push(if is_preorder { in_preorder(tree, postorder) } else { postorder.clone() });
        }
        let width = self.width();
        let gains = self.aligner.gains(&LaneTask {
            query: if is_preorder { &self.preorder } else { &self.postorder },
            targets: &strings,
            profile: self.profile.rows(),
            width,
            tolls: [0; LANES],
            most_deletions,
            most_insertions,
        });
        for (target, gain) in batch.iter_mut().zip(gains) {
            let Some(gain) = gain else { continue };
            // A mapping outside the band is only known to be over the limit.
            target.least = target.least.max((target.all_gaps - gain * self.scale).min(limit + 1));
        }
    }
}

impl TreeBound for MappingBound {
    fn least_costs(&mut self, trees: &[Tree], limit: i64) -> Vec<i64> {
        let largest = trees.iter().map(Tree::len).max().unwrap_or(1);
        let mut least = Vec::with_capacity(trees.len());
        for group in trees.chunks(MOST_ENTRIES.div_ceil(largest * self.width())) {
            let mut targets = self.encode(group);
            for is_preorder in [false, true] {
                let mut left: Vec<_> = targets.iter_mut().filter(|target| target.least <= limit).collect();
                for batch in left.chunks_mut(LANES) {
                    self.align(batch, is_preorder, limit);
                }
            }
            least.extend(targets.iter().map(|target| target.least));
        }
        least
    }
}
