//! Screening and scoring one query's candidates in rounds, best first.
//!
//! Each step costs about ten times the one before: the filter, the screen of a region, the final score of a peak,
//! and the alignment of a hit. So a step only takes what could still be reported. The rounds have fixed sizes,
//! which makes the result the same on any number of threads.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use dendrex_homology::Peak;
use dendrex_measures::TooLarge;
use dendrex_trees::Record;
use rayon::prelude::*;

use super::candidates::Region;
use super::cutoff::Bar;
use super::database::{Content, Database, StrandId};
use super::loci::{Loci, Ranked, Scored, Standing, rounded};
use super::query::{Query, Significance, with_workspace};
use crate::{Answer, Hit, Rank, Refusal, Result, SearchOptions, Stage, Stats, Watch};

/// A search with at most this many diagonals screens them all.
const FEW_DIAGONALS: f64 = 20_000.0;
/// The regions of the first round, and the most of any. Each round doubles.
const FIRST_ROUND: usize = 128;
const LARGEST_ROUND: usize = 1 << 14;
/// The fewest peaks that are scored together.
const SCORED_TOGETHER: usize = 4;
/// The share of a search's progress that the filter is.
const FILTER_SHARE: f64 = 0.4;

/// Which hits are wanted, and who watches.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub options: &'a SearchOptions,
    pub watch: &'a dyn Watch,
    /// A comparison has one hit for its target, or for each of its places, however weak.
    pub is_comparison: bool,
    /// No detail will be asked for later, so none is made unless the options say so.
    pub wants_scores_only: bool,
}

pub(super) struct Search<'a, 'q> {
    pub query: &'a Query<'q>,
    pub database: &'a Database<'a>,
    pub request: Request<'a>,
    pub loci: Loci,
    /// The diagonals of the peaks that have been scored.
    visited: BTreeSet<(StrandId, i64)>,
    /// By entry.
    refused: BTreeMap<usize, TooLarge>,
    /// Once there are as many hits as are wanted.
    pub bar: Option<Bar>,
}

/// A peak that waits for its final score.
#[derive(Clone, Copy)]
pub(super) struct Screened {
    pub id: StrandId,
    pub peak: Peak,
    pub significance: Significance,
    /// The length of the tree that was laid.
    length: usize,
}

/// The order of two hits of one query.
pub(crate) fn order(first: &Hit, second: &Hit, rank: Rank) -> Ordering {
    let standing = |hit: &Hit| Standing { bits: hit.value, evalue: hit.evalue.unwrap_or(f64::INFINITY) };
    standing(first).order(standing(second), rank).then(first.target.cmp(&second.target))
}

impl Query<'_> {
    /// The hits among the entries that the query's tree can be laid on, or theirs on it. Each inner list is what
    /// `--top` counts as one.
    pub fn search(
        &self,
        database: &Database<'_>,
        request: Request<'_>,
        stats: &mut Stats,
    ) -> Result<(Vec<Vec<Hit>>, Vec<Refusal>)> {
        let own = Content::of(self.record);
        let content = |entry: &usize| database.entries[*entry].content;
        let entries: Vec<usize> =
            (0..database.entries.len()).filter(|entry| own.meets(content(entry))).collect();
        if entries.iter().any(|entry| !self.is_reversed(content(entry))) {
            self.check_length()?;
        }
        let mut search = Search {
            query: self,
            database,
            request,
            loci: Loci::default(),
            visited: BTreeSet::new(),
            refused: BTreeMap::new(),
            bar: None,
        };
        search.run(&entries, stats)?;
        let start = Instant::now();
        let found = search.hits()?;
        stats.charge(Stage::Detail, start);
        Ok(found)
    }

    /// The hits in one target, as number 0.
    pub fn compare(&self, target: &Record, request: Request<'_>, stats: &mut Stats) -> Result<Answer> {
        let (hits, refused) = self.search(&Database::of_record(target, request.options), request, stats)?;
        Ok(Answer { hits: hits.into_iter().flatten().collect(), refused, ..Answer::default() })
    }
}

