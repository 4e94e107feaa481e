//! The query with each chain as one node.

use std::ops::Range;

use super::walk::{Piece, Walk};
use crate::kernel::side::Side;

/// A leaf, or a whole chain.
#[derive(Clone, Copy)]
pub(super) enum Column {
    Leaf {
        symbol: u32,
    },
    /// `first` is the first column below the chain.
    Chain {
        number: usize,
        first: usize,
    },
}

pub(super) struct Chain {
    /// From the bottom up.
    pub nodes: Range<usize>,
    /// The sum of their gaps.
    pub gap: i64,
    /// The root's chain is its own parent.
    pub parent: usize,
    /// The table that starts with the chain's children.
    pub table: usize,
}

/// The descendants of a keyroot's chain.
pub(super) struct Table {
    pub columns: Range<usize>,
    pub nodes: usize,
    /// The number of tables around it.
    pub depth: usize,
}

/// Everything is in postorder.
#[derive(Default)]
pub(super) struct Outline {
    /// By node, as in [`Side`].
    pub symbols: Vec<u32>,
    pub gaps: Vec<i64>,
    pub columns: Vec<Column>,
    /// For each column, the number of tables that it lies in.
    pub open: Vec<u32>,
    pub chains: Vec<Chain>,
    pub tables: Vec<Table>,
}

impl Outline {
    pub fn of(side: &Side) -> Outline {
        let mut outline =
            Outline { symbols: side.symbols.clone(), gaps: side.gaps.clone(), ..Outline::default() };
        let Outline { columns, open, chains, tables, .. } = &mut outline;
        // For each open table: its first column, and the first of `untabled` in it.
        let mut starts = Vec::new();
        // The chains whose parent, and those whose table, is still to come.
        let (mut orphans, mut untabled) = (Vec::<usize>::new(), Vec::new());
        for piece in Walk::over(side) {
            match piece {
                Piece::Run(run) => {
                    starts.extend(run.opens.then_some((columns.len(), untabled.len())));
                    columns.extend(
                        side.symbols[run.first..][..run.leaves].iter().map(|&symbol| Column::Leaf { symbol }),
                    );
                    open.resize(columns.len(), run.table as u32 + 1);
                }
                Piece::Chain(chain) => {
                    let (number, (first, first_untabled)) = (chains.len(), starts[chain.table]);
                    let (nodes, leftmost) = (chain.nodes.clone(), side.leftmost[chain.nodes.start] as usize);
                    while let Some(child) = orphans.pop_if(|child| chains[*child].nodes.start > leftmost) {
                        chains[child].parent = number;
                    }
                    let gap = side
                        .gaps
                        .get(nodes.clone())
                        .map_or(0, |gaps| gaps.iter().copied().fold(0, i64::saturating_add));
                    chains.push(Chain { nodes, gap, parent: number, table: 0 });
                    orphans.push(number);
                    untabled.push(number);
                    if chain.closes {
                        starts.pop();
                        untabled.drain(first_untabled..).for_each(|chain| chains[chain].table = tables.len());
                        tables.push(Table {
                            columns: first..columns.len(),
                            nodes: chain.nodes.start - leftmost,
                            depth: chain.table,
                        });
                    }
                    columns.push(Column::Chain { number, first });
                    open.push(chain.open_tables() as u32);
                }
            }
        }
        outline
    }
}
