//! The diagonals to screen: those that the filter finds, or all of them.

use std::ops::RangeInclusive;

use dendrex_homology::{Aligner, Candidate, Filter, Profile, Strand};

use super::database::{Content, StrandId};
use super::filter::Scan;
use super::known_letters::known_stretches;
use super::search::Search;
use crate::Result;
use crate::runtime::ScaledWatch;

/// A seed needs the logarithm of the query's length plus this many bits, in a database of [`USUAL_LENGTH`].
const SEED_BITS: f64 = 8.0;
const USUAL_LENGTH: f64 = 1e6;
/// The further bits for each doubling of the database. A significant hit must be stronger there, and so is
/// easier to find.
const BITS_PER_DOUBLING: f64 = 0.5;
/// The same for each doubling of a query beyond this length, whose seeds cost more to follow.
const BITS_PER_LONG_DOUBLING: f64 = 2.0;
const LONG_QUERY: f64 = 250.0;
/// The diagonals of one region when all are screened. With the screen's margin of 11 on either side they make 256,
/// which fill whole vectors.
const DIAGONALS_AT_ONCE: usize = 234;
/// A bare query may be a whole genome, so it goes through the filter in overlapping windows.
const QUERY_WINDOW: usize = 1024;
const WINDOW_OVERLAP: usize = QUERY_WINDOW / 4;

/// Some diagonals of one strand.
#[derive(Clone, Debug)]
pub(super) struct Region {
    pub id: StrandId,
    pub diagonals: RangeInclusive<i64>,
    /// About what the filter scores there; infinite if the filter was skipped.
    pub bits: f32,
}

impl Search<'_, '_> {
    /// Every diagonal of this entry's strands, but for those within long runs of unknown letters.
    pub(super) fn all_regions(&self, entry: usize) -> Vec<Region> {
        let target = &self.database.entries[entry];
        let (tree_length, letters) = if self.query.uses_target_tree(target.content) {
            (target.letters.len(), self.query.letters())
        } else {
            (self.query.length(), &*target.letters)
        };
        let mut stretches = known_stretches(letters);
        if stretches.is_empty() {
            // A comparison has a score even so.
            stretches.push(0..1);
        }
        let mut regions = Vec::new();
        for id in self.database.strands_of(entry) {
            for stretch in &stretches {
                let on_strand = Strand::new(letters, id.is_minus).as_given(stretch.clone());
                let (first, last) = Aligner::diagonals_over(tree_length, on_strand).into_inner();
                for first in (first..=last).step_by(DIAGONALS_AT_ONCE) {
                    let diagonals = first..=last.min(first + DIAGONALS_AT_ONCE as i64 - 1);
                    regions.push(Region { id, diagonals, bits: f32::INFINITY });
                }
            }
        }
        regions
    }

    /// The regions that the filter finds in the entries of this content. `share` is the progress that this makes.
    pub(super) fn filtered_regions(&self, content: Content, share: f64) -> Result<Vec<Region>> {
        if !self.query.uses_target_tree(content) {
            return self.scan(self.query.model().profile(), content, share);
        }
        // The filter takes its profile from the query's letters even so, and the targets fill its lanes.
        let letters = self.query.letters();
        let end_of_starts = letters.len().saturating_sub(WINDOW_OVERLAP).max(1);
        let starts = (0..end_of_starts).step_by(QUERY_WINDOW - WINDOW_OVERLAP);
        let share = share / starts.len() as f64;
        let mut regions = Vec::new();
        for start in starts {
            let window = Profile::of_letters(&letters[start..letters.len().min(start + QUERY_WINDOW)]);
            let found = self.scan(&window, content, share)?;
            regions.extend(found.into_iter().map(|region| self.with_sides_swapped(region, start as i64)));
        }
        Ok(regions)
    }

    /// The filter laid the query, from `start` on, on a strand of the target. These are the same diagonals for the
    /// target's tree on that strand of the query.
    fn with_sides_swapped(&self, region: Region, start: i64) -> Region {
        let first = region.diagonals.start() - start;
        let last = region.diagonals.end() - start;
        if !region.id.is_minus {
            return Region { diagonals: -last..=-first, ..region };
        }
        // Both sequences are reversed, so positions count from their other ends.
        let target_length = self.database.entries[region.id.entry].letters.len();
        let shift = self.query.length() as i64 - target_length as i64;
        Region { diagonals: first + shift..=last + shift, ..region }
    }

    fn scan(&self, profile: &Profile, content: Content, share: f64) -> Result<Vec<Region>> {
        let scan = Scan {
            // Few records have about the query's length, so their seeds need no further bits in a larger database.
            filter: &Filter::new(profile).favouring_whole_records(self.bits_for_database() as f32),
            seed_bits: self.seed_bits(profile.len()),
            level: self.query.method.setup.machine.level,
            watch: &ScaledWatch::of(self.request.watch, share),
        };
        let by_strand = self.database.batches(content).candidates(&scan, |id| self.database.strand(id))?;
        let mut regions = Vec::new();
        for (id, candidates) in by_strand {
            regions.extend(candidates.into_iter().map(|Candidate { diagonals, bits }| Region {
                id,
                diagonals,
                bits,
            }));
        }
        Ok(regions)
    }

    /// The least score of a seed. Chance seeds grow with the query's length, and halve with each bit.
    fn seed_bits(&self, query_length: usize) -> f32 {
        let for_query = libm::log2(query_length as f64 / self.request.options.sensitivity);
        let for_long_query = BITS_PER_LONG_DOUBLING * libm::log2(query_length as f64 / LONG_QUERY).max(0.0);
        (SEED_BITS + for_query + self.bits_for_database() + for_long_query) as f32
    }

    fn bits_for_database(&self) -> f64 {
        BITS_PER_DOUBLING * libm::log2(self.database.length.max(1) as f64 / USUAL_LENGTH)
    }
}
