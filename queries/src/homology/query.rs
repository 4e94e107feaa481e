//! A query's model, and how it meets one target.

use std::borrow::Cow;
use std::cell::Cell;
use std::f64::consts::LN_2;
use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use dendrex_homology::{AlignedRow, Chance, Layer, Model, Profile, Strand, Workspace};
use dendrex_measures::{TooLarge, VectorLevel};
use dendrex_trees::{Record, Rna};

use super::database::{Content, Database, StrandId, folded};
use crate::request::{Labels, ResolvedMethod};
use crate::runtime::lock;
use crate::significance::{LocalScorer, NullModel, expected_count};
use crate::{Error, Result};

/// The chance that a relative's own structure is right enough to agree with the query's.
const STRUCTURE_IS_RIGHT: f64 = 0.5;
/// The share of the bits of `local` that count. It is under 1, since the letters have counted already.
const STRUCTURE_SHARE: f64 = 0.5;
/// This scales their odds to a mean of 1 among chance matches.
const STRUCTURE_SCALE: f64 = 0.2;
/// A thread gives back a larger workspace after each use.
const MOST_KEPT_BYTES: usize = 256 << 20;

/// One query, which all threads share.
pub(crate) struct Query<'a> {
    pub(super) method: &'a ResolvedMethod,
    pub(super) record: &'a Record,
    /// What `local` scores by chance.
    structures: &'a NullModel<'a>,
    /// Its relatives, if some are known.
    family: &'a [AlignedRow],
    model: OnceLock<Model>,
    /// The scorers of `local` that no thread is using.
    idle: Mutex<Vec<LocalScorer<'a>>>,
}

/// A tree, and the strand that it is laid on.
pub(super) struct Pairing<'a> {
    model: Cow<'a, Model>,
    pub strand: Strand<'a>,
    level: VectorLevel,
    /// Whether the tree is the target's and the strand the query's.
    pub is_reversed: bool,
}

/// Whether `homology` lays a tree on letters for this pair. If not, it has only the evidence of `local`.
pub(crate) fn lays_tree(query: &Record, target: &Record) -> bool {
    Content::of(query).meets(Content::of(target))
}

impl Content {
    pub(super) fn meets(self, other: Content) -> bool {
        self == Content::Letters
            || other == Content::Letters
            || (self == Content::Both && other == Content::Both)
    }
}

impl<'a> Query<'a> {
    /// The query of `structures`. `family` is empty, or has the rows to learn a profile from.
    pub fn new(structures: &'a NullModel<'a>, family: &'a [AlignedRow]) -> Query<'a> {
        let NullModel { method, query: record, .. } = *structures;
        Query { method, record, structures, family, model: OnceLock::new(), idle: Mutex::default() }
    }

    pub(super) fn length(&self) -> usize {
        self.record.body.length()
    }

    pub(super) fn has_family(&self) -> bool {
        !self.family.is_empty()
    }

    /// A bare query has no tree, so a folded target lends its own.
    pub(super) fn is_reversed(&self, target: Content) -> bool {
        self.record.body.is_bare() && target != Content::Letters
    }

    /// Refuses a query that is too long for its tree to be laid on anything.
    pub(super) fn check_length(&self) -> Result<()> {
        if Layer::least_bytes(self.length()) <= self.method.setup.settings.budget.bytes {
            return Ok(());
        }
        Err(Error::Unsuitable(format!(
            "the query {:?} has {} letters, which need more than --max-memory; give a genome as the target",
            self.record.name,
            self.length()
        )))
    }

    pub(super) fn model(&self) -> &Model {
        self.model.get_or_init(|| {
            let body = &self.record.body;
            let partner = |position: usize| body.rna().and_then(|rna| rna.partner(position));
            Model::new(match body.rna() {
                _ if self.has_family() => {
                    Profile::of_family((0..self.length()).map(partner).collect(), self.family)
                }
                Some(rna) => Profile::of_rna(rna),
                None => Profile::of_letters(self.letters()),
            })
        })
    }

    /// Empty for a structure without a sequence.
    pub(super) fn letters(&self) -> &'a [u8] {
        self.record.body.letters().unwrap_or_default()
    }

    /// With a folded target's tree, `id` names the strand of the query.
    pub(super) fn pairing<'b>(&'b self, database: &'b Database<'_>, id: StrandId) -> Result<Pairing<'b>> {
        let level = self.method.setup.machine.level;
        if !self.is_reversed(database.entries[id.entry].content) {
            let model = Cow::Borrowed(self.model());
            return Ok(Pairing { model, strand: database.strand(id), level, is_reversed: false });
        }
        let model = Cow::Owned(Model::new(Profile::of_rna(&*database.structure(id.entry)?)));
        Ok(Pairing { model, strand: Strand::new(self.letters(), id.is_minus), level, is_reversed: true })
    }

    /// Whether the target's own structure is evidence too.
    pub(super) fn compares_structures(&self, database: &Database<'_>, id: StrandId) -> bool {
        let is_folded = |content: Content| content == Content::Both;
        is_folded(Content::of(self.record))
            && is_folded(database.entries[id.entry].content)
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
        let idle = lock(&self.idle).pop();
        let mut scorer = idle.unwrap_or_else(|| LocalScorer::new(self.structures));
        let score = scorer.score(&locus.bases_tree(), Labels::Own);
        lock(&self.idle).push(scorer);
        let bits = STRUCTURE_SHARE * score?.value.to_f64();
        // Taken out of the sum, so that the power cannot overflow.
        let whole = bits.max(0.0);
        let wrong = (1.0 - STRUCTURE_IS_RIGHT) * libm::exp2(-whole);
        let right = STRUCTURE_IS_RIGHT * STRUCTURE_SCALE * libm::exp2(bits - whole);
        Ok(whole + libm::log(wrong + right) / LN_2)
    }
}

/// Lends `work` this thread's workspace. Fresh memory for each query would cost as much as its kernels.
pub(super) fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    thread_local!(static WORKSPACE: Cell<Workspace> = Cell::default());
    let mut workspace = WORKSPACE.take();
    let result = work(&mut workspace);
    if workspace.bytes() <= MOST_KEPT_BYTES {
        WORKSPACE.set(workspace);
    }
    result
}

impl Pairing<'_> {
    pub fn layer(&self) -> Layer<'_> {
        Layer { model: &self.model, strand: self.strand, level: self.level }
    }

    /// What turns the bits of a match on `diagonal` of the strand `id` into its E-value.
    pub fn significance(&self, database: &Database<'_>, id: StrandId, diagonal: i64) -> Significance {
        let chance = Chance::new(&self.model, self.strand, diagonal);
        let strands = database.strands_of(id.entry).count() as f64;
        if database.entries[id.entry].content == Content::Letters {
            return Significance { chance, letters: strands * database.length.max(1) as f64, records: None };
        }
        Significance { chance, letters: strands * self.strand.len() as f64, records: Some(database.records) }
    }
}

/// A locus in a bare target is set against all letters of the database. A folded target is one hit however many
/// loci it has, so it is set against as many targets like it as the database has records.
#[derive(Clone, Copy)]
pub(super) struct Significance {
    chance: Chance,
    letters: f64,
    records: Option<u64>,
}

impl Significance {
    pub fn evalue(self, bits: f64) -> f64 {
        let matches = expected_count(self.chance.log_rate(bits) + libm::log(self.letters));
        self.records.map_or(matches, |records| -libm::expm1(-matches) * records as f64)
    }
}
