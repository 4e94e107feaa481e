//! The odds of the target's letters at one step, against chance.
//!
//! Conserved bases come in stretches. So a letter that equals the query's gets a *tilt*: a factor that grows
//! with the number of equal letters among the four before it on the same diagonal. The odds are then divided by
//! their mean in a random sequence of the target's composition. A target thus gains nothing from merely sharing
//! the query's skew.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use crate::band::LANES;
use crate::model::{Model, Step};
use crate::scores::{BASE_TILTS, PAIR_TILTS};
use crate::strand::{Composition, UNKNOWN};

/// The letters before a base that decide its tilt.
pub(crate) const NEIGHBOURS: usize = 4;
/// The odds of an unknown letter against any position. They are the price of a match that is cut off by the
/// end of its sequence, and they keep runs of N from matching.
const UNKNOWN_ODDS: f32 = 0.5;
/// A letter that equals no other, not even an unknown one.
const NO_LETTER: i32 = -1;

/// For one part and one composition. [`UNKNOWN`] has the last place in each row.
#[derive(Clone, Copy, Default)]
pub(crate) struct Emissions {
    /// Of an unpaired base, or of the 5' base of a pair alone.
    pub five: [f32; 5],
    /// Of the 3' base of a pair alone.
    pub three: [f32; 5],
    /// By the 3' letter, then by the 5' letter.
    pair: [[f32; 5]; 5],
    /// The query's neighbours, then its letter at the unpaired or 5' base.
    letters: [i32; NEIGHBOURS + 1],
    /// Its letter at the 3' base of a pair.
    three_letter: i32,
    /// By the number of equal neighbours.
    tilts: [f32; 5],
    /// Likewise: one over the mean of the tilted odds.
    scales: [f32; 5],
}

impl Emissions {
    pub fn new(model: &Model, part: usize, composition: &Composition) -> Emissions {
        let part = &model.parts[part];
        let mut emissions = Emissions::default();
        let position = match part.step {
            Step::Five | Step::Pair => part.positions.start,
            Step::Three => part.positions.end - 1,
            Step::Empty | Step::Split(_) => return emissions,
        };
        let letter = |position: usize| {
            let known = model.profile.consensus.get(position).filter(|&&code| code != UNKNOWN);
            known.map_or(NO_LETTER, |&code| i32::from(code))
        };
        emissions.letters = std::array::from_fn(|index| letter((position + index).wrapping_sub(NEIGHBOURS)));
        // The mean of the odds, split by how many of the letters equal the query's.
        let mut means = [0.0; 3];
        let is_equal = |found: usize, wanted: i32| usize::from(found as i32 == wanted);
        if part.step == Step::Pair {
            emissions.three_letter = letter(part.positions.end - 1);
            for (index, &odds) in part.odds.iter().enumerate() {
                let five = index / 4;
                let three = index % 4;
                let equal = is_equal(five, letter(position)) + is_equal(three, emissions.three_letter);
                means[equal] += odds * composition[five] * composition[three];
                emissions.pair[three][five] = odds;
                emissions.five[five] += odds * composition[three];
                emissions.three[three] += odds * composition[five];
            }
        } else {
            for (found, &odds) in part.odds[..4].iter().enumerate() {
                means[is_equal(found, letter(position))] += odds * composition[found];
                emissions.five[found] = odds;
            }
        }
        emissions.normalise(means, if part.step == Step::Pair { PAIR_TILTS } else { BASE_TILTS }, model);
        emissions
    }

    /// Gives the odds a mean of 1 under each tilt, and fills in those of unknown letters.
    fn normalise(&mut self, means: [f32; 3], tilts: [f32; 5], model: &Model) {
        let mean = means[0] + means[1] + means[2];
        self.tilts = tilts.map(|tilt| 1.0 + model.profile.prior_share * (tilt - 1.0));
        self.scales = self.tilts.map(|tilt| mean / (means[0] + tilt * (means[1] + tilt * means[2])));
        let scale = 1.0 / mean;
        let scaled = |[a, c, g, u, _]: [f32; 5]| [a * scale, c * scale, g * scale, u * scale, UNKNOWN_ODDS];
        self.five = scaled(self.five);
        self.three = scaled(self.three);
        for three in 0..4 {
            self.pair[three] = scaled(self.pair[three]);
            self.pair[three][usize::from(UNKNOWN)] *= self.three[three];
        }
        self.pair[usize::from(UNKNOWN)] = self.five.map(|odds| odds * UNKNOWN_ODDS);
    }

