//! The gain of every subtree of the query against every subtree of the target.

use super::lanes::Gain;
use super::shape::Shape;
use crate::costs::PairCosts;

/// The table of subtree gains, by original nodes, seen from the tree that holds the current path.
pub struct Subtrees<'a, T> {
    /// The tree that holds the path.
    pub own: &'a Shape,
    /// The other tree.
    pub other: &'a Shape,
    costs: &'a PairCosts<'a>,
    in_target: bool,
    /// How far apart the gains of neighbouring nodes lie, for `own` and for `other`.
    strides: (usize, usize),
    gains: Vec<T>,
    chain_row: Vec<T>,
}

/// The length of a row. Rows of a power of two would put a whole column in one cache set.
pub fn stride(target_nodes: usize) -> usize {
    if target_nodes.is_multiple_of(128) { target_nodes + 8 } else { target_nodes }
}

impl<'a, T: Gain> Subtrees<'a, T> {
    /// A table with nothing settled, seen from the query.
    pub fn new([own, other]: &'a [Shape; 2], costs: &'a PairCosts<'a>) -> Subtrees<'a, T> {
        let strides = (stride(costs.insert.len()), 1);
        let gains = vec![T::default(); costs.delete.len() * strides.0];
        Subtrees { own, other, costs, in_target: false, strides, gains, chain_row: Vec::new() }
    }

    /// Makes `own` the target or the query.
    pub fn see_from(&mut self, target: bool) {
        if self.in_target != target {
            (self.own, self.other) = (self.other, self.own);
            (self.strides, self.in_target) = ((self.strides.1, self.strides.0), target);
        }
    }

    /// The gain of two subtrees, by their original roots.
    #[inline]
    pub fn get(&self, own: usize, other: usize) -> T {
        self.gains[own * self.strides.0 + other * self.strides.1]
    }

    /// The gains of one subtree against the others, by original roots.
    #[inline]
    pub fn row(&self, own: usize) -> impl Fn(u32) -> T + '_ {
        let (gains, stride) = (&self.gains[own * self.strides.0..], self.strides.1);
        move |other| gains[other as usize * stride]
    }

    /// The gain of matching two original nodes.
    #[inline]
    pub fn node_gain(&self, own: usize, other: usize) -> T {
        let (query, target) = if self.in_target { (other, own) } else { (own, other) };
        T::clamped(self.costs.gain(query, target))
    }

    /// Finds and gives the gain of two subtrees, from the gain of their children's forests.
    ///
    /// Their children must be settled against both. Nodes that stand for chains are settled in full, by a
    /// table like that of two strings (the thesis's Algorithm 6).
    #[inline]
    pub fn settle(&mut self, own: usize, other: usize, inside: T) -> T {
        let (own_chain, other_chain) = (self.own.chain(own), self.other.chain(other));
        if own_chain.len() == 1 && other_chain.len() == 1 {
            let (u, v) = (own_chain.start, other_chain.start);
            let best = self.best_own_child(own, v, inside + self.node_gain(u, v));
            let best = self.best_other_child(u, other, best);
            self.gains[u * self.strides.0 + v * self.strides.1] = best;
            return best;
        }
        self.settle_chains(own, other, inside)
    }

    fn settle_chains(&mut self, own: usize, other: usize, inside: T) -> T {
        let mut row = std::mem::take(&mut self.chain_row);
        row.clear();
        row.extend(self.other.chain(other).map(|v| self.best_own_child(own, v, inside)));
        let (mut corner, mut best) = (inside, inside);
        for u in self.own.chain(own) {
            best = self.best_other_child(u, other, inside);
            let mut diagonal = std::mem::replace(&mut corner, best);
            for (v, above) in self.other.chain(other).zip(&mut row) {
                best = best.max(*above).max(diagonal + self.node_gain(u, v));
                diagonal = std::mem::replace(above, best);
                self.gains[u * self.strides.0 + v * self.strides.1] = best;
            }
        }
        self.chain_row = row;
        best
    }

    #[inline]
    fn best_own_child(&self, own: usize, v: usize, floor: T) -> T {
        self.own.children(own).fold(floor, |best, child| best.max(self.get(self.own.chain(child).end - 1, v)))
    }

    #[inline]
    fn best_other_child(&self, u: usize, other: usize, floor: T) -> T {
        let tops = self.other.children(other).map(|child| self.other.chain(child).end - 1);
        tops.fold(floor, |best, top| best.max(self.get(u, top)))
    }
}
