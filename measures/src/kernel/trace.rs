//! From the kernel's match gains back to a mapping.
//!
//! The kernel keeps the gain of each pair of nodes but none of its forest tables. The few tables that the
//! best mapping runs through are filled again here, one lane at a time.

use super::lane::Lane;
use super::side::Side;
use super::table::Table;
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

struct Tracer<'a, L> {
    task: Task<'a>,
    matches: Table<L>,
    /// By position; 0 for a leaf, which may be dropped instead.
    column_gaps: Vec<L>,
    trace: Trace,
}

/// Traces the best mapping, given every match gain that a sweep of `task` kept.
pub(super) fn trace<L: Lane>(task: Task<'_>, matches: Vec<L>, start: Start<'_>) -> Trace {
    let (query, target) = (&task.columns.side, task.target);
    let matches = Table::new(1..target.len() + 1, 0..query.len() + 1, task.layout.band, matches);
    let best_in = |node: usize| matches.values(node + 1).iter().copied().max();
    // The last of equal gains is the highest pair, which leaves the fewest nodes out.
    let node = match start {
        Start::Anywhere => (0..target.len()).max_by_key(|&node| best_in(node)),
        Start::AtTargetNode(pick) => {
            let mut gains = vec![0; target.len()];
            (0..target.len())
                .for_each(|node| gains[target.origin(node)] = best_in(node).map_or(0, L::widened));
            pick(&gains).and_then(|picked| (0..target.len()).find(|&node| target.origin(node) == picked))
        }
    };
    let best = node.and_then(|node| {
        let (gain, values) = (best_in(node)?, matches.values(node + 1));
        Some((node, matches.positions(node + 1).start + values.iter().rposition(|&value| value == gain)?))
    });
    let gap = |node: usize| if query.is_leaf(node) { L::default() } else { Tracer::gap(query, node) };
    let column_gaps = [L::default()].into_iter().chain((0..query.len()).map(gap)).collect();
    let mut tracer = Tracer { task, matches, column_gaps, trace: Trace::default() };
    if let Some((node, position)) = best.filter(|best| best.1 > 0) {
        tracer.trace.gain = tracer.matches.get(node + 1, position).widened();
        let worthless = tracer.trace.gain == 0 && task.recurrence != Recurrence::Plain;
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
    fn forests(&self, column: usize, row: usize) -> Table<L> {
        let (query, target) = (&self.task.columns.side, self.task.target);
        let (rows, positions) =
            (target.leftmost[row] as usize + 1..row + 1, query.leftmost[column] as usize + 1..column + 1);
        let mut table = Table::new(rows.clone(), positions, self.task.layout.band, Vec::<L>::new());
        let drops = self.task.recurrence != Recurrence::Plain;
        for row in rows {
            let (positions, row_gap) = (table.positions(row), Self::gap(target, row - 1));
            if positions.is_empty() {
                continue;
            }
            let matches = &self.matches.values(row)[positions.start - self.matches.positions(row).start..];
            let ([saved, above], current) = table.split([target.leftmost[row - 1] as usize, row - 1], row);
            let before = &self.task.columns.before[positions.clone()];
            for (((value, &gain), &before), position) in
                current.iter_mut().zip(matches).zip(before).zip(positions.clone())
            {
                *value = saved.get(before as usize).plus(gain).max(above.get(position).minus(row_gap));
            }
            let mut left = L::default();
            if !drops {
                current.iter_mut().for_each(|value| (left, *value) = (left.max(*value), left.max(*value)));
                continue;
            }
            for (step, position) in positions.clone().enumerate() {
                // Before the first position this reads the cell itself, which changes nothing.
                let dropped = current[(before[step] as usize).wrapping_sub(positions.start).min(step)];
                left = current[step]
                    .max(saved.get(position))
                    .max(dropped)
                    .max(left.minus(self.column_gaps[position]));
                current[step] = left;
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
        let drops = self.task.recurrence != Recurrence::Plain;
        let (mut position, mut row) = (column, row);
        let mut just_paired = true;
        loop {
            let here = table.get(row, position);
            if std::mem::take(&mut just_paired) {
                self.trace.pairs.push((query.origin(position) as u32, target.origin(row) as u32));
                if self.task.recurrence == Recurrence::Pruning && here <= Self::gap(target, row) {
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
