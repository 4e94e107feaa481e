//! From the kernel's match gains back to a mapping.
//!
//! The kernel keeps the gain of each pair of nodes but none of its forest tables. The few tables that the
//! best mapping runs through are filled again here, one lane at a time.

use super::dropping::DroppingRows;
use super::lane::{Lane, greatest};
use super::table::BandedTable;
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

/// How much of a mapping is traced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// At least the highest pairs that have neither root. That takes one forest table, or none.
    Outermost,
}

/// A target node and a query node, in the order of the sweep.
#[derive(Clone, Copy)]
struct NodePair {
    target: usize,
    query: usize,
}

/// A cell of a forest table: the forests that end after `row` target nodes and `position` query nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Cursor {
    row: usize,
    position: usize,
}

/// The term of the recurrence that gave a cell its value.
enum Move {
    /// The last nodes of both forests are paired.
    Pair,
    DropTargetSubtree,
    DropQuerySubtree,
    PassTargetNode,
    PassQueryNode,
}

struct Tracer<'a, L> {
    task: Task<'a>,
    /// The match gains, by the cell whose forests end with the two nodes.
    matches: BandedTable<L>,
    dropping: DroppingRows<L>,
    /// Whether whole subtrees may be left out for free.
    drops: bool,
    /// Pairs of the mapping whose children are still to be traced.
    pending: Vec<NodePair>,
    trace: Trace,
}

/// Traces the best mapping, given every match gain that a sweep of `task` kept.
pub(super) fn trace<L: Lane>(task: Task<'_>, matches: Vec<L>, start: Start<'_>, extent: Extent) -> Trace {
    let rows = 1..task.target.len() + 1;
    let mut tracer = Tracer {
        task,
        matches: BandedTable::new(rows, 0..task.query().positions(), task.layout().band(), matches),
        dropping: DroppingRows::new(task.query()),
        drops: task.recurrence() != Recurrence::Plain,
        pending: Vec::new(),
        trace: Trace::default(),
    };
    let Some(top) = tracer.highest_pair(start) else { return tracer.trace };
    tracer.trace.gain = tracer.matches.get(top.target + 1, top.query + 1).widened();
    if tracer.trace.gain > 0 || !tracer.drops {
        tracer.pending.push(top);
    }
    while let Some(pair) = tracer.pending.pop() {
        let has_root = pair.target + 1 == task.target.len() || pair.query + 1 == task.query().tree().len();
        if extent == Extent::Whole || has_root {
            tracer.descend(pair);
        } else {
            tracer.add(pair);
        }
    }
    tracer.trace
}

