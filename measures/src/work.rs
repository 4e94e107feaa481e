//! Counts of what has been computed.

use std::ops::AddAssign;

/// What a [`Scorer`](crate::Scorer) has computed so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// About how many vector cells the kernels filled.
    pub tiles: u64,
    /// The pairs that the run kernel settled.
    pub pairs_by_runs: u64,
    /// The relevant subproblems of the path strategies.
    pub subproblems: u64,
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Work) {
        self.tiles += other.tiles;
        self.pairs_by_runs += other.pairs_by_runs;
        self.subproblems += other.subproblems;
    }
}
