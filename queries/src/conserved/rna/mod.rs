//! The regions of RNA, which are ranges. The pivot's tree is laid on the letters of the other records.

mod loci;
mod pattern;
mod words;

use std::collections::BTreeSet;
use std::ops::Range;

use dendrex_homology::{Links, Strand};
use dendrex_trees::Body;
use rayon::prelude::*;

use self::loci::{Locator, Sighting, Stretch};
use self::pattern::Pattern;
use self::words::Words;
use super::core::Positions;
use super::evidence::{accepted, is_convincing};
use super::seeds::{SeedCounts, Seeds, spread};
use super::{ConservedOptions, Finder, Region};
use crate::{Result, Watch};

/// The chance that a set of random sequences gives a region. It is so low because unrelated RNAs are not random:
/// long hairpins of different families match at up to 27 bits.
const LEVEL: f64 = 1e-6;
const SHORTEST_REGION: usize = 16;
/// A longer pivot is tried one window at a time.
const LONGEST_PIVOT: usize = 4000;
const WINDOW: usize = 1000;
/// The scouts that are aligned have about this many letters in all, but are no fewer than this.
const TEACHING_LETTERS: usize = 6000;
const FEWEST_TEACHERS: usize = 6;
/// A folded pivot finds more relatives than a bare one, and gives the region a structure.
const FOLDED_WEIGHT: u64 = 4;

pub(super) struct RnaFinder<'a> {
    bodies: &'a [&'a Body],
    words: Words,
    /// For each record, the ranges that are not taken, and those of them that have not been tried as a pivot.
    free: Vec<Ranges>,
    untried: Vec<Ranges>,
    locator: Locator<'a>,
    options: ConservedOptions,
}

/// Rising, and each long enough for a region.
#[derive(Clone)]
struct Ranges(Vec<Range<usize>>);

impl<'a> RnaFinder<'a> {
    pub fn new(bodies: &'a [&'a Body], options: ConservedOptions, watch: &'a dyn Watch) -> RnaFinder<'a> {
        let length = |body: &Body| body.letters().map_or(0, <[u8]>::len);
        let free: Vec<Ranges> = bodies.iter().map(|body| Ranges::up_to(length(body))).collect();
        let letters: usize = bodies.iter().map(|body| length(body)).sum();
        let on_strands: usize = bodies.iter().map(|body| length(body) * strands(body).len()).sum();
        let locator = Locator::new(on_strands as u64, options.budget, watch);
        RnaFinder { bodies, words: Words::new(letters as u64), untried: free.clone(), free, locator, options }
    }

