//! One query against single targets: scores and P-values.

use std::f64::consts::LN_2;

use dendrex_measures::bounds::Known;
use dendrex_measures::sequence::Aligner;
use dendrex_measures::{Decimal, Measure, TooLarge};
use dendrex_trees::{Body, Tree};

use super::odds::probability;
use super::query::{Chance, Query};
use super::strand;
use crate::comparer::Comparer;
use crate::{Hit, SearchOptions, Stats};

/// One query on one thread.
pub(crate) struct Judge<'a> {
    pub(super) query: &'a Query<'a>,
    pub(super) comparer: Comparer<'a>,
    aligner: Option<Aligner>,
}

/// How good a match is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Verdict {
    /// The score; under `homology`, in bits.
    pub value: Decimal,
    /// The chance that an unrelated target of this kind does as well.
    pub probability: f64,
    /// That of the match between the trees, in units.
    pub cost: i64,
}

impl<'a> Judge<'a> {
    pub fn new(query: &'a Query<'a>) -> Judge<'a> {
        Judge { query, comparer: Comparer::new(query.context, query.body), aligner: None }
    }

    pub(super) fn aligner(&mut self) -> &mut Aligner {
        let level = self.query.context.setup.machine.level;
        self.aligner.get_or_insert_with(|| strand::aligner(self.comparer.tree(false), level))
    }

    /// The best match in `target`.
    pub fn verdict(&mut self, target: &Tree, by_shape: bool) -> Result<Verdict, TooLarge> {
        let cost = self.comparer.cost(target, by_shape, Known::NOTHING)?.expect("there is no limit");
        let chance = self.query.chance(target, by_shape);
        let score = if chance.has_sequence() { self.aligner().score(&strand::symbols(target)) } else { 0 };
        Ok(self.weigh(&chance, cost, score))
    }

    /// The verdict on a match of the trees at `cost`, with an alignment of the sequences at `score`.
    pub(super) fn weigh(&self, chance: &Chance, cost: i64, score: u64) -> Verdict {
        let setup = &self.query.context.setup;
        if setup.measure != Measure::Homology {
            let probability = if cost == 0 { 1.0 } else { probability(chance.structure(cost)) };
            return Verdict { value: setup.costs.value(cost), probability, cost };
        }
        let bits = (chance.combined(cost, score) / LN_2 * 1000.0).round() / 1000.0;
        let value = Decimal::from_f64(bits).expect("log-odds are far smaller than the largest decimal");
        Verdict { value, probability: probability(bits * LN_2), cost }
    }

    /// The hits in one target that pass the thresholds, in a database of `records`.
    pub fn hits(
        &mut self,
        target: &Body,
        number: u32,
        options: &SearchOptions,
        records: u64,
    ) -> Result<Vec<Hit>, TooLarge> {
        let by_shape = self.query.body.is_shape_only() || target.is_shape_only();
        let tree = self.query.context.viewpoint(by_shape).tree(target);
        let best = self.verdict(&tree, by_shape)?;
        match best.passes(options, records) {
            true if options.needs_detail() => self.places(target, number, best, options, records),
            true => Ok(vec![best.hit(number, records)]),
            false => Ok(Vec::new()),
        }
    }

    /// Adds what this judge has computed to `stats`.
    pub fn finish(self, stats: &mut Stats) {
        self.comparer.finish(stats);
    }
}

impl Verdict {
    pub(super) fn evalue(self, records: u64) -> f64 {
        self.probability * records as f64
    }

    pub(super) fn passes(self, options: &SearchOptions, records: u64) -> bool {
        options.min_score.is_none_or(|least| self.value >= least)
            && options.max_evalue.is_none_or(|most| self.evalue(records) <= most)
    }

    pub fn hit(self, target: u32, records: u64) -> Hit {
        Hit { target, value: self.value, similarity: None, evalue: Some(self.evalue(records)), detail: None }
    }
}
