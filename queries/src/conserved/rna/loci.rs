//! Where one model lies in some stretches of letters, by the filter and the kernel of `homology`.

use std::ops::Range;
use std::sync::Mutex;

use dendrex_homology::{
    Batch, Candidate, Chance, Filter, Layer, Links, Locus, Model, Peak, Piece, Seed, Strand, Sweep, Workspace,
};
use dendrex_measures::{Budget, TooLarge, VectorLevel};
use dendrex_trees::Span;
use rayon::prelude::*;

use crate::conserved::evidence::MAX_EVALUE;
use crate::conserved::region::{Fit, Place};
use crate::runtime::lock;
use crate::significance::expected_count;
use crate::{Error, Result, Watch};

/// A seed of the filter needs the logarithm of the model's length, half that of the set's, and this many bits.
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
pub(super) struct Sighting<'a> {
    pub stretch: Stretch<'a>,
    pub locus: Locus,
    pub evalue: f64,
}

/// Lays models on the stretches of one set.
pub(super) struct Locator<'a> {
    /// Those of the whole set, on all strands that are searched. E-values are for them.
    letters: f64,
    budget: Budget,
    watch: &'a dyn Watch,
    /// Those that no thread is using.
    idle: Mutex<Vec<Workspace>>,
}

impl Sighting<'_> {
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
        Locator { letters: letters as f64, budget, watch, idle: Mutex::default() }
    }

    /// The matches that span at least `shortest` letters, by rising E-value. Those on two strands may overlap.
    pub fn find<'b>(
        &self,
        model: &Model,
        stretches: &[Stretch<'b>],
        shortest: usize,
    ) -> Result<Vec<Sighting<'b>>> {
        let seeds = self.filter(model, stretches)?;
        let look = |of_stretch: &[(usize, Seed)]| {
            let stretch = stretches[of_stretch[0].0];
            let seeds: Vec<Seed> = of_stretch.iter().map(|&(_, seed)| seed).collect();
            self.with_workspace(stretch.record, |workspace| self.find_in(workspace, model, stretch, &seeds))
        };
        let found: Vec<Vec<Sighting<'b>>> =
            seeds.par_chunk_by(|a, b| a.0 == b.0).map(look).collect::<Result<_>>()?;
        let mut found: Vec<Sighting<'b>> = found.into_iter().flatten().collect();
        found.retain(|sighting| sighting.locus.span.len() >= shortest);
        found.sort_by(|a, b| a.evalue.total_cmp(&b.evalue).then(a.stretch.record.cmp(&b.stretch.record)));
        Ok(found)
    }

    /// The positions of the model and of the strand that are aligned in `locus`.
    pub fn align(&self, model: &Model, stretch: Stretch<'_>, locus: &Locus) -> Result<Links> {
        self.with_workspace(stretch.record, |workspace| {
            layer(model, stretch).align(workspace, locus, self.budget)
        })
    }

    /// The filter's seeds, each after the number of its stretch, sorted.
    fn filter(&self, model: &Model, stretches: &[Stretch<'_>]) -> Result<Vec<(usize, Seed)>> {
        let mut pieces: Vec<(usize, Piece)> = Vec::new();
        for (number, &Stretch { strand, .. }) in stretches.iter().enumerate() {
            pieces.extend(Piece::cut(0..strand.len(), strand.len()).map(|piece| (number, piece)));
        }
        // The lanes of a vector should end together.
        pieces.sort_by_key(|(_, piece)| piece.len());
        let filter = Filter::new(model.profile());
        let bits = libm::log2(model.profile().len() as f64) + libm::log2(self.letters) / 2.0 + SEED_BITS;
        let scan = |sweep: &mut Sweep, pieces: &[(usize, Piece)]| {
            self.watch.check()?;
            let lanes: Vec<_> =
                pieces.iter().map(|(number, piece)| (stretches[*number].strand, piece)).collect();
            let seeds = filter.scan(sweep, &Batch::new(&lanes), bits as f32, VectorLevel::best());
            Ok(seeds.into_iter().map(|(lane, seed)| (pieces[lane].0, seed)).collect())
        };
        let batches = pieces.par_chunks(Batch::LANES);
        let seeds: Vec<Vec<(usize, Seed)>> = batches.map_init(Sweep::default, scan).collect::<Result<_>>()?;
        let mut seeds = seeds.concat();
        seeds.sort_unstable();
        Ok(seeds)
    }

    fn find_in<'b>(
        &self,
        workspace: &mut Workspace,
        model: &Model,
        stretch: Stretch<'b>,
        seeds: &[Seed],
    ) -> std::result::Result<Vec<Sighting<'b>>, TooLarge> {
        let layer = layer(model, stretch);
        let evalue = |diagonal: i64, bits: f64| {
            expected_count(
                Chance::new(model, stretch.strand, diagonal).log_rate(bits) + libm::log(self.letters),
            )
        };
        let length = model.profile().len() as i64;
        let mut candidates = Candidate::gather(seeds);
        candidates.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        let mut found: Vec<Sighting<'b>> = Vec::new();
        for Candidate { diagonals, .. } in candidates {
            // A further copy is about a whole model away. Anything closer is the same match, and not worth a look.
            let is_new = |found: &[Sighting<'_>], diagonal: i64| {
                found.iter().all(|known| 2 * (known.locus.diagonal - diagonal).abs() > length)
            };
            if !is_new(&found, *diagonals.start()) && !is_new(&found, *diagonals.end()) {
                continue;
            }
            let mut peaks: Vec<Peak> = layer.screen(workspace, diagonals);
            peaks.retain(|peak| evalue(peak.diagonal, SCREEN_GAIN * peak.bits) <= MAX_EVALUE);
            peaks.sort_by(|a, b| b.bits.total_cmp(&a.bits));
            for peak in peaks {
                if !is_new(&found, peak.diagonal) {
                    continue;
                }
                let locus = layer.locus(workspace, peak, self.budget)?;
                let evalue = evalue(locus.diagonal, locus.bits);
                if evalue <= MAX_EVALUE {
                    found.push(Sighting { stretch, locus, evalue });
                }
            }
        }
        Ok(found)
    }

    fn with_workspace<T>(
        &self,
        record: u32,
        work: impl FnOnce(&mut Workspace) -> std::result::Result<T, TooLarge>,
    ) -> Result<T> {
        self.watch.check()?;
        let mut workspace = lock(&self.idle).pop().unwrap_or_default();
        let result = work(&mut workspace);
        lock(&self.idle).push(workspace);
        result.map_err(|cause| Error::RecordTooLarge { record, cause })
    }
}

fn layer<'a>(model: &'a Model, stretch: Stretch<'a>) -> Layer<'a> {
    Layer { model, strand: stretch.strand, level: VectorLevel::best() }
}
