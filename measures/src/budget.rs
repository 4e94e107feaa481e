//! The memory that one pair of trees may take.

/// The most memory that the tables for one pair may take. Algorithms ask before they allocate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// The limit in bytes.
    pub bytes: u64,
}

/// A pair that was refused because its tables exceed the [`Budget`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "trees of {query_nodes} and {target_nodes} nodes need {} MiB, over the budget of {} MiB; \
     raise --max-memory, set a --max-distance, or use a coarser --view",
    .needed.div_ceil(1 << 20), .budget >> 20
)]
pub struct TooLarge {
    /// Nodes of the query.
    pub query_nodes: usize,
    /// Nodes of the target.
    pub target_nodes: usize,
    /// Bytes that the tables would take.
    pub needed: u64,
    /// Bytes allowed.
    pub budget: u64,
}

impl TooLarge {
    /// Of two algorithms' refusals, the one that a smaller budget would overcome.
    pub(crate) fn or_smaller(self, other: TooLarge) -> TooLarge {
        if other.needed < self.needed { other } else { self }
    }
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { bytes: 2 << 30 }
    }
}

impl Budget {
    /// Refuses tables of `needed` bytes for trees of these sizes if they do not fit.
    pub fn allow(self, needed: u64, query_nodes: usize, target_nodes: usize) -> Result<(), TooLarge> {
        if needed <= self.bytes {
            return Ok(());
        }
        Err(TooLarge { query_nodes, target_nodes, needed, budget: self.bytes })
    }
}