impl Search<'_, '_> {
    fn run(&mut self, entries: &[usize], stats: &mut Stats) -> Result<()> {
        let start = Instant::now();
        let is_small = self.is_small();
        let (whole, filtered): (Vec<usize>, Vec<usize>) =
            entries.iter().partition(|&&entry| is_small || self.needs_all_diagonals(entry));
        let mut regions = Vec::new();
        for content in [Content::Letters, Content::Both] {
            let count =
                filtered.iter().filter(|&&entry| self.database.entries[entry].content == content).count();
            if count > 0 {
                regions.extend(
                    self.filtered_regions(content, FILTER_SHARE * count as f64 / entries.len() as f64)?,
                );
            }
        }
        regions.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        let start = stats.charge(Stage::Seeds, start);
        let filtered_share = filtered.len() as f64 / entries.len().max(1) as f64;
        self.work_through(&regions, filtered_share * (1.0 - FILTER_SHARE))?;
        let regions: Vec<Region> = whole.iter().flat_map(|&entry| self.all_regions(entry)).collect();
        self.work_through(&regions, 1.0 - filtered_share)?;

        // A comparison, and the best few of folded targets, are there even if they are mere chance.
        let is_owed = |&entry: &usize| {
            self.request.is_comparison || self.database.entries[entry].content != Content::Letters
        };
        let owed: Vec<usize> = filtered.iter().copied().filter(is_owed).collect();
        let is_short = !self.has_threshold() && self.bar.is_none() && !owed.is_empty();
        if is_short {
            let regions: Vec<Region> = owed.iter().flat_map(|&entry| self.all_regions(entry)).collect();
            self.work_through(&regions, 0.0)?;
        }
        let screened_after_all = if is_short { owed.len() } else { 0 };
        if filtered.len() > screened_after_all {
            let passed_over = filtered.iter().filter(|&&entry| self.loci.best_of(entry).is_none()).count();
            // Most of a long target is passed over even if it has hits.
            stats.remove(Stage::Seeds, passed_over.max(1));
        }
        stats.pairs += entries.len() as u64;
        stats.scored += entries.iter().filter(|&&entry| self.loci.best_of(entry).is_some()).count() as u64;
        stats.charge(Stage::Exact, start);
        Ok(())
    }

    pub(super) fn is_small(&self) -> bool {
        let diagonals =
            self.database.length as f64 + self.query.length() as f64 * self.database.records as f64;
        diagonals <= FEW_DIAGONALS * self.request.options.sensitivity.max(1.0)
    }

    fn needs_all_diagonals(&self, entry: usize) -> bool {
        let content = self.database.entries[entry].content;
        let lacks_letters =
            content == Content::Structure || Content::of(self.query.record) == Content::Structure;
        let wants_every_record = self.request.options.top.is_none() && !self.has_threshold();
        self.request.options.exhaustive
            || lacks_letters
            || (wants_every_record && content != Content::Letters)
    }

    /// Screens `regions`, which come best first, and scores their peaks. `share` is the progress that they are.
    fn work_through(&mut self, regions: &[Region], share: f64) -> Result<()> {
        let mut waiting = regions;
        let mut round_length = FIRST_ROUND;
        while !waiting.is_empty() {
            let (round, later) = waiting.split_at(round_length.min(waiting.len()));
            let peaks: Vec<Vec<Screened>> =
                round.par_iter().map(|region| self.screen(region)).collect::<Result<_>>()?;
            let worthwhile_before = self.worthwhile_scores();
            self.score_promising(peaks.concat())?;
            self.request.watch.advance(share * round.len() as f64 / regions.len() as f64);
            let is_spent = self.worthwhile_scores() == worthwhile_before;
            let least = self.least_filter_bits(regions.len() - later.len(), later.len(), is_spent);
            waiting = &later[..later.partition_point(|region| f64::from(region.bits) >= least)];
            round_length = LARGEST_ROUND.min(2 * round_length);
        }
        Ok(())
    }

