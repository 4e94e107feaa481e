//! A quick search for the diagonals on which a query may match.
//!
//! It aligns sequences, but it sees hairpins too: the 3' base of a short pair is scored together with the
//! target's letter that would be its partner if there were no gap between them.

mod scores;
mod sweep;
#[cfg(test)]
mod tests;

use std::ops::{Range, RangeInclusive};

use scores::{Position, UNITS};
pub use sweep::Sweep;
use sweep::{END_TO_END, Job, RESTART, STRIDE};

use crate::ends;
use crate::profile::Profile;
use crate::strand::Strand;
use dendrex_measures::VectorLevel;

/// The letters that a piece of a long sequence answers for.
const PIECE: usize = 4096;
/// A piece begins this much earlier, so that a match across its border has gathered its score.
const RUN_UP: usize = 160;
/// Seeds this close together belong to one match.
const SAME_MATCH: i64 = 10;
/// The most diagonals that the seeds of one match may span.
const WIDEST_MATCH: i64 = 96;
/// A match from end to end strays about this far from its straightest course.
const FAVOURED_MARGIN: i64 = 6;

/// A stretch of one strand, which takes one lane of the filter.
#[derive(Clone, Debug)]
pub struct Piece<'a> {
    strand: Strand<'a>,
    positions: Range<usize>,
    /// Seeds before this position are left to the piece before.
    first_own: usize,
}

/// A place where the filter's alignment has reached the threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seed {
    /// The position in the strand less that in the query, give or take two.
    pub diagonal: i64,
    score: u8,
    /// Whether the alignment started again from zero, so that the next seed's score adds to this one's.
    restarts: bool,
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
}

#[allow(clippy::len_without_is_empty, reason = "a piece is never empty")]
impl<'a> Piece<'a> {
    /// Cuts these positions of a strand into pieces. The cuts depend on nothing else.
    pub fn cut(strand: Strand<'a>, positions: Range<usize>) -> impl Iterator<Item = Piece<'a>> {
        let Range { start, end } = positions;
        positions.step_by(PIECE).map(move |first_own| Piece {
            strand,
            positions: first_own.saturating_sub(RUN_UP).max(start)..end.min(first_own + PIECE),
            first_own,
        })
    }

    /// The number of letters. Pieces of like length are scanned together with the least waste.
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// The diagonal of a stride that begins at `row`, unless a seed there is another piece's business.
    fn diagonal(&self, row: usize, position: usize) -> Option<i64> {
        let letter = self.positions.start + row;
        let is_own = (self.first_own..self.positions.end).contains(&letter);
        is_own.then(|| (letter + STRIDE / 2) as i64 - position as i64)
    }

    /// The diagonals of a match from end to end, which need [`END_TO_END`] less for a seed.
    fn favoured_diagonals(&self, query: usize) -> Option<RangeInclusive<i64>> {
        let diagonals = ends::diagonals(query, self.strand.len())?;
        Some(diagonals.start() - FAVOURED_MARGIN..=diagonals.end() + FAVOURED_MARGIN)
    }
}

impl Filter {
    /// The most pieces that any CPU scans at once.
    pub const LANES: usize = 64;

    /// Takes time in proportion to the query's length.
    pub fn new(profile: &Profile) -> Filter {
        Filter { query: scores::of_profile(profile) }
    }

    /// The seeds of at least `bits` in these pieces, each with the number of its piece, sorted.
    /// Those of a piece do not depend on the other pieces.
    pub fn scan(
        &self,
        sweep: &mut Sweep,
        pieces: &[Piece<'_>],
        bits: f32,
        level: VectorLevel,
    ) -> Vec<(usize, Seed)> {
        let threshold = ((bits * UNITS) as u8).clamp(END_TO_END + 1, u8::MAX - 2 * RESTART);
        let mut seeds = Vec::new();
        level.run(Job { sweep, query: &self.query, pieces, threshold, seeds: &mut seeds });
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
        let stretches: u32 = scores(true).sum();
        let units = stretches.max(scores(false).max().unwrap_or(0));
        Candidate {
            diagonals: seeds[0].diagonal..=seeds[seeds.len() - 1].diagonal,
            bits: units as f32 / UNITS,
        }
    }
}
