//! Unpacks trees with only the labels of one query.
//!
//! A collection may have millions of labels, and looking them up would take most of the time of unpacking. A lower
//! bound that only asks whether two labels are equal needs none but the query's.

use dendrex_trees::Label;

/// Ranks that differ by a multiple of this share a slot.
const SLOTS: usize = 1 << 12;

/// Keeps the labels of a query. Any other label may be replaced, by the empty one or seldom by one of the query's.
pub struct QueryLens {
    /// `None` where several labels of the query meet.
    slots: Box<[Option<Label>; SLOTS]>,
}

impl QueryLens {
    /// `labels` are the query's, each with its rank in the table.
    pub(super) fn new(labels: impl Iterator<Item = (Label, usize)>) -> QueryLens {
        let mut slots = Box::new([Some(Label::EMPTY); SLOTS]);
        let mut is_taken = vec![false; SLOTS];
        for (label, rank) in labels {
            let slot = rank % SLOTS;
            let is_alone = !is_taken[slot] || slots[slot] == Some(label);
            slots[slot] = is_alone.then_some(label);
            is_taken[slot] = true;
        }
        QueryLens { slots }
    }

    /// What stands for the label of this rank; `None` if that must be looked up.
    #[inline]
    pub(super) fn label(&self, rank: usize) -> Option<Label> {
        self.slots[rank % SLOTS]
    }
}

#[test]
fn every_label_of_the_query_is_kept_or_looked_up() {
    let [first, second, third] = ["first", "second", "third"].map(Label::new);
    let lens = QueryLens::new(
        [(first, 20), (second, 21), (first, 20), (third, 21 + SLOTS), (second, 21)].into_iter(),
    );
    assert_eq!(
        [20, 21, 21 + SLOTS, 22].map(|rank| lens.label(rank)),
        [Some(first), None, None, Some(Label::EMPTY)]
    );
}
