//! From the positions of a segment's records, which never change, to record numbers, which are dense.

use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    /// The number of live records in earlier segments.
    pub first: u32,
    /// The positions of removed records, rising.
    pub removed: Arc<[u32]>,
}

impl Numbering {
    /// `None` if the record was removed.
    #[inline]
    pub fn number(&self, position: u32) -> Option<u32> {
        let removed_before = self.removed.binary_search(&position).err()?;
        Some(self.first + position - removed_before as u32)
    }

    /// The inverse of [`number`](Self::number).
    pub fn position(&self, number: u32) -> u32 {
        let live_before = number - self.first;
        // `removed[k] - k` live records come before the `k`-th removed one.
        let mut low = 0;
        let mut high = self.removed.len();
        while low < high {
            let middle = (low + high) / 2;
            let passed = self.removed[middle] - middle as u32 <= live_before;
            (low, high) = if passed { (middle + 1, high) } else { (low, middle) };
        }
        live_before + low as u32
    }
}
