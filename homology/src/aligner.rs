//! From diagonals that may hold a match to its score and its alignment.

use std::ops::{Range, RangeInclusive};

use crate::band::{Band, Slack};
use crate::decode::likeliest_links;
use crate::ends;
use crate::inside::{Inside, Keep, Pass};
use crate::model::Model;
use crate::repeats;
use crate::sample::Sampler;
use crate::strand::Strand;
use crate::table::Rows;
use dendrex_measures::{Budget, TooLarge, VectorLevel};

/// Matches are told apart by the block of this many diagonals in which most of their odds begin.
const BLOCK: i64 = 8;
/// The slack of the screen, which only has to tell where a match may be.
const SCREENING: Slack = Slack { least: 4, share: 8, most: 16 };
/// The slack of a final score.
const SCORING: Slack = Slack { least: 12, share: 4, most: 128 };
/// The slack of an alignment, which should bridge a lost hairpin too.
const ALIGNING: Slack = Slack { least: 36, share: 4, most: 128 };
/// A long query gets less slack, so that its tables take no more memory than this.
const TABLE_BYTES: u64 = 200 << 20;
/// The random alignments that tell where a locus lies, and how much of it repeats explain.
const ROUGH_DRAWS: usize = 5;
/// The random alignments from which a reported locus is aligned.
const CAREFUL_DRAWS: usize = 200;
/// A locus of the query's length with this many bits a position has lost no hairpin, and is aligned with less care.
const CLEAR_BITS: f64 = 0.35;
/// The screen reaches this far beyond the diagonals of the seeds. Up to ten of those then fit two vectors.
const SCREENING_MARGIN: i64 = 11;
/// How often a final score may move on to a better block.
const MOST_MOVES: usize = 3;

/// A block of diagonals in which a match may begin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    /// The first diagonal of the block.
    pub diagonal: i64,
    /// The log-odds of the matches that begin in it or beside it.
    pub bits: f64,
}

/// One match of the query in a strand.
#[derive(Clone, Debug, PartialEq)]
pub struct Locus {
    /// The first diagonal of its peak.
    pub diagonal: i64,
    /// The log-odds against chance, less what repeats explain.
    pub bits: f64,
    /// About where it lies in the strand. Empty if nothing matches.
    pub span: Range<usize>,
    /// The quick alignment that tells that.
    pub rough_links: Links,
}

/// The positions of the query and of the strand that are aligned, from 0 and rising.
pub type Links = Vec<(u32, u32)>;

/// The memory of the kernel. Each thread needs its own.
#[derive(Default)]
pub struct Workspace {
    /// For the screen, which keeps only a few tables, so that they stay in the cache.
    quick: Inside,
    /// For scores and alignments, which keep all tables.
    whole: Inside,
}

impl Workspace {
    /// The memory that it holds on to.
    pub fn bytes(&self) -> usize {
        self.quick.bytes() + self.whole.bytes()
    }
}

/// Lays one query on one strand.
#[derive(Clone, Copy)]
pub struct Aligner<'a> {
    /// The query.
    pub model: &'a Model,
    /// The target.
    pub strand: Strand<'a>,
    /// The instructions to use.
    pub level: VectorLevel,
}

impl<'a> Aligner<'a> {
    /// The least memory that a locus takes, for a query of this length.
    pub fn least_bytes(length: usize) -> u64 {
        let rows = Rows::of_part(Band::covering(-2 * BLOCK..=2 * BLOCK, SCREENING), length);
        (length * 2 * rows.cells() * size_of::<f32>()) as u64
    }

    /// The diagonals on which a query of `length` overlaps these positions of a strand enough to match.
    pub fn diagonals_over(length: usize, positions: Range<usize>) -> RangeInclusive<i64> {
        // A quarter of the shorter of the two, but no more than 24 letters.
        let overlap = (length.min(positions.len()) as i64 / 4).clamp(1, 24);
        positions.start as i64 + overlap - length as i64..=positions.end as i64 - overlap
    }

