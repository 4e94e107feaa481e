//! The kernel against a plain recursion over stretches of the target, and its alignments against planted ones.

use std::collections::HashMap;

use dendrex_trees::Rna;
use fastrand::Rng;

use crate::band::{Band, Slack};
use crate::emissions::{Emissions, NEIGHBOURS};
use crate::inside::{Inside, Keep, Pass};
use crate::model::{Run, Step};
use crate::sample::Sampler;
use crate::table::Rows;
use crate::*;
use dendrex_measures::{Budget, VectorLevel};

pub(crate) fn letters(rng: &mut Rng, length: usize, alphabet: &[u8]) -> Vec<u8> {
    (0..length).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

/// Random stems and loops, with complementary letters in the stems.
pub(crate) fn structured(rng: &mut Rng, length: usize) -> Rna {
    let mut sequence = letters(rng, length, b"ACGU");
    let mut pairs = Vec::new();
    let mut open = vec![(0, length)];
    while let Some((start, end)) = open.pop() {
        if end - start > 24 && rng.bool() {
            let middle = rng.usize(start + 10..end - 10);
            open.extend([(start, middle), (middle, end)]);
        } else if end - start >= 9 {
            let first = start + rng.usize(..3);
            let last = end - 1 - rng.usize(..3);
            let stem = rng.usize(1..7).min((last - first - 2) / 2);
            for (five, three) in (first..first + stem).zip((0..=last).rev()) {
                sequence[three] = b"UGCA"[usize::from(code(sequence[five]))];
                pairs.push((five as u32, three as u32));
            }
            open.push((first + stem, last + 1 - stem));
        }
    }
    Rna::new(Some(&sequence), length, &pairs).unwrap()
}

/// The recurrences in double precision, on the target's positions `start..end`.
struct Plain<'a> {
    pass: &'a Pass<'a>,
    known: HashMap<(usize, i64, i64, bool), f64>,
}

fn run_weight(run: Run, letters: i64) -> f64 {
    if letters == 0 { 1.0 } else { f64::from(run.first) * f64::from(run.next).powi(letters as i32 - 1) }
}

impl Plain<'_> {
    fn rows(&self, part: usize) -> Rows {
        Rows::of_part(self.pass.band, self.pass.model.parts[part].positions.len())
    }

    fn is_in_band(&self, part: usize, start: i64, end: i64) -> bool {
        let positions = &self.pass.model.parts[part].positions;
        let stretch = (end - start) as isize - positions.len() as isize;
        self.pass.band.diagonals().contains(&(start - positions.start as i64))
            && self.rows(part).stretches().contains(&stretch)
    }

    fn odds(&mut self, number: usize, start: i64, end: i64, after_deletion: bool) -> f64 {
        if !self.is_in_band(number, start, end) {
            return 0.0;
        }
        if let Some(&known) = self.known.get(&(number, start, end, after_deletion)) {
            return known;
        }
        let part = &self.pass.model.parts[number];
        let moves = part.moves;
        let skip = f64::from(moves.skip) / self.rows(number).count() as f64;
        let odds = match part.step {
            Step::Empty => f64::from(moves.after_match.matched) * run_weight(moves.after, end - start),
            Step::Split(second) => {
                let cut = |middle| {
                    self.odds(number + 1, start, middle, false) * self.odds(second, middle, end, false)
                };
                skip + (start..=end).map(cut).sum::<f64>()
            }
            _ => {
                let mut matched = 0.0;
                for first in start..=end {
                    for last in first..=end {
                        let runs =
                            run_weight(moves.before, first - start) * run_weight(moves.after, end - last);
                        if runs > 0.0 && self.is_in_band(number, first, last) {
                            matched += runs * self.matched(number, first, last);
                        }
                    }
                }
                let weights = if after_deletion { moves.after_deletion } else { moves.after_match };
                let deleted = self.odds(number + 1, start, end, true);
                let own = f64::from(weights.matched) * matched + f64::from(weights.deleted) * deleted;
                if after_deletion { own } else { own + skip }
            }
        };
        self.known.insert((number, start, end, after_deletion), odds);
        odds
    }

    /// The part's own bases meet the letters at the ends of `start..end`.
    fn matched(&mut self, number: usize, start: i64, end: i64) -> f64 {
        let Pass { model, strand, composition, .. } = self.pass;
        let emissions = Emissions::new(model, number, composition);
        let up_to = |last: i64| [4, 3, 2, 1, 0].map(|back| i32::from(strand.code(last - back)));
        let fives = up_to(start);
        let threes = up_to(end - 1);
        let mut with_inner =
            |odds: f32, start, end| f64::from(odds) * self.odds(number + 1, start, end, false);
        match model.parts[number].step {
            Step::Five => with_inner(emissions.base(&fives), start + 1, end),
            Step::Three => with_inner(emissions.base(&threes), start, end - 1),
            _ => {
                let one_side = model.parts[number].moves.one_side;
                with_inner(emissions.pair(&fives, threes[NEIGHBOURS]), start + 1, end - 1)
                    + with_inner(one_side * emissions.five[fives[NEIGHBOURS] as usize], start + 1, end)
                    + with_inner(one_side * emissions.three[threes[NEIGHBOURS] as usize], start, end - 1)
            }
        }
    }

    fn bits(&mut self, lane: usize) -> f64 {
        let mut total = 0.0;
        for (number, part) in self.pass.model.parts.iter().enumerate() {
            let start = self.pass.band.first_diagonal + (lane + part.positions.start) as i64;
            for stretch in self.rows(number).stretches() {
                let end = start + part.positions.len() as i64 + stretch as i64;
                let prior = f64::from(self.pass.prior(number, lane as isize, stretch));
                total += part.begin * prior * self.odds(number, start, end, false);
            }
        }
        total.log2()
    }
}

