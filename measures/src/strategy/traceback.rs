//! An optimal mapping from the table of subtree gains. It does not depend on how the table was filled.

use super::outer::Prefixes;
use super::shape::{LEFT, RIGHT, Shape};
use super::subtrees::Subtrees;
use crate::gain::Gain;

/// The pairs of a mapping of greatest gain between the two trees, or between the forests `below_roots`.
///
/// `subtrees` is settled and seen from the query, and `shapes` are not reduced.
pub fn pairs<T: Gain>(
    subtrees: &mut Subtrees<T>,
    prefixes: &mut Prefixes<T>,
    [query, target]: &[Shape; 2],
    node_gain: impl Fn(usize, usize) -> T,
    below_roots: bool,
) -> Vec<(u32, u32)> {
    let (mut pairs, mut pending) = (Vec::new(), vec![(query.root(), target.root(), below_roots)]);
    while let Some((query_root, target_root, below_roots)) = pending.pop() {
        // One table serves all matches along its first paths, so the larger children should come first.
        let served =
            |side| first_child_size(query, side, query_root) * first_child_size(target, side, target_root);
        let side = if served(RIGHT) > served(LEFT) { RIGHT } else { LEFT };
        let rows = &query.orders[side].entries[query.orders[side].subtree(query_root)];
        let columns = &target.orders[side].entries[target.orders[side].subtree(target_root)];
        prefixes.fill::<true>(subtrees, rows, columns);

        let (mut i, mut j) =
            (rows.len() - usize::from(below_roots), columns.len() - usize::from(below_roots));
        while prefixes.get(i, j) > T::default() {
            let (here, u, v) = (prefixes.get(i, j), rows[i - 1].node as usize, columns[j - 1].node as usize);
            let before = (i - query.size(u), j - target.size(v));
            let gain = node_gain(u, v);
            if before == (0, 0) && gain > T::default() && here == prefixes.get(i - 1, j - 1) + gain {
                pairs.push((u as u32, v as u32));
                (i, j) = (i - 1, j - 1);
            } else if here == prefixes.get(i - 1, j) {
                i -= 1;
            } else if here == prefixes.get(i, j - 1) {
                j -= 1;
            } else {
                pending.push((u, v, false));
                (i, j) = before;
            }
        }
    }
    pairs
}

/// The size of the child of `node` that comes first from `side`; 0 for a leaf.
fn first_child_size(shape: &Shape, side: usize, node: usize) -> usize {
    let mut children = shape.children(node);
    let first = if side == LEFT { children.last() } else { children.next() };
    first.map_or(0, |child| shape.size(child))
}
