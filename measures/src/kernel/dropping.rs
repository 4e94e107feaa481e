//! The forest tables that a trace fills where subtrees may be dropped.
//!
//! Such tables have no band, so all terms that read earlier rows are plain loops over slices, which are vectorised.
//! Only those that read the row itself are left to a scalar pass, and that has no branch.

use std::ops::Range;

use super::lane::Lane;
use super::query::QueryLayout;
use super::table::BandedTable;
use super::task::Task;

/// Scratch memory for the rows of one query.
pub(super) struct DroppingRows<L> {
    /// By position.
    query_gaps: Vec<L>,
    /// The inner nodes among the table's columns.
    inner: Vec<InnerColumn>,
    /// By column, the cell that dropping its subtree leads to. A leaf has the border, as passing over it is free.
    dropped: Vec<u32>,
    /// The border, then by column what the earlier rows give, and in the end the row itself.
    row: Vec<L>,
    /// A row of zeros, which stands for the one before the table.
    border: Vec<L>,
}

/// A column of an inner node, and the cell just before its subtree, where the border is cell 0.
struct InnerColumn {
    column: u32,
    before: u32,
}

impl<L: Lane> DroppingRows<L> {
    pub fn new(query: &QueryLayout) -> DroppingRows<L> {
        DroppingRows {
            query_gaps: query.gaps_by_position(),
            inner: Vec::new(),
            dropped: Vec::new(),
            row: vec![L::default(); query.positions()],
            border: vec![L::default(); query.positions()],
        }
    }

    /// Fills all `rows` of `table`.
    pub fn fill(
        &mut self,
        table: &mut BandedTable<L>,
        matches: &BandedTable<L>,
        task: Task<'_>,
        rows: Range<usize>,
    ) {
        if rows.is_empty() || table.positions(rows.start).is_empty() {
            return;
        }
        let positions = table.positions(rows.start);
        self.lay_out(task.query(), positions.clone());
        let cells = &mut self.row[..=positions.len()];
        for row in rows {
            let (earlier, current) = table.split([task.target.leftmost[row - 1] as usize, row - 1], row);
            let [saved, above] =
                earlier.map(|row| row.bordered().unwrap_or(&self.border[..=positions.len()]));
            let matches = &matches.values(row)[positions.clone()];
            let target_gap = L::clamped(task.target.gaps[row - 1]);

            // The cell before a leaf is the one on its left. Inner nodes are put right afterwards.
            let values = &mut cells[1..];
            for (value, (&before, &gain)) in values.iter_mut().zip(saved.iter().zip(matches)) {
                *value = before.plus(gain);
            }
            for &InnerColumn { column, before } in &self.inner {
                values[column as usize] = saved[before as usize].plus(matches[column as usize]);
            }
            for (value, (&target_dropped, &above)) in
                values.iter_mut().zip(saved[1..].iter().zip(&above[1..]))
            {
                *value = (*value).max(target_dropped).max(above.minus(target_gap));
            }
            carry_right(cells, &self.dropped, &self.query_gaps[positions.clone()]);
            current.copy_from_slice(&cells[1..]);
        }
    }

    fn lay_out(&mut self, query: &QueryLayout, positions: Range<usize>) {
        self.inner.clear();
        self.dropped.clear();
        let border = positions.start as u32 - 1;
        for (column, &before) in (0..).zip(&query.before()[positions]) {
            let before = before - border;
            let is_leaf = before == column;
            if !is_leaf {
                self.inner.push(InnerColumn { column, before });
            }
            self.dropped.push(if is_leaf { 0 } else { before });
        }
    }
}

/// Adds the terms that pass over a query node or drop its subtree. `cells` starts with the border.
#[inline(never)]
fn carry_right<L: Lane>(cells: &mut [L], dropped: &[u32], gaps: &[L]) {
    let mut left = 0;
    for (cell, (&dropped, &gap)) in (1..cells.len()).zip(dropped.iter().zip(gaps)) {
        let so_far = greater(cells[cell].widened(), cells[dropped as usize].widened());
        left = greater(so_far, left - gap.widened());
        cells[cell] = L::narrowed(left);
    }
}

/// The compiler would make a branch of `max` here, which is mispredicted half of the time.
#[inline(always)]
fn greater(first: i64, second: i64) -> i64 {
    std::hint::select_unpredictable(first > second, first, second)
}
