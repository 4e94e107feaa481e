//! The cheapest path for every pair of subtrees, in quadratic time (after the thesis's Theorem 3.1.8).
//!
//! The effort of a pair is that of its path plus that of the subtrees that hang off it, each against the whole
//! other subtree. A node gathers these sums from its children, for its leftmost path, its rightmost path and its
//! cheapest path of any course. A leaf is its own cheapest path, so only pairs of inner nodes are searched.

use super::effort::PathEffort;
use super::shape::{LEFT, Path, RIGHT, Shape};

/// The path chosen for each pair of subtrees.
pub struct Choices {
    /// For each pair of inner nodes: the leaf, then a bit for the tree, then two bits for the side or [`INNER`].
    packed: Vec<u32>,
    /// For each node of both trees, how many inner nodes come before it.
    ranks: [Vec<usize>; 2],
}

const INNER: usize = 2;

/// What the children of a node add to its paths, against one subtree of the other tree.
#[derive(Clone, Copy)]
struct ChildSums {
    /// The sum of the children's efforts.
    children: f64,
    /// What changes when the leftmost, the rightmost or the best inner path runs on through a child.
    through: [f64; 3],
    /// Where the best inner path ends.
    leaf: u32,
}

/// What the search needs to know of an inner node.
struct SearchNode {
    effort: PathEffort,
    nodes: f64,
    /// The rank of its parent.
    parent: usize,
    /// Whether it is its parent's first child, from the left and from the right.
    is_first: [bool; 2],
    /// How many of its children are leaves.
    leaves: f64,
    /// 1 if its first child is a leaf, from the left and from the right, otherwise 0.
    first_is_leaf: [f64; 2],
    /// One child that is a leaf.
    leaf: Option<u32>,
}

impl SearchNode {
    fn new(shape: &Shape, ranks: &[usize], node: usize, effort: PathEffort) -> SearchNode {
        let leaves = || shape.children(node).filter(|&child| shape.size(child) == 1);
        let orders = shape.orders.each_ref();
        SearchNode {
            effort,
            nodes: shape.size(node) as f64,
            parent: ranks[shape.parent(node)],
            is_first: orders.map(|order| !order.entries[order.place(node)].is_keyroot),
            leaves: leaves().count() as f64,
            first_is_leaf: orders.map(|order| f64::from(shape.parent(order.first_leaf(node)) == node)),
            leaf: leaves().next().map(|leaf| leaf as u32),
        }
    }
}

impl ChildSums {
    const NOTHING: ChildSums = ChildSums { children: 0.0, through: [0.0, 0.0, f64::INFINITY], leaf: 0 };

    /// With the children of `own` that are leaves, each of which is one call.
    #[inline]
    fn with_leaves(mut self, own: &SearchNode, other: &PathEffort) -> ChildSums {
        self.children += own.leaves * other.call;
        for side in [LEFT, RIGHT] {
            self.through[side] -= own.first_is_leaf[side] * other.call;
        }
        if let Some(leaf) = own.leaf {
            self.offer(other.turn - other.call, leaf);
        }
        self
    }

    /// The effort of each kind of path.
    #[inline]
    fn paths(&self, own: &SearchNode, other: &PathEffort) -> [f64; 3] {
        let effort = [other.outer(LEFT, own.nodes), other.outer(RIGHT, own.nodes), other.inner(own.nodes)];
        [LEFT, RIGHT, INNER].map(|kind| effort[kind] + self.children + self.through[kind])
    }

    /// Takes in a child that has the sums `below` and the best `least`.
    #[inline]
    fn add_child(&mut self, child: &SearchNode, below: &ChildSums, least: f64, other: &PathEffort) {
        let through = below.through.map(|through| below.children + through - least);
        self.children += least;
        for side in [LEFT, RIGHT] {
            if child.is_first[side] {
                self.through[side] = through[side];
            }
        }
        self.offer(through[INNER] + other.turn, below.leaf);
    }

    #[inline]
    fn offer(&mut self, through: f64, leaf: u32) {
        if through < self.through[INNER] {
            self.through[INNER] = through;
            self.leaf = leaf;
        }
    }
}

impl Choices {
    /// The number of pairs that the search visits.
    pub fn pairs(shapes: &[Shape; 2]) -> u64 {
        shapes.iter().map(|shape| inner_nodes(shape).count() as u64).product()
    }

