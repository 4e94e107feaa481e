//! Pieces of the targets, laid side by side for the filter's lanes.

use std::ops::{Range, RangeInclusive};

use dendrex_measures::aligned::Aligned;

use super::sweep::STRIDE;
use crate::ends;
use crate::strand::{Strand, UNKNOWN};

/// A long sequence is cut into pieces of this many letters, so that it fills all lanes.
pub(super) const PIECE: usize = 4096;
/// A piece begins this much earlier, so that a match across its border has gathered its score.
const RUN_UP: usize = 160;
/// A match from end to end strays about this far from its straightest course.
const FAVOURED_MARGIN: i64 = 6;
/// The rows that are written at once. They stay in the cache while all lanes are filled.
const TILE: usize = 256;

/// A stretch of one strand, which takes one lane of the filter.
#[derive(Clone, Debug)]
pub struct Piece {
    pub(super) positions: Range<usize>,
    /// Seeds before this position are left to the piece before.
    first_own: usize,
    strand_length: usize,
}

/// Up to [`Batch::LANES`] pieces with their letters. It serves any query.
pub struct Batch {
    pub(super) pieces: Vec<Piece>,
    /// A row for each letter, with a lane for each piece. The rows fill whole strides.
    pub(super) letters: Aligned<u8>,
}

#[allow(clippy::len_without_is_empty, reason = "a piece is never empty")]
impl Piece {
    /// Cuts these positions of a strand into pieces. The cuts depend on nothing else.
    pub fn cut(positions: Range<usize>, strand_length: usize) -> impl Iterator<Item = Piece> {
        let Range { start, end } = positions;
        positions.step_by(PIECE).map(move |first_own| Piece {
            positions: first_own.saturating_sub(RUN_UP).max(start)..end.min(first_own + PIECE),
            first_own,
            strand_length,
        })
    }

    /// The number of letters. Pieces of like length make a batch with the least waste.
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// The diagonal of a stride that begins at `row`, unless that lies in the run-up or beyond the end.
    pub(super) fn diagonal(&self, row: usize, position: usize) -> Option<i64> {
        let letter = self.positions.start + row;
        let is_own = (self.first_own..self.positions.end).contains(&letter);
        is_own.then(|| (letter + STRIDE / 2) as i64 - position as i64)
    }

    /// The diagonals of a match from end to end, on which a weaker seed will do.
    pub(super) fn favoured_diagonals(&self, query: usize) -> Option<RangeInclusive<i64>> {
        let diagonals = ends::diagonals(query, self.strand_length)?;
        Some(diagonals.start() - FAVOURED_MARGIN..=diagonals.end() + FAVOURED_MARGIN)
    }
}

impl Batch {
    /// The most pieces that any CPU scans at once.
    pub const LANES: usize = 64;

    /// Each piece comes with the strand that it was cut from. Panics if there are more than the lanes.
    pub fn new(pieces: &[(Strand<'_>, &Piece)]) -> Batch {
        let rows = pieces.iter().map(|(_, piece)| piece.len()).max().unwrap_or(0).next_multiple_of(STRIDE);
        let mut letters = Aligned::default();
        letters.grow(rows * Batch::LANES);
        for (tile, rows) in letters.chunks_mut(TILE * Batch::LANES).enumerate() {
            rows.fill(UNKNOWN);
            for (lane, (strand, piece)) in pieces.iter().enumerate() {
                let start = piece.positions.end.min(piece.positions.start + tile * TILE);
                let end = piece.positions.end.min(start + TILE);
                strand.copy_codes(start..end, rows.chunks_exact_mut(Batch::LANES).map(|row| &mut row[lane]));
            }
        }
        Batch { pieces: pieces.iter().map(|&(_, piece)| piece.clone()).collect(), letters }
    }
}
