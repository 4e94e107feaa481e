//! The prior that a record is one whole RNA, so that a relative of the query spans it from end to end.
//!
//! That is true of most records in a database of RNAs, and of none in a genome. It settles where a remote
//! relative begins and ends, and it tells such a relative from a chance match in the middle of a record.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

/// A match of the whole query with the whole record counts this many times more than one elsewhere.
const END_TO_END: f32 = 20_000.0;
/// The factor for each letter by which the match misses either end of the record.
const MISSED_LETTER: f32 = 0.4;
/// A match that misses the ends by more letters than this in all counts like any other.
pub(crate) const MOST_MISSED: usize = 24;
/// Nor is it looked for if the lengths differ by more than this, however long they are.
const MOST_UNLIKE: usize = 64;

static EXTRA: LazyLock<[f32; MOST_MISSED + 1]> =
    LazyLock::new(|| std::array::from_fn(|missed| END_TO_END * libm::powf(MISSED_LETTER, missed as f32)));

/// The factor for a match of the whole query from `start` to `end` in a record of `length` letters.
pub(crate) fn weight(start: i64, end: i64, length: usize) -> f32 {
    let missed = start.unsigned_abs() + end.abs_diff(length as i64);
    1.0 + EXTRA.get(missed as usize).unwrap_or(&0.0)
}

/// The diagonals on which the query lies if it spans the whole record, unless their lengths differ too much.
pub(crate) fn diagonals(query: usize, record: usize) -> Option<RangeInclusive<i64>> {
    let longer = record as i64 - query as i64;
    let is_alike = query.abs_diff(record) <= (8 + query / 4).min(MOST_UNLIKE);
    is_alike.then(|| longer.min(0)..=longer.max(0))
}
