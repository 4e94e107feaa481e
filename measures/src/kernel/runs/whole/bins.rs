//! The query's tables, laid end to end in bins.
//!
//! A *cell* is one column of one bin. A *step* is the cells of all bins at one column, which fill a vector.
//! Cells are numbered step by step, so a row is an array of them.

use std::cmp::Reverse;
use std::ops::Range;

use super::cell::NESTED;
use crate::kernel::runs::outline::{Outline, OutlineNode};
use crate::kernel::runs::profile::LaneMap;

/// The cell before a table's first column. It holds the table's offset, which stands for no gain.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub cell: u32,
    /// The nodes of the earlier tables in the bin, whose gains the offset must exceed.
    pub earlier_nodes: u32,
}

/// A chain's column in one table.
#[derive(Clone, Copy)]
pub(super) struct BinTop {
    cell: u32,
    /// The cell before the chain's descendants.
    before: u32,
    /// The chain's rank in [`Chains`](crate::kernel::runs::chains::Chains).
    rank: u32,
}

/// Where the gain of a chain's children is read: in the table that starts with them.
#[derive(Clone, Copy, Default)]
pub(super) struct ChildrenCells {
    /// The cell of the last child.
    pub last_cell: u32,
    /// The last [`BinTop`] up to `last_cell`, or the border. Its gain may not have been carried along the row yet.
    pub last_top: u32,
    /// That of the table's [`Border`].
    pub earlier_nodes: u32,
}

/// The query's tables in bins. Every top names cells below [`cells`](Self::cells) and a rank that `children` has.
/// The unchecked loop over the tops relies on that, so [`new`](Self::new) checks it and nothing changes afterwards.
pub(super) struct Bins {
    /// The number of bins.
    count: usize,
    /// The columns of the longest bin, borders included.
    steps: usize,
    borders: Vec<Border>,
    /// Bin by bin, from left to right.
    tops: Vec<BinTop>,
    tops_by_bin: Vec<Range<usize>>,
    /// By the chains' ranks.
    children: Vec<ChildrenCells>,
}

impl BinTop {
    #[inline(always)]
    pub fn cell(&self) -> u32 {
        self.cell
    }

    #[inline(always)]
    pub fn before(&self) -> u32 {
        self.before
    }

    #[inline(always)]
    pub fn rank(&self) -> u32 {
        self.rank
    }
}

impl Bins {
    /// Lays the tables into `count` bins. Also gives the lanes of the leaves.
    pub fn new(outline: &Outline, count: usize, ranks: &[u32]) -> (Bins, LaneMap) {
        let mut leaves = LaneMap::default();
        let mut bins = Bins {
            count,
            steps: 0,
            borders: Vec::with_capacity(outline.tables.len()),
            tops: Vec::new(),
            tops_by_bin: Vec::with_capacity(count),
            children: vec![ChildrenCells::default(); ranks.len()],
        };
        for (bin, tables) in packed(outline, count).into_iter().enumerate() {
            let first_top = bins.tops.len();
            let mut step = 0;
            let mut earlier_nodes = 0;
            for table in tables {
                let border = Border { cell: (step * count + bin) as u32, earlier_nodes };
                bins.add_table(outline, table, border, ranks, &mut leaves);
                step += outline.tables[table].columns.len() + 1;
                earlier_nodes += outline.tables[table].nodes as u32;
            }
            bins.steps = bins.steps.max(step);
            bins.tops_by_bin.push(first_top..bins.tops.len());
        }
        for top in &bins.tops {
            assert!((top.cell.max(top.before) as usize) < bins.cells());
            assert!((top.rank as usize) < bins.children.len());
        }
        (bins, leaves)
    }

    /// The cells of a row.
    #[inline(always)]
    pub fn cells(&self) -> usize {
        self.steps * self.count
    }

    #[inline(always)]
    pub fn borders(&self) -> &[Border] {
        &self.borders
    }

    #[inline(always)]
    pub fn children(&self) -> &[ChildrenCells] {
        &self.children
    }

    /// For each bin, its tops from left to right.
    #[inline(always)]
    pub fn tops_by_bin(&self) -> impl Iterator<Item = &[BinTop]> {
        self.tops_by_bin.iter().map(|tops| &self.tops[tops.clone()])
    }

    fn add_table(
        &mut self,
        outline: &Outline,
        table: usize,
        border: Border,
        ranks: &[u32],
        leaves: &mut LaneMap,
    ) {
        let columns = outline.tables[table].columns.clone();
        let count = self.count;
        let cell_before = |column: usize| border.cell + ((column - columns.start) * count) as u32;
        let mut last_top = border.cell;
        self.borders.push(border);
        // The keyroot's own chain comes last, and has no cell.
        for column in columns.start..=columns.end {
            let cell = cell_before(column + 1);
            match outline.columns[column] {
                OutlineNode::Leaf { symbol } => leaves.push(symbol, cell as usize * NESTED, NESTED),
                OutlineNode::Chain { number, first } => {
                    let rank = ranks[number];
                    if outline.chains[number].table == table {
                        self.children[rank as usize] = ChildrenCells {
                            last_cell: cell_before(column),
                            last_top,
                            earlier_nodes: border.earlier_nodes,
                        };
                    }
                    if column < columns.end {
                        self.tops.push(BinTop { cell, before: cell_before(first), rank });
                        last_top = cell;
                    }
                }
            }
        }
    }
}

/// The tables of each bin: the longest first, each into the bin that is shortest so far.
fn packed(outline: &Outline, count: usize) -> Vec<Vec<usize>> {
    let steps = |table: usize| outline.tables[table].columns.len() + 1;
    let mut tables: Vec<usize> = (0..outline.tables.len()).collect();
    tables.sort_unstable_by_key(|&table| Reverse(steps(table)));
    let mut bins = vec![(0, Vec::new()); count];
    for table in tables {
        let (length, tables) = bins.iter_mut().min_by_key(|bin| bin.0).expect("there is a bin");
        *length += steps(table);
        tables.push(table);
    }
    // The last table's own nodes raise no offset, so the longest goes there.
    bins.into_iter().map(|(_, tables)| tables.into_iter().rev().collect()).collect()
}
