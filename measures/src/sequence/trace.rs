//! The columns of a best alignment, from a table of each cell's choices.

use super::{Alignment, Scoring};

/// Where a cell's best score came from, in its two low bits.
const START: u8 = 0;
const DIAGONAL: u8 = 1;
const DOWN: u8 = 2;
const ACROSS: u8 = 3;
/// Whether the gaps that end at a cell began before it.
const DOWN_EXTENDS: u8 = 4;
const ACROSS_EXTENDS: u8 = 8;

pub(super) fn align(query: &[u8], target: &[u8], scoring: &Scoring) -> Alignment {
    let (open, extend) = (i64::from(scoring.open), i64::from(scoring.extend));
    let mut choices = Vec::with_capacity(query.len() * target.len());
    let mut above = vec![(0, 0); query.len()];
    let (mut score, mut end) = (0, (0, 0));
    for (row, &symbol) in target.iter().enumerate() {
        let (mut diagonal, mut left, mut across) = (0, 0, 0);
        for (column, (&own, (best, down))) in query.iter().zip(&mut above).enumerate() {
            let extends = (u8::from(*down - extend > *best - open) * DOWN_EXTENDS)
                | (u8::from(across - extend > left - open) * ACROSS_EXTENDS);
            *down = (*down - extend).max(*best - open);
            across = (across - extend).max(left - open);
            let paired = diagonal + i64::from(scoring.substitution[usize::from(own)][usize::from(symbol)]);
            left = paired.max(*down).max(across).max(0);
            let source = match left {
                0 => START,
                _ if left == paired => DIAGONAL,
                _ if left == *down => DOWN,
                _ => ACROSS,
            };
            choices.push(source | extends);
            diagonal = std::mem::replace(best, left);
            if left > score {
                (score, end) = (left, (column + 1, row + 1));
            }
        }
    }
    Alignment { score: score as u64, columns: walk_back(&choices, query.len(), end) }
}

/// `column` and `row` count the places that are still ahead of the walk.
fn walk_back(choices: &[u8], width: usize, (mut column, mut row): (usize, usize)) -> Vec<(u32, u32)> {
    let (mut columns, mut gap) = (Vec::new(), None);
    while column > 0 && row > 0 {
        let choice = choices[(row - 1) * width + column - 1];
        match gap.unwrap_or(choice & 3) {
            START => break,
            DIAGONAL => {
                (column, row) = (column - 1, row - 1);
                columns.push((column as u32, row as u32));
            }
            DOWN => (row, gap) = (row - 1, (choice & DOWN_EXTENDS != 0).then_some(DOWN)),
            _ => (column, gap) = (column - 1, (choice & ACROSS_EXTENDS != 0).then_some(ACROSS)),
        }
    }
    columns.reverse();
    columns
}
