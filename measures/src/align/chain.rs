//! The table of an outer node with one child, such as a pair within a stem, in one step an entry.

use super::intervals::Intervals;
use super::program::Program;
use crate::gain::Gain;

impl<G: Gain> Program<'_, G> {
    /// The child adopts the whole interval, or lies in the last tree of it, or in one of the others.
    pub fn fill_chain(&self, node: usize, table: &mut Intervals<G>) {
        let inner = self.inner;
        let child = node - 1;
        let starts = self.band.window(self.outer.leftmost(node));
        let deleted = if self.band.window(node).start < starts.end { G::ZERO } else { G::NONE };
        let adopting = &self.tables[child];
        for last in self.band.ending(node) {
            let indexes = table.row(last).indexes();
            if indexes.is_empty() {
                continue;
            }
            let start = inner.leftmost(last);
            let mut in_last = deleted;
            if starts.contains(&start) {
                in_last = in_last.max(self.paired(child, last));
                if start < last {
                    in_last = in_last.max(table.against_children(inner, last));
                }
            }
            // Rows of siblings start at the same slot, and so do the child's, whose subtree starts with ours.
            let has_sibling = start > inner.leftmost(inner.parent(last));
            let in_others = if has_sibling { table.row(start - 1).indexes() } else { 0..0 };
            let (earlier, row) = table.gains[..indexes.end].split_at_mut(indexes.start);
            let adopted = &adopting.gains[adopting.row(last).indexes()];
            let in_others = &earlier[in_others];
            for (slot, gain) in row.iter_mut().enumerate() {
                let at = |gains: &[G]| gains.get(slot).copied().unwrap_or(G::NONE);
                *gain = in_last.max(at(adopted)).max(at(in_others));
            }
        }
    }
}
