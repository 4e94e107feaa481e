//! The gain of every subtree of the query against every subtree of the target.

use dendrex_trees::Tree;
use rustc_hash::FxHashMap;

use super::shape::Shape;
use crate::Costs;
use crate::costs::PairCosts;
use crate::gain::Gain;

/// The table of subtree gains, by original nodes, seen from the tree that holds the current path.
///
/// Until two subtrees are settled, their cell holds the gain of matching their roots.
pub struct Subtrees<'a, T> {
    /// The tree that holds the path.
    pub own: &'a Shape,
    /// The other tree.
    pub other: &'a Shape,
    in_target: bool,
    /// How far apart the gains of neighbouring nodes of `own` lie.
    own_stride: usize,
    /// The same for `other`.
    other_stride: usize,
    gains: Vec<T>,
    /// The original parents in the query and in the target.
    parents: [Vec<u32>; 2],
    /// For each original node of the other tree.
    against: Vec<Against<T>>,
}

/// The gains against one subtree of the other tree, while a root is put on a forest of the own.
#[derive(Clone, Copy, Default)]
struct Against<T> {
    /// The forest against the subtree.
    whole: T,
    /// The forest against the subtree without its root.
    inside: T,
    /// The new tree against the best of the subtree's children so far; otherwise 0.
    child: T,
}

/// The length of a row. Rows of a power of two would put a whole column in one cache set.
pub fn stride(target_nodes: usize) -> usize {
    if target_nodes.is_multiple_of(128) { target_nodes + 8 } else { target_nodes }
}

impl<'a, T: Gain> Subtrees<'a, T> {
    /// A table with nothing settled, seen from the query.
    pub fn new(query: &Tree, target: &Tree, [own, other]: &'a [Shape; 2], costs: &Costs) -> Subtrees<'a, T> {
        let costs = PairCosts::new(costs, query, target);
        let stride = stride(target.len());
        let mut gains = Vec::with_capacity(query.len() * stride);
        let mut first_with = FxHashMap::default();
        for (node, &label) in query.labels().iter().enumerate() {
            match *first_with.entry(label).or_insert(node) {
                first if first < node => {
                    gains.extend_from_within(first * stride..first * stride + target.len())
                }
                _ => gains.extend((0..target.len()).map(|other| T::clamped(costs.gain(node, other)))),
            }
            gains.resize((node + 1) * stride, T::default());
        }
        let parents = [query.parents(), target.parents()];
        let against = vec![Against::default(); query.len().max(target.len())];
        Subtrees {
            own,
            other,
            in_target: false,
            own_stride: stride,
            other_stride: 1,
            gains,
            parents,
            against,
        }
    }

    /// Makes `own` the target or the query.
    pub fn see_from(&mut self, target: bool) {
        if self.in_target != target {
            std::mem::swap(&mut self.own, &mut self.other);
            std::mem::swap(&mut self.own_stride, &mut self.other_stride);
            self.in_target = target;
        }
    }

    /// The gain of two subtrees, by their original roots.
    #[inline]
    pub fn get(&self, own: usize, other: usize) -> T {
        self.gains[own * self.own_stride + other * self.other_stride]
    }

    /// The gains of one subtree against the others, by original roots.
    #[inline]
    pub fn row(&self, own: usize) -> impl Fn(u32) -> T + '_ {
        let gains = &self.gains[own * self.own_stride..];
        let stride = self.other_stride;
        move |other| gains[other as usize * stride]
    }

    /// Finds and gives the gain of two subtrees by their original roots, from the gain of their children's forests
    /// and the best gain that leaves one of the roots out.
    #[inline]
    pub fn settle_nodes(&mut self, own: usize, other: usize, inside: T, unmatched: T) -> T {
        let cell = &mut self.gains[own * self.own_stride + other * self.other_stride];
        *cell = unmatched.max(inside + *cell);
        *cell
    }

    /// Settles two chains in full, by a table like that of two strings (the thesis's Algorithm 6), and gives the
    /// gain of their tops. `inside` is that of their children's forests; the children are settled against both.
    pub fn settle_chains(&mut self, own: usize, other: usize, inside: T) -> T {
        let own_shape = self.own;
        let other_shape = self.other;
        for other_node in other_shape.chain(other) {
            let children = own_shape.children(own).map(|child| self.get(own_shape.top(child), other_node));
            self.against[other_node].whole = children.fold(inside, T::max);
        }
        let mut corner = inside;
        let mut best = inside;
        for own_node in own_shape.chain(own) {
            best = other_shape
                .children(other)
                .map(|child| self.get(own_node, other_shape.top(child)))
                .fold(inside, T::max);
            let mut diagonal = std::mem::replace(&mut corner, best);
            for other_node in other_shape.chain(other) {
                best = self.settle_nodes(
                    own_node,
                    other_node,
                    diagonal,
                    best.max(self.against[other_node].whole),
                );
                diagonal = std::mem::replace(&mut self.against[other_node].whole, best);
            }
        }
        best
    }

    /// Settles `own` against every subtree of `other`. Its children are settled, and `insides` has the gain of
    /// their forest against the children's forest of each of those subtrees; for a leaf it may be empty.
    pub fn settle_row(&mut self, own: usize, other: usize, insides: &[T]) {
        let others = self.other.subtree(other);
        let own_stride = self.own_stride;
        let stride = self.other_stride;
        let originals = self.other.chain(others.start).start..self.other.chain(other).end;
        let against = &mut self.against[originals.clone()];
        against.fill(Against::default());
        for child in self.own.children(own) {
            let gains = self.gains[self.own.top(child) * own_stride + originals.start * stride..].iter();
            for (cell, &gain) in against.iter_mut().zip(gains.step_by(stride)) {
                cell.whole = cell.whole.max(gain);
            }
        }
        for (node, &(mut inside)) in others.zip(insides) {
            for other_node in self.other.chain(node) {
                let cell = &mut against[other_node - originals.start];
                cell.inside = inside;
                cell.whole = inside.max(cell.whole);
                inside = cell.whole;
            }
        }

        let parents = &self.parents[usize::from(!self.in_target)][originals.clone()];
        for own_node in self.own.chain(own) {
            let gains =
                self.gains[own_node * own_stride + originals.start * stride..].iter_mut().step_by(stride);
            for (index, (&parent, gain)) in parents.iter().zip(gains).enumerate() {
                let Against { whole, inside, child } = against[index];
                *gain = whole.max(child).max(inside + *gain);
                if let Some(parent) = against.get_mut(parent as usize - originals.start) {
                    parent.child = parent.child.max(*gain);
                }
                against[index] = Against { whole: *gain, inside: inside.max(child), child: T::default() };
            }
        }
    }
}
