//! Which placements of the query's parts one pass of the kernel considers.

use std::ops::RangeInclusive;

/// The starts in one vector. It is the same on every CPU, so that sums are taken in one order.
pub(crate) const LANES: usize = 16;

/// A part that begins at position `i` of the query and at `t` of the target lies on the *diagonal* `t - i`.
/// Its *stretch* is how many more letters it covers in the target than in the query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Band {
    pub(crate) first_diagonal: i64,
    /// The number of diagonals, a multiple of [`LANES`].
    pub(crate) width: usize,
    pub(crate) slack: Slack,
}

/// A part of `n` positions may stretch or shrink by `min(least + n / share, most)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slack {
    /// For a part of no positions.
    pub least: usize,
    /// One more letter for this many positions.
    pub share: usize,
    /// For any part.
    pub most: usize,
}

impl Slack {
    pub(crate) fn of_part(self, length: usize) -> usize {
        (self.least + length / self.share).min(self.most)
    }
}

impl Band {
    /// These diagonals, and as many more on both sides as fill whole vectors.
    pub fn covering(diagonals: RangeInclusive<i64>, slack: Slack) -> Band {
        let wanted = (diagonals.end() - diagonals.start() + 1) as usize;
        let width = wanted.next_multiple_of(LANES);
        Band { first_diagonal: diagonals.start() - ((width - wanted) / 2) as i64, width, slack }
    }

    /// All of its diagonals.
    pub fn diagonals(self) -> RangeInclusive<i64> {
        self.first_diagonal..=self.first_diagonal + self.width as i64 - 1
    }
}
