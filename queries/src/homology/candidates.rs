//! The diagonals that are worth a look: those that the filter finds, or all of them.

use std::ops::RangeInclusive;

use dendrex_homology::{Candidate, Filter, Layer, Piece, Profile, Seed, Strand, Sweep};
use rayon::prelude::*;

use super::database::{StrandId, known_stretches};
use super::search::Search;
use crate::Result;

/// A seed needs the logarithm of the query's length and this many bits, in a database of [`USUAL_LENGTH`].
const SEED_BITS: f64 = 8.0;
const USUAL_LENGTH: f64 = 1e6;
/// The further bits for each doubling of the database. A significant hit must be stronger there, and so is
/// easier to find.
const BITS_PER_DOUBLING: f64 = 0.5;
/// The diagonals that one pass of the kernel takes when all are wanted.
const DIAGONALS_AT_ONCE: usize = 234;
/// A bare query goes through the filter in windows of this many letters, which overlap by a quarter.
const QUERY_WINDOW: usize = 1024;
/// The share of a search's progress that the filter is.
pub(super) const FILTER_SHARE: f64 = 0.3;

/// Some diagonals of one strand.
#[derive(Clone, Debug)]
pub(super) struct Region {
    pub id: StrandId,
    pub diagonals: RangeInclusive<i64>,
    /// About what the filter scores there; infinite if it was not asked.
    pub bits: f32,
}

impl Search<'_, '_> {
    /// Every diagonal of this entry's strands, but for those within long runs of unknown letters.
    pub(super) fn all_regions(&self, entry: usize) -> Vec<Region> {
        let target = &self.database.entries[entry];
        let is_reversed = self.query.is_reversed(target.content);
        let tree = if is_reversed { target.letters.len() } else { self.query.length() };
        let letters = if is_reversed { self.query.letters() } else { &target.letters };
        let mut stretches = known_stretches(letters);
        if stretches.is_empty() {
            // A comparison has a score even so.
            stretches.push(0..1);
        }
        let mut regions = Vec::new();
        for id in self.database.strands_of(entry) {
            for stretch in &stretches {
                let start = if id.is_minus { letters.len() - stretch.end } else { stretch.start };
                let (first, last) = Layer::diagonals_over(tree, start..start + stretch.len()).into_inner();
                for first in (first..=last).step_by(DIAGONALS_AT_ONCE) {
                    let diagonals = first..=last.min(first + DIAGONALS_AT_ONCE as i64 - 1);
                    regions.push(Region { id, diagonals, bits: f32::INFINITY });
                }
            }
        }
        regions
    }

    /// The regions that the filter finds in these entries, all of which have letters.
    pub(super) fn filtered_regions(&self, entries: &[usize]) -> Result<Vec<Region>> {
        let is_reversed = |&entry: &usize| self.query.is_reversed(self.database.entries[entry].content);
        let (reversed, forward): (Vec<usize>, Vec<usize>) = entries.iter().copied().partition(is_reversed);
        let share = |some: &[usize]| FILTER_SHARE * some.len() as f64 / entries.len() as f64;
        let mut regions = Vec::new();
        if !forward.is_empty() {
            let strands = forward.iter().flat_map(|&entry| self.database.strands_of(entry));
            regions = self.scan(self.query.model().profile(), &self.pieces(strands), share(&forward))?;
        }
        if !reversed.is_empty() {
            regions.extend(self.reversed_regions(&reversed, share(&reversed))?);
        }
        Ok(regions)
    }

    /// The filter has the query's letters for its profile here too, so that the targets fill its lanes. The
    /// diagonals are then turned around.
    fn reversed_regions(&self, entries: &[usize], share: f64) -> Result<Vec<Region>> {
        let pieces = self.pieces(entries.iter().map(|&entry| StrandId { entry, is_minus: false }));
        let strands: Vec<StrandId> = self.database.strands_of(entries[0]).collect();
        let length = self.query.length();
        let starts = (0..length.saturating_sub(QUERY_WINDOW / 4).max(1)).step_by(QUERY_WINDOW * 3 / 4);
        let share = share / (starts.len() * strands.len()) as f64;
        let mut regions = Vec::new();
        for StrandId { is_minus, .. } in strands {
            let strand = Strand::new(self.query.letters(), is_minus);
            for start in starts.clone() {
                let window = Profile::of_letters(&strand.letters(start..length.min(start + QUERY_WINDOW)));
                let turned = |Region { id, diagonals, bits }| Region {
                    id: StrandId { is_minus, ..id },
                    diagonals: start as i64 - diagonals.end()..=start as i64 - diagonals.start(),
                    bits,
                };
                regions.extend(self.scan(&window, &pieces, share)?.into_iter().map(turned));
            }
        }
        Ok(regions)
    }

    /// In order of length, so that the lanes of a vector end together.
    fn pieces(&self, strands: impl Iterator<Item = StrandId>) -> Pieces<'_> {
        let of_strand = |id: StrandId| self.database.pieces(id).map(move |piece| (id, piece));
        let mut pieces: Vec<(StrandId, Piece<'_>)> = strands.flat_map(of_strand).collect();
        pieces.sort_by_key(|(_, piece)| piece.len());
        let (strands, pieces) = pieces.into_iter().unzip();
        Pieces { strands, pieces }
    }

    fn scan(
        &self,
        profile: &Profile,
        Pieces { strands, pieces }: &Pieces<'_>,
        share: f64,
    ) -> Result<Vec<Region>> {
        let filter = Filter::new(profile);
        let threshold = self.seed_bits(profile.len());
        let level = self.query.method.setup.machine.level;
        let watch = self.request.watch;
        let scan_batch = |sweep: &mut Sweep, (batch, strands): (&[Piece<'_>], &[StrandId])| {
            watch.check()?;
            let seeds = filter.scan(sweep, batch, threshold, level);
            watch.advance(share * batch.len() as f64 / pieces.len() as f64);
            Ok(seeds.into_iter().map(|(piece, seed)| (strands[piece], seed)).collect())
        };
        let batches = pieces.par_chunks(Filter::LANES).zip(strands.par_chunks(Filter::LANES));
        let seeds: Vec<Vec<(StrandId, Seed)>> =
            batches.map_init(Sweep::default, scan_batch).collect::<Result<_>>()?;
        let mut seeds = seeds.concat();
        seeds.sort_unstable();
        let mut regions = Vec::new();
        for of_strand in seeds.chunk_by(|a, b| a.0 == b.0) {
            let id = of_strand[0].0;
            let seeds: Vec<Seed> = of_strand.iter().map(|&(_, seed)| seed).collect();
            let region = |Candidate { diagonals, bits }| Region { id, diagonals, bits };
            regions.extend(Candidate::gather(&seeds).into_iter().map(region));
        }
        Ok(regions)
    }

    /// Chance seeds grow with the query's length, and halve with each bit.
    fn seed_bits(&self, query: usize) -> f32 {
        let doublings = libm::log2(self.database.length.max(1) as f64 / USUAL_LENGTH);
        let bits = libm::log2(query as f64 / self.request.options.sensitivity);
        (bits + SEED_BITS + BITS_PER_DOUBLING * doublings) as f32
    }
}

/// Pieces for the filter, and the strand of each.
struct Pieces<'a> {
    strands: Vec<StrandId>,
    pieces: Vec<Piece<'a>>,
}