    /// The bytes that the search takes.
    pub fn bytes(shapes: &[Shape; 2]) -> u64 {
        let rows = u64::from(shapes[0].len().ilog2()) + 3;
        Choices::pairs(shapes) * size_of::<u32>() as u64
            + rows * (shapes[1].len() * size_of::<ChildSums>()) as u64
    }

    /// The cheapest paths, when `effort(tree, node)` is that against a subtree of the query (0) or target (1).
    pub fn cheapest(shapes: &[Shape; 2], effort: impl Fn(usize, usize) -> PathEffort) -> Choices {
        let ranks = shapes.each_ref().map(inner_ranks);
        let [query, target] = [0, 1].map(|tree| {
            let node = |node| SearchNode::new(&shapes[tree], &ranks[tree], node, effort(tree, node));
            inner_nodes(&shapes[tree]).map(node).collect::<Vec<SearchNode>>()
        });
        let mut packed = vec![0; query.len() * target.len()];
        let blank = vec![ChildSums::NOTHING; target.len()];
        let mut rows: Vec<Option<Vec<ChildSums>>> = vec![None; query.len()];
        let mut in_target = blank.clone();

        for rank in
            heavy_first(&shapes[0]).filter(|&node| shapes[0].size(node) > 1).map(|node| ranks[0][node])
        {
            let own = &query[rank];
            let own_row = rows[rank].take();
            let parent_row = rows[own.parent].get_or_insert_with(|| blank.clone());
            let in_query = own_row.as_ref().unwrap_or(&blank).iter().zip(parent_row);
            let cells = packed[rank * target.len()..].iter_mut().zip(&target).zip(in_query);
            in_target.copy_from_slice(&blank);
            for (index, ((choice, other), (query_below, query_parent))) in cells.enumerate() {
                let below = [
                    query_below.with_leaves(own, &other.effort),
                    in_target[index].with_leaves(other, &own.effort),
                ];
                let options = [below[0].paths(own, &other.effort), below[1].paths(other, &own.effort)];
                let mut least = f64::INFINITY;
                let mut best = 0;
                for (tree, options) in options.into_iter().enumerate() {
                    for (kind, option) in options.into_iter().enumerate() {
                        if option < least {
                            least = option;
                            best = below[tree].leaf << 3 | (tree << 2 | kind) as u32;
                        }
                    }
                }
                *choice = best;
                query_parent.add_child(own, &below[0], least, &other.effort);
                in_target[other.parent].add_child(other, &below[1], least, &own.effort);
            }
        }
        Choices { packed, ranks }
    }

    /// The path for the subtrees of these two nodes.
    pub fn path(&self, shapes: &[Shape; 2], nodes: [usize; 2]) -> Path {
        if let Some(tree) = (0..2).find(|&tree| shapes[tree].size(nodes[tree]) == 1) {
            return Path { in_target: tree == 1, side: None, leaf: nodes[tree] };
        }
        let width = self.ranks[1][shapes[1].root()] + 1;
        let packed = self.packed[self.ranks[0][nodes[0]] * width + self.ranks[1][nodes[1]]] as usize;
        let tree = packed >> 2 & 1;
        let side = Some(packed & 3).filter(|&kind| kind != INNER);
        let leaf = side.map_or(packed >> 3, |side| shapes[tree].orders[side].first_leaf(nodes[tree]));
        Path { in_target: tree == 1, side, leaf }
    }
}

/// For each node, how many inner nodes come before it.
fn inner_ranks(shape: &Shape) -> Vec<usize> {
    let mut ranks = Vec::with_capacity(shape.len());
    let mut count = 0;
    for node in 0..shape.len() {
        ranks.push(count);
        count += usize::from(shape.size(node) > 1);
    }
    ranks
}

fn inner_nodes(shape: &Shape) -> impl Iterator<Item = usize> + '_ {
    (0..shape.len()).filter(|&node| shape.size(node) > 1)
}

/// A postorder that takes each node's largest child first, so that few nodes wait with sums half gathered.
fn heavy_first(shape: &Shape) -> impl Iterator<Item = usize> {
    let mut order = Vec::with_capacity(shape.len());
    let mut pending = vec![shape.root()];
    while let Some(node) = pending.pop() {
        order.push(node);
        let is_heavy = |child: &usize| shape.heavy_leaf(*child) == shape.heavy_leaf(node);
        pending.extend(shape.children(node).filter(is_heavy));
        pending.extend(shape.children(node).filter(|child| !is_heavy(child)));
    }
    order.into_iter().rev()
}
