//! The known letters of a sequence: A, C, G and U. Only they count towards E-values, and are worth scanning.

use std::ops::Range;

use dendrex_homology::{UNKNOWN, code};
use dendrex_index::Collection;
use rayon::prelude::*;

use crate::Result;

/// Letters are classed as known or unknown in chunks of this many.
const CHUNK: usize = 32;
/// A run of unknown chunks with this many letters is not scanned. A match may bridge a shorter one.
const SKIPPED_RUN: usize = 2 * CHUNK;

/// The known letters of the records that match `filter`: their share of a database's length.
pub fn searched_length(collection: &Collection, filter: Option<&str>) -> Result<u64> {
    let selection = filter.map(|query| collection.matching(query)).transpose()?;
    let is_selected = |&record: &u32| selection.as_ref().is_none_or(|selection| selection.contains(record));
    let bare = collection.bare_records()?;
    let length_of = |record: u32| match bare.binary_search_by_key(&record, |&(number, _)| number) {
        Ok(index) => Ok(count_known(bare[index].1)),
        Err(_) => Ok(collection.record(record)?.body.letters().map_or(0, count_known)),
    };
    (0..collection.len() as u32).into_par_iter().filter(is_selected).map(length_of).sum()
}

pub(super) fn count_known(letters: &[u8]) -> u64 {
    // Without branches, and with sums that fit a byte, the loop vectorises.
    let is_known = |letter: u8| (letter == b'A') | (letter == b'C') | (letter == b'G') | (letter == b'U');
    let count = |chunk: &[u8]| chunk.iter().map(|&letter| u8::from(is_known(letter))).sum::<u8>();
    letters.chunks(u8::MAX as usize).map(count).map(u64::from).sum()
}

/// The positions outside long runs of unknown letters.
pub(super) fn known_stretches(letters: &[u8]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (number, chunk) in letters.chunks(CHUNK).enumerate() {
        if chunk.iter().all(|&letter| code(letter) == UNKNOWN) {
            continue;
        }
        let start = number * CHUNK;
        match stretches.last_mut() {
            Some(last) if start < last.end + SKIPPED_RUN => last.end = start + chunk.len(),
            _ => stretches.push(start..start + chunk.len()),
        }
    }
    stretches
}
