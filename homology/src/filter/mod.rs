//! A quick search for the diagonals on which a query may match.
//!
//! It aligns sequences, but it sees hairpins too: the 3' base of a short pair is scored together with the
//! target's letter that would be its partner if there were no gap between them.

mod batch;
mod scores;
mod sweep;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use batch::{Batch, Piece};
use scores::{Position, UNITS};
pub use sweep::Sweep;
use sweep::{Job, RESTART};

use crate::profile::Profile;
use dendrex_measures::VectorLevel;

/// A match from end to end scores far more than the filter sees, so its seeds count as this much better.
const END_TO_END_BITS: f32 = 3.0;
/// Seeds this close together belong to one match.
const SAME_MATCH: i64 = 10;
/// The most diagonals that the seeds of one match may span.
const WIDEST_MATCH: i64 = 96;

/// A place where the filter's alignment has reached the threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seed {
    /// The position in the strand less that in the query, give or take two.
    pub diagonal: i64,
    score: u8,
    /// Whether the alignment started again from zero, so that the next seed's score adds to this one's.
    restarts: bool,
    /// Whether it lies on the course of a match from end to end.
    is_favoured: bool,
}

/// The seeds of one possible match.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// Where they lie.
    pub diagonals: RangeInclusive<i64>,
    /// About what their alignment scores.
    pub bits: f32,
}

/// One query, ready to scan sequences.
pub struct Filter {
    query: Vec<Position>,
    /// How much less a seed needs on the diagonals of a match from end to end.
    discount: u8,
}

impl Filter {
    /// Takes time in proportion to the query's length.
    pub fn new(profile: &Profile) -> Filter {
        Filter { query: scores::of_profile(profile), discount: (END_TO_END_BITS * UNITS) as u8 }
    }

    /// Asks this many bits less again of a match from end to end.
    pub fn favouring_whole_records(self, bits: f32) -> Filter {
        Filter { discount: self.discount.saturating_add((bits * UNITS) as u8).min(RESTART), ..self }
    }

    /// The seeds of at least `bits` in a batch, each with the lane of its piece, sorted.
    /// Those of a piece do not depend on the other pieces.
    pub fn scan(
        &self,
        sweep: &mut Sweep,
        batch: &Batch,
        bits: f32,
        level: VectorLevel,
    ) -> Vec<(usize, Seed)> {
        // The threshold must stay above 0 after the discount, and leave room in a byte for a restart.
        let threshold = ((bits * UNITS) as u8).clamp(self.discount + 1, u8::MAX - 2 * RESTART);
        let mut seeds = Vec::new();
        level.run(Job {
            sweep,
            query: &self.query,
            batch,
            threshold,
            discount: self.discount,
            seeds: &mut seeds,
        });
        seeds.sort_unstable();
        seeds
    }
}

impl Candidate {
    /// Joins the seeds of one strand, which are sorted by diagonal.
    pub fn gather(seeds: &[Seed]) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for mut chain in seeds.chunk_by(|a, b| b.diagonal - a.diagonal <= SAME_MATCH) {
            while let Some(first) = chain.first() {
                let count = chain.partition_point(|seed| seed.diagonal < first.diagonal + WIDEST_MATCH);
                candidates.push(Candidate::of(&chain[..count]));
                chain = &chain[count..];
            }
        }
        candidates
    }

    fn of(seeds: &[Seed]) -> Candidate {
        let scores = |restarts| {
            seeds.iter().filter(move |seed| seed.restarts == restarts).map(|seed| u32::from(seed.score))
        };
        // A strong match restarts its lane again and again, so those scores add up.
        let restarted: u32 = scores(true).sum();
        let best_other = scores(false).max().unwrap_or(0);
        let units = restarted.max(best_other);
        let favour = if seeds.iter().any(|seed| seed.is_favoured) { END_TO_END_BITS } else { 0.0 };
        Candidate {
            diagonals: seeds[0].diagonal..=seeds[seeds.len() - 1].diagonal,
            bits: units as f32 / UNITS + favour,
        }
    }
}
