//! An inverted index of pieces of the postorder labels, which finds all trees within a few edits of a query.
//!
//! A mapping of at most `k` edits is also an alignment of the two postorder strings. Cut `k + 1` segments from the
//! start of a tree's string, and number them from 0. There is a first segment `s` such that at most `s` edits fall
//! in it or before it. Then exactly `s` fall before it and none in it, so the query holds that segment unchanged, at
//! most `s` nodes from the same place.

use std::ops::{Range, RangeInclusive};

use dendrex_index::TreeTable;
use dendrex_measures::bounds::prefetch;
use dendrex_trees::{Label, Tree};
use rayon::prelude::*;

use crate::Result;

/// A tree's segments have the greatest of these lengths that fits. A query tries each length that its sizes allow.
const LENGTHS: [usize; 6] = [4, 6, 9, 13, 20, 30];
/// A look-up, and a tree that it finds, each take as long as scanning the counts of this many trees.
const SCANNED_TREES: usize = 4;
/// An odd number whose bits look random, as the base of the hash of a segment.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// The segments of all trees of a table that are large enough to have any.
pub(super) struct SegmentIndex {
    most_edits: usize,
    /// For each of [`LENGTHS`], the trees that are cut to it.
    classes: [Range<usize>; LENGTHS.len()],
    /// Where each bucket starts in `postings`, and where the last ends.
    starts: Vec<usize>,
    /// By bucket, then by tree.
    postings: Vec<Posting>,
}

/// A segment's key and its tree. It is an array so that it can be prefetched as plain bytes.
type Posting = [u32; 2];

/// The hashes of all prefixes of a string, which give that of any segment in constant time.
struct PrefixHashes(Vec<u64>);

impl PrefixHashes {
    fn new(labels: &[Label], most_length: usize) -> PrefixHashes {
        let mut hashes = Vec::with_capacity(most_length + 1);
        let mut hash = 0_u64;
        hashes.push(hash);
        for label in labels.iter().take(most_length) {
            hash = hash.wrapping_add(label.id() as u64 + 1).wrapping_mul(BASE);
            hashes.push(hash);
        }
        PrefixHashes(hashes)
    }

    /// The key of `nodes` as segment number `segment`; `None` if the string ends before they do.
    fn key(&self, segment: usize, nodes: Range<usize>) -> Option<u32> {
        let before = self.0.get(nodes.start)?.wrapping_mul(BASE.wrapping_pow(nodes.len() as u32));
        let hash = self.0.get(nodes.end)?.wrapping_sub(before);
        Some((hash.wrapping_add(segment as u64).wrapping_mul(BASE) >> 32) as u32)
    }
}

impl SegmentIndex {
    /// The look-ups of a query grow with the square of the edits.
    pub const MOST_EDITS: usize = 15;

    pub fn new(table: &TreeTable, most_edits: usize) -> Result<SegmentIndex> {
        let segments = most_edits + 1;
        let classes = std::array::from_fn(|class| {
            let largest = LENGTHS.get(class + 1).map_or(usize::MAX, |longer| longer * segments - 1);
            table.size_range(LENGTHS[class] * segments..=largest)
        });
        let mut postings = Vec::new();
        for (trees, length) in classes.iter().zip(LENGTHS) {
            let first = postings.len();
            postings.resize(first + trees.len() * segments, Posting::default());
            let cut = |(postings, tree): (&mut [Posting], usize)| -> Result<()> {
                let hashes = PrefixHashes::new(table.tree(tree)?.labels(), length * segments);
                for (segment, posting) in postings.iter_mut().enumerate() {
                    // Only a damaged index has a tree that is shorter than its size.
                    let key = hashes.key(segment, segment * length..(segment + 1) * length).unwrap_or(0);
                    *posting = [key, tree as u32];
                }
                Ok(())
            };
            postings[first..].par_chunks_mut(segments).zip(trees.clone()).try_for_each(cut)?;
        }
        Ok(SegmentIndex::in_buckets(&postings, most_edits, classes))
    }

