//! The distinct trees that a search scans, with their signatures and sketches.

mod builder;
mod dictionary;
mod numbering;
mod packing;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

pub(crate) use builder::{TablesBuilder, TreeAddress, leaf_count};
use dendrex_measures::bounds::sketch::{BLOCK, Counts, Word};
use dendrex_trees::{Label, Tree};
use dictionary::{Dictionary, DictionaryLayout, Stored};
pub(crate) use numbering::Numbering;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::storage::{Blobs, BlobsLayout, Section, Storage, StoredArray};

/// The tables of a collection; cheap to clone. None is empty, and each live record is in exactly one.
pub type Tables = Arc<[Arc<TreeTable>]>;

/// Distinct trees, numbered from 0 by size, then by number of leaves, then by shape, then by labels.
///
/// An accessor that returns a result fails if the bytes behind it are damaged, or if it is asked for trees beyond the last.
pub struct TreeTable {
    storage: Arc<Storage>,
    shape_only: bool,
    runs: Vec<SizeRun>,
    sizes: StoredArray<u32>,
    leaves: StoredArray<u32>,
    counts: StoredArray<Counts>,
    blocks: Blobs<Word>,
    trees: Blobs<u8>,
    positions: Blobs<u32>,
    dictionary: Dictionary,
    numbering: Numbering,
}

/// All of a table's trees of one size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SizeRun {
    /// The number of nodes.
    pub size: usize,
    /// The trees; never empty.
    pub trees: Range<usize>,
}

#[derive(Serialize, Deserialize)]
struct ColumnsLayout {
    /// Pairs of a size and the end of its run.
    runs: Section,
    sizes: Section,
    leaves: Section,
    counts: Section,
    blocks: BlobsLayout,
    trees: BlobsLayout,
    positions: BlobsLayout,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct TableLayout {
    columns: ColumnsLayout,
    dictionary: DictionaryLayout,
}

impl TreeTable {
    pub(crate) fn open(
        storage: &Arc<Storage>,
        layout: &TableLayout,
        shape_only: bool,
        numbering: Numbering,
    ) -> Result<TreeTable> {
        let dictionary = Dictionary::Stored(Stored::open(storage, &layout.dictionary)?);
        TreeTable::new(storage, &layout.columns, dictionary, shape_only, numbering)
    }

    fn new(
        storage: &Arc<Storage>,
        layout: &ColumnsLayout,
        dictionary: Dictionary,
        shape_only: bool,
        numbering: Numbering,
    ) -> Result<TreeTable> {
        let mut start = 0;
        let run = |&[size, end]: &[u32; 2]| SizeRun {
            size: size as usize,
            trees: std::mem::replace(&mut start, end as usize)..end as usize,
        };
        let table = TreeTable {
            storage: storage.clone(),
            shape_only,
            runs: StoredArray::new(storage, layout.runs)?.all()?.iter().map(run).collect(),
            sizes: StoredArray::new(storage, layout.sizes)?,
            leaves: StoredArray::new(storage, layout.leaves)?,
            counts: StoredArray::new(storage, layout.counts)?,
            blocks: Blobs::new(storage, layout.blocks)?,
            trees: Blobs::new(storage, layout.trees)?,
            positions: Blobs::new(storage, layout.positions)?,
            dictionary,
            numbering,
        };
        let lengths =
            [start, table.leaves.len(), table.counts.len(), table.trees.len(), table.positions.len()];
        if lengths != [table.len(); 5] || table.blocks.len() != table.len().div_ceil(BLOCK) {
            return Err(storage.damaged("the columns of a table differ in length"));
        }
        Ok(table)
    }

    /// The number of trees.
    #[inline]
    #[allow(clippy::len_without_is_empty, reason = "a table is never empty")]
    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// Whether these are RNA structures whose letters all read as `N`.
    #[inline]
    pub fn shape_only(&self) -> bool {
        self.shape_only
    }

    /// The runs of trees of equal size, from the smallest size to the largest.
    #[inline]
    pub fn size_runs(&self) -> &[SizeRun] {
        &self.runs
    }

    /// The trees whose number of nodes is in `sizes`.
    pub fn size_range(&self, sizes: RangeInclusive<usize>) -> Range<usize> {
        let start_of = |run: usize| self.runs.get(run).map_or(self.len(), |run| run.trees.start);
        let start = start_of(self.runs.partition_point(|run| run.size < *sizes.start()));
        start..start_of(self.runs.partition_point(|run| run.size <= *sizes.end())).max(start)
    }

    /// One tree's number of nodes, by a binary search of the runs. In a loop, use [`sizes`](Self::sizes).
    /// Panics unless `tree` is below [`len`](Self::len).
    #[inline]
    pub fn size(&self, tree: usize) -> usize {
        self.runs[self.runs.partition_point(|run| run.trees.end <= tree)].size
    }

    /// Each tree's number of nodes.
    #[inline]
    pub fn sizes(&self, trees: Range<usize>) -> Result<&[u32]> {
        self.sizes.slice(trees)
    }

    /// Each tree's number of leaves.
    #[inline]
    pub fn leaves(&self, trees: Range<usize>) -> Result<&[u32]> {
        self.leaves.slice(trees)
    }

    /// Each tree's counts of label codes.
    #[inline]
    pub fn counts(&self, trees: Range<usize>) -> Result<&[Counts]> {
        self.counts.slice(trees)
    }

    /// The postorder and the preorder words of the [`BLOCK`] trees from `BLOCK * block`, aligned to 64 bytes.
    #[inline]
    pub fn block(&self, block: usize) -> Result<[&[Word]; 2]> {
        let words = self.blocks.get(block)?;
        Ok(words.split_at(words.len() / 2).into())
    }

    /// The code of `label` in this table's counts and blocks, or `None` if no tree here has that label.
    #[inline]
    pub fn code(&self, label: Label) -> Result<Option<u8>> {
        self.dictionary.code(label)
    }

    /// One tree, unpacked.
    pub fn tree(&self, tree: usize) -> Result<Tree> {
        let unpacked = self.dictionary.unpack(self.trees.get(tree)?);
        unpacked.ok_or_else(|| self.storage.damaged("a tree or one of its labels cannot be read"))
    }

    /// The numbers of the live records that have this tree, rising. Removals can leave a tree with none.
    #[inline]
    pub fn records(&self, tree: usize) -> Result<impl Iterator<Item = u32> + Clone + '_> {
        Ok(self.positions(tree)?.iter().filter_map(|&position| self.numbering.number(position)))
    }

    /// The positions in the segment of all records that have this tree, live or not.
    #[inline]
    pub(crate) fn positions(&self, tree: usize) -> Result<&[u32]> {
        self.positions.get(tree)
    }
}
