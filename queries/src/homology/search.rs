//! The course of one query's search: which targets go through the filter, and which are screened whole.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use dendrex_measures::TooLarge;
use dendrex_trees::Record;

use super::candidates::Region;
use super::cutoff::TopCutoff;
use super::database::{Content, Database, StrandId};
use super::hits::Found;
use super::loci::{Loci, Score};
use super::query::Query;
use crate::{Answer, Hit, Rank, Result, SearchOptions, Stage, Stats, Watch};

/// Screening this many diagonals takes milliseconds, so a search with no more of them skips the filter.
const FEW_DIAGONALS: f64 = 20_000.0;
/// The filter's share of a search's progress.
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

/// One search, as far as it has come.
pub(super) struct Search<'a, 'q> {
    pub query: &'a Query<'q>,
    pub database: &'a Database<'a>,
    pub request: Request<'a>,
    pub loci: Loci,
    /// The diagonals of the peaks that have been scored.
    pub visited: BTreeSet<(StrandId, i64)>,
    /// The entries that needed too much memory.
    pub refused: BTreeMap<usize, TooLarge>,
    /// Set once there are as many hits as are wanted.
    pub top_cutoff: Option<TopCutoff>,
}

/// The order of two hits of one query.
pub(crate) fn order(first: &Hit, second: &Hit, rank: Rank) -> Ordering {
    let score = |hit: &Hit| Score { bits: hit.value, evalue: hit.evalue.unwrap_or(f64::INFINITY) };
    score(first).order(score(second), rank).then(first.target.cmp(&second.target))
}

impl Query<'_> {
    /// The hits among the entries that the query's tree can be laid on, or theirs on the query.
    pub fn search(&self, database: &Database<'_>, request: Request<'_>, stats: &mut Stats) -> Result<Found> {
        let own = Content::of(self.record);
        let takes_part = |&entry: &usize| own.lays_tree_with(database.content(entry));
        let entries: Vec<usize> = (0..database.entries.len()).filter(takes_part).collect();
        if entries.iter().any(|&entry| !self.uses_target_tree(database.content(entry))) {
            self.check_length()?;
        }
        let mut search = Search {
            query: self,
            database,
            request,
            loci: Loci::default(),
            visited: BTreeSet::new(),
            refused: BTreeMap::new(),
            top_cutoff: None,
        };
        search.run(&entries, stats)?;
        let start = Instant::now();
        let found = search.hits()?;
        stats.charge(Stage::Detail, start);
        Ok(found)
    }

    /// The hits in one target, as number 0.
    pub fn compare(&self, target: &Record, request: Request<'_>, stats: &mut Stats) -> Result<Answer> {
        let database = Database::of_record(target, request.options);
        let Found { hits, refused } = self.search(&database, request, stats)?;
        Ok(Answer { hits: hits.into_iter().flatten().collect(), refused, ..Answer::default() })
    }
}

impl Search<'_, '_> {
    fn run(&mut self, entries: &[usize], stats: &mut Stats) -> Result<()> {
        let start = Instant::now();
        let (unfiltered, filtered): (Vec<usize>, Vec<usize>) =
            entries.iter().partition(|&&entry| self.skips_filter(entry));
        let filtered_share = filtered.len() as f64 / entries.len().max(1) as f64;
        let regions = self.filter(&filtered, filtered_share * FILTER_SHARE)?;
        let start = stats.charge(Stage::Seeds, start);

        self.screen_in_rounds(&regions, filtered_share * (1.0 - FILTER_SHARE))?;
        self.screen_whole(&unfiltered, 1.0 - filtered_share)?;
        let screened_after_all = self.fill_up_with_chance_hits(&filtered)?;

        let is_scored = |&&entry: &&usize| self.loci.best_of(entry).is_some();
        if filtered.len() > screened_after_all {
            let passed_over = filtered.len() - filtered.iter().filter(is_scored).count();
            // Most of a long target is passed over even if it has hits.
            stats.remove(Stage::Seeds, passed_over.max(1));
        }
        stats.pairs += entries.len() as u64;
        stats.scored += entries.iter().filter(is_scored).count() as u64;
        stats.charge(Stage::Exact, start);
        Ok(())
    }

    /// The regions that the filter finds in `entries`, best first. `share` is the progress that this makes.
    fn filter(&self, entries: &[usize], share: f64) -> Result<Vec<Region>> {
        let mut regions = Vec::new();
        // The entries of one content are either all filtered or all not.
        for content in [Content::Bare, Content::Folded] {
            let count = entries.iter().filter(|&&entry| self.database.content(entry) == content).count();
            if count > 0 {
                regions.extend(self.filtered_regions(content, share * count as f64 / entries.len() as f64)?);
            }
        }
        regions.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        Ok(regions)
    }

    fn screen_whole(&mut self, entries: &[usize], share: f64) -> Result<()> {
        let regions: Vec<Region> = entries.iter().flat_map(|&entry| self.all_regions(entry)).collect();
        self.screen_in_rounds(&regions, share)
    }

    /// With no threshold, a comparison has a hit and a search has `--top` folded targets, even if they are mere
    /// chance. If the filter has left too few, these entries are screened whole. Gives how many were.
    fn fill_up_with_chance_hits(&mut self, filtered: &[usize]) -> Result<usize> {
        if self.request.has_threshold() || self.top_cutoff.is_some() {
            return Ok(0);
        }
        let is_one_hit = |&entry: &usize| self.request.is_one_hit(self.database.content(entry));
        let entries: Vec<usize> = filtered.iter().copied().filter(is_one_hit).collect();
        self.screen_whole(&entries, 0.0)?;
        Ok(entries.len())
    }

    /// Whether all diagonals of the whole database can be screened in little time.
    pub(super) fn is_small(&self) -> bool {
        // Each record has a diagonal for each of its own letters and for each of the query's.
        let diagonals =
            self.database.length as f64 + self.query.length() as f64 * self.database.records as f64;
        diagonals <= FEW_DIAGONALS * self.request.options.sensitivity.max(1.0)
    }

    fn skips_filter(&self, entry: usize) -> bool {
        let content = self.database.content(entry);
        let lacks_letters = content == Content::ShapeOnly || self.query.record.body.is_shape_only();
        let wants_every_record = self.request.options.top.is_none() && !self.request.has_threshold();
        self.request.options.exhaustive
            || self.is_small()
            || lacks_letters
            || (wants_every_record && content != Content::Bare)
    }
}
