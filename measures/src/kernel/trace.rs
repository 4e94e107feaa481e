//! From the kernel's match gains back to a mapping.
//!
//! The kernel keeps the gain of each pair of nodes but none of its forest tables. The few tables that the
//! best mapping runs through are filled again here, one lane at a time.

use std::ops::Range;

use super::band::Band;
use super::lane::Lane;
use super::side::Side;
use super::task::Task;
use super::{Recurrence, Start};

/// A best mapping, in the operands' numbering.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// Its gain.
    pub gain: i64,
    /// Query node and target node, the highest pair first. A pair may stand for a deletion and an insertion,
    /// if its gain was raised to theirs.
    pub pairs: Vec<(u32, u32)>,
}

/// A table over the band: a row for each number of target nodes, indexed by query position.
struct Banded<T> {
    rows: Range<usize>,
    /// For each row, its positions and where they start in `values`.
    extents: Vec<(Range<usize>, usize)>,
    values: Vec<T>,
}

impl<T: Copy + Default> Banded<T> {
    fn new(rows: Range<usize>, positions: Range<usize>, band: Option<Band>, values: Vec<T>) -> Banded<T> {
        let mut start = 0;
        let extent = |row: usize| {
            let wanted = band.map_or(positions.clone(), |band| band.positions(row));
            let clip = |position: usize| position.clamp(positions.start, positions.end);
            let extent = (clip(wanted.start)..clip(wanted.end), start);
            start += extent.0.len();
            extent
        };
        Banded { extents: rows.clone().map(extent).collect(), rows, values }
    }

    fn positions(&self, row: usize) -> Range<usize> {
        self.extents[row - self.rows.start].0.clone()
    }

    /// Zero outside the table.
    #[inline]
    fn get(&self, row: usize, position: usize) -> T {
        match self.extents.get(row.wrapping_sub(self.rows.start)) {
            Some((positions, start)) if positions.contains(&position) => {
                self.values[start + position - positions.start]
            }
            _ => T::default(),
        }
    }
}

struct Tracer<'a, L> {
    task: Task<'a>,
    matches: Banded<L>,
    trace: Trace,
}

/// Traces the best mapping, given every match gain that a sweep of `task` kept.
pub(super) fn trace<L: Lane>(task: Task<'_>, matches: Vec<L>, start: Start) -> Trace {
    let (query, target) = (&task.columns.side, task.target);
    let matches = Banded::new(1..target.len() + 1, 0..query.len() + 1, task.layout.band, matches);
    let candidates = (0..target.len()).filter(|&node| match start {
        Start::Anywhere => true,
        Start::AtTargetNode(wanted) => target.origin(node) == wanted,
    });
    // The last of equal gains is the highest pair, which leaves the fewest nodes out.
    let best = candidates
        .flat_map(|node| {
            matches.positions(node + 1).filter(|&position| position > 0).map(move |position| (node, position))
        })
        .max_by_key(|&(node, position)| matches.get(node + 1, position));
    let mut tracer = Tracer { task, matches, trace: Trace::default() };
    if let Some((node, position)) = best {
        tracer.trace.gain = tracer.matches.get(node + 1, position).widened();
        let worthless = tracer.trace.gain == 0 && task.recurrence != Recurrence::GapsFree;
        let mut pending = if worthless { Vec::new() } else { vec![(position - 1, node)] };
        while let Some((column, row)) = pending.pop() {
            tracer.descend(column, row, &mut pending);
        }
    }
    tracer.trace
}

impl<L: Lane> Tracer<'_, L> {
    fn gap(side: &Side, node: usize) -> L {
        L::clamped(side.gaps.get(node).copied().unwrap_or(0))
    }

    /// The forest table of the children of query node `column` and target node `row`.
    fn forests(&self, column: usize, row: usize) -> Banded<L> {
        let (query, target) = (&self.task.columns.side, self.task.target);
        let (rows, positions) =
            (target.leftmost[row] as usize + 1..row + 1, query.leftmost[column] as usize + 1..column + 1);
        let mut table = Banded::new(rows.clone(), positions, self.task.layout.band, Vec::<L>::new());
        let drops = self.task.recurrence != Recurrence::GapsFree;
        for row in rows {
            let (saved, row_gap) = (target.leftmost[row - 1] as usize, Self::gap(target, row - 1));
            let mut left = L::default();
            for position in table.positions(row) {
                let before = query.leftmost[position - 1] as usize;
                let mut best = table.get(saved, before).plus(self.matches.get(row, position));
                best = best.max(table.get(row - 1, position).minus(row_gap));
                best = best.max(left.minus(Self::gap(query, position - 1)));
                if drops {
                    best = best.max(table.get(saved, position)).max(table.get(row, before));
                }
                table.values.push(best);
                left = best;
            }
        }
        table
    }

    /// Records the pair and walks back through its children's forests. Pairs that need a table of their own
    /// go to `pending`.
    fn descend(&mut self, column: usize, row: usize, pending: &mut Vec<(usize, usize)>) {
        let (query, target) = (&self.task.columns.side, self.task.target);
        let table = self.forests(column, row);
        let (first_position, first_row) = (query.leftmost[column] as usize, target.leftmost[row] as usize);
        let drops = self.task.recurrence != Recurrence::GapsFree;
        let (mut position, mut row) = (column, row);
        let mut just_paired = true;
        loop {
            let here = table.get(row, position);
            if std::mem::take(&mut just_paired) {
                self.trace.pairs.push((query.origin(position) as u32, target.origin(row) as u32));
                if self.task.recurrence == Recurrence::DescendantsFree && here <= Self::gap(target, row) {
                    return;
                }
            }
            if row == first_row || position == first_position || (drops && here == L::default()) {
                return;
            }
            let (saved, before) = (target.leftmost[row - 1] as usize, query.leftmost[position - 1] as usize);
            let gain = self.matches.get(row, position);
            let in_band = table.positions(row).contains(&position);
            if in_band && here == table.get(saved, before).plus(gain) && (gain > L::default() || !drops) {
                if (saved, before) == (first_row, first_position) {
                    (position, row, just_paired) = (position - 1, row - 1, true);
                } else {
                    pending.push((position - 1, row - 1));
                    (position, row) = (before, saved);
                }
            } else if drops && here == table.get(saved, position) {
                row = saved;
            } else if drops && here == table.get(row, before) {
                position = before;
            } else if here == table.get(row - 1, position).minus(Self::gap(target, row - 1)) {
                row -= 1;
            } else {
                position -= 1;
            }
        }
    }
}
