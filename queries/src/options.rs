//! Which hits are wanted.

use dendrex_measures::{Decimal, Places, Setup};

use crate::{Error, Result};

/// What puts one hit before another. Ties go to the earlier target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rank {
    /// The measure's own order: distance, score, or for local measures E-value.
    #[default]
    Natural,
    /// Rising distance.
    Distance,
    /// Falling similarity.
    Similarity,
    /// Falling score.
    Score,
    /// Rising E-value.
    Evalue,
}

/// When two records count as near. Both limits are inclusive, and at least one must be set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Nearness {
    /// The greatest distance.
    pub max_distance: Option<Decimal>,
    /// The least similarity.
    pub min_similarity: Option<Decimal>,
    /// Score every pair, with no filter.
    pub exhaustive: bool,
}

/// Which hits a search or a comparison reports. Thresholds are inclusive.
#[derive(Clone, Debug, PartialEq)]
pub struct SearchOptions {
    /// The most targets for each query; `None` for no limit. A comparison ignores it.
    pub top: Option<usize>,
    /// The greatest distance.
    pub max_distance: Option<Decimal>,
    /// The least similarity.
    pub min_similarity: Option<Decimal>,
    /// The least score.
    pub min_score: Option<Decimal>,
    /// The greatest E-value.
    pub max_evalue: Option<f64>,
    /// The order of the hits.
    pub rank: Rank,
    /// Score every target, with no filter and no seeds.
    pub exhaustive: bool,
    /// Only targets that match this catalogue query.
    pub filter: Option<String>,
    /// Under a local or subtree measure, which places of each target to report. Each is a hit of its own.
    pub places: Places,
    /// Whether hits have their [`Detail`](crate::Detail).
    pub detail: bool,
    /// How many candidates seeds pick; 1 is the default, and more is slower and misses less.
    pub sensitivity: f64,
    /// The number of records that E-values are for, if the targets are only a part of a database.
    pub database_records: Option<u64>,
}

impl Default for SearchOptions {
    fn default() -> SearchOptions {
        SearchOptions {
            top: Some(10),
            max_distance: None,
            min_similarity: None,
            min_score: None,
            max_evalue: None,
            rank: Rank::Natural,
            exhaustive: false,
            filter: None,
            places: Places::BEST,
            detail: false,
            sensitivity: 1.0,
            database_records: None,
        }
    }
}

impl SearchOptions {
    /// Several places of a target are only told apart by their details.
    pub(crate) fn needs_detail(&self) -> bool {
        self.detail || self.places != Places::BEST
    }

    /// Refuses options that mean nothing under this measure.
    pub(crate) fn check(&self, setup: &Setup) -> Result<()> {
        let (measure, scores) = (setup.measure, setup.costs.are_scores());
        let gives = if scores { "a score" } else { "a distance" };
        let misfits = [
            ("--max-distance", self.max_distance.is_some() && scores),
            ("--min-similarity", self.min_similarity.is_some() && scores),
            ("--rank distance", self.rank == Rank::Distance && scores),
            ("--rank similarity", self.rank == Rank::Similarity && scores),
            ("--min-score", self.min_score.is_some() && !scores),
            ("--rank score", self.rank == Rank::Score && !scores),
        ];
        let problem = if let Some((option, _)) = misfits.iter().find(|misfit| misfit.1) {
            format!("{option} does not apply to the measure {measure}, which gives {gives}")
        } else if (self.max_evalue.is_some() || self.rank == Rank::Evalue) && !measure.is_local() {
            format!("the measure {measure} has no E-values; local, quotient-local and homology do")
        } else if self.places != Places::BEST && !measure.is_local() && !measure.is_pattern() {
            format!("the measure {measure} compares whole trees, so a target has only one place")
        } else if self.top == Some(0) || self.places == Places::Apart(0) {
            "the number of hits must be at least 1".to_owned()
        } else if self.max_distance.is_some_and(Decimal::is_negative) {
            "--max-distance cannot be negative".to_owned()
        } else if self.min_similarity.is_some_and(|least| least.is_negative() || least > Decimal::from(1)) {
            "--min-similarity must be between 0 and 1".to_owned()
        } else if self.max_evalue.is_some_and(|most| most.is_nan() || most < 0.0) {
            "--max-evalue cannot be negative".to_owned()
        } else if self.sensitivity.is_nan() || self.sensitivity <= 0.0 {
            "--sensitivity must be above 0".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::Usage(problem))
    }
}

impl Nearness {
    /// The search for every target that is near, once the measure is known to suit.
    pub(crate) fn as_search(self, setup: &Setup) -> Result<SearchOptions> {
        if self.max_distance.is_none() && self.min_similarity.is_none() {
            return Err(Error::Usage(
                "say what counts as near: give --max-distance or --min-similarity".to_owned(),
            ));
        }
        if setup.costs.are_scores() || setup.measure.is_pattern() {
            let measure = setup.measure;
            return Err(Error::Usage(format!(
                "near-duplicates need a distance between whole trees (edit, align or unrooted, with costs), not {measure}"
            )));
        }
        let Nearness { max_distance, min_similarity, exhaustive } = self;
        let options =
            SearchOptions { top: None, max_distance, min_similarity, exhaustive, ..SearchOptions::default() };
        options.check(setup).map(|()| options)
    }
}
