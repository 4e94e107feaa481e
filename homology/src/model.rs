//! A query's tree taken apart, one base or pair at a time, with the odds of each step.

use std::ops::Range;
use std::sync::OnceLock;

use crate::band::Band;
use crate::profile::{Deletion, Insertion, Profile, Site, background};
use crate::strand::Composition;
use crate::table::Rows;

/// The chance that a match begins with the whole query. The rest is spread over the other parts.
const WHOLE_QUERY: f64 = 0.5;
/// How many parts of a query a relative is expected to have replaced by unrelated letters.
const SKIPPED_PARTS: f32 = 0.3;
/// The power to which odds are raised for an alignment.
const SOFTENING: f32 = 0.8;
/// The shares of G and C that [`Model::information`] tells apart.
const GC_STEPS: usize = 20;

/// How a part comes from smaller ones. The *inner* part is always the next in [`Model::parts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// No position at all: the middle of a hairpin loop.
    Empty,
    /// An unpaired base, then the inner part.
    Five,
    /// The inner part, then an unpaired base.
    Three,
    /// A pair around the inner part.
    Pair,
    /// The inner part, which is one stem with all that it encloses, then the part of this number.
    Split(usize),
}

/// A stretch of the query that no pair leaves: a forest of its tree.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub step: Step,
    pub positions: Range<usize>,
    /// The odds of each letter, or pair of letters, in a relative against an RNA of the usual composition.
    pub odds: [f32; 16],
    pub moves: Moves,
    /// The chance that a match consists of this part alone.
    pub begin: f64,
}

/// The weights of the ways to lay the outermost base or pair of a part on a target.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moves {
    /// If the step before this one was a match.
    pub after_match: MatchOrDelete,
    /// If it was a deletion.
    pub after_deletion: MatchOrDelete,
    /// That only one given base of a pair is there, relative to both.
    pub one_side: f32,
    /// Letters of the target before the 5' base.
    pub before: Run,
    /// Letters of the target after the 3' base.
    pub after: Run,
    /// That any letters at all stand for the whole part.
    pub skip: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MatchOrDelete {
    pub matched: f32,
    pub deleted: f32,
}

/// A run of `k` inserted letters weighs `first × next^(k - 1)`, relative to none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Run {
    pub first: f32,
    pub next: f32,
}

/// A query, ready to be laid on sequences.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) profile: Profile,
    /// The whole query first, and every part before those that it comes from.
    pub(crate) parts: Vec<Part>,
    /// By the target's share of G and C.
    information: [OnceLock<f64>; GC_STEPS],
}

impl Model {
    /// Takes the query apart, in time and memory proportional to its length.
    pub fn new(profile: Profile) -> Model {
        let mut parts = take_apart(&profile);
        let others = (parts.len() - 1) as f64;
        // A very short query is not given a greater chance for each part than one of ten parts has.
        let skip = SKIPPED_PARTS / (parts.len() as f32).max(10.0);
        // Each slot between two positions belongs to the first part that borders it, and the outer two to none.
        let mut slots: Vec<Insertion> = profile.insertions.clone();
        slots[0] = Insertion::default();
        slots[profile.len()] = Insertion::default();
        for (number, part) in parts.iter_mut().enumerate() {
            part.begin = if number == 0 { WHOLE_QUERY } else { (1.0 - WHOLE_QUERY) / others };
            let Range { start, end } = part.positions;
            let mut take = |slot: usize| std::mem::take(&mut slots[slot]);
            match part.step {
                Step::Five => part.describe(&profile.sites[start], take(start), Insertion::default(), skip),
                Step::Three => part.describe(&profile.sites[end - 1], Insertion::default(), take(end), skip),
                Step::Pair => part.describe(&profile.sites[start], take(start), take(end), skip),
                Step::Empty => {
                    part.moves = Moves::new(Deletion::default(), Insertion::default(), take(end), 0.0)
                }
                Step::Split(_) => part.moves.skip = skip,
            }
        }
        Model { profile, parts, information: Default::default() }
    }

    /// The same with less extreme odds. An alignment is more often right if it trusts the letters a little less,
    /// since the relatives that are hard to align are the remotest.
    pub(crate) fn softened(&self) -> Model {
        let mut model = self.clone();
        for odds in model.parts.iter_mut().flat_map(|part| &mut part.odds).filter(|odds| **odds > 0.0) {
            *odds = libm::powf(*odds, SOFTENING);
        }
        model
    }

