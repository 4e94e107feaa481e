//! One query and what it scores by chance, shared by all threads.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use dendrex_measures::Measure;
use dendrex_trees::{Body, Tree, Viewpoint};

use super::calibration::{Calibration, Measured};
use super::fitted::{self, Features, Makeup};
use crate::lock::lock;
use crate::method::Context;

/// Whatever it needs is made on first use.
pub(crate) struct Query<'a> {
    pub context: &'a Context,
    pub body: &'a Body,
    makeup: OnceLock<Makeup>,
    /// With the query's labels, and by shape.
    calibrations: [OnceLock<Calibration>; 2],
}

/// The scores that chance gives one query in one target.
pub(super) struct Chance {
    /// Under `homology`, unless a sequence is missing.
    sequence: Option<Features>,
    structure: Structure,
}

enum Structure {
    Fitted(&'static fitted::Model, Features),
    Measured(Measured),
}

impl<'a> Query<'a> {
    pub fn new(context: &'a Context, body: &'a Body) -> Query<'a> {
        Query { context, body, makeup: OnceLock::new(), calibrations: Default::default() }
    }

    pub(super) fn chance(&self, target: &Tree, by_shape: bool) -> Chance {
        let (setup, viewpoint) = (&self.context.setup, self.context.viewpoint(by_shape));
        let makeup = || self.makeup.get_or_init(|| Makeup::of(&viewpoint.tree(self.body)));
        let features = || makeup().features(&Makeup::of(target));
        let lettered = setup.rna && viewpoint == Viewpoint::default();
        let structure = if lettered && setup.costs.is_rna_preset() && makeup().is_folded() {
            let quotient = setup.measure == Measure::QuotientLocal;
            Structure::Fitted(if quotient { &fitted::QUOTIENT_LOCAL } else { &fitted::LOCAL }, features())
        } else {
            let calibration = self.calibrations[usize::from(by_shape)]
                .get_or_init(|| Calibration::new(viewpoint.tree(self.body), setup, viewpoint));
            Structure::Measured(calibration.like(target))
        };
        let sequence = (lettered && setup.measure == Measure::Homology).then(|| match &structure {
            Structure::Fitted(_, features) => features.clone(),
            Structure::Measured(_) => features(),
        });
        Chance { sequence, structure }
    }
}

impl Chance {
    /// The log-odds of a match of this cost.
    pub fn structure(&self, cost: i64) -> f64 {
        match &self.structure {
            Structure::Fitted(model, features) => model.log_odds(features, -cost as f64),
            Structure::Measured(measured) => measured.log_odds(-cost as f64),
        }
    }

    /// Whether sequences count.
    pub fn has_sequence(&self) -> bool {
        self.sequence.is_some()
    }

    /// The log-odds of a sequence alignment of this score, if sequences count.
    pub fn sequence(&self, score: u64) -> Option<f64> {
        self.sequence.as_ref().map(|features| fitted::SEQUENCE.log_odds(features, score as f64))
    }

    /// The log-odds of both together. They are not independent, so their mix has a fitted tail of its own.
    pub fn combined(&self, cost: i64, score: u64) -> f64 {
        let structure = self.structure(cost);
        self.sequence(score).map_or(structure, |sequence| {
            fitted::MIXED.log_odds(sequence + fitted::STRUCTURE_SHARE * (structure - sequence))
        })
    }
}

/// The last few queries, so that one that is in many pairs is calibrated once.
#[derive(Default)]
pub(crate) struct RecentQueries<'a>(Mutex<VecDeque<Arc<Query<'a>>>>);

impl<'a> RecentQueries<'a> {
    pub fn get(&self, context: &'a Context, body: &'a Body) -> Arc<Query<'a>> {
        let mut recent = lock(&self.0);
        if let Some(known) = recent.iter().find(|query| std::ptr::eq(query.body, body)) {
            return known.clone();
        }
        let query = Arc::new(Query::new(context, body));
        recent.truncate(rayon::current_num_threads());
        recent.push_front(query.clone());
        query
    }
}
