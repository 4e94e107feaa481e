//! The single-path function for paths that may turn: the path's forests against all subforests of the other side.

use std::ops::Range;

use super::forests::{Forests, SubtreeGains};
use super::layout::{FirstRoot, Stop, Tour};
use super::shape::{LEFT, RIGHT, Shape};
use super::subtrees::Subtrees;
use crate::VectorLevel;
use crate::gain::Gain;

/// Scratch space for inner paths.
pub struct InnerPaths<T> {
    forests: Forests<T>,
    tours: [Tour; 2],
    /// The subtree that `forests` is arranged for, and whether it is the query's.
    arranged: Option<(usize, bool)>,
    top_subproblems: u64,
}

/// The table of subtree gains, narrowed to the subtrees in `others`.
struct SubtreeWindow<'a, 'b, T> {
    subtrees: &'a mut Subtrees<'b, T>,
    others: Range<usize>,
}

impl<T: Gain> SubtreeGains<T> for SubtreeWindow<'_, '_, T> {
    fn read(&self, node: usize, gains: &mut Vec<T>) {
        let gain = self.subtrees.row(self.subtrees.own.top(node));
        let others = &self.subtrees.other.orders[LEFT].entries[self.others.clone()];
        gains.extend(others.iter().map(|other| gain(other.top)));
    }

    fn settle(&mut self, node: usize, insides: &[T]) {
        self.subtrees.settle_row(node, self.others.end - 1, insides);
    }
}

impl<T: Gain> InnerPaths<T> {
    /// Empty scratch space for the instructions of `level`.
    pub fn new(level: VectorLevel) -> InnerPaths<T> {
        InnerPaths {
            forests: Forests::new(level),
            tours: Default::default(),
            arranged: None,
            top_subproblems: 0,
        }
    }

    /// Pairs of forests computed so far.
    pub fn subproblems(&self) -> u64 {
        self.forests.subproblems + self.top_subproblems
    }

    /// Settles the path from `own` down to `leaf` against every subtree of `other`.
    pub fn solve_path(
        &mut self,
        subtrees: &mut Subtrees<T>,
        in_target: bool,
        leaf: usize,
        own: usize,
        other: usize,
    ) {
        let shape = subtrees.own;
        let others = subtrees.other.subtree(other);
        // Nothing grows beside the path's top, so it meets whole subtrees only.
        self.top_subproblems += others.len() as u64;
        if leaf == own {
            return subtrees.settle_row(own, other, &[]);
        }
        if self.arranged.replace((other, in_target)) != Some((other, in_target)) {
            for side in [LEFT, RIGHT] {
                walk(&mut self.tours[side], subtrees.other, side, other);
            }
            self.forests.arrange(&self.tours);
        }
        self.forests.climb(shape, leaf, own, &mut SubtreeWindow { subtrees, others });
    }
}

/// Makes `tour` that of the subtree of `root`, from `side`.
fn walk(tour: &mut Tour, shape: &Shape, side: usize, root: usize) {
    let order = &shape.orders[side];
    let first_node = shape.subtree(root).start as u32;
    let places = order.subtree(root);
    let first_place = places.start as u32;
    let end = places.len() as u32;
    tour.stops.clear();
    tour.lanes.clear();
    for (time, entry) in (0..).zip(&order.entries[places]) {
        let parent = (!entry.is_keyroot && time + 1 < end).then(|| shape.parent(entry.node as usize));
        let parent = parent.map(|node| (node as u32 - first_node, order.place(node) as u32 - first_place));
        tour.stops.push(Stop { subtree: entry.node - first_node, start: entry.start - first_place });
        tour.lanes.push(FirstRoot { time, end, parent });
    }
}