/// The bits of each lane, which must be the same on every vector level, with or without kept tables.
fn kernel_bits(pass: &Pass<'_>) -> Vec<f64> {
    let mut inside = Inside::default();
    let mut results = Vec::new();
    for level in VectorLevel::available() {
        for keep in [Keep::Scores, Keep::Tables] {
            inside.run(pass, keep, level);
            results.push((0..pass.band.width).map(|lane| inside.bits(lane..=lane)).collect::<Vec<_>>());
        }
    }
    assert!(results.iter().all(|bits| *bits == results[0]));
    results.swap_remove(0)
}

#[test]
fn every_vector_level_gives_the_bits_of_the_plain_recursion() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..12 {
        let query_length = rng.usize(1..40);
        let query = structured(&mut rng, query_length);
        let model = Model::new(Profile::of_rna(&query));
        let target_length = rng.usize(1..50);
        let mut target = letters(&mut rng, target_length, b"AACCGGUUN");
        if rng.bool() {
            target.splice(target_length / 4..target_length, query.sequence().unwrap().iter().copied());
        }
        let strand = Strand::new(&target, rng.u8(..4) == 0);
        let slack = Slack { least: rng.usize(1..4), share: 8, most: rng.usize(3..7) };
        let first = rng.i64(-20..5);
        let band = Band::covering(first..=first + rng.i64(..40).max(0), slack);
        let pass = Pass { model: &model, strand, band, composition: strand.composition_near(0) };
        let mut plain = Plain { pass: &pass, known: HashMap::new() };
        for (lane, bits) in kernel_bits(&pass).into_iter().enumerate() {
            assert!((bits - plain.bits(lane)).abs() < 1e-3, "{bits} in lane {lane} of {query:?}");
        }
    }
}

#[test]
fn scores_far_beyond_the_range_of_a_float_stay_exact() {
    let query = structured(&mut Rng::with_seed(2), 260);
    let model = Model::new(Profile::of_rna(&query));
    let strand = Strand::new(query.sequence().unwrap(), false);
    let band = Band::covering(-8..=7, Slack { least: 1, share: 1000, most: 1 });
    let pass = Pass { model: &model, strand, band, composition: strand.composition_near(0) };
    let plain = Plain { pass: &pass, known: HashMap::new() }.bits(8);
    assert!(plain > 300.0, "{plain}");
    assert!((kernel_bits(&pass)[8] - plain).abs() < 1e-2);
}