impl<L: Lane> Tracer<'_, L> {
    /// The pair at which the mapping starts. Of equal gains it is the last, which leaves the fewest nodes out.
    fn highest_pair(&self, start: Start<'_>) -> Option<NodePair> {
        let target = self.task.target;
        let best_in = |node: usize| greatest(self.matches.values(node + 1));
        let node = match start {
            Start::Anywhere => (0..target.len()).max_by_key(|&node| best_in(node))?,
            Start::AtTargetNode(pick) => {
                let mut gains = vec![0; target.len()];
                for node in 0..target.len() {
                    gains[target.origin(node)] = best_in(node).map_or(0, L::widened);
                }
                let picked = pick(&gains)?;
                (0..target.len()).find(|&node| target.origin(node) == picked)?
            }
        };
        let gain = best_in(node)?;
        let index = self.matches.values(node + 1).iter().rposition(|&value| value == gain)?;
        let position = self.matches.positions(node + 1).start + index;
        Some(NodePair { target: node, query: position.checked_sub(1)? })
    }

    fn target_gap(&self, node: usize) -> L {
        L::clamped(self.task.target.gaps.get(node).copied().unwrap_or(0))
    }

    /// The cell just before the subtrees of two nodes.
    fn before(&self, pair: NodePair) -> Cursor {
        Cursor {
            row: self.task.target.leftmost[pair.target] as usize,
            position: self.task.query().tree().leftmost[pair.query] as usize,
        }
    }

    /// The forest table of the children of two nodes.
    fn forest_table(&mut self, parents: NodePair) -> BandedTable<L> {
        let corner = self.before(parents);
        let rows = corner.row + 1..parents.target + 1;
        let positions = corner.position + 1..parents.query + 1;
        let mut table = BandedTable::new(rows.clone(), positions, self.task.layout().band(), Vec::new());
        if self.drops {
            self.dropping.fill(&mut table, &self.matches, self.task, rows);
        } else {
            rows.for_each(|row| self.fill_row(&mut table, row));
        }
        table
    }

    /// One row of a table in which gaps are free.
    fn fill_row(&self, table: &mut BandedTable<L>, row: usize) {
        let positions = table.positions(row);
        if positions.is_empty() {
            return;
        }
        let node = row - 1;
        let matches = &self.matches.values(row)[positions.start - self.matches.positions(row).start..];
        let befores = &self.task.query().before()[positions.clone()];
        let ([saved, above], current) = table.split([self.task.target.leftmost[node] as usize, row - 1], row);

        // First the terms that read only earlier rows, in a loop whose rounds do not wait for each other.
        let inputs = matches.iter().zip(befores).zip(positions.clone());
        for (value, ((&gain, &before), position)) in current.iter_mut().zip(inputs) {
            let paired = saved.get(before as usize).plus(gain);
            *value = paired.max(above.get(position));
        }

        let mut left = L::default();
        for value in current {
            left = left.max(*value);
            *value = left;
        }
    }

    /// Records a pair and walks back through the forest table of its children.
    fn descend(&mut self, top: NodePair) {
        let table = self.forest_table(top);
        let corner = self.before(top);
        let Some(mut at) = self.record(&table, top) else { return };
        while at.row > corner.row && at.position > corner.position {
            if self.drops && table.get(at.row, at.position) == L::default() {
                return;
            }
            let last = NodePair { target: at.row - 1, query: at.position - 1 };
            let before = self.before(last);
            match self.choose_move(&table, at, before) {
                // Both nodes are on the table's leftmost paths, so it is their children's table too.
                Move::Pair if before == corner => {
                    let Some(children) = self.record(&table, last) else { return };
                    at = children;
                }
                Move::Pair => {
                    self.pending.push(last);
                    at = before;
                }
                Move::DropTargetSubtree => at.row = before.row,
                Move::DropQuerySubtree => at.position = before.position,
                Move::PassTargetNode => at.row -= 1,
                Move::PassQueryNode => at.position -= 1,
            }
        }
    }

    fn add(&mut self, pair: NodePair) {
        let query_node = self.task.query().tree().origin(pair.query);
        let target_node = self.task.target.origin(pair.target);
        self.trace.pairs.push((query_node as u32, target_node as u32));
    }

    /// Adds `pair` to the mapping. Gives the cell of its children in `table`, or `None` if they are pruned.
    #[inline]
    fn record(&mut self, table: &BandedTable<L>, pair: NodePair) -> Option<Cursor> {
        self.add(pair);
        let is_pruned = self.task.recurrence() == Recurrence::Pruning
            && table.get(pair.target, pair.query) <= self.target_gap(pair.target);
        (!is_pruned).then_some(Cursor { row: pair.target, position: pair.query })
    }

    /// The first term that gives the value at `at`. Their order here decides between equally good mappings.
    #[inline]
    fn choose_move(&self, table: &BandedTable<L>, at: Cursor, before: Cursor) -> Move {
        let here = table.get(at.row, at.position);
        let gain = self.matches.get(at.row, at.position);
        let may_pair = table.positions(at.row).contains(&at.position) && (gain > L::default() || !self.drops);
        if may_pair && here == table.get(before.row, before.position).plus(gain) {
            Move::Pair
        } else if self.drops && here == table.get(before.row, at.position) {
            Move::DropTargetSubtree
        } else if self.drops && here == table.get(at.row, before.position) {
            Move::DropQuerySubtree
        } else if here == table.get(at.row - 1, at.position).minus(self.target_gap(at.row - 1)) {
            Move::PassTargetNode
        } else {
            Move::PassQueryNode
        }
    }
}