    /// The bits that the letters of a relative are expected to score in a target of about this composition.
    pub(crate) fn information(&self, composition: &Composition) -> f64 {
        let step = libm::roundf((composition[1] + composition[2]) * GC_STEPS as f32) as usize;
        let step = step.clamp(1, GC_STEPS - 1);
        let strong = step as f32 / GC_STEPS as f32 / 2.0;
        let weak = 0.5 - strong;
        *self.information[step].get_or_init(|| self.exact_information(&[weak, strong, strong, weak]))
    }

    fn exact_information(&self, composition: &Composition) -> f64 {
        let bits = |part: &Part| {
            let by_chance = |index: usize| match part.step {
                Step::Pair => composition[index / 4] * composition[index % 4],
                _ => composition[index],
            };
            let entries = || part.odds.iter().enumerate().filter(|(_, odds)| **odds > 0.0);
            let mean: f32 = entries().map(|(index, odds)| by_chance(index) * odds).sum();
            let term =
                |(index, odds): (usize, &f32)| by_chance(index) * odds / mean * libm::log2f(odds / mean);
            f64::from(entries().map(term).sum::<f32>())
        };
        self.parts.iter().map(bits).sum()
    }

    /// The memory of all tables in this band.
    pub(crate) fn table_bytes(&self, band: Band) -> u64 {
        let cells: usize =
            self.parts.iter().map(|part| Rows::of_part(band, part.positions.len()).cells()).sum();
        (2 * cells * size_of::<f32>()) as u64
    }

    /// What the model was made from.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }
}

/// Unpaired bases go first, from the 5' end. Those at the 3' end wait until one stem is left, so that a match
/// can begin at any stem of a loop and skip all after any later one.
fn take_apart(profile: &Profile) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    // The second halves of splits, each with the number of its split.
    let mut waiting: Vec<(Range<usize>, usize)> = Vec::new();
    let mut positions = 0..profile.len();
    loop {
        let Range { start, end } = positions;
        let stem_end = if start < end { profile.partner(start).map(|three| three + 1) } else { None };
        let (step, inner) = match stem_end {
            None if start == end => (Step::Empty, None),
            None => (Step::Five, Some(start + 1..end)),
            Some(stem_end) if stem_end == end => (Step::Pair, Some(start + 1..end - 1)),
            Some(stem_end) if (stem_end..end).all(|position| profile.partner(position).is_none()) => {
                (Step::Three, Some(start..end - 1))
            }
            Some(stem_end) => {
                waiting.push((stem_end..end, parts.len()));
                (Step::Split(0), Some(start..stem_end))
            }
        };
        parts.push(Part { step, positions, odds: [0.0; 16], moves: Moves::default(), begin: 0.0 });
        if let Some(inner) = inner {
            positions = inner;
        } else if let Some((second, split)) = waiting.pop() {
            parts[split].step = Step::Split(parts.len());
            positions = second;
        } else {
            return parts;
        }
    }
}

impl Moves {
    fn new(deletion: Deletion, before: Insertion, after: Insertion, skip: f32) -> Moves {
        let plain_match = (1.0 - before.open) * (1.0 - after.open) * (1.0 - 2.0 * deletion.one_side);
        let either = |deleted: f32, kept: f32| MatchOrDelete {
            matched: kept * (1.0 - deleted) * plain_match,
            deleted: kept * deleted,
        };
        let run =
            |Insertion { open, extend }| Run { first: open * (1.0 - extend) / (1.0 - open), next: extend };
        Moves {
            after_match: either(deletion.open, 1.0 - skip),
            after_deletion: either(deletion.extend, 1.0),
            one_side: deletion.one_side / (1.0 - 2.0 * deletion.one_side),
            before: run(before),
            after: run(after),
            skip,
        }
    }
}

impl Part {
    fn describe(&mut self, site: &Site, before: Insertion, after: Insertion, skip: f32) {
        for (index, chance) in site.letters.iter().enumerate() {
            self.odds[index] = chance / background(index, site.letters.len());
        }
        self.moves = Moves::new(site.deletion, before, after, skip);
    }
}
