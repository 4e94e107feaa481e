//! The filter's kernel against the same recurrence on one piece, a cell at a time.

use fastrand::Rng;

use super::batch::PIECE;
use super::sweep::{EXTEND, OPEN, STRIDE};
use super::*;
use crate::Strand;
use crate::tests::{letters, structured};

fn plain_seeds(
    query: &[Position],
    (strand, piece): (Strand<'_>, &Piece),
    number: usize,
    threshold: u8,
) -> Vec<(usize, Seed)> {
    let letter = |row: usize| {
        let position = piece.positions.start + row;
        if position < piece.positions.end { usize::from(strand.code(position as i64)) } else { 4 }
    };
    let favoured = piece.favoured_diagonals(query.len());
    let mut best = vec![0; query.len() + 1];
    let mut gap = vec![0; query.len() + 1];
    let mut seeds = Vec::new();
    for first_row in (0..piece.len()).step_by(STRIDE) {
        let mut tops = vec![0; query.len()];
        for row in first_row..first_row + STRIDE {
            let above = best.clone();
            for (at, position) in query.iter().enumerate() {
                let partner = row.checked_sub(position.span).map_or(0, letter);
                let index = if position.span > 0 { partner % 4 * 4 + letter(row) % 4 } else { letter(row) };
                let matched = (above[at] + i32::from(position.scores[index])).clamp(0, 255);
                let extended = gap[at].max(gap[at + 1]) - i32::from(EXTEND);
                gap[at + 1] = (matched - i32::from(OPEN)).max(extended).max(0);
                best[at + 1] = matched.max(gap[at + 1]);
                tops[at] = tops[at].max(matched as u8);
            }
        }
        let score = tops.iter().copied().max().unwrap();
        let restarts = score >= threshold + RESTART;
        let position = tops.iter().position(|&top| top == score).unwrap();
        if let Some(diagonal) = piece.diagonal(first_row, position) {
            let is_favoured = favoured.as_ref().is_some_and(|diagonals| diagonals.contains(&diagonal));
            if score >= threshold - if is_favoured { (END_TO_END_BITS * UNITS) as u8 } else { 0 } {
                seeds.push((number, Seed { diagonal, score, restarts, is_favoured }));
            }
        }
        if restarts {
            best.fill(0);
            gap.fill(0);
        }
    }
    seeds
}

#[test]
fn every_vector_level_gives_the_seeds_of_the_plain_alignment() {
    let mut rng = Rng::with_seed(1);
    let mut sweep = Sweep::default();
    let mut restarts = 0;
    for round in 0..6 {
        let length = rng.usize(1..90);
        let query = structured(&mut rng, length);
        let filter = Filter::new(&Profile::of_rna(&query));
        let target = |number: usize| {
            let length = if number == 0 && round == 0 { PIECE } else { rng.usize(1..120) };
            let flank = letters(&mut rng, length, b"AACCGGUUN");
            if number.is_multiple_of(3) {
                [&flank, query.sequence().unwrap(), &flank].concat()
            } else {
                flank
            }
        };
        let targets: Vec<Vec<u8>> = (0..60).map(target).collect();
        let strands = targets.iter().map(|letters| Strand::new(letters, letters.len() % 4 == 1));
        let cut = |strand: Strand<'_>| Piece::cut(0..strand.len(), strand.len());
        let owned: Vec<_> =
            strands.flat_map(|strand| cut(strand).map(move |piece| (strand, piece))).collect();
        let pieces: Vec<_> = owned.iter().map(|(strand, piece)| (*strand, piece)).collect();
        let plain = |(number, piece)| plain_seeds(&filter.query, piece, number, (10.0 * UNITS) as u8);
        let mut expected: Vec<(usize, Seed)> = pieces.iter().copied().enumerate().flat_map(plain).collect();
        expected.sort_unstable();
        for level in VectorLevel::available() {
            assert_eq!(
                filter.scan(&mut sweep, &Batch::new(&pieces), 10.0, level),
                expected,
                "{}",
                level.name()
            );
        }
        restarts += expected.iter().filter(|(_, seed)| seed.restarts).count();
    }
    assert!(restarts > 50);
}
