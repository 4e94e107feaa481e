//! One tree as the kernel reads it: left to right or mirrored, with the tables open at each node.

use dendrex_trees::Tree;

use super::nesting::{count_ancestors, count_open_tables};

/// A tree and what the recurrence needs to know of its nodes.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    /// Only the shape is read.
    pub shape: &'a Tree,
    /// What [`Weights`](super::Weights) knows each node by.
    pub symbols: &'a [u32],
    /// What it costs to pass over each node while keeping its children. Empty unless subtrees may drop.
    pub gaps: &'a [i64],
}

/// An [`Operand`] in the order of the sweep.
#[derive(Default)]
pub(super) struct OrientedTree {
    /// For each node, its leftmost leaf, which is also the number of nodes before its subtree.
    pub leftmost: Vec<u32>,
    pub symbols: Vec<u32>,
    pub gaps: Vec<i64>,
    /// For each node, the number of tables that it lies in: the keyroots strictly above it.
    pub open: Vec<u32>,
    /// For each node, its number in the operand. Empty unless mirrored.
    origins: Vec<u32>,
}

impl OrientedTree {
    /// A tree whose nodes all have the same symbol.
    pub fn of_shape(shape: &Tree, mirrored: bool) -> OrientedTree {
        let mut tree = OrientedTree::default();
        tree.load(Operand { shape, symbols: &vec![0; shape.len()], gaps: &[] }, mirrored);
        tree
    }

    /// Replaces the content with `operand`, reusing the memory.
    pub fn load(&mut self, operand: Operand<'_>, mirrored: bool) {
        let Operand { shape, symbols, gaps } = operand;
        for list in [&mut self.leftmost, &mut self.symbols, &mut self.origins] {
            list.clear();
        }
        self.gaps.clear();
        if mirrored {
            self.origins.resize(shape.len(), 0);
            // Until it is filled below, `open` holds the depths.
            count_ancestors(shape.leftmost_leaves(), &mut self.open, |_| true);
            for (node, (depth, first)) in self.open.iter().zip(shape.leftmost_leaves()).enumerate() {
                // The mirrored postorder is the preorder backwards.
                let preorder_rank = (depth + first) as usize;
                self.origins[shape.root() - preorder_rank] = node as u32;
            }
            let origins = || self.origins.iter().map(|&origin| origin as usize);
            self.leftmost
                .extend(origins().enumerate().map(|(node, origin)| (node + 1 - shape.size(origin)) as u32));
            self.symbols.extend(origins().map(|origin| symbols[origin]));
            self.gaps.extend(origins().take(gaps.len()).map(|origin| gaps[origin]));
        } else {
            self.leftmost.extend_from_slice(shape.leftmost_leaves());
            self.symbols.extend_from_slice(symbols);
            self.gaps.extend_from_slice(gaps);
        }
        count_open_tables(&self.leftmost, &mut self.open);
    }

    pub fn len(&self) -> usize {
        self.leftmost.len()
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        self.leftmost[node] as usize == node
    }

    /// The operand's number for `node`.
    pub fn origin(&self, node: usize) -> usize {
        self.origins.get(node).map_or(node, |&origin| origin as usize)
    }
}
