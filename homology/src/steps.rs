//! The recurrences: one part's table from those of the parts that it comes from.
//!
//! `M[k][d]` sums the odds of all ways to lay the part on diagonal `k` with stretch `d`, after a match. `D` is
//! the same after a deletion, and `M'` and `D'` belong to the inner part. Let `f` be 1 if the step takes a 5' base
//! and `t` be 1 if it takes a 3' base. Then
//!
//! ```text
//! matched = odds(letters) × M'[k][d]
//!         + one_side × (odds(5' letter) × M'[k][d+1] + odds(3' letter) × M'[k-1][d+1])    for a pair only
//! then, for each run of g inserted letters after the 3' base:   add matched[k][d-g]   × after(g)
//! then, for each run of g inserted letters before the 5' base:  add matched[k+g][d-g] × before(g)
//! deleted = D'[k-f][d+f+t]
//!
//! M[k][d] = after_match.matched    × matched + after_match.deleted    × deleted + skip
//! D[k][d] = after_deletion.matched × matched + after_deletion.deleted × deleted
//! ```
//!
//! A split joins a first part `A` and a second part `B`:
//!
//! ```text
//! M[k][d] = D[k][d] = skip + the sum over e of A[k][e] × B[k+e][d-e]
//! ```
//!
//! Lanes are diagonals, so every term is a row of another table, at most shifted. Each sum has a fixed order and
//! no product is fused with an addition, so every CPU gives the same bits.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::band::LANES;
use crate::emissions::{Emissions, NEIGHBOURS, load, look_up, pick};
use crate::model::Moves;
use crate::table::Table;

/// The target's letters under a part. Both slices start [`NEIGHBOURS`] letters early.
#[derive(Clone, Copy)]
pub(crate) struct Letters<'a> {
    /// Under its first position, for each lane.
    pub fives: &'a [i32],
    /// Under its last position: for the first lane at the least stretch, and onwards.
    pub threes: &'a [i32],
}

/// Memory that the steps reuse.
#[derive(Default)]
pub(crate) struct Scratch {
    /// The odds of each of [`Letters::threes`] as an unpaired base, or as the only base of a pair.
    three_odds: Vec<f32>,
    /// For each row, the weight of the insertions that reach into the next vector to the left.
    carried: Vec<f32>,
}

/// What a step reads and writes. `sums` gets each lane's sum over all stretches.
pub(crate) struct Filling<'a> {
    pub moves: &'a Moves,
    pub table: &'a mut Table,
    pub sums: &'a mut [f32],
}

