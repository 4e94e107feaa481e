//! A structure given as a list of pairs.

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::notation::Structure;
use crate::formats::shared::notes::Notes;
use crate::{Rna, can_pair};

pub(super) fn is_pair_list(cell: &str) -> bool {
    let inside = cell.trim_start_matches(['[', '(', '{', ' ']);
    cell.len() - inside.len() >= 2
        && inside.starts_with(|first: char| first.is_ascii_digit())
        && inside.bytes().all(|byte| byte.is_ascii_digit() || b"[](){},; ".contains(&byte))
}

/// The RNA of a list of positions from 1: `[[1, 9], [2, 8]]` or `1-9 2-8`.
pub(super) fn paired(sequence: Option<&str>, list: &str, line: u64, notes: &mut Notes) -> Parsed<Rna> {
    let letters = sequence
        .ok_or_else(|| ReadError::invalid("a list of pairs needs a sequence to give the length"))?
        .as_bytes();
    let fault = |cause: &str| ReadError::invalid(cause).showing(list, 0);
    let numbers =
        list.split(|character| "[](){},;:- ".contains(character)).filter(|number| !number.is_empty());
    let numbers: Vec<u32> = numbers
        .map(str::parse)
        .collect::<Result<_, _>>()
        .map_err(|_| fault("neither dot-bracket nor a list of pairs"))?;
    let (pairs, odd) = numbers.as_chunks::<2>();
    if !odd.is_empty() || !is_grouped_in_twos(list) {
        return Err(fault("a list of pairs groups its positions in twos, as in [[1, 9], [2, 8]] or 1-9 2-8"));
    }
    let canonical = |first: u32| {
        let letter =
            |number: u32| letters.get(number.checked_sub(first)? as usize).map(u8::to_ascii_uppercase);
        let pair = |&[five, three]: &[u32; 2]| {
            Some([letter(five)?, letter(three)?].map(|base| if base == b'T' { b'U' } else { base }))
        };
        pairs.iter().filter_map(pair).filter(|&[five, three]| can_pair(five, three)).count()
    };
    let fits_from_zero = pairs.len() >= 6 && canonical(0) == pairs.len() && 2 * canonical(1) <= pairs.len();
    if numbers.contains(&0) || fits_from_zero {
        return Err(fault("the pairs count positions from 0, and must count from 1"));
    }
    let mut pairs: Vec<(u32, u32)> =
        pairs.iter().map(|&[one, other]| (one.min(other) - 1, one.max(other) - 1)).collect();
    // Some lists give each pair from both sides.
    pairs.sort_unstable();
    pairs.dedup();
    Structure { length: letters.len(), pairs, strand_starts: Vec::new() }.with_letters(
        Some(letters),
        line,
        notes,
    )
}

/// Whether the marks within pairs differ from those between them. A list of each base's partner, or two
/// lists of 5' and 3' ends, would otherwise pass for pairs.
fn is_grouped_in_twos(list: &str) -> bool {
    let is_digit = |character: char| character.is_ascii_digit();
    let between = list.trim_matches(|character| !is_digit(character)).split(is_digit);
    let marks: Vec<&str> = between.filter(|mark| !mark.is_empty()).map(str::trim).collect();
    marks.iter().step_by(2).all(|within| !within.contains(['[', ']', '(', ')', '{', '}']))
        && marks.windows(2).all(|neighbours| neighbours[0] != neighbours[1])
}
