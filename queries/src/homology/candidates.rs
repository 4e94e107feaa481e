//! The diagonals that are worth a look: those that the filter finds, or all of them.

use std::ops::RangeInclusive;

use dendrex_homology::{Candidate, Filter, Layer, Profile, Seed, Sweep};
use rayon::prelude::*;

use super::batches::Batches;
use super::database::{Content, StrandId, known_stretches};
use super::search::Search;
use crate::Result;

/// A seed needs the logarithm of the query's length and this many bits, in a database of [`USUAL_LENGTH`].
const SEED_BITS: f64 = 8.0;
const USUAL_LENGTH: f64 = 1e6;
/// The further bits for each doubling of the database. A significant hit must be stronger there, and so is
/// easier to find.
const BITS_PER_DOUBLING: f64 = 0.5;
/// The same for each doubling of a query beyond this length, whose seeds cost more to follow.
const BITS_PER_LONG_DOUBLING: f64 = 2.0;
const LONG_QUERY: f64 = 250.0;
/// The diagonals that one pass of the kernel takes when all are wanted.
const DIAGONALS_AT_ONCE: usize = 234;
/// A bare query goes through the filter in windows of this many letters, which overlap by a quarter.
const QUERY_WINDOW: usize = 1024;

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

    /// The regions that the filter finds in the entries of this content. `share` is the progress that this is.
    pub(super) fn filtered_regions(&self, content: Content, share: f64) -> Result<Vec<Region>> {
        let batches = self.database.batches(content);
        if !self.query.is_reversed(content) {
            return self.scan(self.query.model().profile(), batches, share);
        }
        // The filter has the query's letters for its profile here too, so that the targets fill its lanes.
        let letters = self.query.letters();
        let starts = (0..letters.len().saturating_sub(QUERY_WINDOW / 4).max(1)).step_by(QUERY_WINDOW * 3 / 4);
        let share = share / starts.len() as f64;
        let mut regions = Vec::new();
        for start in starts {
            let window = Profile::of_letters(&letters[start..letters.len().min(start + QUERY_WINDOW)]);
            let found = self.scan(&window, batches, share)?;
            regions.extend(found.into_iter().map(|region| self.reversed(region, start as i64)));
        }
        Ok(regions)
    }

    /// The filter laid the query, from `start` on, on a strand of the target. These are the same diagonals for the
    /// target's tree on that strand of the query.
    fn reversed(&self, region: Region, start: i64) -> Region {
        let first = region.diagonals.start() - start;
        let last = region.diagonals.end() - start;
        let longer = self.query.length() as i64 - self.database.entries[region.id.entry].letters.len() as i64;
        let diagonals = if region.id.is_minus { first + longer..=last + longer } else { -last..=-first };
        Region { diagonals, ..region }
    }

    fn scan(&self, profile: &Profile, batches: &Batches, share: f64) -> Result<Vec<Region>> {
        // Few records have the query's length, so a larger database need not ask more of those.
        let filter = Filter::new(profile).favouring_whole_records(self.bits_for_database() as f32);
        let threshold = self.seed_bits(profile.len());
        let level = self.query.method.setup.machine.level;
        let watch = self.request.watch;
        let scan_batch = |sweep: &mut Sweep, number: usize| {
            watch.check()?;
            let seeds = batches
                .with_batch(self.database, number, |batch| filter.scan(sweep, batch, threshold, level));
            watch.advance(share / batches.count() as f64);
            Ok(seeds.into_iter().map(|(lane, seed)| (batches.strand(number, lane), seed)).collect())
        };
        let seeds: Vec<Vec<(StrandId, Seed)>> = (0..batches.count())
            .into_par_iter()
            .map_init(Sweep::default, scan_batch)
            .collect::<Result<_>>()?;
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
        let for_query = libm::log2(query as f64 / self.request.options.sensitivity);
        let for_long_query = BITS_PER_LONG_DOUBLING * libm::log2(query as f64 / LONG_QUERY).max(0.0);
        (SEED_BITS + for_query + self.bits_for_database() + for_long_query) as f32
    }

    fn bits_for_database(&self) -> f64 {
        BITS_PER_DOUBLING * libm::log2(self.database.length.max(1) as f64 / USUAL_LENGTH)
    }
}
