//! Packs trees as they come, keeps the distinct ones, and lays them out as tables.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use dendrex_measures::bounds::sketch::{self, BLOCK, Counts, Word};
use dendrex_trees::{Body, Label, Record, Tree, Viewpoint};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dictionary::{Dictionary, Interned};
use super::packing::{self, LabelPairs};
use super::{ColumnsLayout, Numbering, TableLayout, Tables, TreeTable};
use crate::progress::{Report, SILENT};
use crate::storage::{BlobsBuilder, BlobsLayout, MemoryOutput, Output};
use crate::{Progress, Result};

const UNRANKED: u32 = u32::MAX;
/// The number of trees whose sketches are held in memory at once.
const SKETCHED_TOGETHER: usize = 256 * BLOCK;

/// A tree in one of the two tables of a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct TreeAddress(u32);

impl TreeAddress {
    /// That of a bare record, which is in no table.
    pub const BARE: TreeAddress = TreeAddress(u32::MAX);

    pub fn new(shape_only: bool, tree: usize) -> TreeAddress {
        TreeAddress((tree as u32) << 1 | u32::from(shape_only))
    }

    pub fn shape_only(self) -> bool {
        self.0 & 1 == 1
    }

    /// 1 for the table of RNA without sequences, 0 for the other.
    pub fn table(self) -> usize {
        usize::from(self.shape_only())
    }

    pub fn tree(self) -> usize {
        self.0 as usize >> 1
    }
}

pub(crate) fn leaf_count(tree: &Tree) -> u32 {
    tree.leftmost_leaves().iter().enumerate().map(|(node, &first)| u32::from(first == node as u32)).sum()
}

/// What a table stores for the bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sketches {
    Counts,
    CountsAndBlocks,
}

/// The two tables of a list of records.
#[derive(Default)]
pub(crate) struct TablesBuilder {
    tables: [TableBuilder; 2],
    /// Each record's tree. Until a table is written, its trees are numbered in order of arrival.
    addresses: Vec<TreeAddress>,
}

impl TablesBuilder {
    /// Appends records. The first batch decides which labels are packed most tightly.
    pub fn add(&mut self, records: &[Record], viewpoint: Viewpoint) {
        let shape_only = |body: &Body| {
            body.rna().is_some() && viewpoint.shape_only
                || viewpoint.view.has_letters() && body.is_shape_only()
        };
        let mut numbers = [false, true].map(|table| {
            let bodies: Vec<&Body> = records
                .iter()
                .map(|record| &record.body)
                .filter(|body| !body.is_bare() && shape_only(body) == table)
                .collect();
            let trees: Vec<Tree> = bodies.par_iter().map(|body| viewpoint.tree(body)).collect();
            self.tables[usize::from(table)].add(&trees).into_iter()
        });
        self.addresses.extend(records.iter().map(|record| {
            if record.body.is_bare() {
                return TreeAddress::BARE;
            }
            let table = shape_only(&record.body);
            TreeAddress::new(table, numbers[usize::from(table)].next().expect("one number a record"))
        }));
    }

    /// The bytes of the packed trees.
    pub fn bytes(&self) -> usize {
        self.tables.iter().map(TableBuilder::bytes).sum()
    }

    /// The tree of a record that was added, and whether it is an RNA without a sequence. `None` if it is bare.
    pub fn tree(&self, position: usize) -> Option<(Tree, bool)> {
        let address = self.addresses[position];
        if address == TreeAddress::BARE {
            return None;
        }
        let TableBuilder { packed, labels, .. } = &self.tables[address.table()];
        let tree =
            packing::unpack(packed.get(address.tree()), &LabelPairs::new(labels), |rank| Some(labels[rank]));
        Some((tree.expect("it was packed here"), address.shape_only()))
    }

    pub fn into_memory(mut self) -> Result<Tables> {
        let mut tables = Vec::new();
        for (table, shape_only) in self.tables.into_iter().zip([false, true]) {
            if table.packed.len() > 0 {
                let mut output = MemoryOutput::default();
                let (layout, labels) = table.write(&mut output, shape_only, &mut self.addresses, SILENT)?;
                let storage = output.finish();
                let labels = Dictionary::Interned(labels);
                tables.push(Arc::new(TreeTable::new(
                    &storage,
                    &layout,
                    Sketches::CountsAndBlocks,
                    labels,
                    shape_only,
                    Numbering::default(),
                )?));
            }
        }
        Ok(tables.into())
    }

