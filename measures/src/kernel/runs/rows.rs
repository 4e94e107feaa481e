//! The rows of the forest tables.

use crate::aligned::Aligned;
use crate::kernel::Lane;

/// The target tables that share a vector are a *group*. Each group has its row, and its row as it was when each
/// of its own tables and of the later ones opened.
pub(super) struct RunRows<L> {
    /// First the current row of each group. Then, table by table, the saved rows of the groups up to that table's.
    lanes: Aligned<L>,
    /// The lanes of one row.
    length: usize,
    groups: usize,
}

impl<L: Lane> RunRows<L> {
    pub fn new(length: usize) -> RunRows<L> {
        RunRows { lanes: Aligned::default(), length, groups: 0 }
    }

    /// The lanes that `deepest` open tables take, `nested` to a group.
    pub fn needed(&self, deepest: usize, nested: usize) -> usize {
        (deepest.div_ceil(nested) + saved_before(deepest, nested)) * self.length
    }

    /// Makes room for a target. The rows hold whatever was there.
    #[inline]
    pub fn make_room(&mut self, deepest: usize, nested: usize) {
        self.groups = deepest.div_ceil(nested);
        self.lanes.renew(self.needed(deepest, nested));
    }

    /// Sets each group's row to zero.
    pub fn clear(&mut self) {
        self.lanes[..self.groups * self.length].fill(L::default());
    }

    #[inline(always)]
    pub fn current(&mut self, group: usize) -> &mut [L] {
        &mut self.lanes[group * self.length..][..self.length]
    }

    /// The row of `group`, and the one that it saved when `table` opened.
    #[inline(always)]
    pub fn current_and_saved(&mut self, group: usize, table: usize, nested: usize) -> (&mut [L], &mut [L]) {
        let (current, saved) = self.lanes.split_at_mut(self.groups * self.length);
        let saved_row = saved_before(table, nested) + group;
        (
            &mut current[group * self.length..][..self.length],
            &mut saved[saved_row * self.length..][..self.length],
        )
    }
}

/// The rows that the tables before `table` save: the sum of `t / nested + 1` over all of them.
#[inline(always)]
fn saved_before(table: usize, nested: usize) -> usize {
    let groups = table / nested;
    let rest = table % nested;
    (groups + 1) * (groups * nested + 2 * rest) / 2
}
