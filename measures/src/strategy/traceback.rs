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
    let mut pairs = Vec::new();
    let mut pending = vec![(query.root(), target.root(), below_roots)];
    while let Some((query_root, target_root, below_roots)) = pending.pop() {
        // One table serves all matches along its first paths, so the larger children should come first.
        let served =
            |side| first_child_size(query, side, query_root) * first_child_size(target, side, target_root);
        let side = if served(RIGHT) > served(LEFT) { RIGHT } else { LEFT };
        let rows = &query.orders[side].entries[query.orders[side].subtree(query_root)];
        let columns = &target.orders[side].entries[target.orders[side].subtree(target_root)];
        prefixes.fill::<true>(subtrees, rows, columns);

        let mut row = rows.len() - usize::from(below_roots);
        let mut column = columns.len() - usize::from(below_roots);
        while prefixes.get(row, column) > T::default() {
            let here = prefixes.get(row, column);
            let query_node = rows[row - 1].node as usize;
            let target_node = columns[column - 1].node as usize;
            let row_before = row - query.size(query_node);
            let column_before = column - target.size(target_node);
            let are_trees = row_before == 0 && column_before == 0;
            let gain = node_gain(query_node, target_node);
            if are_trees && gain > T::default() && here == prefixes.get(row - 1, column - 1) + gain {
                pairs.push((query_node as u32, target_node as u32));
                row -= 1;
                column -= 1;
            } else if here == prefixes.get(row - 1, column) {
                row -= 1;
            } else if here == prefixes.get(row, column - 1) {
                column -= 1;
            } else {
                pending.push((query_node, target_node, false));
                row = row_before;
                column = column_before;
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