    /// Sorts `unsorted` by counting, which keeps the trees of a bucket in order.
    fn in_buckets(
        unsorted: &[Posting],
        most_edits: usize,
        classes: [Range<usize>; LENGTHS.len()],
    ) -> SegmentIndex {
        let buckets = unsorted.len() / 4 + 1;
        let mut starts = vec![0; buckets + 1];
        for &[key, _] in unsorted {
            starts[bucket(key, buckets)] += 1;
        }
        for bucket in 0..buckets {
            starts[bucket + 1] += starts[bucket];
        }
        let mut postings = vec![Posting::default(); unsorted.len()];
        for &[key, tree] in unsorted.iter().rev() {
            let start = &mut starts[bucket(key, buckets)];
            *start -= 1;
            postings[*start] = [key, tree];
        }
        SegmentIndex { most_edits, classes, starts, postings }
    }

    /// The sizes that are within the edits of `query`.
    pub fn sizes_near(&self, query: &Tree) -> RangeInclusive<usize> {
        query.len().saturating_sub(self.most_edits)..=query.len() + self.most_edits
    }

    /// The trees of `window` that may be within the edits of `query`, rising. `None` if a scan is quicker.
    pub fn ranges(&self, query: &Tree, window: Range<usize>) -> Option<Vec<Range<usize>>> {
        let lookups = (self.most_edits + 1).pow(2);
        let most_found = (window.len() / SCANNED_TREES).checked_sub(lookups)?;
        let trees = self.sharing_trees(query, window.clone(), most_found)?;
        let too_small = window.start..window.end.min(self.classes[0].start);
        let runs = trees.chunk_by(|&tree, &next| tree + 1 == next).map(|run| run[0]..run[0] + run.len());
        Some([too_small].into_iter().filter(|trees| !trees.is_empty()).chain(runs).collect())
    }

    /// The trees of `window` that share a segment with `query`, rising. `None` if over `most_found` segments do.
    fn sharing_trees(&self, query: &Tree, window: Range<usize>, most_found: usize) -> Option<Vec<usize>> {
        let segments = self.most_edits + 1;
        let hashes = PrefixHashes::new(query.labels(), (LENGTHS[LENGTHS.len() - 1] + 1) * segments);
        let mut found = Vec::new();
        let mut lookups = Vec::with_capacity(segments * segments);
        for (class, length) in self.classes.iter().zip(LENGTHS) {
            let trees = class.start.max(window.start)..class.end.min(window.end);
            if trees.is_empty() {
                continue;
            }
            // All buckets are located before any is read, so that the cache misses overlap.
            lookups.clear();
            for segment in 0..segments {
                let starts = segment * length - segment..=segment * length + segment;
                let keys = starts.filter_map(|start| hashes.key(segment, start..start + length));
                lookups.extend(keys.map(|key| (key, self.bucket_of(key))));
            }
            lookups.iter().for_each(|&(_, postings)| prefetch(postings));
            for &(key, postings) in &lookups {
                let smaller = postings.partition_point(|&[_, tree]| (tree as usize) < trees.start);
                let fitting =
                    postings[smaller..].iter().take_while(|&&[_, tree]| (tree as usize) < trees.end);
                found.extend(fitting.filter(|&&[own, _]| own == key).map(|&[_, tree]| tree as usize));
                if found.len() > most_found {
                    return None;
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Some(found)
    }

    fn bucket_of(&self, key: u32) -> &[Posting] {
        let bucket = bucket(key, self.starts.len() - 1);
        &self.postings[self.starts[bucket]..self.starts[bucket + 1]]
    }
}

/// Spreads the keys evenly over any number of buckets.
fn bucket(key: u32, buckets: usize) -> usize {
    ((u128::from(key) * buckets as u128) >> 32) as usize
}