    /// Writes the tables that have trees, and gives each record's tree.
    pub fn write(
        mut self,
        output: &mut impl Output,
        report: Report,
    ) -> Result<([Option<TableLayout>; 2], Vec<TreeAddress>)> {
        let mut layouts = [None, None];
        for (table, shape_only) in self.tables.into_iter().zip([false, true]) {
            if table.packed.len() > 0 {
                let (columns, labels) = table.write(output, shape_only, &mut self.addresses, report)?;
                layouts[usize::from(shape_only)] =
                    Some(TableLayout { columns, dictionary: labels.write(output)? });
            }
        }
        Ok((layouts, self.addresses))
    }
}

#[derive(Default)]
pub(super) struct TableBuilder {
    /// In order of rank, as is `occurrences`.
    labels: Vec<Label>,
    occurrences: Vec<u64>,
    rank_by_id: Vec<u32>,
    packed: BlobsBuilder,
    sizes_and_leaves: Vec<(u32, u32)>,
    /// On a collision, the later tree takes the next free hash.
    tree_by_hash: FxHashMap<u64, u32>,
}

impl TableBuilder {
    /// An empty table whose first ranks go to these labels.
    pub fn with_labels(labels: Vec<Label>) -> TableBuilder {
        let mut rank_by_id = vec![UNRANKED; labels.iter().map(|label| label.id() + 1).max().unwrap_or(0)];
        for (rank, label) in (0..).zip(&labels) {
            rank_by_id[label.id()] = rank;
        }
        TableBuilder { occurrences: vec![0; labels.len()], labels, rank_by_id, ..TableBuilder::default() }
    }

    /// The bytes of the packed trees.
    pub fn bytes(&self) -> usize {
        self.packed.bytes()
    }

    /// Gives each tree's number among the distinct ones.
    pub fn add(&mut self, trees: &[Tree]) -> Vec<usize> {
        self.rank_labels(trees);
        let pack = |tree: &Tree| {
            let bytes = packing::pack(tree, |label| self.rank_by_id[label.id()]);
            (FxBuildHasher.hash_one(&bytes), bytes, (tree.len() as u32, leaf_count(tree)))
        };
        let packed: Vec<_> = trees.par_iter().map(pack).collect();
        packed.iter().map(|(hash, bytes, signature)| self.number(*hash, bytes, *signature)).collect()
    }

    fn rank_labels(&mut self, trees: &[Tree]) {
        let first_batch = self.labels.is_empty();
        for tree in trees {
            for &label in tree.labels() {
                if label.id() >= self.rank_by_id.len() {
                    self.rank_by_id.resize(label.id() + 1, UNRANKED);
                }
                let rank = &mut self.rank_by_id[label.id()];
                if *rank == UNRANKED {
                    *rank = self.labels.len() as u32;
                    self.labels.push(label);
                    self.occurrences.push(0);
                }
                self.occurrences[*rank as usize] += 1;
            }
        }
        if first_batch {
            let mut counted: Vec<(Label, u64)> =
                self.labels.drain(..).zip(self.occurrences.drain(..)).collect();
            counted.sort_by_key(|&(_, occurrences)| Reverse(occurrences));
            (self.labels, self.occurrences) = counted.into_iter().unzip();
            (0..).zip(&self.labels).for_each(|(rank, label)| self.rank_by_id[label.id()] = rank);
        }
    }

    fn number(&mut self, mut hash: u64, bytes: &[u8], size_and_leaves: (u32, u32)) -> usize {
        loop {
            let next = self.packed.len();
            let tree = *self.tree_by_hash.entry(hash).or_insert(next as u32) as usize;
            if tree == next {
                self.packed.push(|packed| packed.extend_from_slice(bytes));
                self.sizes_and_leaves.push(size_and_leaves);
            }
            if tree == next || self.packed.get(tree) == bytes {
                return tree;
            }
            hash = hash.wrapping_add(1);
        }
    }