/// A step that takes a 5' base, a 3' base, or both as a pair.
#[inline(always)]
pub(crate) fn emit<S: Simd, const FIVE: bool, const THREE: bool>(
    simd: S,
    inner: &Table,
    emissions: &Emissions,
    letters: Letters<'_>,
    scratch: &mut Scratch,
    Filling { moves, table, sums }: Filling<'_>,
) {
    let rows = table.rows;
    let moves = *moves;
    let skip = table.skip_per_cell(moves.skip);
    let [after_match, after_deletion] = table.cells_mut();
    let inner_matched = inner.after_match();
    let inner_deleted = inner.after_deletion();
    let zero = f32x16::splat(simd, 0.0);

    if THREE {
        scratch.three_odds.resize((rows.width + rows.count()).next_multiple_of(LANES), 0.0);
        for (vector, cells) in scratch.three_odds.chunks_exact_mut(LANES).enumerate() {
            let letters = &letters.threes[vector * LANES..];
            let odds = if FIVE {
                look_up(simd, load(simd, letters, NEIGHBOURS), &emissions.three) * moves.one_side
            } else {
                emissions.bases(simd, letters)
            };
            odds.store_slice(cells);
        }
    }
    scratch.carried.clear();
    scratch.carried.resize(rows.count(), 0.0);

    // From right to left, since an insertion before the 5' base reads the next diagonal.
    for first_lane in (0..rows.width).step_by(LANES).rev() {
        let lane = first_lane as isize;
        let fives = &letters.fives[first_lane..];
        let pair_odds = if FIVE && THREE { emissions.pairs(simd, fives) } else { [zero; 5] };
        let five_odds = match (FIVE, THREE) {
            (true, true) => look_up(simd, load(simd, fives, NEIGHBOURS), &emissions.five) * moves.one_side,
            (true, false) => emissions.bases(simd, fives),
            _ => zero,
        };
        // The sums over all runs of inserted letters that the next row can extend.
        let mut run_before = zero;
        let mut run_after = zero;
        let mut sum = zero;
        for (row, carried) in scratch.carried.iter_mut().enumerate() {
            let stretch = rows.least + row as isize;
            let under_three = first_lane + row..first_lane + row + LANES;
            let inside = inner_matched.load(simd, stretch, lane);
            let mut matched = if FIVE && THREE {
                let threes = load(simd, letters.threes, NEIGHBOURS + under_three.start);
                let three_odds = f32x16::from_slice(simd, &scratch.three_odds[under_three]);
                let five_alone = five_odds * inner_matched.load(simd, stretch + 1, lane);
                let three_alone = three_odds * inner_matched.load(simd, stretch + 1, lane - 1);
                pick(threes, pair_odds) * inside + (five_alone + three_alone)
            } else if FIVE {
                five_odds * inside
            } else {
                f32x16::from_slice(simd, &scratch.three_odds[under_three]) * inside
            };
            if THREE {
                let with_runs = matched + run_after * moves.after.first;
                run_after = matched + run_after * moves.after.next;
                matched = with_runs;
            }
            if FIVE {
                let shifted = run_before.slide::<1>(f32x16::splat(simd, *carried));
                *carried = run_before[0];
                run_before = matched + shifted * moves.before.next;
                matched += shifted * moves.before.first;
            }
            let taken = isize::from(FIVE) + isize::from(THREE);
            let deleted = inner_deleted.load(simd, stretch + taken, lane - isize::from(FIVE));
            let cell = matched * moves.after_match.matched + (deleted * moves.after_match.deleted + skip);
            let gapped = matched * moves.after_deletion.matched + deleted * moves.after_deletion.deleted;
            let index = rows.index(stretch, lane);
            cell.store_slice(&mut after_match[index..][..LANES]);
            gapped.store_slice(&mut after_deletion[index..][..LANES]);
            sum += cell;
        }
        sum.store_slice(&mut sums[first_lane..][..LANES]);
    }
}

/// A part of no positions, which covers only inserted letters.
#[inline(always)]
pub(crate) fn empty(Filling { moves, table, sums }: Filling<'_>) {
    let rows = table.rows;
    let mut weight = moves.after_match.matched;
    let mut sum = 0.0;
    for stretch in rows.stretches() {
        for cells in table.cells_mut() {
            cells[rows.index(stretch, 0)..][..rows.width].fill(weight);
        }
        sum += weight;
        weight *= if stretch == 0 { moves.after.first } else { moves.after.next };
    }
    sums.fill(sum);
}

/// Two parts side by side.
#[inline(always)]
pub(crate) fn split<S: Simd>(
    simd: S,
    first: &Table,
    second: &Table,
    Filling { moves, table, sums }: Filling<'_>,
) {
    /// The rows that are summed at once. They share the loads of the first part.
    const TOGETHER: usize = 4;
    let rows = table.rows;
    let skip = f32x16::splat(simd, table.skip_per_cell(moves.skip));
    let [after_match, after_deletion] = table.cells_mut();
    let firsts = first.after_match();
    let seconds = second.after_match();
    for first_lane in (0..rows.width).step_by(LANES) {
        let lane = first_lane as isize;
        // Outside these stretches of the first part, the second starts off the band in every lane.
        let least = first.rows.least.max(1 - LANES as isize - lane);
        let most = first.rows.most.min(rows.width as isize - 1 - lane);
        let mut sum = f32x16::splat(simd, 0.0);
        for top in rows.stretches().step_by(TOGETHER) {
            let mut cells = [skip; TOGETHER];
            let bottom = top + TOGETHER as isize - 1;
            for taken in least.max(top - second.rows.most)..most.min(bottom - second.rows.least) + 1 {
                let left = firsts.load(simd, taken, lane);
                for (row, cell) in cells.iter_mut().enumerate() {
                    *cell += left * seconds.load(simd, top + row as isize - taken, lane + taken);
                }
            }
            for (stretch, cell) in (top..rows.most + 1).zip(cells) {
                let index = rows.index(stretch, lane);
                cell.store_slice(&mut after_match[index..][..LANES]);
                cell.store_slice(&mut after_deletion[index..][..LANES]);
                sum += cell;
            }
        }
        sum.store_slice(&mut sums[first_lane..][..LANES]);
    }
}
