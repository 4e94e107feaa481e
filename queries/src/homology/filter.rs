//! Running the filter over many strands, which are cut into pieces and laid side by side in batches.

use std::sync::OnceLock;

use dendrex_homology::{Batch, Candidate, Filter, Piece, Seed, Strand, Sweep};
use dendrex_measures::VectorLevel;
use rayon::prelude::*;

use crate::{Result, Watch};

/// A laid-out batch takes a byte for each letter. With more letters than this, every scan lays them out again.
const MOST_CACHED_LETTERS: usize = 128 << 20;

/// The pieces of some strands, each of which is known by an `Id`.
pub(crate) struct Batches<Id> {
    /// In order of length, so that the lanes of a batch end together.
    pieces: Vec<(Id, Piece)>,
    /// One for each batch, or empty if batches are not cached.
    cache: Vec<OnceLock<Batch>>,
}

/// One run of the filter.
pub(crate) struct Scan<'a> {
    pub filter: &'a Filter,
    /// The least score of a seed.
    pub seed_bits: f32,
    pub level: VectorLevel,
    /// Progress is reported as a share of 1.
    pub watch: &'a dyn Watch,
}

impl<Id: Copy + Ord + Send + Sync> Batches<Id> {
    /// For a single scan.
    pub fn new(mut pieces: Vec<(Id, Piece)>) -> Batches<Id> {
        pieces.sort_by_key(|(_, piece)| piece.len());
        Batches { pieces, cache: Vec::new() }
    }

    /// For many scans, which share the laid-out letters if memory allows.
    pub fn cached(pieces: Vec<(Id, Piece)>) -> Batches<Id> {
        let letters: usize = pieces.iter().map(|(_, piece)| piece.len()).sum();
        let mut batches = Batches::new(pieces);
        if letters <= MOST_CACHED_LETTERS {
            batches.cache.resize_with(batches.count(), OnceLock::new);
        }
        batches
    }

    /// The candidates of each strand that has any, by rising `Id`. `strand_of` gives a strand's letters.
    pub fn candidates<'s>(
        &self,
        scan: &Scan<'_>,
        strand_of: impl Fn(Id) -> Strand<'s> + Sync,
    ) -> Result<Vec<(Id, Vec<Candidate>)>> {
        let scan_batch = |sweep: &mut Sweep, (number, pieces): (usize, &[(Id, Piece)])| {
            scan.watch.check()?;
            let lay_out = || {
                let lanes: Vec<_> = pieces.iter().map(|(id, piece)| (strand_of(*id), piece)).collect();
                Batch::new(&lanes)
            };
            let batch = match self.cache.get(number) {
                Some(cached) => cached.get_or_init(lay_out),
                None => &lay_out(),
            };
            let seeds = scan.filter.scan(sweep, batch, scan.seed_bits, scan.level);
            scan.watch.advance(1.0 / self.count() as f64);
            Ok(seeds.into_iter().map(|(lane, seed)| (pieces[lane].0, seed)).collect())
        };
        let batches = self.pieces.par_chunks(Batch::LANES).enumerate();
        let seeds: Vec<Vec<(Id, Seed)>> =
            batches.map_init(Sweep::default, scan_batch).collect::<Result<_>>()?;
        let mut seeds = seeds.concat();
        seeds.sort_unstable();

        let mut candidates = Vec::new();
        for of_strand in seeds.chunk_by(|a, b| a.0 == b.0) {
            let (id, _) = of_strand[0];
            let seeds: Vec<Seed> = of_strand.iter().map(|&(_, seed)| seed).collect();
            candidates.push((id, Candidate::gather(&seeds)));
        }
        Ok(candidates)
    }

    fn count(&self) -> usize {
        self.pieces.len().div_ceil(Batch::LANES)
    }
}