    /// The odds of an unpaired base. `letters` starts with its neighbours and itself.
    pub fn base(&self, letters: &[i32]) -> f32 {
        self.five[letters[NEIGHBOURS] as usize] * self.tilt_of_one(letters).1
    }

    /// The odds of a pair. `letters` starts with the neighbours of its 5' base, and that base.
    pub fn pair(&self, letters: &[i32], three: i32) -> f32 {
        let (tilt, factor) = self.tilt_of_one(letters);
        let odds = self.pair[three as usize][letters[NEIGHBOURS] as usize] * factor;
        if three == self.three_letter { odds * tilt } else { odds }
    }

    /// The tilt, and all that multiplies the odds but for the 3' base's tilt.
    fn tilt_of_one(&self, letters: &[i32]) -> (f32, f32) {
        let equal = (0..NEIGHBOURS).filter(|&index| letters[index] == self.letters[index]).count();
        let tilt = self.tilts[equal];
        let own_tilt = if letters[NEIGHBOURS] == self.letters[NEIGHBOURS] { tilt } else { 1.0 };
        (tilt, self.scales[equal] * own_tilt)
    }

    /// [`base`](Self::base) at each of the first places of `letters`.
    #[inline(always)]
    pub fn bases<S: Simd>(&self, simd: S, letters: &[i32]) -> f32x16<S> {
        look_up(simd, load(simd, letters, NEIGHBOURS), &self.five) * self.tilt_of_lanes(simd, letters).1
    }

    /// [`pair`](Self::pair) at each of the first places of `letters`, for each 3' letter.
    #[inline(always)]
    pub fn pairs<S: Simd>(&self, simd: S, letters: &[i32]) -> [f32x16<S>; 5] {
        let (tilt, factor) = self.tilt_of_lanes(simd, letters);
        let mut pairs = [factor; 5];
        for (three, odds) in pairs.iter_mut().enumerate() {
            *odds *= look_up(simd, load(simd, letters, NEIGHBOURS), &self.pair[three]);
            if three as i32 == self.three_letter {
                *odds *= tilt;
            }
        }
        pairs
    }

    #[inline(always)]
    fn tilt_of_lanes<S: Simd>(&self, simd: S, letters: &[i32]) -> (f32x16<S>, f32x16<S>) {
        let mut equal = i32x16::splat(simd, 0);
        for index in 0..NEIGHBOURS {
            equal = load(simd, letters, index).simd_eq(self.letters[index]).select(equal + 1, equal);
        }
        let tilt = look_up(simd, equal, &self.tilts);
        let is_equal = load(simd, letters, NEIGHBOURS).simd_eq(self.letters[NEIGHBOURS]);
        (tilt, look_up(simd, equal, &self.scales) * is_equal.select(tilt, f32x16::splat(simd, 1.0)))
    }
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, letters: &[i32], first: usize) -> i32x16<S> {
    i32x16::from_slice(simd, &letters[first..][..LANES])
}

/// In each lane, the one of `options` that the lane's index picks.
#[inline(always)]
pub(crate) fn pick<S: Simd>(indices: i32x16<S>, options: [f32x16<S>; 5]) -> f32x16<S> {
    let low = indices.simd_eq(0).select(options[0], options[1]);
    let high = indices.simd_eq(2).select(options[2], options[3]);
    indices.simd_lt(4).select(indices.simd_lt(2).select(low, high), options[4])
}

#[inline(always)]
pub(crate) fn look_up<S: Simd>(simd: S, indices: i32x16<S>, table: &[f32; 5]) -> f32x16<S> {
    let mut options = [f32x16::splat(simd, 0.0); 5];
    for (option, &entry) in options.iter_mut().zip(table) {
        *option = f32x16::splat(simd, entry);
    }
    pick(indices, options)
}
