//! Label counts in many more classes than the sixteen codes, for trees with names or words as labels.

use dendrex_index::TreeTable;
use dendrex_measures::bounds::sketch::{Histogram, histogram_differences};
use dendrex_trees::{Label, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;

const CLASSES: usize = size_of::<Histogram>();
/// The labels are counted in about this many trees, to see whether they are many.
const SAMPLE: usize = 64;
const MANY_LABELS: usize = 48;

/// For each tree of a table, how many of its nodes are in each class, saturating.
pub(super) struct Histograms {
    /// Labels are dealt to the classes in the order of the table, so the frequent ones fall in different classes.
    classes: FxHashMap<Label, u8>,
    trees: Vec<Histogram>,
}

/// One query's histogram, in the classes of a table.
pub(super) struct QueryHistogram<'a> {
    targets: &'a [Histogram],
    counts: Histogram,
    /// The nodes whose labels the table lacks.
    foreign_nodes: u32,
}

impl Histograms {
    /// `None` if the labels are so few that their codes tell nearly as much.
    pub fn new(table: &TreeTable) -> Result<Option<Histograms>> {
        let mut sampled = FxHashSet::<Label>::default();
        for tree in (0..table.len()).step_by(table.len().div_ceil(SAMPLE)) {
            sampled.extend(table.tree(tree)?.labels());
        }
        if sampled.len() < MANY_LABELS {
            return Ok(None);
        }
        let mut classes = FxHashMap::default();
        let mut trees = vec![[0_u8; CLASSES]; table.len()];
        for (tree, counts) in trees.iter_mut().enumerate() {
            for &label in table.tree(tree)?.labels() {
                let next = (classes.len() % CLASSES) as u8;
                let count = &mut counts[usize::from(*classes.entry(label).or_insert(next))];
                *count = count.saturating_add(1);
            }
        }
        Ok(Some(Histograms { classes, trees }))
    }

    pub fn against(&self, query: &Tree) -> QueryHistogram<'_> {
        let mut counts = [0_u8; CLASSES];
        let mut foreign_nodes = 0;
        for label in query.labels() {
            match self.classes.get(label).copied().map(usize::from) {
                Some(class) => counts[class] = counts[class].saturating_add(1),
                None => foreign_nodes += 1,
            }
        }
        QueryHistogram { targets: &self.trees, counts, foreign_nodes }
    }
}

impl QueryHistogram<'_> {
    /// At least this many nodes, of the query and of `tree` together, have no partner with their label.
    #[inline]
    pub fn differences(&self, tree: usize) -> u32 {
        histogram_differences(&self.counts, &self.targets[tree]) + self.foreign_nodes
    }
}
