//! The cheapest path for every pair of subtrees, in quadratic time (after the thesis's Theorem 3.1.8).
//!
//! The price of a pair is that of its path plus those of the subtrees that hang off it, each against the whole
//! other subtree. A node gathers these sums from its children, for its leftmost path, its rightmost path and its
//! cheapest path of any course.

use super::prices::Prices;
use super::shape::{LEFT, Path, RIGHT, Shape};

/// The path chosen for each pair of subtrees.
pub struct Choices {
    /// The leaf, then a bit for the tree, then two bits for the side or [`INNER`].
    packed: Vec<u32>,
    target_nodes: usize,
}

const INNER: usize = 2;

/// What the children of a node add to its paths, against one subtree of the other tree.
#[derive(Clone, Copy, Default)]
struct Below {
    /// The sum of the children's prices.
    children: f64,
    /// What changes when the leftmost, the rightmost or the best inner path runs on through a child.
    through: [f64; 3],
    /// Where the best inner path ends; `None` until a child is known.
    leaf: Option<u32>,
}

/// What the search needs to know of a node.
#[derive(Clone, Copy)]
struct Node {
    prices: Prices,
    nodes: f64,
    parent: usize,
    /// Whether it is its parent's first child, from the left and from the right.
    is_first: [bool; 2],
}

impl Below {
    /// The price of each kind of path.
    #[inline]
    fn paths(&self, own: &Node, other: &Prices) -> [f64; 3] {
        let prices = [other.outer(LEFT, own.nodes), other.outer(RIGHT, own.nodes), other.inner(own.nodes)];
        [LEFT, RIGHT, INNER].map(|kind| prices[kind] + self.children + self.through[kind])
    }

    /// Takes in the child `node`, which has the sums `below` and the best `price`.
    #[inline]
    fn add_child(&mut self, node: usize, child: &Node, below: &Below, price: f64, turn: f64) {
        let through = below.through.map(|through| below.children + through - price);
        self.children += price;
        for side in [LEFT, RIGHT] {
            if child.is_first[side] {
                self.through[side] = through[side];
            }
        }
        if self.leaf.is_none() || through[INNER] + turn < self.through[INNER] {
            (self.through[INNER], self.leaf) = (through[INNER] + turn, below.leaf.or(Some(node as u32)));
        }
    }
}

impl Choices {
    /// The bytes that the search takes.
    pub fn bytes([query, target]: &[Shape; 2]) -> u64 {
        let rows = query.len().ilog2() as usize + 4;
        target.len() as u64 * (query.len() * size_of::<u32>() + rows * size_of::<Below>()) as u64
    }

    /// The cheapest paths, when `prices(tree, node)` are those against a subtree of the query (0) or target (1).
    pub fn cheapest(shapes: &[Shape; 2], prices: impl Fn(usize, usize) -> Prices) -> Choices {
        let [query, target] = [0, 1].map(|tree| {
            let shape = &shapes[tree];
            let node = |node| Node {
                prices: prices(tree, node),
                nodes: shape.size(node) as f64,
                parent: shape.parent(node),
                is_first: shape.orders.each_ref().map(|order| !order.entries[order.place(node)].is_keyroot),
            };
            (0..shape.len()).map(node).collect::<Vec<Node>>()
        });
        let mut packed = vec![0; query.len() * target.len()];
        let blank = vec![Below::default(); target.len()];
        let mut rows: Vec<Option<Vec<Below>>> = vec![None; query.len()];
        let mut in_target = blank.clone();

        for v in heavy_first(&shapes[0]) {
            let (own, own_row) = (&query[v], rows[v].take());
            let parent_row = rows[own.parent].get_or_insert_with(|| blank.clone());
            let in_query = own_row.as_ref().unwrap_or(&blank).iter().zip(parent_row);
            let cells = packed[v * target.len()..].iter_mut().zip(&target).zip(in_query);
            in_target.copy_from_slice(&blank);
            for (w, ((choice, other), (query_below, query_parent))) in cells.enumerate() {
                let target_below = in_target[w];
                let options = [query_below.paths(own, &other.prices), target_below.paths(other, &own.prices)];
                let (mut price, mut best) = (f64::INFINITY, 0);
                for (tree, options) in options.into_iter().enumerate() {
                    for (kind, option) in options.into_iter().enumerate() {
                        if option < price {
                            (price, best) = (option, (tree << 2 | kind) as u32);
                        }
                    }
                }
                let leaves = [query_below.leaf.unwrap_or(v as u32), target_below.leaf.unwrap_or(w as u32)];
                *choice = leaves[best as usize >> 2] << 3 | best;
                query_parent.add_child(v, own, query_below, price, other.prices.turn);
                in_target[other.parent].add_child(w, other, &target_below, price, own.prices.turn);
            }
        }
        Choices { packed, target_nodes: target.len() }
    }

    /// The path for the subtrees of these two nodes.
    pub fn path(&self, shapes: &[Shape; 2], nodes: [usize; 2]) -> Path {
        let packed = self.packed[nodes[0] * self.target_nodes + nodes[1]] as usize;
        let (tree, side) = (packed >> 2 & 1, Some(packed & 3).filter(|&kind| kind != INNER));
        let leaf = side.map_or(packed >> 3, |side| shapes[tree].orders[side].first_leaf(nodes[tree]));
        Path { in_target: tree == 1, side, leaf }
    }
}

/// A postorder that takes each node's largest child first, so that few nodes wait with sums half gathered.
fn heavy_first(shape: &Shape) -> impl Iterator<Item = usize> {
    let (mut order, mut pending) = (Vec::with_capacity(shape.len()), vec![shape.root()]);
    while let Some(node) = pending.pop() {
        order.push(node);
        let is_heavy = |child: &usize| shape.heavy_leaf(*child) == shape.heavy_leaf(node);
        pending.extend(shape.children(node).filter(is_heavy));
        pending.extend(shape.children(node).filter(|child| !is_heavy(child)));
    }
    order.into_iter().rev()
}
