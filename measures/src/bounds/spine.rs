//! Where a pattern may lie in a target without any edit.
//!
//! Each pattern node is then paired with a node of its label, and its children with some of that node's children, in
//! order. This is checked along one longest path from the pattern's root, its *spine*.

use dendrex_trees::{Label, Tree};

use super::subtrees::highest_nodes;
use crate::scorer::pattern::PatternTree;

pub(super) struct Spine {
    /// `None` for a wildcard.
    root: Option<Label>,
    /// The inner nodes of the spine, from the root down.
    steps: Vec<SpineStep>,
}

struct SpineStep {
    /// The labels of the node's children, from the last to the first.
    children: Vec<Label>,
    /// The label of the next node of the spine.
    next: Label,
}

impl Spine {
    pub fn new(pattern: &PatternTree) -> Spine {
        let tree = &pattern.tree;
        let depths = tree.depths();
        let parents = tree.parents();
        let mut node = (0..tree.len()).max_by_key(|&node| depths[node]).unwrap_or(0);
        let mut steps = Vec::new();
        while node != tree.root() {
            let parent = parents[node] as usize;
            let children = tree.children_reversed(parent).map(|child| tree.label(child)).collect();
            steps.push(SpineStep { children, next: tree.label(node) });
            node = parent;
        }
        steps.reverse();
        Spine { root: (!pattern.has_wildcard_root).then(|| tree.label(node)), steps }
    }

    /// The highest nodes at which the spine fits.
    pub fn highest_places(&self, target: &Tree) -> Vec<usize> {
        let mut pending = Vec::new();
        highest_nodes(target, |node| {
            self.root.is_none_or(|root| root == target.label(node)) && self.fits(target, node, &mut pending)
        })
    }

    /// `pending` is scratch memory for target nodes, each with its depth below `root`.
    fn fits(&self, target: &Tree, root: usize, pending: &mut Vec<(usize, usize)>) -> bool {
        pending.clear();
        pending.push((root, 0));
        while let Some((node, depth)) = pending.pop() {
            let Some(step) = self.steps.get(depth) else { return true };
            let mut children = target.children_reversed(node);
            if step.children.iter().all(|&label| children.any(|child| target.label(child) == label)) {
                let next = target.children_reversed(node).filter(|&child| target.label(child) == step.next);
                pending.extend(next.map(|child| (child, depth + 1)));
            }
        }
        false
    }
}
