//! Local alignment of two sequences with affine gaps (Smith and Waterman, 1981; Gotoh, 1982).
//!
//! With `i` a place in the target and `j` one in the query:
//!
//! ```text
//! down[i][j]   = max(best[i-1][j] - open, down[i-1][j] - extend)
//! across[i][j] = max(best[i][j-1] - open, across[i][j-1] - extend)
//! best[i][j]   = max(0, best[i-1][j-1] + score(i, j), down[i][j], across[i][j])
//! ```

mod striped;
mod trace;

use striped::Striped;

use crate::{Budget, TooLarge, VectorLevel};

/// Sequences are made of the numbers below this.
pub const SYMBOLS: usize = 16;

/// The scores of an alignment's columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scoring {
    /// By the query's symbol, then by the target's.
    pub substitution: [[i8; SYMBOLS]; SYMBOLS],
    /// What the first column of a gap costs; at least `extend`.
    pub open: u8,
    /// What each further column of a gap costs.
    pub extend: u8,
}

/// One best local alignment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Alignment {
    /// The sum over its columns.
    pub score: u64,
    /// The columns without a gap, as rising places from 0 in the query and in the target. The places between
    /// two of them face gaps. Empty if nothing scores above 0.
    pub columns: Vec<(u32, u32)>,
}

/// One query, ready to meet many targets. It keeps scratch memory, so each thread needs its own.
///
/// ```
/// use dendrex_measures::sequence::{Aligner, Scoring};
/// use dendrex_measures::VectorLevel;
///
/// let substitution = std::array::from_fn(|a| std::array::from_fn(|b| if a == b { 2 } else { -3 }));
/// let scoring = Scoring { substitution, open: 3, extend: 1 };
/// let mut aligner = Aligner::new(vec![0, 1, 2, 3, 0, 1], scoring, VectorLevel::best());
/// assert_eq!(aligner.score(&[3, 3, 0, 1, 2, 2, 3, 0, 1]), 6 * 2 - 3);
/// ```
pub struct Aligner {
    query: Vec<u8>,
    scoring: Scoring,
    level: VectorLevel,
    widths: (Striped<u16>, Striped<u64>),
}

impl Aligner {
    /// Panics if extending a gap costs more than opening one.
    pub fn new(query: Vec<u8>, scoring: Scoring, level: VectorLevel) -> Aligner {
        assert!(scoring.open >= scoring.extend, "a long gap would be cheaper in pieces");
        Aligner { query, scoring, level, widths: Default::default() }
    }

    /// The best score, in time proportional to the product of the lengths and memory to the query's.
    pub fn score(&mut self, target: &[u8]) -> u64 {
        let Aligner { query, scoring, level, widths } = self;
        (widths.0.score(query, target, scoring, *level))
            .or_else(|| widths.1.score(query, target, scoring, *level))
            .expect("no sequence is long enough to fill 64 bits")
    }

    /// The best alignment that ends first in the target, then in the query. It takes a byte a pair of places.
    pub fn align(&self, target: &[u8], budget: Budget) -> Result<Alignment, TooLarge> {
        budget.allow(self.query.len() as u64 * target.len() as u64, self.query.len(), target.len())?;
        Ok(trace::align(&self.query, target, &self.scoring))
    }
}
