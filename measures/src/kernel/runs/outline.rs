//! The query with each chain as one node.

use std::ops::Range;

use super::walk::{Piece, Run, Walk, WalkedChain};
use crate::kernel::oriented::OrientedTree;

/// What one column of the forest tables stands for: a leaf, or a whole chain.
#[derive(Clone, Copy)]
pub(super) enum OutlineNode {
    Leaf {
        symbol: u32,
    },
    Chain {
        /// Its index in [`Outline::chains`].
        number: usize,
        /// The first column of its descendants.
        first: usize,
    },
}

/// A longest path of inner nodes in which each but the highest is an only child.
pub(super) struct QueryChain {
    /// From the bottom up.
    pub nodes: Range<usize>,
    /// The sum of their gaps.
    pub gap: i64,
    /// The root's chain is its own parent.
    pub parent: usize,
    /// The table that starts with the chain's children, as an index in [`Outline::tables`].
    pub table: usize,
}

/// The query's side of a forest table: the descendants of a keyroot's chain.
pub(super) struct KeyrootTable {
    /// The column after these is the keyroot's own chain.
    pub columns: Range<usize>,
    /// The number of nodes that those columns stand for.
    pub nodes: usize,
    /// The number of tables around it.
    pub depth: usize,
}

/// The query with each chain as one node. Every list is in postorder.
#[derive(Default)]
pub(super) struct Outline {
    /// By node, as in [`OrientedTree`].
    pub symbols: Vec<u32>,
    /// Likewise.
    pub gaps: Vec<i64>,
    /// For each node, its number in the operand.
    pub origins: Vec<u32>,
    pub columns: Vec<OutlineNode>,
    /// For each column, the number of tables that it lies in.
    pub open: Vec<u32>,
    pub chains: Vec<QueryChain>,
    pub tables: Vec<KeyrootTable>,
}

/// An outline of the pieces of a tree that have been walked so far.
struct Builder<'a> {
    tree: &'a OrientedTree,
    outline: Outline,
    /// From the outermost in.
    open_tables: Vec<OpenTable>,
    /// The chains whose parent is still to come.
    without_parent: Vec<usize>,
    /// The chains whose table has not closed, and so has no index yet.
    without_table: Vec<usize>,
}

#[derive(Clone, Copy)]
struct OpenTable {
    first_column: usize,
    /// Where the chains on its leftmost path start in [`Builder::without_table`].
    first_chain: usize,
}

impl Outline {
    pub fn of(tree: &OrientedTree) -> Outline {
        let outline = Outline {
            symbols: tree.symbols.clone(),
            gaps: tree.gaps.clone(),
            origins: (0..tree.len()).map(|node| tree.origin(node) as u32).collect(),
            ..Outline::default()
        };
        let mut builder = Builder {
            tree,
            outline,
            open_tables: Vec::new(),
            without_parent: Vec::new(),
            without_table: Vec::new(),
        };
        for piece in Walk::over(tree) {
            match piece {
                Piece::Run(run) => builder.add_run(run),
                Piece::Chain(chain) => builder.add_chain(&chain),
            }
        }
        builder.outline
    }
}

impl Builder<'_> {
    fn add_run(&mut self, run: Run) {
        let Outline { columns, open, .. } = &mut self.outline;
        if run.opens {
            self.open_tables
                .push(OpenTable { first_column: columns.len(), first_chain: self.without_table.len() });
        }
        let symbols = &self.tree.symbols[run.first..][..run.leaves];
        columns.extend(symbols.iter().map(|&symbol| OutlineNode::Leaf { symbol }));
        open.resize(columns.len(), run.table as u32 + 1);
    }

    fn add_chain(&mut self, chain: &WalkedChain) {
        let Outline { columns, open, chains, tables, .. } = &mut self.outline;
        let number = chains.len();
        let table = self.open_tables[chain.table];
        let leftmost = self.tree.leftmost[chain.nodes.start] as usize;

        while let Some(child) = self.without_parent.pop_if(|child| chains[*child].nodes.start > leftmost) {
            chains[child].parent = number;
        }
        let gaps = self.tree.gaps.get(chain.nodes.clone()).unwrap_or_default();
        let gap = gaps.iter().copied().fold(0, i64::saturating_add);
        chains.push(QueryChain { nodes: chain.nodes.clone(), gap, parent: number, table: 0 });
        self.without_parent.push(number);
        self.without_table.push(number);

        if chain.closes {
            self.open_tables.pop();
            for on_path in self.without_table.drain(table.first_chain..) {
                chains[on_path].table = tables.len();
            }
            tables.push(KeyrootTable {
                columns: table.first_column..columns.len(),
                nodes: chain.nodes.start - leftmost,
                depth: chain.table,
            });
        }
        columns.push(OutlineNode::Chain { number, first: table.first_column });
        open.push(chain.open_tables() as u32);
    }
}
