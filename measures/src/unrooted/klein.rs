//! Klein's algorithm: heavy paths in one tree against every arc of the other's circle, in O(n m² log n).
//!
//! An arc is a subforest whose trees are branches, so this is the inner-path function of the rooted strategies on
//! a tour that goes round twice. The arcs of a whole round are the rootings.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use super::circle::Circle;
use crate::VectorLevel;
use crate::cost_model::strategy::{INNER_LANE_NANOS, INNER_VECTOR_NANOS, LAYOUT_ROWS, TURN_ROWS};
use crate::cost_model::unrooted::KLEIN_SLOWDOWN;
use crate::gain::{Gain, Width};
use crate::strategy::forests::{self, Forests, SubtreeGains};
use crate::strategy::shape::{LEFT, RIGHT, Shape};

/// One tree, which keeps its root, ready to meet all rootings of another.
pub struct Klein<'a> {
    fixed: &'a Tree,
    shape: Shape,
    turning: &'a Circle<'a>,
    width: Width,
}

/// For each non-branching path of the fixed tree and each branch, the best gain that matches the branch's edge
/// with an edge of the path, and the rest below both.
struct BranchMatches<'a, T, F> {
    klein: &'a Klein<'a>,
    gain: F,
    parents: Vec<u32>,
    table: Vec<T>,
    /// The gains of one label against each branch's edge.
    label_gains: FxHashMap<Label, Vec<T>>,
    insides: Vec<T>,
    /// For each node of the turning tree, the two best matches among the branches that leave it.
    best_two: Vec<[T; 2]>,
}

impl<'a> Klein<'a> {
    /// Prepares two trees of at least one edge each, whose gains fit `width`.
    pub fn new(fixed: &'a Tree, turning: &'a Circle<'a>, width: Width) -> Klein<'a> {
        Klein { fixed, shape: Shape::new(fixed, |node| node != fixed.root()), turning, width }
    }

    /// The most bytes that the tables take.
    pub fn bytes(&self) -> u64 {
        let branches = self.turning.len();
        let nesting = self.shape.nesting();
        let pairs = |nodes: usize| nodes as u64 * branches as u64;
        let gains = (pairs(self.shape.len()) + pairs(self.fixed.len())) * self.width as u64;
        gains + forests::bytes(branches, branches * 3 / 2, nesting, pairs(self.shape.len()), self.width)
    }

    /// Roughly how long [`gains`](Self::gains) takes.
    pub fn predicted_nanos(&self) -> f64 {
        let shape = &self.shape;
        let branches = self.turning.len() as f64;
        let rows = self.tops().map(|top| {
            let turns = shape.climb(shape.heavy_leaf(top), top).count();
            (shape.size(top) - 1) as f64 + turns as f64 * TURN_ROWS
        });
        let vectors = branches * (branches / 4.0 / self.width.lanes() as f64 + 1.0);
        KLEIN_SLOWDOWN
            * (rows.sum::<f64>() + LAYOUT_ROWS)
            * (vectors * INNER_VECTOR_NANOS + branches * INNER_LANE_NANOS)
    }

    /// For each rooting, the best gain of a mapping, given `gain(fixed label, turning label)`.
    pub fn gains(&self, gain: impl Fn(Label, Label) -> i64) -> Vec<i64> {
        match self.width {
            Width::Narrow => self.gains_with::<i16>(gain),
            Width::Medium => self.gains_with::<i32>(gain),
            Width::Wide => self.gains_with::<i64>(gain),
        }
    }

    fn gains_with<T: Gain>(&self, gain: impl Fn(Label, Label) -> i64) -> Vec<i64> {
        let branches = &self.turning.branches;
        let mut matches = BranchMatches {
            klein: self,
            gain,
            parents: self.turning.tree.parents(),
            table: vec![T::default(); self.shape.root() * branches.len()],
            label_gains: FxHashMap::default(),
            insides: Vec::new(),
            best_two: vec![Default::default(); self.turning.tree.len()],
        };
        let mut forests = Forests::new(VectorLevel::best());
        forests.arrange(&[LEFT, RIGHT].map(|side| self.turning.tour(side)));
        for top in self.tops() {
            forests.climb(&self.shape, self.shape.heavy_leaf(top), top, &mut matches);
        }
        // A round ends by leaving a branch through the dart before its first.
        let ends = self.turning.walk(0).zip(self.turning.walk(branches.len() - 1));
        ends.map(|(first, before)| forests.gain(first, before ^ 1).into()).collect()
    }

    /// The tops of the heavy paths, each after those below it.
    fn tops(&self) -> impl Iterator<Item = usize> {
        let shape = &self.shape;
        let is_light = |node| shape.heavy_leaf(node) != shape.heavy_leaf(shape.parent(node));
        (0..shape.root()).filter(move |&node| is_light(node)).chain([shape.root()])
    }
}

impl<T: Gain, F: Fn(Label, Label) -> i64> SubtreeGains<T> for BranchMatches<'_, T, F> {
    fn read(&self, node: usize, gains: &mut Vec<T>) {
        let branches = self.klein.turning.len();
        gains.extend_from_slice(&self.table[node * branches..][..branches]);
    }

    fn settle(&mut self, node: usize, insides: &[T]) {
        let Klein { fixed, shape, turning, .. } = self.klein;
        if node == shape.root() {
            return;
        }
        let row = &mut self.table[node * turning.len()..][..turning.len()];
        self.insides.clear();
        self.insides.extend_from_slice(insides);
        for edge in shape.chain(node) {
            if edge > shape.chain(node).start {
                raise_insides(&mut self.insides, row, &self.parents, &mut self.best_two);
            }
            let gains = self.label_gains.entry(fixed.label(edge)).or_insert_with_key(|&label| {
                turning.labels.iter().map(|&other| T::clamped((self.gain)(label, other))).collect()
            });
            for ((best, &inside), &gain) in row.iter_mut().zip(&self.insides).zip(&*gains) {
                *best = (inside + gain).max(*best);
            }
        }
    }
}

/// Raises each branch's inside to the best of `matches` over the branches within it, in linear time.
fn raise_insides<T: Gain>(insides: &mut [T], matches: &[T], parents: &[u32], best_two: &mut [[T; 2]]) {
    let offer = |[best, second]: &mut [T; 2], gain: T| {
        *second = gain.min(*best).max(*second);
        *best = gain.max(*best);
    };
    best_two.fill(Default::default());
    let edges = || parents[..parents.len() - 1].iter().map(|&parent| parent as usize).enumerate();
    for (node, parent) in edges() {
        let below = best_two[node][0].max(matches[2 * node]);
        offer(&mut best_two[parent], below);
    }
    for (node, parent) in edges().rev() {
        let below = best_two[node][0];
        let [best, second] = best_two[parent];
        let above = if below.max(matches[2 * node]) == best { second } else { best };
        insides[2 * node] = insides[2 * node].max(below);
        insides[2 * node + 1] = insides[2 * node + 1].max(above);
        offer(&mut best_two[node], above.max(matches[2 * node + 1]));
    }
}
