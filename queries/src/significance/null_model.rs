//! What one query scores by chance.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use dendrex_measures::Evidence;
use dendrex_trees::{Record, Tree, Viewpoint};

use super::calibration::{Calibration, Measured};
use super::fitted::{self, Composition, Features};
use crate::request::{Labels, ResolvedMethod};
use crate::runtime::lock;

/// The scores of one query against unrelated targets. All threads share it, and its parts are made on first use.
pub(crate) struct NullModel<'a> {
    pub method: &'a ResolvedMethod,
    pub query: &'a Record,
    composition: OnceLock<Composition>,
    /// One for each value of [`Labels`].
    calibrations: [OnceLock<Calibration>; 2],
}

/// The scores of the query against unrelated targets that are like one target.
pub(super) struct NullScores {
    /// What decides those of the sequence alignment, if the measure has one and no sequence is missing.
    sequence: Option<Features>,
    structure: StructureModel,
}

enum StructureModel {
    Fitted(&'static fitted::Model, Features),
    Measured(Measured),
}

impl<'a> NullModel<'a> {
    pub fn new(method: &'a ResolvedMethod, query: &'a Record) -> NullModel<'a> {
        NullModel { method, query, composition: OnceLock::new(), calibrations: Default::default() }
    }

    pub(super) fn for_target(&self, target: &Tree, labels: Labels) -> NullScores {
        let setup = &self.method.setup;
        let viewpoint = self.method.viewpoint(labels);
        let evidence = setup.measure.evidence();
        let query_tree = || self.method.tree(self.query, labels);
        let composition = || self.composition.get_or_init(|| Composition::of(&query_tree()));
        let features = || composition().features(&Composition::of(target));

        let has_letters = setup.rna && viewpoint == Viewpoint::default();
        let structure = if has_letters && setup.costs.is_rna_preset() && composition().is_folded() {
            let model =
                if evidence == Some(Evidence::Classes) { &fitted::QUOTIENT_LOCAL } else { &fitted::LOCAL };
            StructureModel::Fitted(model, features())
        } else {
            let calibrate = || Calibration::new(query_tree(), setup, viewpoint);
            StructureModel::Measured(self.calibrations[labels as usize].get_or_init(calibrate).like(target))
        };
        let aligns_sequences = has_letters && evidence == Some(Evidence::NodesAndSequence);
        let sequence = aligns_sequences.then(|| match &structure {
            StructureModel::Fitted(_, features) => features.clone(),
            StructureModel::Measured(_) => features(),
        });
        NullScores { sequence, structure }
    }
}

impl NullScores {
    /// The log-odds of a match of this cost.
    pub fn structure(&self, cost: i64) -> f64 {
        match &self.structure {
            StructureModel::Fitted(model, features) => model.log_odds(features, -cost as f64),
            StructureModel::Measured(measured) => measured.log_odds(-cost as f64),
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
        let Some(sequence) = self.sequence(score) else { return structure };
        fitted::MIXED.log_odds(sequence + fitted::STRUCTURE_SHARE * (structure - sequence))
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
