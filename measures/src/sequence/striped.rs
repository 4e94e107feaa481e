//! The score alone, a vector of query places at a time (after Farrar, 2007).
//!
//! The query is cut into one stretch for each lane, so a row of the table is a few vectors, and neighbours in
//! the query are the same lane of neighbouring vectors:
//!
//! ```text
//!             lane 0  1  2  3
//! vector 0        0   3  6  9      query places
//! vector 1        1   4  7  10
//! vector 2        2   5  8  11
//! ```
//!
//! Only gaps along the row cross lanes. A row is first filled without them; a prefix maximum then gives the
//! gap that enters each lane, and the next row applies it as it reads.

use fearless_simd::prelude::*;

use super::{SYMBOLS, Scoring};
use crate::VectorLevel;
use crate::kernel::Lane;
use crate::vector::{Registers, VectorJob};

/// Added to every substitution score, since lanes are unsigned.
const BIAS: i64 = -(i8::MIN as i64);

/// The query's scores and the rows, in one width of lane.
#[derive(Default)]
pub(super) struct Striped<L> {
    /// A row for each target symbol.
    profile: Vec<L>,
    best: Vec<L>,
    down: Vec<L>,
}

struct Job<'a, L> {
    rows: &'a mut Striped<L>,
    query: &'a [u8],
    target: &'a [u8],
    scoring: &'a Scoring,
}

impl<L: Lane> Striped<L> {
    /// The best score, or `None` if the lanes are too narrow. Only the target may differ between calls.
    pub fn score(
        &mut self,
        query: &[u8],
        target: &[u8],
        scoring: &Scoring,
        level: VectorLevel,
    ) -> Option<u64> {
        let best = level.run(Job { rows: self, query, target, scoring });
        (best < L::TOP - BIAS).then_some(best as u64)
    }

    fn prepare(&mut self, query: &[u8], scoring: &Scoring, vectors: usize, lanes: usize) {
        let width = vectors * lanes;
        if self.profile.is_empty() {
            let entry = |index: usize| {
                let (symbol, cell) = (index / width, index % width);
                let place = cell % lanes * vectors + cell / lanes;
                let score = |&own: &u8| BIAS + i64::from(scoring.substitution[usize::from(own)][symbol]);
                L::clamped(query.get(place).map_or(0, score))
            };
            self.profile = (0..SYMBOLS * width).map(entry).collect();
        }
        for row in [&mut self.best, &mut self.down] {
            row.clear();
            row.resize(width, L::default());
        }
    }
}

impl<L: Lane> VectorJob for Job<'_, L> {
    type Output = i64;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> i64 {
        let Job { rows, query, target, scoring } = self;
        let nothing = L::default();
        let zero = L::Tile::<S, R>::splat(simd, nothing);
        let lanes = zero.as_slice().len();
        let vectors = query.len().div_ceil(lanes).max(1);
        rows.prepare(query, scoring, vectors, lanes);

        let step = i64::from(scoring.extend);
        let bias = L::Tile::<S, R>::splat(simd, L::clamped(BIAS));
        let open = L::Tile::<S, R>::splat(simd, L::clamped(scoring.open.into()));
        let extend = L::Tile::<S, R>::splat(simd, L::clamped(step));
        let (mut highest, mut entering, mut last) = (zero, zero, zero);
        for &symbol in target {
            let scores = &rows.profile[usize::from(symbol) * vectors * lanes..][..vectors * lanes];
            let (mut diagonal, mut across) = (last.shift_elements_right::<1>(nothing), zero);
            let cells = rows.best.chunks_exact_mut(lanes).zip(rows.down.chunks_exact_mut(lanes));
            for ((best, down), scores) in cells.zip(scores.chunks_exact(lanes)) {
                let above = L::Tile::<S, R>::from_slice(simd, best).max(entering);
                let extended = L::Tile::<S, R>::from_slice(simd, down).saturating_sub(extend);
                let gap = extended.max(above.saturating_sub(open));
                let scores = L::Tile::<S, R>::from_slice(simd, scores);
                let here = diagonal.saturating_add(scores).saturating_sub(bias).max(gap);
                highest = highest.max(here);
                last = here.max(across);
                last.store_slice(best);
                gap.store_slice(down);
                across = across.saturating_sub(extend).max(here.saturating_sub(open));
                (diagonal, entering) = (above, entering.saturating_sub(extend));
            }
            entering = across.shift_elements_right::<1>(nothing);
            macro_rules! from_lanes_back {
                ($($back:literal),*) => {$(
                    if $back < lanes {
                        let fade = L::Tile::<S, R>::splat(simd, L::clamped($back * vectors as i64 * step));
                        entering = entering.max(entering.shift_elements_right::<$back>(nothing).saturating_sub(fade));
                    }
                )*};
            }
            from_lanes_back!(1, 2, 4, 8, 16);
            let fade = L::Tile::<S, R>::splat(simd, L::clamped((vectors as i64 - 1) * step));
            last = last.max(entering.saturating_sub(fade));
        }
        highest.reduce_max().widened()
    }
}
