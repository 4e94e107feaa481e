//! The Euler tour of a tree, closed to a circle.

use std::borrow::Cow;

use dendrex_trees::{Label, Step, Tree, TreeBuilder};

use crate::Costs;
use crate::strategy::layout::{FirstRoot, Stop, Tour};
use crate::strategy::shape::LEFT;

/// A tree as a circle of darts: each edge is walked once down and once up.
///
/// An edge is named by the node below it. Walked in one direction it leads into a branch, the part of the tree
/// beyond it: branch `2 * node` lies below the edge, branch `2 * node + 1` above. A rooting is named by the dart
/// that its walk starts with, so rooting 0 is the tree as given.
pub struct Circle<'a> {
    /// The tree.
    pub tree: Cow<'a, Tree>,
    /// The branch that each dart enters.
    pub branches: Vec<u32>,
    /// The dart that enters each branch.
    pub darts: Vec<u32>,
    /// The label of each branch's edge, as read on the way in.
    pub labels: Vec<Label>,
}

/// `label` as read from the other side of its edge.
pub fn reversed(label: Label, is_rna: bool) -> Label {
    label.as_pair().filter(|_| is_rna).map_or(label, |(first, second)| Label::pair(second, first))
}

impl<'a> Circle<'a> {
    /// The circle of `tree`.
    pub fn new(tree: &'a Tree, is_rna: bool) -> Circle<'a> {
        let edges = tree.root();
        let mut branches = vec![0; 2 * edges];
        let mut darts = vec![0; 2 * edges];
        for (node, depth) in tree.depths().into_iter().enumerate().take(edges) {
            let down = 2 * tree.leftmost(node) + depth as usize - 1;
            for (branch, dart) in [(2 * node, down), (2 * node + 1, down + 2 * tree.size(node) - 1)] {
                branches[dart] = branch as u32;
                darts[branch] = dart as u32;
            }
        }
        let labels =
            tree.labels()[..edges].iter().flat_map(|&label| [label, reversed(label, is_rna)]).collect();
        Circle { tree: Cow::Borrowed(tree), branches, darts, labels }
    }

    /// The same circle with its own copy of the tree.
    pub fn into_owned(self) -> Circle<'static> {
        let Circle { tree, branches, darts, labels } = self;
        Circle { tree: Cow::Owned(tree.into_owned()), branches, darts, labels }
    }

    /// The number of darts, which is also that of branches.
    pub fn len(&self) -> usize {
        self.branches.len()
    }

    /// The branches in the order in which the walk of `rooting` enters them.
    pub fn walk(&self, rooting: usize) -> impl Iterator<Item = usize> + '_ {
        self.branches[rooting..].iter().chain(&self.branches[..rooting]).map(|&branch| branch as usize)
    }

    /// The step of the given tree's walk that `dart` is; `None` if there are no edges.
    pub fn step(&self, dart: usize) -> Option<Step> {
        let branch = *self.branches.get(dart)? as usize;
        Some(if branch.is_multiple_of(2) { Step::Enter(branch / 2) } else { Step::Leave(branch / 2) })
    }

    /// Orders equally good rootings: the earliest, but the tip of a leaf last, as no rotation of an RNA gives it.
    pub fn preference(&self, rooting: usize) -> (bool, usize) {
        (matches!(self.step(rooting), Some(Step::Leave(node)) if self.tree.is_leaf(node)), rooting)
    }

    /// The tree of `rooting`, with a root labelled `root`, and the branch of each of its other nodes.
    pub fn rooted(&self, rooting: usize, root: Label) -> (Tree, Vec<usize>) {
        let mut builder = TreeBuilder::with_capacity(self.tree.len());
        let mut is_open = vec![false; self.tree.len()];
        let mut branches = Vec::with_capacity(self.tree.len());
        builder.open(root);
        for branch in self.walk(rooting) {
            if std::mem::replace(&mut is_open[branch / 2], true) {
                builder.close();
                branches.push(branch ^ 1);
            } else {
                builder.open(self.labels[branch]);
            }
        }
        builder.close();
        (builder.finish().expect("darts nest from any start"), branches)
    }

    /// The cost of inserting every edge, for each rooting.
    pub fn insert_all(&self, costs: &Costs) -> impl Iterator<Item = i64> {
        let inserts: Vec<i64> = self.labels.iter().map(|&label| costs.insert(label)).collect();
        let given: i64 = inserts.iter().step_by(2).sum();
        // Moving the root along a dart turns that edge round.
        self.walk(0).scan(given, move |total, branch| {
            let of_rooting = *total;
            *total += inserts[branch ^ 1] - inserts[branch];
            Some(of_rooting)
        })
    }

    /// Two rounds of the circle from `side`, so that every arc of it is a stretch of the tour.
    pub fn tour(&self, side: usize) -> Tour {
        let round = self.len();
        let entered = |time: usize| match side {
            LEFT => self.branches[time % round],
            _ => self.branches[round - 1 - time % round] ^ 1,
        };
        // The darts from entering a branch to leaving it.
        let span = |branch: u32| {
            (self.darts[branch as usize ^ 1] as usize + round - self.darts[branch as usize] as usize) % round
        };
        let mut tour = Tour::default();
        let mut stops_before = Vec::with_capacity(2 * round);
        let mut firsts = Vec::with_capacity(round);
        for time in 0..2 * round {
            stops_before.push(tour.stops.len() as u32);
            let subtree = entered(time) ^ 1;
            if let Some(entry) = time.checked_sub(span(subtree)) {
                firsts.extend((entry < round).then_some((tour.stops.len() as u32, entry)));
                tour.stops.push(Stop { subtree, start: stops_before[entry] });
            }
        }
        tour.lanes.extend(firsts.into_iter().map(|(time, entry)| {
            let outer = entered(entry + round - 1);
            let parent = (span(outer) > 1).then(|| (outer, stops_before[entry + span(outer) - 1]));
            FirstRoot { time, end: stops_before[entry + round], parent }
        }));
        tour
    }
}
