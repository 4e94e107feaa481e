//! A query's model, and which side lends the tree against one target.

use std::borrow::Cow;
use std::f64::consts::LN_2;
use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use dendrex_homology::{AlignedRow, Aligner, Model, Profile, Strand};
use dendrex_measures::{Budget, TooLarge, VectorLevel};
use dendrex_trees::{Record, Rna};

use super::database::{Content, Database, StrandId, folded};
use super::evalue::EvalueModel;
use crate::request::{Labels, ResolvedMethod};
use crate::runtime::lock;
use crate::significance::{LocalScorer, NullModel};
use crate::{Error, Result};

/// The chance that a relative's own structure is right enough to agree with the query's.
const STRUCTURE_IS_RIGHT: f64 = 0.5;
/// The share of the bits of `local` that count. It is under 1, since the letters have counted already.
const STRUCTURE_SHARE: f64 = 0.5;
/// The factor that brings the odds of `local` to a mean of 1 among chance matches.
const STRUCTURE_SCALE: f64 = 0.2;

/// One query, which all threads share.
pub(crate) struct Query<'a> {
    pub(super) method: &'a ResolvedMethod,
    pub(super) record: &'a Record,
    /// What `local` scores by chance.
    null_model: &'a NullModel<'a>,
    /// Its relatives, if some are known.
    family: &'a [AlignedRow],
    model: OnceLock<Model>,
    /// The scorers of `local` that no thread is using.
    idle_scorers: Mutex<Vec<LocalScorer<'a>>>,
}

/// A tree, and the strand that it is laid on.
pub(super) struct Pairing<'a> {
    model: Cow<'a, Model>,
    pub strand: Strand<'a>,
    level: VectorLevel,
    /// Whether the tree is the target's and the strand the query's.
    pub uses_target_tree: bool,
}

/// Whether `homology` lays a tree on letters for this pair. If not, it has only the evidence of `local`.
pub(crate) fn lays_tree(query: &Record, target: &Record) -> bool {
    Content::of(query).lays_tree_with(Content::of(target))
}

impl<'a> Query<'a> {
    /// The query of `null_model`. `family` is empty, or has the rows to learn a profile from.
    pub fn new(null_model: &'a NullModel<'a>, family: &'a [AlignedRow]) -> Query<'a> {
        let NullModel { method, query: record, .. } = *null_model;
        Query { method, record, null_model, family, model: OnceLock::new(), idle_scorers: Mutex::default() }
    }

    pub(super) fn length(&self) -> usize {
        self.record.body.length()
    }

    pub(super) fn budget(&self) -> Budget {
        self.method.setup.settings.budget
    }

    pub(super) fn has_family(&self) -> bool {
        !self.family.is_empty()
    }

    /// A bare query has no tree, so a folded target lends its own.
    pub(super) fn uses_target_tree(&self, target: Content) -> bool {
        self.record.body.is_bare() && target != Content::Bare
    }

    /// Refuses a query that is too long for its tree to be laid on anything.
    pub(super) fn check_length(&self) -> Result<()> {
        if Aligner::least_bytes(self.length()) <= self.budget().bytes {
            return Ok(());
        }
        Err(Error::Unsuitable(format!(
            "the query {:?} has {} letters, which need more than --max-memory; give a genome as the target",
            self.record.name,
            self.length()
        )))
    }

    pub(super) fn model(&self) -> &Model {
        self.model.get_or_init(|| Model::new(self.profile()))
    }

    fn profile(&self) -> Profile {
        let rna = self.record.body.rna();
        if self.has_family() {
            let partners = (0..self.length()).map(|position| rna?.partner(position)).collect();
            return Profile::of_family(partners, self.family);
        }
        rna.map_or_else(|| Profile::of_letters(self.letters()), Profile::of_rna)
    }

    /// Empty for a structure without a sequence.
    pub(super) fn letters(&self) -> &'a [u8] {
        self.record.body.letters().unwrap_or_default()
    }

    /// With a folded target's tree, `id` names the strand of the query.
    pub(super) fn pairing<'b>(&'b self, database: &'b Database<'_>, id: StrandId) -> Result<Pairing<'b>> {
        let level = self.method.setup.machine.level;
        if !self.uses_target_tree(database.content(id.entry)) {
            let model = Cow::Borrowed(self.model());
            return Ok(Pairing { model, strand: database.strand(id), level, uses_target_tree: false });
        }
        let model = Cow::Owned(Model::new(Profile::of_rna(&*database.structure(id.entry)?)));
        Ok(Pairing { model, strand: Strand::new(self.letters(), id.is_minus), level, uses_target_tree: true })
    }

    /// Whether the target's own structure is evidence too.
    pub(super) fn compares_structures(&self, database: &Database<'_>, id: StrandId) -> bool {
        Content::of(self.record) == Content::Folded
            && database.content(id.entry) == Content::Folded
            && !id.is_minus
            && folded(self.record).nested_pairs().next().is_some()
    }

    /// The bits that the target's own pairs within `span` add. A wrong structure takes away at most one.
    pub(super) fn structure_bits(
        &self,
        target: &Rna,
        span: Range<usize>,
    ) -> std::result::Result<f64, TooLarge> {
        let is_within =
            |&(five, three): &(u32, u32)| span.start <= five as usize && (three as usize) < span.end;
        let moved = |(five, three): (u32, u32)| (five - span.start as u32, three - span.start as u32);
        let pairs: Vec<(u32, u32)> = target.nested_pairs().filter(is_within).map(moved).collect();
        let letters = target.sequence().map(|letters| &letters[span.clone()]);
        let Ok(locus) = Rna::new(letters, span.len(), &pairs) else { return Ok(0.0) };
        let idle = lock(&self.idle_scorers).pop();
        let mut scorer = idle.unwrap_or_else(|| LocalScorer::new(self.null_model));
        let score = scorer.score(&locus.bases_tree(), Labels::Own);
        lock(&self.idle_scorers).push(scorer);
        Ok(mixed_with_chance(STRUCTURE_SHARE * score?.value.to_f64()))
    }
}

/// `log2(P(wrong) + P(right) × STRUCTURE_SCALE × 2^bits)`: a structure that is wrong has odds of 1.
fn mixed_with_chance(bits: f64) -> f64 {
    // A factor of `2^shift` is taken out of the sum, so that the power cannot overflow.
    let shift = bits.max(0.0);
    let wrong = (1.0 - STRUCTURE_IS_RIGHT) * libm::exp2(-shift);
    let right = STRUCTURE_IS_RIGHT * STRUCTURE_SCALE * libm::exp2(bits - shift);
    shift + libm::log(wrong + right) / LN_2
}

impl Pairing<'_> {
    pub fn aligner(&self) -> Aligner<'_> {
        Aligner { model: &self.model, strand: self.strand, level: self.level }
    }

    /// The E-values of matches with `entry` on `diagonal`. A locus in a bare target is set against all letters of
    /// the database, and a folded target against as many targets like it as the database has records.
    pub fn evalues(&self, database: &Database<'_>, entry: usize, diagonal: i64) -> EvalueModel {
        let strands = database.strands_of(entry).count() as f64;
        let among = |letters: f64| EvalueModel::of_locus(&self.aligner(), diagonal, strands * letters);
        if database.is_bare(entry) {
            among(database.length.max(1) as f64)
        } else {
            among(self.strand.len() as f64).among_records(database.records)
        }
    }
}