#[test]
fn the_odds_of_a_step_have_a_mean_of_one_in_any_composition() {
    let model = Model::new(Profile::of_rna(&structured(&mut Rng::with_seed(3), 40)));
    let composition = [0.4, 0.1, 0.2, 0.3];
    for (number, part) in model.parts.iter().enumerate() {
        let emissions = Emissions::new(&model, number, &composition);
        let mut mean = 0.0;
        for (five, three) in (0..4).flat_map(|five| (0..4).map(move |three| (five, three))) {
            let letters = [0, 2, 2, 1, five];
            let odds = match part.step {
                Step::Pair => emissions.pair(&letters, three),
                Step::Five | Step::Three => emissions.base(&letters),
                _ => 1.0,
            };
            mean += composition[five as usize] * composition[three as usize] * odds;
        }
        assert!((mean - 1.0).abs() < 1e-4, "{mean} at {:?}", part.step);
    }
}

#[test]
fn every_drawn_alignment_rises_in_both_sequences() {
    let mut rng = Rng::with_seed(4);
    let mut drawn = 0;
    for _ in 0..10 {
        let model = Model::new(Profile::of_rna(&structured(&mut rng, 50)));
        let target = letters(&mut rng, 55, b"ACGU");
        let strand = Strand::new(&target, false);
        let band = Band::covering(-16..=15, Slack { least: 6, share: 4, most: 16 });
        let pass = Pass { model: &model, strand, band, composition: strand.composition_near(0) };
        let mut inside = Inside::default();
        inside.run(&pass, Keep::Tables, VectorLevel::best());
        for links in Sampler::new(&inside, &pass, 0..=31).draw(50) {
            assert!(links.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1), "{links:?}");
            drawn += links.len();
        }
    }
    assert!(drawn > 2000, "{drawn}");
}

fn best_locus(model: &Model, target: &[u8]) -> (Locus, Links) {
    let aligner = Aligner { model, strand: Strand::new(target, false), level: VectorLevel::best() };
    let workspace = &mut Workspace::default();
    let peaks = aligner.screen(workspace, Aligner::diagonals_over(model.profile.len(), 0..target.len()));
    let peak = peaks.into_iter().max_by(|a, b| a.bits.total_cmp(&b.bits)).unwrap();
    let locus = aligner.locus(workspace, peak, Budget::default()).unwrap();
    let links = aligner.align(workspace, &locus, Budget::default()).unwrap();
    (locus, links)
}

#[test]
fn a_planted_copy_with_an_insertion_is_aligned_as_it_was_planted() {
    let mut rng = Rng::with_seed(5);
    let query = structured(&mut rng, 90);
    let own = query.sequence().unwrap();
    let cut =
        (30..90).find(|&at| (at - 2..at + 2).all(|position| query.partner(position).is_none())).unwrap();
    let flank = letters(&mut rng, 100, b"ACGU");
    let target = [&flank[..], &own[..cut], b"NNNNNN", &own[cut..], &flank].concat();
    let (locus, links) = best_locus(&Model::new(Profile::of_rna(&query)), &target);
    let planted = |&&(at, found): &&(u32, u32)| found == at + if (at as usize) < cut { 100 } else { 106 };
    assert!(links.iter().filter(planted).count() >= 88, "{links:?}");
    assert!(locus.bits > 80.0);
}

#[test]
fn neither_unknown_letters_nor_a_shared_repeat_make_a_match() {
    let mut rng = Rng::with_seed(6);
    let repeat = b"CAG".repeat(25);
    let model = Model::new(Profile::of_letters(&[&letters(&mut rng, 20, b"ACGU")[..], &repeat].concat()));
    let flank = letters(&mut rng, 400, b"ACGU");
    assert!(best_locus(&model, &[&flank[..], &repeat, &flank].concat()).0.bits < 10.0);
    let (locus, links) = best_locus(&model, &[b'N'; 300]);
    assert!(locus.bits < 0.0 && links.is_empty());
}

#[test]
fn copies_of_one_row_teach_no_more_than_the_row() {
    let query = structured(&mut Rng::with_seed(7), 60);
    let letters = query.sequence().unwrap().iter().copied().map(Some).collect();
    let row = AlignedRow { letters, inserted: vec![0; 60] };
    let partners: Vec<_> = (0..60).map(|position| query.partner(position)).collect();
    let family = Profile::of_family(partners, &vec![row; 30]);
    assert_eq!(family.consensus, Profile::of_rna(&query).consensus);
    for (learned, single) in family.sites.iter().zip(&Profile::of_rna(&query).sites) {
        assert!(learned.letters.iter().zip(&single.letters).all(|(a, b)| (a - b).abs() < 1e-4));
    }
}
