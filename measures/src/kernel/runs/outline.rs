//! The query with each chain as one node.

use std::ops::Range;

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
    pub column: usize,
    /// The root's chain is its own parent.
    pub parent: usize,
    /// The table that has the chain's children as a prefix.
    pub table: usize,
}

/// The descendants of a keyroot's chain.
pub(super) struct Table {
    pub columns: Range<usize>,
    pub nodes: usize,
}

/// Everything is in postorder.
pub(super) struct Outline {
    pub symbols: Vec<u32>,
    pub columns: Vec<Column>,
    pub chains: Vec<Chain>,
    pub tables: Vec<Table>,
}

impl Outline {
    pub fn of(side: &Side) -> Outline {
        let (mut columns, mut chains, mut tables) = (Vec::new(), Vec::<Chain>::new(), Vec::new());
        let mut column_of_node = vec![0; side.len()];
        // The chains whose parent, and those whose table, is still to come.
        let (mut orphans, mut untabled) = (Vec::<usize>::new(), Vec::<usize>::new());
        let mut node = 0;
        while node < side.len() {
            column_of_node[node] = columns.len();
            if side.is_leaf(node) {
                columns.push(Column::Leaf { symbol: side.symbols[node] });
                node += 1;
                continue;
            }
            let (nodes, leftmost) = (node..side.chain_end(node), side.leftmost[node] as usize);
            let (number, first) = (chains.len(), column_of_node[leftmost]);
            chains.push(Chain { nodes: nodes.clone(), column: columns.len(), parent: number, table: 0 });
            while let Some(child) = orphans.pop_if(|child| chains[*child].column >= first) {
                chains[child].parent = number;
            }
            orphans.push(number);
            untabled.push(number);
            if side.open[nodes.end - 1] < side.open[node - 1] {
                while let Some(chain) = untabled.pop_if(|chain| chains[*chain].column >= first) {
                    chains[chain].table = tables.len();
                }
                tables.push(Table { columns: first..columns.len(), nodes: node - leftmost });
            }
            columns.push(Column::Chain { number, first });
            node = nodes.end;
        }
        Outline { symbols: side.symbols.clone(), columns, chains, tables }
    }
}