    /// The peaks around `diagonals`, in a narrow band. Their scores fall a little short of the final ones.
    pub fn screen(&self, workspace: &mut Workspace, diagonals: RangeInclusive<i64>) -> Vec<Peak> {
        let inside = &mut workspace.quick;
        let mut first = diagonals.start() - SCREENING_MARGIN;
        let mut last = diagonals.end() + SCREENING_MARGIN;
        let mut slack = SCREENING;
        let end_to_end = ends::diagonals(self.model.profile.len(), self.strand.len());
        if let Some(course) = end_to_end.filter(|course| *course.start() <= last && first <= *course.end()) {
            // The band and the slack widen to hold a match that spans the whole record.
            first = first.min(course.start() - BLOCK);
            last = last.max(course.end() + BLOCK);
            let difference = (course.end() - course.start()) as usize;
            slack.least += difference / 4;
            slack.most += difference;
        }
        let band = Band::covering(first..=last, slack);
        inside.run(&self.pass(band), Keep::Scores, self.level);
        peaks(inside, band, band.diagonals())
    }

    /// The peaks on `diagonals`, with the slack of a final score.
    pub fn screen_thoroughly(&self, workspace: &mut Workspace, diagonals: RangeInclusive<i64>) -> Vec<Peak> {
        let inside = &mut workspace.quick;
        let band = self.band_around(diagonals.clone(), self.affordable(SCORING));
        inside.run(&self.pass(band), Keep::Scores, self.level);
        peaks(inside, band, diagonals.start() - BLOCK..=diagonals.end() + BLOCK)
    }

    /// The match at `peak`, or at a better one close by. It depends on where it ends up, not on where it started.
    pub fn locus(&self, workspace: &mut Workspace, peak: Peak, budget: Budget) -> Result<Locus, TooLarge> {
        let inside = &mut workspace.whole;
        let slack = self.affordable(SCORING);
        let reach = self.reach(slack) / BLOCK;
        let mut diagonal = peak.diagonal;
        let mut moves = 0;
        let pass = loop {
            let pass = self.pass(self.band_around(block(diagonal), slack));
            self.run_keeping_tables(inside, &pass, budget)?;
            let own_bits = |diagonal: &i64| inside.bits(lanes(pass.band, block(*diagonal)));
            let nearby = (-reach..=reach).map(|away| diagonal + away * BLOCK);
            let best = nearby.max_by(|a, b| own_bits(a).total_cmp(&own_bits(b))).unwrap_or(diagonal);
            if best == diagonal || moves == MOST_MOVES {
                break pass;
            }
            diagonal = best;
            moves += 1;
        };
        let lanes = lanes(pass.band, neighbourhood(diagonal));
        let draws = Sampler::new(inside, &pass, lanes.clone()).draw(ROUGH_DRAWS);
        // Within a repeat the draws hardly agree, so each is charged on its own.
        let repeated: f64 = draws.iter().map(|links| repeats::bits(&pass, links)).sum();
        let bits = inside.bits(lanes) - repeated / ROUGH_DRAWS as f64;
        let links = likeliest_links(&draws, self.strand);
        let ends = links.first().zip(links.last());
        let span = ends.map_or(0..0, |(first, last)| first.1 as usize..last.1 as usize + 1);
        Ok(Locus { diagonal, bits, span, rough_links: links })
    }

    /// The best alignment of `locus`, which takes several times as long as its score.
    pub fn align(&self, workspace: &mut Workspace, locus: &Locus, budget: Budget) -> Result<Links, TooLarge> {
        let inside = &mut workspace.whole;
        let length = self.model.profile.len();
        let has_query_length = locus.span.len().abs_diff(length) <= length / 8;
        let is_clear = has_query_length && locus.bits >= CLEAR_BITS * length as f64;
        let slack = self.affordable(if is_clear { SCORING } else { ALIGNING });
        let draws = if is_clear { CAREFUL_DRAWS / 4 } else { CAREFUL_DRAWS };
        let model = self.model.softened();
        let pass = Pass { model: &model, ..self.pass(self.band_around(block(locus.diagonal), slack)) };
        self.run_keeping_tables(inside, &pass, budget)?;
        let reach = self.reach(slack).max(BLOCK);
        let lanes = lanes(pass.band, locus.diagonal - reach..=locus.diagonal + BLOCK - 1 + reach);
        Ok(likeliest_links(&Sampler::new(inside, &pass, lanes).draw(draws), self.strand))
    }

