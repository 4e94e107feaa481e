//! The single-path function for leftmost and rightmost paths: Zhang and Shasha's tables.

use super::shape::Entry;
use super::subtrees::Subtrees;
use crate::gain::Gain;

/// The gains of each prefix of one subtree, in postorder, against each prefix of another.
#[derive(Default)]
pub struct Prefixes<T> {
    cells: Vec<T>,
    width: usize,
    /// What the row below a short top gains against each subtree without its root.
    insides: Vec<T>,
    /// Pairs of forests computed so far.
    pub subproblems: u64,
}

impl<T: Gain> Prefixes<T> {
    /// Settles the path that keeps to `side` from `own` down, against every subtree of `other`.
    ///
    /// No later row reads the row of the path's top, so a `short_top` meets whole subtrees only.
    pub fn solve_path(
        &mut self,
        subtrees: &mut Subtrees<T>,
        side: usize,
        own: usize,
        other: usize,
        short_top: bool,
    ) {
        let own_order = &subtrees.own.orders[side];
        let other_order = &subtrees.other.orders[side];
        let rows = &own_order.entries[own_order.subtree(own)];
        let places = other_order.subtree(other);
        let rows = &rows[..rows.len() - usize::from(short_top)];
        if short_top {
            self.subproblems += places.len() as u64;
            if rows.is_empty() {
                return subtrees.settle_row(own, other, &[]);
            }
            self.insides.resize(places.len(), T::default());
        }
        let first_node = subtrees.other.subtree(other).start;
        for place in places.clone() {
            let entry = other_order.entries[place];
            if !entry.is_keyroot && place + 1 < places.end {
                continue;
            }
            let columns = &other_order.entries[entry.start as usize..=place];
            self.fill::<false>(subtrees, rows, columns);
            for (index, column) in columns.iter().enumerate().take_while(|_| short_top) {
                if column.start == entry.start {
                    self.insides[column.node as usize - first_node] = self.get(rows.len(), index);
                }
            }
        }
        if short_top {
            subtrees.settle_row(own, other, &self.insides);
        }
    }

    /// Fills the table of two subtrees. Unless they are `SETTLED`, it settles the prefixes that are trees.
    #[inline]
    pub fn fill<const SETTLED: bool>(
        &mut self,
        subtrees: &mut Subtrees<T>,
        rows: &[Entry],
        columns: &[Entry],
    ) {
        let first_row = rows[0].start;
        let first_column = columns[0].start;
        let width = columns.len() + 1;
        let size = (rows.len() + 1) * width;
        if self.cells.len() < size {
            self.cells = Vec::new();
            self.cells = vec![T::default(); size];
        }
        self.width = width;
        self.cells[..width].fill(T::default());
        for (index, own) in rows.iter().enumerate() {
            let (earlier, row) = self.cells.split_at_mut((index + 1) * width);
            let above = &earlier[index * width..];
            let mut best = T::default();
            row[0] = best;
            let cells = columns.iter().zip(&mut row[1..width]).zip(&above[1..]);
            if SETTLED || own.start != first_row {
                let base = &earlier[(own.start - first_row) as usize * width..];
                let gain = subtrees.row(own.top as usize);
                for ((other, cell), &above) in cells {
                    best = best.max(above.max(base[(other.start - first_column) as usize] + gain(other.top)));
                    *cell = best;
                }
            } else {
                for (((other, cell), &above), &diagonal) in cells.zip(above) {
                    let own_node = own.top as usize;
                    let other_node = other.top as usize;
                    best = if other.start != first_column {
                        best.max(above).max(subtrees.get(own_node, other_node))
                    } else if own.is_chain || other.is_chain {
                        subtrees.settle_chains(own.node as usize, other.node as usize, diagonal)
                    } else {
                        subtrees.settle_nodes(own_node, other_node, diagonal, best.max(above))
                    };
                    *cell = best;
                }
            }
            self.subproblems += columns.len() as u64;
        }
    }

    /// The gain of the first `rows` nodes against the first `columns`, in the table filled last.
    pub fn get(&self, rows: usize, columns: usize) -> T {
        self.cells[rows * self.width + columns]
    }
}
