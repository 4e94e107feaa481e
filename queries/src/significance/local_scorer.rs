//! One query against single targets under a local measure: scores with their P-values.

use std::f64::consts::LN_2;

use dendrex_measures::{Decimal, TooLarge};
use dendrex_trees::{Record, Tree, Viewed};

use super::null_model::{NullModel, NullScores};
use super::odds::{probability, rounded_bits};
use crate::request::Labels;
use crate::scoring::QueryScorer;
use crate::{Hit, SearchOptions, Stats};

/// One query on one thread.
pub(crate) struct LocalScorer<'a> {
    pub(super) null_model: &'a NullModel<'a>,
    pub(super) trees: QueryScorer<'a>,
    /// The query with its positions, for each value of [`Labels`] that has been needed.
    pub(super) viewed_query: [Option<Viewed>; 2],
}

/// How good a local match is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LocalScore {
    /// The score; under `homology`, in bits.
    pub value: Decimal,
    /// The chance that an unrelated target of this kind does as well.
    pub pvalue: f64,
    /// That of the match between the trees, in units.
    pub cost: i64,
}

impl<'a> LocalScorer<'a> {
    pub fn new(null_model: &'a NullModel<'a>) -> LocalScorer<'a> {
        let trees = QueryScorer::new(null_model.method, null_model.query);
        LocalScorer { null_model, trees, viewed_query: [None, None] }
    }

    /// The score of the best match in `target`.
    pub fn score(&mut self, target: &Tree, labels: Labels) -> Result<LocalScore, TooLarge> {
        let cost = self.trees.unlimited_cost(target, labels)?;
        let null = self.null_model.for_target(self.trees.scorer(labels), target, labels, cost)?;
        Ok(self.assess(&null, cost))
    }

    /// Sets a match of the trees against chance.
    pub(super) fn assess(&self, null: &NullScores, cost: i64) -> LocalScore {
        let setup = &self.null_model.method.setup;
        if !setup.measure.reads_letters() {
            // Every pair has the empty match.
            let pvalue = if cost == 0 { 1.0 } else { probability(null.log_odds(cost)) };
            return LocalScore { value: setup.costs.value(cost), pvalue, cost };
        }
        let bits = rounded_bits(null.log_odds(cost) / LN_2);
        LocalScore { value: bits, pvalue: probability(bits.to_f64() * LN_2), cost }
    }

    /// The hits in `target`, which is record `number` of `database_size`, that pass the thresholds.
    pub fn hits(
        &mut self,
        target: &Record,
        number: u32,
        options: &SearchOptions,
        database_size: u64,
    ) -> Result<Vec<Hit>, TooLarge> {
        let labels = Labels::of_pair(self.null_model.query, target);
        let best = self.score(&self.null_model.method.tree(target, labels), labels)?;
        if !best.passes(options, database_size) {
            Ok(Vec::new())
        } else if options.needs_detail() {
            self.places(target, number, best, options, database_size)
        } else {
            Ok(vec![best.hit(number, database_size)])
        }
    }

    /// Adds what has been computed to `stats`.
    pub fn finish(self, stats: &mut Stats) {
        self.trees.finish(stats);
    }
}

impl LocalScore {
    pub fn evalue(self, database_size: u64) -> f64 {
        self.pvalue * database_size as f64
    }

    pub fn passes(self, options: &SearchOptions, database_size: u64) -> bool {
        options.min_score.is_none_or(|least| self.value >= least)
            && options.max_evalue.is_none_or(|most| self.evalue(database_size) <= most)
    }

    pub fn hit(self, target: u32, database_size: u64) -> Hit {
        let evalue = Some(self.evalue(database_size));
        Hit { target, value: self.value, similarity: None, evalue, detail: None, ends: None }
    }
}
