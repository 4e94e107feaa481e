//! How many matches of a given score chance alone puts into a strand.
//!
//! A score is a log-odds whose odds have a mean of 1 on each diagonal of a random sequence. Chance matches of `x`
//! bits therefore grow rarer as `2^-x`, whatever the query, and only the factor in front has to be known:
//!
//! ```text
//! matches = 2^-x × (per_letter × length + end_to_end)
//! ```
//!
//! Both terms fall as the query's information rises, because more of that mean then rests on scores far above
//! `x`.
//!
//! The constants were fitted once, by maximum likelihood, with the best matches taken as a Poisson process. The queries
//! were 87 structures and profiles of up to 696 positions, most of them from Rfam. Each met random sequences of 30%,
//! 50% or 70% GC: one of 700,000 letters, 600 of its own length, and 600 that were a fifth longer or a sixth shorter.
//! The eight best matches in each of these three sets were the data. [`PER_LETTER`] alone is not as fitted: it is a
//! third higher. At the fitted value, the long sequences had 1.7 matches a query with an E-value of up to 1.
//!
//! The fit read the private [`Model::information`] through a one-off program, which is not in the repository. After
//! any change to the scores, the part `chance` of `benches/homology.py` tells whether the E-values still hold.

use crate::model::Model;
use crate::strand::Strand;

/// `per_letter` for a query of [`USUAL_INFORMATION`] bits, and the power of the information by which it falls.
const PER_LETTER: f64 = 0.013;
const USUAL_INFORMATION: f64 = 50.0;
const INFORMATION_POWER: f64 = 0.55;
/// `end_to_end` is this, times a bell curve over `x`, times a falling exponential over the difference in length.
const END_TO_END: f64 = 19_000.0;
/// The bell's centre is `CENTRE + CENTRE_SLOPE × information`, and its deviation `DEVIATION × √information`.
const CENTRE: f64 = 15.0;
const CENTRE_SLOPE: f64 = 0.287;
const DEVIATION: f64 = 1.17;
/// The exponential's scale is this times the root of the query's length.
const LENGTH_SCALE: f64 = 3.2;
/// The fit does not reach below this score or this information, and would not fall steadily there.
const LEAST_BITS: f64 = 10.0;

/// The chance matches of one query around one place in a strand.
#[derive(Clone, Copy, Debug)]
pub struct Chance {
    information: f64,
    /// Before the bell curve, and for each letter of the strand.
    end_to_end: f64,
}

impl Chance {
    /// For the matches that begin on `diagonal`.
    pub fn new(model: &Model, strand: Strand<'_>, diagonal: i64) -> Chance {
        let query = model.profile.len();
        let information =
            model.information(&strand.composition_near(diagonal + query as i64 / 2)).max(LEAST_BITS);
        let scale = LENGTH_SCALE * (query as f64).sqrt();
        let difference = query.abs_diff(strand.len());
        let likeness = libm::exp(-(difference as f64) / scale) / scale;
        let end_to_end = END_TO_END * likeness / information.sqrt() / strand.len() as f64;
        Chance { information, end_to_end }
    }

    /// The natural logarithm of the number of matches of at least `bits`, for each letter of the strand.
    pub fn log_rate(self, bits: f64) -> f64 {
        let per_letter = PER_LETTER * libm::pow(self.information / USUAL_INFORMATION, -INFORMATION_POWER);
        let centre = CENTRE + CENTRE_SLOPE * self.information;
        let deviations = (bits.max(LEAST_BITS) - centre) / (DEVIATION * self.information.sqrt());
        let end_to_end = self.end_to_end * libm::exp(-deviations * deviations / 2.0);
        libm::log(per_letter + end_to_end) - bits * std::f64::consts::LN_2
    }
}
