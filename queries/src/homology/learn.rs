//! Searching again with what the significant hits have taught.

use dendrex_homology::AlignedRow;
use dendrex_measures::Places;
use dendrex_trees::{ALIGNED_ROWS, Record, Span};

use super::database::{Content, Database, letters_of};
use super::query::Query;
use super::search::Request;
use crate::runtime::ScaledWatch;
use crate::significance::NullModel;
use crate::{Detail, Error, Hit, Rank, Result, SearchOptions, Stats};

/// The most hits that teach. More would add time, and next to nothing to a profile.
const MOST_TEACHERS: usize = 1000;

/// What repeated searches have come to.
pub(crate) struct Lessons {
    /// The rows of the profile for the search that is reported.
    pub family: Vec<AlignedRow>,
    /// For each search, the significant hits that no earlier one had found.
    pub new_hits: Vec<usize>,
}

/// Searches up to `iterations` times, and stops early once a search finds nothing new. The first profile comes
/// from `given`, or from the query alone if that is empty.
pub(crate) fn search_repeatedly(
    structures: &NullModel<'_>,
    given: &[AlignedRow],
    database: &Database<'_>,
    request: Request<'_>,
    stats: &mut Stats,
) -> Result<Lessons> {
    let iterations = request.options.iterations;
    let options = SearchOptions {
        top: Some(MOST_TEACHERS),
        min_score: None,
        max_evalue: Some(request.options.include_evalue),
        rank: Rank::Evalue,
        places: Places::BEST,
        detail: true,
        ..request.options.clone()
    };
    let watch = ScaledWatch::of(request.watch, 1.0 / (iterations + 1) as f64);
    let request = Request { options: &options, watch: &watch, ..request };
    let record = structures.query;
    if record.body.is_bare() && database.entries.iter().any(|entry| entry.content != Content::Letters) {
        return Err(Error::Unsuitable(format!(
            "{:?} has no structure, so folded targets lend theirs and --iterations has none to learn about; \
             search again with the best hit as the query",
            record.name
        )));
    }
    let own = if given.is_empty() { vec![own_row(record)] } else { given.to_vec() };
    let mut lessons = Lessons { family: given.to_vec(), new_hits: Vec::new() };
    let mut seen: Vec<(u32, Span)> = Vec::new();
    loop {
        let hits = Query::new(structures, &lessons.family).search(database, request, stats)?.0.concat();
        let places: Vec<(u32, Span)> = hits.iter().filter_map(place_of).collect();
        let overlaps =
            |a: &(u32, Span), b: &(u32, Span)| a.0 == b.0 && a.1.start <= b.1.end && b.1.start <= a.1.end;
        let new = places.iter().filter(|place| !seen.iter().any(|old| overlaps(place, old))).count();
        lessons.new_hits.push(new);
        if new == 0 || lessons.new_hits.len() == iterations {
            return Ok(lessons);
        }
        seen.extend(places);
        lessons.family = own.clone();
        for hit in &hits {
            let Some(detail) = hit.detail.as_deref() else { continue };
            lessons.family.push(match &detail.target_locus {
                Some(locus) => row_of(record, detail, locus.rna.sequence().unwrap_or_default()),
                None => row_of(record, detail, &letters_of(&*database.structure_of_record(hit.target)?)),
            });
        }
    }
}

/// The rows of the alignment that `query` is the consensus of.
pub(crate) fn family_of(query: &Record) -> Result<Vec<AlignedRow>> {
    let unsuitable =
        || Error::Unsuitable(format!("--profile takes Stockholm alignments, and {:?} is none", query.name));
    let (_, rows) = query.metadata.iter().find(|(key, _)| key == ALIGNED_ROWS).ok_or_else(unsuitable)?;
    let parse = |text: &str| {
        let mut row = AlignedRow { letters: Vec::new(), inserted: Vec::new() };
        let mut inserted = 0;
        for letter in text.bytes() {
            if letter.is_ascii_lowercase() {
                inserted += 1;
            } else {
                row.letters.push(letter.is_ascii_uppercase().then_some(letter));
                row.inserted.push(std::mem::take(&mut inserted));
            }
        }
        if row.letters.len() == query.body.length() { Ok(row) } else { Err(unsuitable()) }
    };
    rows.split(' ').map(parse).collect()
}

fn place_of(hit: &Hit) -> Option<(u32, Span)> {
    Some((hit.target, *hit.detail.as_ref()?.target_spans.first()?))
}

fn own_row(query: &Record) -> AlignedRow {
    let length = query.body.length();
    let letter = |position: usize| Some(query.body.letters().map_or(b'N', |letters| letters[position]));
    AlignedRow { letters: (0..length).map(letter).collect(), inserted: vec![0; length] }
}

/// A hit's `letters` against the positions of the query.
fn row_of(query: &Record, detail: &Detail, letters: &[u8]) -> AlignedRow {
    let offset = detail.query_locus.as_ref().map_or(0, |locus| locus.span.start - 1);
    let links = detail.columns.iter().map(|&(position, found)| (offset + position, found));
    aligned_row(query.body.length(), links, |found| letters[found as usize])
}

/// A relative against a query of `length` positions. `links` pair those with its own, each of which has a `letter`.
pub(crate) fn aligned_row(
    length: usize,
    links: impl Iterator<Item = (u32, u32)>,
    letter: impl Fn(u32) -> u8,
) -> AlignedRow {
    let mut row = AlignedRow { letters: vec![None; length], inserted: vec![0; length] };
    let mut previous = None;
    for (position, found) in links {
        let position = position as usize;
        row.letters[position] = Some(letter(found));
        if let Some((last_position, last_found)) = previous.replace((position, found)) {
            // Letters that are left unaligned on both sides are a changed stretch, and no gaps.
            let unaligned = (position - last_position - 1).min((found - last_found - 1) as usize);
            row.letters[last_position + 1..][..unaligned].fill(Some(b'N'));
            row.inserted[position] = found - last_found - 1 - unaligned as u32;
        }
    }
    row
}