    fn run_keeping_tables(
        &self,
        inside: &mut Inside,
        pass: &Pass<'_>,
        budget: Budget,
    ) -> Result<(), TooLarge> {
        budget.allow(self.model.table_bytes(pass.band), self.model.profile.len(), self.strand.len())?;
        inside.run(pass, Keep::Tables, self.level);
        Ok(())
    }

    /// How far a match may begin from its peak. A neighbouring copy is a whole query away, and must stay out.
    fn reach(&self, slack: Slack) -> i64 {
        let length = self.model.profile.len();
        (length / 3).min(slack.of_part(length) * 2 / 3) as i64
    }

    /// `wanted`, cut down until the tables fit [`TABLE_BYTES`], but not below the screen's slack.
    fn affordable(&self, mut wanted: Slack) -> Slack {
        while wanted.most > SCREENING.most
            && self.model.table_bytes(self.band_around(block(0), wanted)) > TABLE_BYTES
        {
            wanted.most -= 8;
        }
        wanted
    }

    fn band_around(&self, diagonals: RangeInclusive<i64>, slack: Slack) -> Band {
        // Inner parts seldom stray as far as the whole may stretch.
        let margin = (slack.of_part(self.model.profile.len()) as i64 * 3 / 4).max(2 * BLOCK);
        Band::covering(diagonals.start() - margin..=diagonals.end() + margin, slack)
    }

    fn pass(&self, band: Band) -> Pass<'a> {
        let middle = band.first_diagonal + (band.width + self.model.profile.len()) as i64 / 2;
        Pass {
            model: self.model,
            strand: self.strand,
            band,
            composition: self.strand.composition_near(middle),
        }
    }
}

/// The block that starts at `diagonal`.
fn block(diagonal: i64) -> RangeInclusive<i64> {
    diagonal..=diagonal + BLOCK - 1
}

/// The block that starts at `diagonal`, and one on either side.
fn neighbourhood(diagonal: i64) -> RangeInclusive<i64> {
    diagonal - BLOCK..=diagonal + 2 * BLOCK - 1
}

/// The lanes of those of `diagonals` that the band has.
fn lanes(band: Band, diagonals: RangeInclusive<i64>) -> RangeInclusive<usize> {
    let lane = |diagonal: i64| (diagonal - band.first_diagonal).clamp(0, band.width as i64 - 1) as usize;
    lane(*diagonals.start())..=lane(*diagonals.end())
}

/// The blocks among `diagonals` that hold more odds than their neighbours there.
fn peaks(inside: &Inside, band: Band, diagonals: RangeInclusive<i64>) -> Vec<Peak> {
    let numbers = diagonals.start().div_euclid(BLOCK)..=diagonals.end().div_euclid(BLOCK);
    let blocks: Vec<i64> = numbers.map(|number| number * BLOCK).collect();
    let own: Vec<f64> = blocks.iter().map(|&diagonal| inside.bits(lanes(band, block(diagonal)))).collect();
    let is_peak = |&index: &usize| {
        let rises = index == 0 || own[index - 1] < own[index];
        rises && own.get(index + 1).is_none_or(|&next| next <= own[index])
    };
    let peak = |index: usize| Peak {
        diagonal: blocks[index],
        bits: inside.bits(lanes(band, neighbourhood(blocks[index]))),
    };
    (0..blocks.len()).filter(is_peak).map(peak).collect()
}