    fn screen(&self, Region { id, diagonals, .. }: &Region) -> Result<Vec<Screened>> {
        self.request.watch.check()?;
        let pairing = self.query.pairing(self.database, *id)?;
        let layer = pairing.layer();
        let peaks = with_workspace(|workspace| {
            if self.request.options.exhaustive {
                layer.survey(workspace, diagonals.clone())
            } else {
                layer.screen(workspace, diagonals.clone())
            }
        });
        let length = layer.model.profile().len();
        let screened = |peak: Peak| Screened {
            id: *id,
            peak,
            significance: pairing.significance(self.database, *id, peak.diagonal),
            length,
        };
        Ok(peaks.into_iter().map(screened).filter(|screened| self.is_promising(screened)).collect())
    }

    fn score_promising(&mut self, mut peaks: Vec<Screened>) -> Result<()> {
        peaks.sort_by(|a, b| b.peak.bits.total_cmp(&a.peak.bits));
        let mut scored = 0;
        while !peaks.is_empty() {
            let wanted = if self.request.is_comparison { 1 } else { SCORED_TOGETHER };
            let round = self.take_round(&mut peaks, wanted.max(scored / 2));
            scored += round.len();
            let results: Vec<_> = round.par_iter().map(|peak| self.score(peak)).collect::<Result<_>>()?;
            let mut loci = Vec::new();
            for (screened, result) in round.iter().zip(results) {
                match result {
                    Ok(locus) => loci.push(locus),
                    Err(cause) => drop(self.refused.insert(screened.id.entry, cause)),
                }
            }
            self.loci.extend(loci);
            self.raise_bar();
            peaks.retain(|peak| self.is_promising(peak));
        }
        Ok(())
    }

    /// Removes the first `length` peaks that are not just the shoulders of better ones.
    fn take_round(&mut self, peaks: &mut Vec<Screened>, length: usize) -> Vec<Screened> {
        let mut round = Vec::new();
        let mut entries = BTreeSet::new();
        peaks.retain(|&screened| {
            let Screened { id, peak, .. } = screened;
            // The first peak of a folded target may make its others needless.
            let must_wait =
                self.database.entries[id.entry].content != Content::Letters && entries.contains(&id.entry);
            if round.len() == length || must_wait {
                return true;
            }
            let reach = screened.length as i64 / 4;
            if self.visited.range((id, peak.diagonal - reach)..=(id, peak.diagonal + reach)).next().is_none()
            {
                self.visited.insert((id, peak.diagonal));
                entries.insert(id.entry);
                round.push(screened);
            }
            false
        });
        round
    }

    fn score(&self, &Screened { id, peak, .. }: &Screened) -> Result<std::result::Result<Scored, TooLarge>> {
        self.request.watch.check()?;
        let pairing = self.query.pairing(self.database, id)?;
        let compares_structures = self.query.compares_structures(self.database, id);
        let structure = compares_structures.then(|| self.database.structure(id.entry)).transpose()?;
        Ok(with_workspace(|workspace| {
            let locus = pairing.layer().locus(workspace, peak, self.query.method.setup.settings.budget)?;
            let span = pairing.strand.as_given(locus.span.clone());
            let structure_bits =
                structure.map_or(Ok(0.0), |target| self.query.structure_bits(&target, span.clone()))?;
            let bits = rounded(locus.bits + structure_bits);
            let mut evalue = pairing.significance(self.database, id, locus.diagonal).evalue(bits.to_f64());
            if span.is_empty() {
                // Every target has the match of no letters.
                evalue = evalue.max(self.database.records as f64);
            }
            Ok(Scored {
                id,
                locus,
                standing: Standing { bits, evalue },
                span,
                gain: bits.to_f64() - peak.bits,
            })
        }))
    }

    pub(super) fn ranked(&self) -> Vec<Ranked<'_>> {
        let passes = |content, standing| self.passes(content, standing);
        self.loci.ranked(self.database, self.request.options, self.request.is_comparison, passes)
    }

    /// Every record of the entries that needed too much memory.
    pub(super) fn refusals(&self) -> Vec<Refusal> {
        let of_entry = |(&entry, &cause): (&usize, &TooLarge)| {
            self.database.entries[entry].records.iter().map(move |&target| Refusal { target, cause })
        };
        self.refused.iter().flat_map(of_entry).collect()
    }
}
