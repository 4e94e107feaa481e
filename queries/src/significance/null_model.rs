//! What one query scores by chance.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use dendrex_measures::{Evidence, Scorer, TooLarge};
use dendrex_trees::{Record, Tree, Viewpoint};

use super::calibration::{Calibration, Measured};
use super::fitted::{self, Composition, Features};
use super::shuffles::{Shuffled, Shuffler};
use crate::request::{Labels, ResolvedMethod};
use crate::runtime::lock;

/// The scores of one query against unrelated targets. All threads share it, and its parts are made on first use.
pub(crate) struct NullModel<'a> {
    pub method: &'a ResolvedMethod,
    pub query: &'a Record,
    composition: OnceLock<Composition>,
    /// One for each value of [`Labels`].
    calibrations: [OnceLock<Calibration>; 2],
    shuffler: OnceLock<Shuffler>,
}

/// The scores of the query against unrelated targets that are like one target.
pub(super) enum NullScores {
    Fitted(&'static fitted::Model, Features),
    Measured(Measured),
    Shuffled(Shuffled),
}

impl<'a> NullModel<'a> {
    pub fn new(method: &'a ResolvedMethod, query: &'a Record) -> NullModel<'a> {
        NullModel {
            method,
            query,
            composition: OnceLock::new(),
            calibrations: Default::default(),
            shuffler: OnceLock::new(),
        }
    }

    /// `scorer` is the query's own, and `best_cost` what it gave for `target`.
    pub(super) fn for_target(
        &self,
        scorer: &mut Scorer,
        target: &Tree,
        labels: Labels,
        best_cost: i64,
    ) -> Result<NullScores, TooLarge> {
        let setup = &self.method.setup;
        if setup.rna {
            return Ok(self.for_rna(target, labels));
        }
        let shuffler =
            self.shuffler.get_or_init(|| Shuffler::new(&self.method.tree(self.query, labels), setup));
        shuffler.measure(scorer, target, best_cost).map(NullScores::Shuffled)
    }

    fn for_rna(&self, target: &Tree, labels: Labels) -> NullScores {
        let setup = &self.method.setup;
        let viewpoint = self.method.viewpoint(labels);
        let evidence = setup.measure.evidence();
        let query_tree = || self.method.tree(self.query, labels);
        let composition = || self.composition.get_or_init(|| Composition::of(&query_tree()));

        let has_letters = viewpoint == Viewpoint::default();
        if has_letters && setup.costs.is_rna_preset() && composition().is_folded() {
            let model =
                if evidence == Some(Evidence::Classes) { &fitted::QUOTIENT_LOCAL } else { &fitted::LOCAL };
            NullScores::Fitted(model, composition().features(&Composition::of(target)))
        } else {
            let calibrate = || Calibration::new(query_tree(), setup, viewpoint);
            NullScores::Measured(self.calibrations[labels as usize].get_or_init(calibrate).like(target))
        }
    }
}

impl NullScores {
    /// The log-odds of a match of this cost.
    pub fn log_odds(&self, cost: i64) -> f64 {
        match self {
            NullScores::Fitted(model, features) => model.log_odds(features, -cost as f64),
            NullScores::Measured(measured) => measured.log_odds(-cost as f64),
            NullScores::Shuffled(shuffled) => shuffled.log_odds(-cost as f64),
        }
    }
}

/// The models of the last few queries, so that a query that is in many pairs is calibrated once.
#[derive(Default)]
pub(crate) struct RecentNullModels<'a>(Mutex<VecDeque<Arc<NullModel<'a>>>>);

impl<'a> RecentNullModels<'a> {
    pub fn get(&self, method: &'a ResolvedMethod, query: &'a Record) -> Arc<NullModel<'a>> {
        let mut recent = lock(&self.0);
        if let Some(known) = recent.iter().find(|model| std::ptr::eq(model.query, query)) {
            return known.clone();
        }
        let model = Arc::new(NullModel::new(method, query));
        recent.truncate(rayon::current_num_threads());
        recent.push_front(model.clone());
        model
    }
}
