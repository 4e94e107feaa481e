//! Where one model lies in some stretches of letters, by the filter and the kernel of `homology`.

use std::ops::Range;

use dendrex_homology::{Aligner, Candidate, Filter, Links, Locus, Model, Piece, Strand, Workspace};
use dendrex_measures::{Budget, TooLarge, VectorLevel};
use dendrex_trees::Span;
use rayon::prelude::*;

use crate::conserved::evidence::MAX_EVALUE;
use crate::conserved::region::{Fit, Place};
use crate::homology::{Batches, EvalueModel, Scan, with_workspace};
use crate::runtime::ScaledWatch;
use crate::{Error, Result, Watch};

/// A seed needs the logarithm of the model's length, half that of the set's, and this many bits. That is the
/// threshold of a search: 8 bits and the first logarithm, in a million letters.
const SEED_BITS: f64 = -2.0;
/// A final score is taken to be at most this many times that of the screen.
const SCREEN_GAIN: f64 = 1.3;

/// One strand of a part of a record.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub record: u32,
    /// Where it starts in the record as given.
    pub offset: usize,
    pub strand: Strand<'a>,
    pub is_minus: bool,
}

/// A match of a model.
pub(super) struct Occurrence<'a> {
    pub stretch: Stretch<'a>,
    pub locus: Locus,
    pub evalue: f64,
}

/// Lays models on the stretches of one set.
pub(super) struct Locator<'a> {
    /// The letters of the whole set, on all strands that are searched. E-values are for them.
    letters: f64,
    budget: Budget,
    watch: &'a dyn Watch,
}

impl Occurrence<'_> {
    /// Its positions in the record as given.
    pub fn range(&self) -> Range<usize> {
        let within = self.stretch.strand.as_given(self.locus.span.clone());
        self.stretch.offset + within.start..self.stretch.offset + within.end
    }

    pub fn place(&self) -> Place {
        let Stretch { record, is_minus, .. } = self.stretch;
        let range = self.range();
        let spans = vec![Span { start: range.start as u32 + 1, end: range.end as u32 }];
        let fit = Fit::Diagonal(self.locus.diagonal - self.locus.span.start as i64);
        Place { record, spans, is_minus, evalue: self.evalue, fit }
    }
}

impl<'a> Locator<'a> {
    pub fn new(letters: u64, budget: Budget, watch: &'a dyn Watch) -> Locator<'a> {
        Locator { letters: letters as f64, budget, watch }
    }

    /// The matches that span at least `shortest` letters, by rising E-value. Those on two strands may overlap.
    pub fn find<'b>(
        &self,
        model: &Model,
        stretches: &[Stretch<'b>],
        shortest: usize,
    ) -> Result<Vec<Occurrence<'b>>> {
        let find_in = |(number, candidates): (usize, Vec<Candidate>)| {
            let stretch = stretches[number];
            self.run_kernel(stretch.record, |workspace| self.find_in(workspace, model, stretch, candidates))
        };
        let found: Vec<Vec<Occurrence<'b>>> =
            self.candidates(model, stretches)?.into_par_iter().map(find_in).collect::<Result<_>>()?;
        let mut found: Vec<Occurrence<'b>> = found.into_iter().flatten().collect();
        found.retain(|occurrence| occurrence.locus.span.len() >= shortest);
        found.sort_by(|a, b| a.evalue.total_cmp(&b.evalue).then(a.stretch.record.cmp(&b.stretch.record)));
        Ok(found)
    }

    /// The positions of the model and of the strand that are aligned in `locus`.
    pub fn align(&self, model: &Model, stretch: Stretch<'_>, locus: &Locus) -> Result<Links> {
        self.run_kernel(stretch.record, |workspace| {
            aligner(model, stretch).align(workspace, locus, self.budget)
        })
    }

    /// The number of each stretch in which the filter finds candidates, with those.
    fn candidates(&self, model: &Model, stretches: &[Stretch<'_>]) -> Result<Vec<(usize, Vec<Candidate>)>> {
        let mut pieces = Vec::new();
        for (number, &Stretch { strand, .. }) in stretches.iter().enumerate() {
            pieces.extend(Piece::cut(0..strand.len(), strand.len()).map(|piece| (number, piece)));
        }
        let seed_bits = libm::log2(model.profile().len() as f64) + libm::log2(self.letters) / 2.0 + SEED_BITS;
        let scan = Scan {
            filter: &Filter::new(model.profile()),
            seed_bits: seed_bits as f32,
            level: VectorLevel::best(),
            // Progress is counted in regions.
            watch: &ScaledWatch::of(self.watch, 0.0),
        };
        Batches::new(pieces).candidates(&scan, |number| stretches[number].strand)
    }

    /// Screens the `candidates` of one stretch, best first, and scores those that are further copies.
    fn find_in<'b>(
        &self,
        workspace: &mut Workspace,
        model: &Model,
        stretch: Stretch<'b>,
        mut candidates: Vec<Candidate>,
    ) -> std::result::Result<Vec<Occurrence<'b>>, TooLarge> {
        let aligner = aligner(model, stretch);
        let evalue =
            |diagonal: i64, bits: f64| EvalueModel::of_locus(&aligner, diagonal, self.letters).evalue(bits);
        // A further copy is about a whole model away. Within half of that lies the same match again.
        let length = model.profile().len() as i64;
        let is_known = |found: &[Occurrence<'_>], diagonal: i64| {
            found.iter().any(|known| 2 * (known.locus.diagonal - diagonal).abs() <= length)
        };
        candidates.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        let mut found: Vec<Occurrence<'b>> = Vec::new();
        for Candidate { diagonals, .. } in candidates {
            if is_known(&found, *diagonals.start()) && is_known(&found, *diagonals.end()) {
                continue;
            }
            let mut peaks = aligner.screen(workspace, diagonals);
            peaks.retain(|peak| evalue(peak.diagonal, SCREEN_GAIN * peak.bits) <= MAX_EVALUE);
            peaks.sort_by(|a, b| b.bits.total_cmp(&a.bits));
            for peak in peaks {
                if is_known(&found, peak.diagonal) {
                    continue;
                }
                let locus = aligner.locus(workspace, peak, self.budget)?;
                let evalue = evalue(locus.diagonal, locus.bits);
                if evalue <= MAX_EVALUE {
                    found.push(Occurrence { stretch, locus, evalue });
                }
            }
        }
        Ok(found)
    }

    /// Runs `work` unless the task is cancelled, and names `record` if it needs too much memory.
    fn run_kernel<T>(
        &self,
        record: u32,
        work: impl FnOnce(&mut Workspace) -> std::result::Result<T, TooLarge>,
    ) -> Result<T> {
        self.watch.check()?;
        with_workspace(work).map_err(|cause| Error::RecordTooLarge { record, cause })
    }
}

fn aligner<'a>(model: &'a Model, stretch: Stretch<'a>) -> Aligner<'a> {
    Aligner { model, strand: stretch.strand, level: VectorLevel::best() }
}
