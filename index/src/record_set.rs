//! A set of record numbers.

use std::ops::{BitAndAssign, BitOrAssign, SubAssign};

/// Some of a collection's records, one bit each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordSet {
    words: Vec<u64>,
}

impl RecordSet {
    /// None of `records` records.
    pub(crate) fn none(records: usize) -> RecordSet {
        RecordSet { words: vec![0; records.div_ceil(64)] }
    }

    pub(crate) fn all(records: usize) -> RecordSet {
        let mut words = vec![u64::MAX; records / 64];
        words.extend((!records.is_multiple_of(64)).then(|| (1 << (records % 64)) - 1));
        RecordSet { words }
    }

    pub(crate) fn insert(&mut self, record: u32) {
        if let Some(word) = self.words.get_mut(record as usize / 64) {
            *word |= 1 << (record % 64);
        }
    }

    fn combine(&mut self, other: &RecordSet, operation: impl Fn(u64, u64) -> u64) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, &other)| *word = operation(*word, other));
    }

    /// Whether `record` is in the set.
    #[inline]
    pub fn contains(&self, record: u32) -> bool {
        self.words.get(record as usize / 64).is_some_and(|word| word >> (record % 64) & 1 == 1)
    }

    /// The number of records in the set.
    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether the set has no record.
    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The records, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.words.len() * 64).map(|record| record as u32).filter(|&record| self.contains(record))
    }
}

impl BitOrAssign for RecordSet {
    fn bitor_assign(&mut self, other: RecordSet) {
        self.combine(&other, |ours, theirs| ours | theirs);
    }
}

impl BitAndAssign for RecordSet {
    fn bitand_assign(&mut self, other: RecordSet) {
        self.combine(&other, |ours, theirs| ours & theirs);
    }
}

impl SubAssign for RecordSet {
    fn sub_assign(&mut self, other: RecordSet) {
        self.combine(&other, |ours, theirs| ours & !theirs);
    }
}
