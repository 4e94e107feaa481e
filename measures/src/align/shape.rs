//! A tree as the cuts between each node's children.

use std::ops::Range;

use dendrex_trees::Tree;

/// A tree under one added node, `len()`, so that its root has a parent and can meet a blank like any node.
///
/// A *slot* is an index in the list of all nodes' cuts. The slot of a node is that of the cut where it starts, in
/// its parent's part of the list.
pub struct CutTree {
    cuts: Vec<u32>,
    first_slots: Vec<u32>,
    slots: Vec<u32>,
    parents: Vec<u32>,
    leftmost: Vec<u32>,
}

impl CutTree {
    pub fn of(tree: &Tree) -> CutTree {
        let top = tree.len();
        let mut shape = CutTree {
            cuts: Vec::with_capacity(2 * top + 1),
            first_slots: Vec::with_capacity(top + 2),
            slots: vec![0; top],
            parents: vec![0; top],
            leftmost: [tree.leftmost_leaves(), &[0]].concat(),
        };
        for node in 0..=top {
            let first = shape.cuts.len();
            let before = |&cut: &u32| (cut > shape.leftmost[node]).then(|| shape.leftmost[cut as usize - 1]);
            shape.cuts.extend(std::iter::successors(Some(node as u32), before));
            shape.cuts[first..].reverse();
            shape.first_slots.push(first as u32);
            for slot in first..shape.cuts.len() - 1 {
                let child = shape.cuts[slot + 1] as usize - 1;
                shape.slots[child] = slot as u32;
                shape.parents[child] = node as u32;
            }
        }
        shape.first_slots.push(shape.cuts.len() as u32);
        shape
    }

    /// The number of nodes, without the added one.
    #[inline]
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub fn leftmost(&self, node: usize) -> usize {
        self.leftmost[node] as usize
    }

    #[inline]
    pub fn is_leaf(&self, node: usize) -> bool {
        self.leftmost(node) == node
    }

    #[inline]
    pub fn parent(&self, node: usize) -> usize {
        self.parents[node] as usize
    }

    /// The cut before the first child of `node`, then the one after each child; the last is `node` itself.
    #[inline]
    pub fn cuts(&self, node: usize) -> &[u32] {
        self.cuts_at(self.first_slot(node)..self.first_slot(node + 1))
    }

    #[inline]
    pub fn cuts_at(&self, slots: Range<usize>) -> &[u32] {
        &self.cuts[slots]
    }

    /// The slot of the first child of `node`.
    #[inline]
    pub fn first_slot(&self, node: usize) -> usize {
        self.first_slots[node] as usize
    }

    /// The slots of `node`'s earlier siblings, and its own.
    #[inline]
    pub fn slots_up_to(&self, node: usize) -> Range<usize> {
        self.first_slot(self.parent(node))..self.slots[node] as usize + 1
    }

    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        self.cuts(node).len() - 1
    }

    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        self.cuts(node)[1..].iter().map(|&cut| cut as usize - 1)
    }

    /// The nodes that have children, the added one too, in postorder.
    pub fn parents(&self) -> impl Iterator<Item = usize> + '_ {
        (0..=self.len()).filter(|&node| !self.is_leaf(node))
    }
}
