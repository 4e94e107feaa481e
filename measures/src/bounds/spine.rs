//! Where a pattern may lie in a target without any edit.
//!
//! Each pattern node is then paired with a node of its label, and its children with some of that node's children, in
//! order. This is checked along one longest path from the pattern's root, its *spine*.

use dendrex_trees::{Label, Tree};

use super::subtrees::highest_nodes;
use crate::scorer::pattern::PatternTree;

/// The steps of the spine that all nodes are tested for at once.
const QUICK_STEPS: usize = 3;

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
        let may_fit = self.likely_roots(target);
        highest_nodes(target, |node| may_fit[node] && self.fits(target, node, &mut pending))
    }

    /// Rules out most nodes by their label, and by those of a chain of only children below them. These loops have no
    /// branch, so the compiler vectorises them.
    fn likely_roots(&self, target: &Tree) -> Vec<bool> {
        let labels = target.labels();
        let leftmost = target.leftmost_leaves();
        let mut may_fit: Vec<bool> =
            labels.iter().map(|&label| self.root.is_none_or(|root| root == label)).collect();
        let mut in_chain = vec![true; target.len()];
        for (depth, step) in (1..=QUICK_STEPS.min(target.root())).zip(&self.steps) {
            // An only child comes just before its parent, and has the same leftmost leaf.
            for ((in_chain, own), below) in in_chain[depth..].iter_mut().zip(&leftmost[depth..]).zip(leftmost)
            {
                *in_chain &= own == below;
            }
            for ((may_fit, in_chain), &below) in
                may_fit[depth..].iter_mut().zip(&in_chain[depth..]).zip(labels)
            {
                *may_fit &= !in_chain | (below == step.next);
            }
        }
        may_fit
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
