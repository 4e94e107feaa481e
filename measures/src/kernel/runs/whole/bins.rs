//! The query's tables, laid end to end in bins.
//!
//! A *cell* is one column of one bin. Cells are numbered step by step, so a row is an array of them.

use std::cmp::Reverse;
use std::ops::Range;

use super::cell::NESTED;
use crate::kernel::runs::outline::{Column, Outline};
use crate::kernel::runs::profile::Placed;

/// The cell before a table's first column.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub cell: u32,
    /// The nodes of the earlier tables in the bin, which the table's level must rise above.
    pub earlier_nodes: u32,
}

/// A chain's column in one table.
#[derive(Clone, Copy)]
pub(super) struct Top {
    pub cell: u32,
    /// The cell before the chain's descendants.
    pub before: u32,
    /// The chain's place in [`Chains`](crate::kernel::runs::chains::Chains).
    pub place: u32,
}

/// Where the gain of a chain's children is read.
#[derive(Clone, Copy, Default)]
pub(super) struct Children {
    pub last_cell: u32,
    /// The last [`Top`] up to `last_cell`, or the border. Its gain may not have been carried along the row yet.
    pub last_top: u32,
    pub earlier_nodes: u32,
}

pub(super) struct Bins {
    pub steps: usize,
    pub borders: Vec<Border>,
    /// Bin by bin, from left to right.
    pub tops: Vec<Top>,
    pub tops_by_bin: Vec<Range<usize>>,
    /// By the chains' places.
    pub children: Vec<Children>,
}

impl Bins {
    /// Also gives the lanes of the leaves.
    pub fn new(outline: &Outline, count: usize, places: &[u32]) -> (Bins, Placed) {
        let mut leaves = Placed::default();
        let mut bins = Bins {
            steps: 0,
            borders: Vec::with_capacity(outline.tables.len()),
            tops: Vec::new(),
            tops_by_bin: Vec::with_capacity(count),
            children: vec![Children::default(); places.len()],
        };
        for (bin, tables) in packed(outline, count).into_iter().enumerate() {
            let (first_top, mut step, mut earlier_nodes) = (bins.tops.len(), 0, 0);
            for table in tables {
                let border = Border { cell: (step * count + bin) as u32, earlier_nodes };
                bins.add(outline, table, border, count, places, &mut leaves);
                step += outline.tables[table].columns.len() + 1;
                earlier_nodes += outline.tables[table].nodes as u32;
            }
            bins.steps = bins.steps.max(step);
            bins.tops_by_bin.push(first_top..bins.tops.len());
        }
        (bins, leaves)
    }

    fn add(
        &mut self,
        outline: &Outline,
        table: usize,
        border: Border,
        count: usize,
        places: &[u32],
        leaves: &mut Placed,
    ) {
        let columns = outline.tables[table].columns.clone();
        let cell_before = |column: usize| border.cell + ((column - columns.start) * count) as u32;
        let mut last_top = border.cell;
        self.borders.push(border);
        // The keyroot's own chain comes last, and has no cell.
        for column in columns.start..=columns.end {
            let cell = cell_before(column + 1);
            match outline.columns[column] {
                Column::Leaf { symbol } => leaves.push(symbol, cell as usize * NESTED, NESTED),
                Column::Chain { number, first } => {
                    let place = places[number];
                    if outline.chains[number].table == table {
                        self.children[place as usize] = Children {
                            last_cell: cell_before(column),
                            last_top,
                            earlier_nodes: border.earlier_nodes,
                        };
                    }
                    if column < columns.end {
                        self.tops.push(Top { cell, before: cell_before(first), place });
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
    // The last table's own nodes raise no level, so the longest goes there.
    bins.into_iter().map(|(_, tables)| tables.into_iter().rev().collect()).collect()
}
