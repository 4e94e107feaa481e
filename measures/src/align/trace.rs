//! The traceback: sweep each subproblem of the best alignment again, and walk back through its rows.

use std::ops::Range;

use super::alignment::AlignedNode;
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

/// What becomes of one child of an outer node.
enum ChildMove {
    /// It is paired with the inner node `last`.
    Pair { last: usize },
    /// It meets a blank and adopts the inner trees from the cut `start` on, of which there may be none.
    Adopt { start: usize },
}

impl<G: Gain> Program<'_, G> {
    /// The nodes of the best alignment in postorder. There must be one, and the tables must have been kept.
    pub fn columns(&self) -> Vec<AlignedNode> {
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
        for count in (1..rows.len()).rev() {
            let child = self.outer.cuts(node)[count] as usize - 1;
            let best = rows[count].gain(cut);
            // Inner nodes meet blanks until the cut is reached at which the child takes part.
            let child_move = loop {
                if let Some(found) = self.choose_move(child, &rows[count - 1], others.start..cut, best) {
                    break found;
                }
                cut -= 1;
                pending.push(Part::Nodes(None, Some(cut)));
            };
            match child_move {
                ChildMove::Pair { last } => {
                    if self.node_gain(child, last) < 0 {
                        pending.extend([Part::Nodes(None, Some(last)), Part::Nodes(Some(child), None)]);
                    } else {
                        pending.push(Part::Nodes(Some(child), Some(last)));
                    }
                    cut = self.inner.leftmost(last);
                    pending.push(Part::Forests(child, cut..last));
                }
                ChildMove::Adopt { start } => {
                    pending.extend([Part::Nodes(Some(child), None), Part::Forests(child, start..cut)]);
                    cut = start;
                }
            }
        }
        pending.extend((others.start..cut).rev().map(|other| Part::Nodes(None, Some(other))));
    }

    /// The first move of `child` at the end of the inner nodes `others` that leads from the row `above` to the gain
    /// `best`, if there is one.
    fn choose_move(
        &self,
        child: usize,
        above: &SweepRow<G, 1>,
        others: Range<usize>,
        best: Option<G>,
    ) -> Option<ChildMove> {
        let leads = |start: usize, gain: G| above.gain(start).map(|before| before + gain) == best;
        let last = others.clone().next_back();
        if let Some(last) = last {
            let start = self.inner.leftmost(last);
            if above.get(start).is_some() && leads(start, self.paired(child, last)) {
                return Some(ChildMove::Pair { last });
            }
        }
        if leads(others.end, G::ZERO) {
            return Some(ChildMove::Adopt { start: others.end });
        }
        let (start, _) = self.adoptions(child, last?).find(|&(start, gain)| leads(start, gain))?;
        Some(ChildMove::Adopt { start })
    }

    /// The first cut and the gain of each interval ending with `last` that `child` can adopt, shortest first.
    fn adoptions(&self, child: usize, last: usize) -> impl Iterator<Item = (usize, G)> + '_ {
        let table = &self.tables[child];
        let row = table.row(last);
        let starts = self.inner.cuts_at(row.slots()).iter().map(|&start| start as usize);
        starts.zip(table.gains[row.indexes()].iter().copied()).rev()
    }
}
