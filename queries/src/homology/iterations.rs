//! Searching again with a profile of the significant hits, as PSI-BLAST does.

use dendrex_homology::AlignedRow;
use dendrex_measures::Places;
use dendrex_trees::{Record, Span};

use super::cutoff::USUAL_MAX_EVALUE;
use super::database::{Content, Database, letters_of};
use super::hits::Found;
use super::query::Query;
use super::rows::aligned_row;
use super::search::Request;
use crate::runtime::ScaledWatch;
use crate::significance::NullModel;
use crate::{Error, Hit, Rank, Result, SearchOptions, Stats};

/// The most hits that a profile is made from. More would add time, and next to nothing to the profile.
const MOST_INCLUDED: usize = 1000;

/// Searches up to `iterations` times, and stops early once a search finds nothing new. The first profile comes
/// from `given`, or from the query alone if that is empty.
///
/// Gives the hits of the last profile, and for each search the number of significant hits that no earlier one had
/// found.
pub(crate) fn search_iteratively(
    null_model: &NullModel<'_>,
    given: &[AlignedRow],
    database: &Database<'_>,
    request: Request<'_>,
    stats: &mut Stats,
) -> Result<(Found, Vec<usize>)> {
    let record = null_model.query;
    check_query(record, database)?;
    let iterations = request.options.iterations;
    let watch = ScaledWatch::of(request.watch, 1.0 / (iterations + 1) as f64);
    let request = Request { watch: &watch, ..request };
    let including = Request { options: &inclusion_options(request.options), ..request };

    let own_rows = if given.is_empty() { vec![own_row(record)] } else { given.to_vec() };
    let mut family = given.to_vec();
    let mut new_hits = Vec::new();
    let mut seen: Vec<(u32, Span)> = Vec::new();
    let significant = loop {
        let significant = Query::new(null_model, &family).search(database, including, stats)?;
        let places: Vec<(u32, Span)> = significant.hits.iter().flatten().filter_map(place_of).collect();
        let new = places.iter().filter(|&&place| !seen.iter().any(|&old| overlap(place, old))).count();
        new_hits.push(new);
        if new == 0 || new_hits.len() == iterations {
            break significant;
        }
        seen.extend(places);
        family.clone_from(&own_rows);
        for hit in significant.hits.iter().flatten() {
            family.extend(row_of(hit, record, database)?);
        }
    };
    let found = match wanted_among(significant, request.options) {
        Some(found) => found,
        None => Query::new(null_model, &family).search(database, request, stats)?,
    };
    Ok((found, new_hits))
}

fn check_query(query: &Record, database: &Database<'_>) -> Result<()> {
    if query.body.is_bare() && database.entries.iter().any(|entry| entry.content != Content::Bare) {
        return Err(Error::Unsuitable(format!(
            "{:?} has no structure, so folded targets lend theirs and --iterations has none to learn about; \
             search again with the best hit as the query",
            query.name
        )));
    }
    Ok(())
}

/// The options that find the hits for a profile, whichever hits `options` report.
fn inclusion_options(options: &SearchOptions) -> SearchOptions {
    SearchOptions {
        top: Some(MOST_INCLUDED),
        min_score: None,
        max_evalue: Some(options.include_evalue),
        rank: Rank::Evalue,
        places: Places::BEST,
        detail: true,
        ..options.clone()
    }
}

/// The hits that `options` ask for, if the `significant` ones include them all. That saves a further search.
fn wanted_among(mut significant: Found, options: &SearchOptions) -> Option<Found> {
    let goes_by_evalue = options.rank != Rank::Score && options.min_score.is_none();
    if !goes_by_evalue || options.places != Places::BEST || !significant.refused.is_empty() {
        return None;
    }
    let is_cut_off = significant.hits.len() == MOST_INCLUDED;
    let has_all_within_threshold =
        !is_cut_off && options.max_evalue.is_some_and(|most| most <= options.include_evalue);
    let max_evalue = options.max_evalue.unwrap_or(USUAL_MAX_EVALUE);
    significant.hits.retain(|places| places[0].evalue.is_some_and(|evalue| evalue <= max_evalue));
    let has_top = options.top.is_some_and(|top| top <= significant.hits.len());
    significant.hits.truncate(options.top.unwrap_or(usize::MAX));
    (has_all_within_threshold || has_top).then_some(significant)
}

/// The record of a hit, and its positions there.
fn place_of(hit: &Hit) -> Option<(u32, Span)> {
    Some((hit.target, *hit.detail.as_ref()?.target_spans.first()?))
}

fn overlap((record, span): (u32, Span), (other_record, other): (u32, Span)) -> bool {
    record == other_record && span.start <= other.end && other.start <= span.end
}

fn own_row(query: &Record) -> AlignedRow {
    match query.body.letters() {
        Some(letters) => AlignedRow::ungapped(letters),
        None => AlignedRow::ungapped(&vec![b'N'; query.body.length()]),
    }
}

/// The letters of a hit against the positions of `query`.
fn row_of(hit: &Hit, query: &Record, database: &Database<'_>) -> Result<Option<AlignedRow>> {
    let Some(detail) = hit.detail.as_deref() else { return Ok(None) };
    let letters = match &detail.target_locus {
        Some(locus) => letters_of(&locus.rna).into_owned(),
        None => letters_of(&*database.structure_of_record(hit.target)?).into_owned(),
    };
    // The columns of a bare query count from the start of its locus.
    let offset = detail.query_locus.as_ref().map_or(0, |locus| locus.span.start - 1);
    let links = detail.columns.iter().map(|&(in_query, in_target)| (offset + in_query, in_target));
    Ok(Some(aligned_row(query.body.length(), links, |position| letters[position as usize])))
}
