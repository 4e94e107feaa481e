//! From counts of edits to a least cost.

use crate::Costs;

/// The cheapest cost of each kind of edit, whatever the labels. It assumes no triangle inequality.
///
/// A mapping between trees of given sizes pairs every node of the smaller tree except its *spare* ones, each
/// of which costs one more deletion and one more insertion.
#[derive(Clone, Copy, Debug)]
pub struct Floor {
    pair: i64,
    delete: i64,
    insert: i64,
    /// What a spare node costs over a pair.
    spare: i64,
    /// What a pair of unequal labels costs over the cheapest pair.
    rename: i64,
}

impl Floor {
    /// The floor of these costs or scores.
    pub fn of(costs: &Costs) -> Floor {
        let floor = costs.floor();
        let pair = floor.keep.min(floor.rename).min(floor.delete + floor.insert);
        let spare = floor.delete + floor.insert - pair;
        Floor {
            pair,
            delete: floor.delete,
            insert: floor.insert,
            spare,
            rename: (floor.rename - pair).min(spare),
        }
    }

    /// Whether unequal labels cost anything; if not, only sizes give a bound.
    pub fn sees_labels(self) -> bool {
        self.rename > 0
    }

    /// The least cost between trees of these sizes.
    #[inline]
    pub fn of_sizes(self, query_nodes: usize, target_nodes: usize) -> i64 {
        let paired = query_nodes.min(target_nodes);
        self.pair * paired as i64
            + self.delete * (query_nodes - paired) as i64
            + self.insert * (target_nodes - paired) as i64
    }

    /// What it adds that `unmatched` nodes of the smaller tree have no partner with their label.
    #[inline]
    pub fn of_unmatched(self, unmatched: usize) -> i64 {
        self.rename * unmatched as i64
    }

    /// The most unmatched nodes that add no more than `slack`, which is not negative.
    #[inline]
    pub fn most_unmatched(self, slack: i64) -> usize {
        slack.checked_div(self.rename).map_or(usize::MAX, |most| most as usize)
    }

    /// What it adds that `edits` operations are needed beyond the difference in size.
    #[inline]
    pub fn of_edits(self, edits: usize) -> i64 {
        (2 * self.rename).min(self.spare) * (edits / 2) as i64 + self.rename * (edits % 2) as i64
    }

    /// The most edits beyond the difference in size that add no more than `slack`, which is not negative.
    #[inline]
    pub fn most_edits(self, slack: i64) -> usize {
        let two = (2 * self.rename).min(self.spare);
        let most = |twos: i64| 2 * twos as usize + usize::from(slack - twos * two >= self.rename);
        slack.checked_div(two).map_or(usize::MAX, most)
    }

    /// The most spare nodes of a mapping that costs at most `slack` more than the sizes force, if
    /// `unmatched` nodes are spare or renamed; `None` if no mapping is so cheap.
    #[inline]
    pub fn most_spare(self, slack: i64, unmatched: usize) -> Option<usize> {
        let beyond_renames = slack.checked_sub(self.of_unmatched(unmatched)).filter(|&rest| rest >= 0)?;
        let most = |amount: i64, each: i64| amount.checked_div(each).map_or(usize::MAX, |most| most as usize);
        Some(most(slack, self.spare).min(most(beyond_renames, self.spare - self.rename)))
    }
}
