//! The traceback: sweep each subproblem of the best alignment again, and walk back through its rows.

use std::ops::Range;

use super::Column;
use super::program::Program;
use super::sweep::SweepRow;
use crate::gain::Gain;

/// A part of the alignment that is still to be written.
enum Part {
    /// An outer node, an inner node, or both.
    Nodes(Option<usize>, Option<usize>),
    /// The children of an outer node against these inner nodes, which are whole siblings with their subtrees.
    Forests(usize, Range<usize>),
}

impl<G: Gain> Program<'_, G> {
    /// The nodes of the best alignment in postorder. There must be one, and the tables must have been kept.
    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        let mut pending = vec![Part::Forests(self.outer.len(), 0..self.inner.len())];
        while let Some(part) = pending.pop() {
            match part {
                Part::Nodes(outer, inner) => {
                    let (query, target) = if self.swapped { (inner, outer) } else { (outer, inner) };
                    columns.push((query.map(|node| node as u32), target.map(|node| node as u32)));
                }
                Part::Forests(node, others) if others.is_empty() => {
                    pending.extend(
                        (self.outer.leftmost(node)..node).rev().map(|node| Part::Nodes(Some(node), None)),
                    );
                }
                Part::Forests(node, others) => self.split(node, others, &mut pending),
            }
        }
        columns
    }

    /// Pushes the parts of one subproblem, from the last to the first.
    fn split(&self, node: usize, others: Range<usize>, pending: &mut Vec<Part>) {
        let stretch = others.start..others.end + 1;
        let mut rows: Vec<SweepRow<G, 1>> = vec![self.first_row(node, &[others.start], &stretch)];
        for child in self.outer.children(node) {
            rows.push(self.next_row(&rows[rows.len() - 1], child, &stretch));
        }
        let mut cut = others.end;
        for p in (1..rows.len()).rev() {
            let child = self.outer.cuts(node)[p] as usize - 1;
            let gain_at = |row: &SweepRow<G, 1>, cut: usize| row.get(cut).map(|cell| cell.0[0]);
            let best = gain_at(&rows[p], cut);
            let leads =
                |start: usize, gain: G| gain_at(&rows[p - 1], start).map(|before| before + gain) == best;
            loop {
                let last = cut.checked_sub(1).filter(|&last| last >= others.start);
                let pairs = |&last: &usize| {
                    let start = self.inner.leftmost(last);
                    rows[p - 1].get(start).is_some() && leads(start, self.paired(child, last))
                };
                if let Some(last) = last.filter(pairs) {
                    if self.node_gain(child, last) < 0 {
                        pending.extend([Part::Nodes(None, Some(last)), Part::Nodes(Some(child), None)]);
                    } else {
                        pending.push(Part::Nodes(Some(child), Some(last)));
                    }
                    cut = self.inner.leftmost(last);
                    pending.push(Part::Forests(child, cut..last));
                    break;
                }
                let adopted = last.into_iter().flat_map(|last| self.adoptions(child, last));
                if let Some((start, _)) =
                    [(cut, G::ZERO)].into_iter().chain(adopted).find(|way| leads(way.0, way.1))
                {
                    pending.extend([Part::Nodes(Some(child), None), Part::Forests(child, start..cut)]);
                    cut = start;
                    break;
                }
                cut -= 1;
                pending.push(Part::Nodes(None, Some(cut)));
            }
        }
        pending.extend((others.start..cut).rev().map(|other| Part::Nodes(None, Some(other))));
    }

    /// The first cut and the gain of each interval ending with `last` that `child` can adopt, shortest first.
    fn adoptions(&self, child: usize, last: usize) -> impl Iterator<Item = (usize, G)> + '_ {
        let table = &self.tables[child];
        let row = table.row(last);
        let starts = self.inner.cuts_at(row.slots()).iter().map(|&start| start as usize);
        starts.zip(table.gains[row.places()].iter().copied()).rev()
    }
}