    /// Writes the columns with all sketches, and gives the dictionary too.
    fn write(
        mut self,
        output: &mut impl Output,
        shape_only: bool,
        addresses: &mut [TreeAddress],
        report: Report,
    ) -> Result<(ColumnsLayout, Interned)> {
        let labels = std::mem::take(&mut self.labels);
        let dictionary = Interned::new(labels, &sketch::assign_codes(&self.occurrences));
        let sketches = Sketches::CountsAndBlocks;
        let layout = self.write_columns(output, &dictionary, sketches, shape_only, addresses, report)?;
        Ok((layout, dictionary))
    }

    /// Also renumbers this table's trees in `addresses`.
    pub fn write_columns(
        self,
        output: &mut impl Output,
        dictionary: &Interned,
        sketches: Sketches,
        shape_only: bool,
        addresses: &mut [TreeAddress],
        report: Report,
    ) -> Result<ColumnsLayout> {
        let TableBuilder { packed, sizes_and_leaves, .. } = self;
        let mut order: Vec<usize> = (0..packed.len()).collect();
        order.par_sort_unstable_by(|&a, &b| {
            sizes_and_leaves[a].cmp(&sizes_and_leaves[b]).then_with(|| packed.get(a).cmp(packed.get(b)))
        });
        let (sizes, leaves): (Vec<u32>, Vec<u32>) = order.iter().map(|&tree| sizes_and_leaves[tree]).unzip();
        let mut end = 0;
        let run = |run: &[u32]| {
            end += run.len() as u32;
            [run[0], end]
        };
        let runs: Vec<[u32; 2]> = sizes.chunk_by(u32::eq).map(run).collect();

        let mut counts = Vec::with_capacity(order.len());
        let blocks = BlobsLayout::write(output, |put| {
            for trees in order.chunks(SKETCHED_TOGETHER) {
                let sketch = |block: &[usize]| sketch_block(block, &packed, dictionary, sketches);
                for (block_counts, words) in trees.par_chunks(BLOCK).map(sketch).collect::<Vec<_>>() {
                    counts.extend(block_counts);
                    if sketches == Sketches::CountsAndBlocks {
                        put(&words)?;
                    }
                }
                report(Progress { stage: "writing trees", done: counts.len(), total: order.len() });
            }
            Ok(())
        })?;
        Ok(ColumnsLayout {
            blocks,
            runs: output.section(&runs)?,
            sizes: output.section(&sizes)?,
            leaves: output.section(&leaves)?,
            counts: output.section(&counts)?,
            trees: packed.write(output, order.iter().copied())?,
            positions: write_positions(output, &order, shape_only, addresses)?,
        })
    }
}

fn sketch_block(
    block: &[usize],
    packed: &BlobsBuilder,
    dictionary: &Interned,
    sketches: Sketches,
) -> (Vec<Counts>, Vec<Word>) {
    let unpack = |&tree: &usize| dictionary.unpack(packed.get(tree)).expect("it was packed here");
    let trees: Vec<Tree> = block.iter().map(unpack).collect();
    let code = |label| dictionary.code(label);
    let counts = trees.iter().map(|tree| sketch::counts(tree, code)).collect();
    match sketches {
        Sketches::Counts => (counts, Vec::new()),
        Sketches::CountsAndBlocks => (counts, sketch::block(&trees, code).concat()),
    }
}

/// Renumbers the trees as `order` lists them, and writes each one's records.
fn write_positions(
    output: &mut impl Output,
    order: &[usize],
    shape_only: bool,
    addresses: &mut [TreeAddress],
) -> Result<BlobsLayout> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &tree)| places[tree] = place);
    let mut positions = Vec::new();
    for (position, address) in (0u32..).zip(&mut *addresses) {
        if *address != TreeAddress::BARE && address.shape_only() == shape_only {
            *address = TreeAddress::new(shape_only, places[address.tree()]);
            positions.push(position);
        }
    }
    let tree = |position: &u32| addresses[*position as usize].tree();
    positions.sort_by_key(tree);
    BlobsLayout::write(output, |put| positions.chunk_by(|a, b| tree(a) == tree(b)).try_for_each(put))
}
