//! Label counts with the trees side by side, so that a vector compares one class in many trees.
//!
//! Only the classes that the query has are read. A table with names or words as labels can therefore afford many more
//! classes than the sixteen codes.

use std::ops::Range;

use dendrex_index::TreeTable;
use dendrex_measures::VectorLevel;
use dendrex_measures::bounds::sketch::CODES;
use dendrex_measures::vector::{Registers, VectorJob};
use dendrex_trees::{Label, Tree};
use fearless_simd::Simd;
use rustc_hash::FxHashSet;

use crate::Result;
use crate::bounds::Cascade;

/// The classes of a table with many labels.
const CLASSES: usize = 128;
/// In the place of the class of a label that the table lacks.
const ABSENT: u8 = u8::MAX;
/// The labels are counted in about this many trees, to see whether they are many.
const SAMPLE: usize = 64;
const MANY_LABELS: usize = 48;
/// The trees that go through all classes together. Their sums stay in the first cache.
const CHUNK: usize = 4096;

/// For each class of labels, how many nodes of each tree of a table are in it, saturating.
pub(super) struct ClassCounts {
    /// By [`Label::id`]; `None` if the classes are the table's codes.
    classes: Option<Vec<u8>>,
    /// By class, then by tree.
    counts: Vec<Vec<u8>>,
}

/// One query's counts, in the classes of a table.
pub(super) struct QueryCounts<'a> {
    table: &'a ClassCounts,
    /// The classes that the query has. The counts of one batch sum to at most 255, so that sums fit a byte.
    batches: Vec<Vec<ClassCount>>,
    /// The nodes whose labels the table lacks.
    foreign_nodes: i16,
}

#[derive(Clone, Copy)]
struct ClassCount {
    class: u8,
    count: u8,
}

/// One query against consecutive trees, as a job for one instruction set.
struct MissingNodes<'a> {
    query: &'a QueryCounts<'a>,
    first_tree: usize,
    missing: &'a mut [i16],
}

impl ClassCounts {
    pub fn new(table: &TreeTable) -> Result<ClassCounts> {
        let mut sampled = FxHashSet::<Label>::default();
        for tree in (0..table.len()).step_by(table.len().div_ceil(SAMPLE)) {
            sampled.extend(table.tree(tree)?.labels());
        }
        if sampled.len() < MANY_LABELS { ClassCounts::of_codes(table) } else { ClassCounts::of_labels(table) }
    }

    fn of_codes(table: &TreeTable) -> Result<ClassCounts> {
        let by_tree = table.counts(0..table.len())?;
        let of_code = |code: usize| by_tree.iter().map(|counts| counts[code]).collect();
        Ok(ClassCounts { classes: None, counts: (0..CODES).map(of_code).collect() })
    }

    /// Labels are dealt to the classes in the order of the table, so the frequent ones fall in different classes.
    fn of_labels(table: &TreeTable) -> Result<ClassCounts> {
        let mut classes = Vec::new();
        let mut dealt = 0;
        let mut counts = vec![vec![0_u8; table.len()]; CLASSES];
        #[allow(clippy::needless_range_loop, reason = "the tree is the second index")]
        for tree in 0..table.len() {
            for label in table.tree(tree)?.labels() {
                if label.id() >= classes.len() {
                    classes.resize(label.id() + 1, ABSENT);
                }
                let class = &mut classes[label.id()];
                if *class == ABSENT {
                    *class = (dealt % CLASSES) as u8;
                    dealt += 1;
                }
                let count = &mut counts[usize::from(*class)][tree];
                *count = count.saturating_add(1);
            }
        }
        Ok(ClassCounts { classes: Some(classes), counts })
    }

    /// `query` must have fewer than 2¹⁵ nodes, and `cascade` must be its own.
    pub fn against(&self, query: &Tree, cascade: &Cascade<'_>) -> QueryCounts<'_> {
        let Some(classes) = &self.classes else {
            return QueryCounts::new(self, &cascade.counts, cascade.foreign_nodes);
        };
        let mut counts = [0_u8; CLASSES];
        let mut foreign_nodes = 0;
        for label in query.labels() {
            let class = classes.get(label.id()).copied().unwrap_or(ABSENT);
            match counts.get_mut(usize::from(class)) {
                Some(count) => *count = count.saturating_add(1),
                None => foreign_nodes += 1,
            }
        }
        QueryCounts::new(self, &counts, foreign_nodes)
    }
}

impl<'a> QueryCounts<'a> {
    fn new(table: &'a ClassCounts, counts: &[u8], foreign_nodes: usize) -> QueryCounts<'a> {
        let mut batches = Vec::new();
        let mut batch = Vec::with_capacity(counts.len());
        let mut sum = 0_u8;
        for (class, &count) in (0..).zip(counts).filter(|&(_, &count)| count > 0) {
            if sum.checked_add(count).is_none() {
                batches.push(std::mem::take(&mut batch));
                sum = 0;
            }
            sum += count;
            batch.push(ClassCount { class, count });
        }
        batches.push(batch);
        QueryCounts { table, batches, foreign_nodes: foreign_nodes as i16 }
    }

    /// For each of `trees`, at least how many of the query's nodes have no partner with their label.
    pub fn missing_nodes(&self, trees: Range<usize>, level: VectorLevel) -> Vec<i16> {
        let mut missing = vec![self.foreign_nodes; trees.len()];
        level.run(MissingNodes { query: self, first_tree: trees.start, missing: &mut missing });
        missing
    }
}

impl VectorJob for MissingNodes<'_> {
    type Output = ();

    /// The compiler vectorises the loops over trees.
    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, _: S) {
        let QueryCounts { table, batches, .. } = self.query;
        let mut sums = [0_u8; CHUNK];
        for (first, totals) in (self.first_tree..).step_by(CHUNK).zip(self.missing.chunks_mut(CHUNK)) {
            let sums = &mut sums[..totals.len()];
            for batch in batches {
                for &ClassCount { class, count } in batch {
                    for (sum, &own) in sums.iter_mut().zip(&table.counts[usize::from(class)][first..]) {
                        *sum += count.saturating_sub(own);
                    }
                }
                for (total, sum) in totals.iter_mut().zip(&mut *sums) {
                    *total += i16::from(std::mem::take(sum));
                }
            }
        }
    }
}

#[test]
fn the_missing_nodes_are_the_plain_sums_on_every_level() {
    let mut rng = fastrand::Rng::with_seed(1);
    let counts = (0..CODES).map(|_| (0..2 * CHUNK).map(|_| rng.u8(..)).collect()).collect();
    let table = ClassCounts { classes: None, counts };
    for most in [0, 3, 40, 255] {
        let query: [u8; CODES] = std::array::from_fn(|_| rng.u8(..=most));
        let plain = |tree: usize| {
            let missing = |class: usize| i16::from(query[class].saturating_sub(table.counts[class][tree]));
            7 + (0..CODES).map(missing).sum::<i16>()
        };
        let trees = rng.usize(..100)..rng.usize(CHUNK + 100..=2 * CHUNK);
        let expected: Vec<i16> = trees.clone().map(plain).collect();
        for level in VectorLevel::available() {
            assert_eq!(QueryCounts::new(&table, &query, 7).missing_nodes(trees.clone(), level), expected);
        }
    }
}
