//! The distinct trees that a search scans, with their signatures and sketches.

mod builder;
mod dictionary;
mod lens;
mod numbering;
mod packing;
mod shapes;

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, OnceLock};

use builder::Sketches;
pub(crate) use builder::{TablesBuilder, TreeAddress, leaf_count};
use dendrex_measures::bounds::sketch::{self, BLOCK, Counts, Word};
use dendrex_trees::{Label, Tree};
use dictionary::{Dictionary, DictionaryLayout, Stored};
pub use lens::QueryLens;
pub(crate) use numbering::Numbering;
use serde::{Deserialize, Serialize};
pub(crate) use shapes::{ShapeView, ShapesBuilder, ShapesLayout};

use crate::storage::{Blobs, BlobsLayout, Section, Storage, StoredArray};
use crate::{Error, Result};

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
    blocks: Blocks,
    trees: Blobs<u8>,
    positions: Blobs<u32>,
    dictionary: Dictionary,
    numbering: Numbering,
}

/// For each block, its postorder words and then its preorder words.
enum Blocks {
    Stored(Blobs<Word>),
    OnDemand(Box<[OnceLock<Vec<Word>>]>),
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
        TreeTable::new(storage, &layout.columns, Sketches::CountsAndBlocks, dictionary, shape_only, numbering)
    }

    fn new(
        storage: &Arc<Storage>,
        layout: &ColumnsLayout,
        sketches: Sketches,
        dictionary: Dictionary,
        shape_only: bool,
        numbering: Numbering,
    ) -> Result<TreeTable> {
        let mut start = 0;
        let run = |&[size, end]: &[u32; 2]| SizeRun {
            size: size as usize,
            trees: std::mem::replace(&mut start, end as usize)..end as usize,
        };
        let sizes = StoredArray::new(storage, layout.sizes)?;
        let block_count = sizes.len().div_ceil(BLOCK);
        let blocks = match sketches {
            Sketches::CountsAndBlocks => Blocks::Stored(Blobs::new(storage, layout.blocks)?),
            Sketches::Counts => Blocks::OnDemand(vec![OnceLock::new(); block_count].into()),
        };
        let table = TreeTable {
            storage: storage.clone(),
            shape_only,
            runs: StoredArray::new(storage, layout.runs)?.all()?.iter().map(run).collect(),
            sizes,
            leaves: StoredArray::new(storage, layout.leaves)?,
            counts: StoredArray::new(storage, layout.counts)?,
            blocks,
            trees: Blobs::new(storage, layout.trees)?,
            positions: Blobs::new(storage, layout.positions)?,
            dictionary,
            numbering,
        };
        let lengths =
            [start, table.leaves.len(), table.counts.len(), table.trees.len(), table.positions.len()];
        let lacks_blocks = matches!(&table.blocks, Blocks::Stored(blocks) if blocks.len() != block_count);
        if lengths != [table.len(); 5] || lacks_blocks {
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

    /// The postorder and the preorder words of the [`BLOCK`] trees from `BLOCK * block`.
    #[inline]
    pub fn block(&self, block: usize) -> Result<[&[Word]; 2]> {
        let words = match &self.blocks {
            Blocks::Stored(blocks) => blocks.get(block)?,
            Blocks::OnDemand(blocks) => self.block_on_demand(blocks, block)?,
        };
        Ok(words.split_at(words.len() / 2).into())
    }

    fn block_on_demand<'a>(&self, blocks: &'a [OnceLock<Vec<Word>>], block: usize) -> Result<&'a [Word]> {
        let slot = blocks.get(block).ok_or_else(|| self.storage.damaged("a block is missing"))?;
        if let Some(words) = slot.get() {
            return Ok(words);
        }
        let trees = block * BLOCK..self.len().min((block + 1) * BLOCK);
        let trees: Vec<Tree> = trees.map(|tree| self.tree(tree)).collect::<Result<_>>()?;
        // The dictionary of such a table is in memory, so no look-up fails.
        let code = |label| self.code(label).ok().flatten().unwrap_or_default();
        Ok(slot.get_or_init(|| sketch::block(&trees, code).concat()))
    }

    /// The code of `label` in this table's counts and blocks, or `None` if no tree here has that label.
    #[inline]
    pub fn code(&self, label: Label) -> Result<Option<u8>> {
        self.dictionary.code(label)
    }

    /// One tree, unpacked.
    pub fn tree(&self, tree: usize) -> Result<Tree> {
        self.dictionary.unpack(self.trees.get(tree)?).ok_or_else(|| self.unreadable())
    }

    /// The lens for `query`; `None` if this table is as quick to read without one.
    pub fn lens(&self, query: &Tree) -> Result<Option<QueryLens>> {
        self.dictionary.lens(query)
    }

    /// One tree, with only the labels that `lens` keeps.
    pub fn tree_through(&self, tree: usize, lens: &QueryLens) -> Result<Tree> {
        self.dictionary.unpack_through(self.trees.get(tree)?, lens).ok_or_else(|| self.unreadable())
    }

    fn unreadable(&self) -> Error {
        self.storage.damaged("a tree or one of its labels cannot be read")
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
