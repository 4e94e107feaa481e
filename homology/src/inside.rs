//! One pass of the kernel: the tables of all parts of a query, within a band of one target.

use std::ops::RangeInclusive;

use fearless_simd::Simd;

use crate::band::{Band, LANES};
use crate::emissions::{Emissions, NEIGHBOURS};
use crate::ends;
use crate::model::{Model, Step};
use crate::steps::{self, Filling, Letters, Scratch};
use crate::strand::{Composition, Strand};
use crate::table::{Rows, Table};
use dendrex_measures::VectorLevel;
use dendrex_measures::vector::{Registers, VectorJob};

/// The letters that are read before the band's first: the neighbours of a base, and one more, since an empty
/// match ends before it starts.
const LEAD: usize = NEIGHBOURS + 1;

/// Which tables outlive a pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    /// None, so that they stay in the cache.
    Scores,
    /// All, for an alignment.
    Tables,
}

/// The memory of the kernel, which holds the result of its last pass.
#[derive(Default)]
pub(crate) struct Inside {
    /// For each part.
    pub(crate) tables: Vec<Table>,
    spare: Vec<Table>,
    scratch: Scratch,
    letters: Vec<i32>,
    /// For each part and lane, the sum of the part's cells, in units of two to the part's entry in `exponents`.
    sums: Vec<f32>,
    exponents: Vec<i32>,
    /// For each lane, the odds of all matches that begin there, in units of `2^top_exponent`.
    totals: Vec<f64>,
    top_exponent: i32,
}

/// What one pass is about.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a> {
    pub model: &'a Model,
    pub strand: Strand<'a>,
    pub band: Band,
    /// That of the target, against which letters are scored.
    pub composition: Composition,
}

impl Pass<'_> {
    /// How much more than others a match counts that consists of `part` with this placement.
    pub fn prior(&self, part: usize, lane: isize, stretch: isize) -> f32 {
        if part > 0 {
            return 1.0;
        }
        let start = self.band.first_diagonal + lane as i64;
        ends::weight(start, start + self.model.profile.len() as i64 + stretch as i64, self.strand.len())
    }

    /// Takes the sums of the whole query's table again, with the prior, in the lanes where that may matter.
    fn favour_whole_record(&self, table: &Table, sums: &mut [f32]) {
        let cells = table.after_match();
        for (lane, (sum, start)) in (0..).zip(sums.iter_mut().zip(self.band.diagonals())) {
            if start.unsigned_abs() <= ends::MOST_MISSED as u64 {
                let weighed = |stretch| cells.get(stretch, lane) * self.prior(0, lane, stretch);
                *sum = table.rows.stretches().map(weighed).sum();
            }
        }
    }
}

impl Inside {
    pub(crate) fn run(&mut self, pass: &Pass<'_>, keep: Keep, level: VectorLevel) {
        level.run(Job { inside: self, pass, keep });
    }

    pub(crate) fn bytes(&self) -> usize {
        self.tables.iter().chain(&self.spare).map(Table::bytes).sum()
    }

    /// The target's letters from [`NEIGHBOURS`] before the one that is `offset` past the band's first.
    pub(crate) fn letters_to(&self, offset: isize) -> &[i32] {
        &self.letters[(LEAD - NEIGHBOURS).saturating_add_signed(offset)..]
    }

    /// The bits of all matches that begin in these lanes of the last pass.
    pub(crate) fn bits(&self, lanes: RangeInclusive<usize>) -> f64 {
        let odds: f64 = self.totals[lanes].iter().sum();
        libm::log2(odds.max(f64::MIN_POSITIVE)) + f64::from(self.top_exponent)
    }

    /// The odds of the matches of `part` alone in each lane, up to a factor that all parts share.
    #[inline(always)]
    pub(crate) fn begin_odds(&self, model: &Model, part: usize) -> impl Iterator<Item = f64> + '_ {
        let factor = libm::ldexp(model.parts[part].begin, self.exponents[part] - self.top_exponent);
        let width = self.sums.len() / model.parts.len();
        self.sums[part * width..][..width].iter().map(move |&sum| f64::from(sum) * factor)
    }
}

struct Job<'a> {
    inside: &'a mut Inside,
    pass: &'a Pass<'a>,
    keep: Keep,
}

impl VectorJob for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, R: Registers>(mut self, simd: S) {
        let Pass { model, strand, band, .. } = *self.pass;
        let parts = model.parts.len();
        let letters = LEAD + model.profile.len() + band.width + band.slack.most + 2 * LANES;
        let first = band.first_diagonal - LEAD as i64;
        let inside = &mut *self.inside;
        inside.letters.clear();
        inside.letters.extend((0..letters as i64).map(|at| i32::from(strand.code(first + at))));
        inside.sums.resize(parts * band.width, 0.0);
        inside.exponents.resize(parts, 0);
        inside.spare.extend(inside.tables.drain(..).filter(|table| table.rows.width > 0));
        inside.tables.resize_with(parts, Table::default);

        for part in (0..parts).rev() {
            self.fill(simd, part);
        }

        let inside = self.inside;
        inside.top_exponent = inside.exponents.iter().copied().max().unwrap_or(0);
        let mut totals = std::mem::take(&mut inside.totals);
        totals.clear();
        totals.resize(band.width, 0.0);
        for part in 0..parts {
            for (total, odds) in totals.iter_mut().zip(inside.begin_odds(model, part)) {
                *total += odds;
            }
        }
        inside.totals = totals;
    }
}

impl Job<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, number: usize) {
        let Inside { tables, spare, scratch, letters, sums, exponents, .. } = &mut *self.inside;
        let part = &self.pass.model.parts[number];
        let rows = Rows::of_part(self.pass.band, part.positions.len());
        let sources = match part.step {
            Step::Empty => [None, None],
            Step::Split(second) => [Some(number + 1), Some(second)],
            _ => [Some(number + 1), None],
        };
        let mut table = spare.pop().unwrap_or_default();
        table.renew(rows, sources.iter().flatten().map(|&source| tables[source].exponent).sum());
        let sums = &mut sums[number * rows.width..][..rows.width];
        let filling = Filling { moves: &part.moves, table: &mut table, sums };
        let odds = Emissions::new(self.pass.model, number, &self.pass.composition);
        let letters = Letters {
            fives: &letters[part.positions.start + 1..],
            threes: &letters[part.positions.end.saturating_add_signed(rows.least)..],
        };
        let inner = || &tables[number + 1];
        match part.step {
            Step::Empty => steps::empty(filling),
            Step::Five => steps::emit::<S, true, false>(simd, inner(), &odds, letters, scratch, filling),
            Step::Three => steps::emit::<S, false, true>(simd, inner(), &odds, letters, scratch, filling),
            Step::Pair => steps::emit::<S, true, true>(simd, inner(), &odds, letters, scratch, filling),
            Step::Split(second) => steps::split(simd, inner(), &tables[second], filling),
        }
        if number == 0 {
            self.pass.favour_whole_record(&table, sums);
        }
        exponents[number] = table.exponent;
        // Positive floats order as their bits do, and a maximum of integers vectorises.
        let greatest = sums.iter().map(|sum| sum.to_bits()).max().unwrap_or(0);
        table.keep_in_range(f32::from_bits(greatest));
        tables[number] = table;
        if self.keep == Keep::Scores {
            spare.extend(sources.into_iter().flatten().map(|source| std::mem::take(&mut tables[source])));
        }
    }
}