    fn letters(&self, record: u32, range: Range<usize>) -> &'a [u8] {
        &self.bodies[record as usize].letters().unwrap_or_default()[range]
    }

    /// The untried range of `pivot` whose words are most in excess, or a window around the best of them.
    fn likeliest_part(&self, pivot: u32, counts: &SeedCounts) -> Range<usize> {
        let excesses = |range: &Range<usize>| {
            let start = range.start;
            let words = self.words.of(self.letters(pivot, range.clone()).iter());
            words.map(move |(position, word)| (counts.excess(word), start + position))
        };
        let ranges = &self.untried[pivot as usize].0;
        let best = ranges.iter().flat_map(excesses).max().map_or(0, |(_, position)| position);
        let range = ranges[ranges.partition_point(|range| range.end <= best)].clone();
        if range.len() <= LONGEST_PIVOT {
            return range;
        }
        let start = best.saturating_sub(WINDOW / 2).clamp(range.start, range.end - WINDOW);
        start..start + WINDOW
    }

    /// The free parts of `records` that have at least `shortest` letters.
    fn stretches(&self, records: impl Iterator<Item = u32>, shortest: usize) -> Vec<Stretch<'a>> {
        let mut stretches = Vec::new();
        for record in records {
            for range in self.free[record as usize].0.iter().filter(|range| range.len() >= shortest) {
                let strands = strands(self.bodies[record as usize]).iter();
                stretches.extend(strands.map(|&is_minus| self.stretch(record, range.clone(), is_minus)));
            }
        }
        stretches
    }

    fn stretch(&self, record: u32, range: Range<usize>, is_minus: bool) -> Stretch<'a> {
        Stretch {
            record,
            offset: range.start,
            strand: Strand::new(self.letters(record, range), is_minus),
            is_minus,
        }
    }

    /// The range of `pattern` that its scouts share, with them as its relatives, if they are convincing.
    fn core(&self, pattern: &Pattern, scouts: &[Stretch<'_>]) -> Result<Option<Pattern>> {
        let model = pattern.model();
        let mut sightings = self.locator.find(&model, scouts, SHORTEST_REGION)?;
        keep_best_of_each_record(&mut sightings);
        let evalues = || sightings.iter().map(|sighting| sighting.evalue);
        if !is_convincing(evalues(), self.bodies.len(), LEVEL) {
            return Ok(None);
        }
        sightings.truncate(accepted(evalues()));
        let teachers = spread(sightings, (TEACHING_LETTERS / pattern.len()).max(FEWEST_TEACHERS));
        let align = |teacher: &Sighting<'_>| self.locator.align(&model, teacher.stretch, &teacher.locus);
        let alignments: Vec<Links> = teachers.par_iter().map(align).collect::<Result<_>>()?;

        let likeness =
            |(teacher, links): (&Sighting<'_>, &Links)| pattern.likeness(teacher.stretch.strand, links);
        let matched: Vec<Vec<i8>> = teachers.iter().zip(&alignments).map(likeness).collect();
        let last = pattern.len() as u32 - 1;
        let path: Vec<u32> = (1..=last).chain([last]).collect();
        let core = Positions { parents: &path }.core(&matched);
        if core.positions.len() < SHORTEST_REGION {
            return Ok(None);
        }
        let range = core.positions[0]..core.positions[0] + core.positions.len();
        let row = |&scout: &usize| pattern.row(teachers[scout].stretch.strand, &alignments[scout]);
        Ok(Some(pattern.narrowed(range, core.scouts.iter().map(row))))
    }

    /// Looks for `core` in all records. If enough have it, their places are taken.
    fn gather(&mut self, pivot: u32, core: Pattern) -> Result<Option<Region>> {
        let model = core.model();
        let shortest = core.len().div_ceil(2);
        let stretches = self.stretches(0..self.bodies.len() as u32, shortest);
        let mut sightings = self.locator.find(&model, &stretches, shortest)?;
        sightings.truncate(accepted(sightings.iter().map(|sighting| sighting.evalue)));
        // Further copies in a record are taken too, or they would be found as the same region again.
        let taken: Vec<(u32, Range<usize>)> =
            sightings.iter().map(|sighting| (sighting.stretch.record, sighting.range())).collect();
        keep_best_of_each_record(&mut sightings);
        if sightings.len() < self.options.min_support {
            return Ok(None);
        }
        for (record, range) in taken {
            self.free[record as usize].remove(&range);
            self.untried[record as usize].remove(&range);
        }
        let places = sightings.iter().map(Sighting::place).collect();
        Ok(Some(Region { pivot, start: core.start, core: core.into_body(), places, model: Some(model) }))
    }
}

impl Finder for RnaFinder<'_> {
    fn seeds(&self, record: u32) -> Seeds {
        let mut own = Vec::new();
        let mut of_decoy = Vec::new();
        for range in &self.untried[record as usize].0 {
            let letters = self.letters(record, range.clone());
            own.extend(self.words.of(letters.iter()).map(|(_, word)| word));
            // Read backwards, a sequence keeps its composition and its simple repeats.
            of_decoy.extend(self.words.of(letters.iter().rev()).map(|(_, word)| word));
        }
        Seeds::new(own, of_decoy)
    }

    fn is_spent(&self, record: u32) -> bool {
        self.untried[record as usize].0.is_empty()
    }

    fn weight(&self, record: u32) -> u64 {
        if self.bodies[record as usize].is_bare() { 1 } else { FOLDED_WEIGHT }
    }

    fn try_pivot(&mut self, pivot: u32, counts: &SeedCounts) -> Result<Option<Region>> {
        let part = self.likeliest_part(pivot, counts);
        let words = self.words.of(self.letters(pivot, part.clone()).iter()).map(|(_, word)| word);
        let scouts = counts.scouts(pivot, &Seeds::new(words.collect(), Vec::new()).own);
        let scouts = self.stretches(scouts.into_iter(), SHORTEST_REGION);
        let region = match self.core(&Pattern::new(self.bodies[pivot as usize], part.clone()), &scouts)? {
            Some(core) => self.gather(pivot, core)?,
            None => None,
        };
        // What a region leaves of the part may hold another.
        let has_pivot = |region: &Region| region.places.iter().any(|place| place.record == pivot);
        if !region.as_ref().is_some_and(has_pivot) {
            self.untried[pivot as usize].remove(&part);
        }
        Ok(region)
    }
}

impl Ranges {
    fn up_to(length: usize) -> Ranges {
        Ranges(Vec::from_iter((length >= SHORTEST_REGION).then_some(0..length)))
    }

    fn remove(&mut self, gone: &Range<usize>) {
        let rests = |range: &Range<usize>| {
            [range.start..range.end.min(gone.start), range.start.max(gone.end)..range.end]
        };
        self.0 = self.0.iter().flat_map(rests).filter(|rest| rest.len() >= SHORTEST_REGION).collect();
    }
}

/// For each strand of `body` that is searched, whether it is the reverse complement.
fn strands(body: &Body) -> &'static [bool] {
    if body.is_bare() { &[false, true] } else { &[false] }
}

/// `sightings` come best first.
fn keep_best_of_each_record(sightings: &mut Vec<Sighting<'_>>) {
    let mut seen = BTreeSet::new();
    sightings.retain(|sighting| seen.insert(sighting.stretch.record));
}
