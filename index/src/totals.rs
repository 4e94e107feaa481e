//! How much a list of records holds.

use std::iter::Sum;
use std::ops::{AddAssign, SubAssign};

use dendrex_trees::Body;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub records: u64,
    /// RNA structures without a sequence.
    pub shape_only: u64,
    /// Sequences without a structure.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub bare: u64,
    /// In the default view.
    pub nodes: u64,
    /// Nucleotides of RNA, nodes of other trees.
    pub length: u64,
}

impl Totals {
    pub fn of(body: &Body) -> Totals {
        Totals {
            records: 1,
            shape_only: body.is_shape_only().into(),
            bare: body.is_bare().into(),
            nodes: body.size() as u64,
            length: body.length() as u64,
        }
    }

    fn combine(&mut self, other: Totals, operation: fn(u64, u64) -> u64) {
        self.records = operation(self.records, other.records);
        self.shape_only = operation(self.shape_only, other.shape_only);
        self.bare = operation(self.bare, other.bare);
        self.nodes = operation(self.nodes, other.nodes);
        self.length = operation(self.length, other.length);
    }
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl AddAssign for Totals {
    fn add_assign(&mut self, other: Totals) {
        self.combine(other, u64::saturating_add);
    }
}

impl SubAssign for Totals {
    fn sub_assign(&mut self, other: Totals) {
        self.combine(other, u64::saturating_sub);
    }
}

impl Sum for Totals {
    fn sum<I: Iterator<Item = Totals>>(parts: I) -> Totals {
        let mut sum = Totals::default();
        parts.for_each(|part| sum += part);
        sum
    }
}
