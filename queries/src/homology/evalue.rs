//! From the score of a match to its E-value in a database.

use dendrex_homology::{Aligner, Chance};

use crate::significance::expected_count;

/// The E-values of one model's matches around one place in a strand.
#[derive(Clone, Copy)]
pub(crate) struct EvalueModel {
    chance: Chance,
    /// The letters that are searched, on all strands.
    letters: f64,
    /// If each record counts as one hit: the number of records, each of which has `letters`.
    records: Option<u64>,
}

impl EvalueModel {
    /// For a locus on `diagonal`, when each locus among this many `letters` would be a hit of its own.
    pub fn of_locus(aligner: &Aligner<'_>, diagonal: i64, letters: f64) -> EvalueModel {
        EvalueModel { chance: Chance::new(aligner.model, aligner.strand, diagonal), letters, records: None }
    }

    /// For a record that is one hit however many loci it has, among this many `records` like it.
    pub fn among_records(self, records: u64) -> EvalueModel {
        EvalueModel { records: Some(records), ..self }
    }

    pub fn evalue(self, bits: f64) -> f64 {
        let loci = expected_count(self.chance.log_rate(bits) + libm::log(self.letters));
        let Some(records) = self.records else { return loci };
        let chance_of_any_locus = -libm::expm1(-loci);
        chance_of_any_locus * records as f64
    }
}
