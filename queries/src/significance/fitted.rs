//! What unrelated RNAs score under the preset, given their sizes, loops and compositions.
//!
//! `benches/fit_chance.py` prints the constants, and has a twin of the features.

use dendrex_homology::{UNKNOWN, code};
use dendrex_trees::Tree;

use super::odds::Tail;

/// A, C, G and U.
const KNOWN_LETTERS: usize = UNKNOWN as usize;
const FEATURES: usize = 16;
/// Sizes enter as the logarithm of their ratio to this.
const USUAL_SIZE: f64 = 32.0;
const LEAST_CENTRE: f64 = -20.0;
const LEAST_SPREAD: f64 = 1.0;
/// The log-odds up to which the fit has data. No lift is extrapolated beyond.
const LIFTED_UP_TO: f64 = 9.0;
/// The fit does not hold for queries with a smaller share of paired nucleotides.
const LEAST_PAIRED: f64 = 0.2;

/// The weights of the features in the logarithms of a tail's centre and spread.
pub(super) struct Model {
    centre: [f64; FEATURES],
    spread: [f64; FEATURES],
    /// Odd RNAs widen the fit, so log-odds are raised by this share to suit ordinary queries.
    lift: f64,
}

/// `local`.
pub(super) const LOCAL: Model = Model {
    centre: [
        4.3568, 0.0024, -0.0449, -0.0139, 0.1123, 0.0028, 0.0149, 0.3519, -0.2071, 0.1054, 0.4545, 0.9612,
        0.206, 0.1472, 0.3678, -0.0255,
    ],
    spread: [
        1.8957, 0.232, 0.432, 0.2395, 0.2298, -0.8852, -0.2907, -0.5093, 0.347, 0.2543, -0.3463, 1.265,
        0.4812, 1.7729, -1.0069, -0.0411,
    ],
    lift: 0.117,
};
/// `quotient-local`.
pub(super) const QUOTIENT_LOCAL: Model = Model {
    centre: [
        3.2578, 0.0782, 0.0279, -0.0361, 0.1011, -0.1114, -0.0044, -0.0025, 0.0841, 0.0818, -0.1209, 0.0301,
        0.1182, 0.0987, -0.2093, -0.1949,
    ],
    spread: [
        6.0021, -0.6601, 0.3686, -0.3216, 1.0385, -0.2026, 0.3567, 0.4168, -0.9951, 0.1481, -0.3489, 0.5906,
        1.2077, 1.6117, 0.3734, 0.8225,
    ],
    lift: 0.048,
};

/// What decides an RNA's chance scores.
pub(super) struct Composition {
    /// Of its nucleotides, its pairs, and the cubic norm of its loops, which is close to the largest.
    log_sizes: [f64; 3],
    paired_share: f64,
    /// Counts by label. The last is that of all labels with an unknown letter.
    bases: [f64; KNOWN_LETTERS + 1],
    pairs: [f64; KNOWN_LETTERS * KNOWN_LETTERS + 1],
}

/// What decides the chance scores of two RNAs. It is the same either way round.
#[derive(Clone)]
pub(super) struct Features([f64; FEATURES]);

impl Composition {
    /// `tree` is in the view `bases`.
    pub fn of(tree: &Tree) -> Composition {
        let mut bases = [0.0; KNOWN_LETTERS + 1];
        let mut pairs = [0.0; KNOWN_LETTERS * KNOWN_LETTERS + 1];
        let mut cubes = 0.0;
        for (node, label) in tree.labels().iter().enumerate() {
            if let Some(letter) = label.as_base() {
                bases[usize::from(code(letter))] += 1.0;
                continue;
            }
            if let Some((five, three)) = label.as_pair() {
                let five = usize::from(code(five));
                let three = usize::from(code(three));
                let known = five.max(three) < KNOWN_LETTERS;
                pairs[if known { KNOWN_LETTERS * five + three } else { pairs.len() - 1 }] += 1.0;
            }
            let is_base = |&child: &usize| tree.label(child).as_base().is_some();
            let size = tree.children_reversed(node).filter(is_base).count() as f64;
            cubes += size * size * size;
        }
        let paired: f64 = pairs.iter().sum();
        let length = bases.iter().sum::<f64>() + 2.0 * paired;
        let log_sizes = [length, paired, libm::cbrt(cubes)].map(|size| libm::log((size + 6.0) / USUAL_SIZE));
        Composition { log_sizes, paired_share: 2.0 * paired / length.max(1.0), bases, pairs }
    }

    pub fn is_folded(&self) -> bool {
        self.paired_share >= LEAST_PAIRED
    }

    pub fn features(&self, other: &Composition) -> Features {
        let [length, pairs, loops] = [0, 1, 2].map(|size| {
            let a = self.log_sizes[size];
            let b = other.log_sizes[size];
            (a + b, ((a - b) * (a - b) + 0.5).sqrt(), a * b)
        });
        let paired = self.paired_share * other.paired_share;
        let unpaired = (1.0 - self.paired_share) * (1.0 - other.paired_share);
        let same_bases = log_agreement(&self.bases, &other.bases);
        Features([
            1.0,
            length.0,
            length.1,
            length.2,
            pairs.0,
            pairs.1,
            pairs.2,
            loops.0,
            loops.1,
            loops.2,
            paired,
            unpaired,
            same_bases,
            log_agreement(&self.pairs, &other.pairs),
            unpaired * same_bases,
            unpaired * loops.0,
        ])
    }
}

/// About the logarithm of the chance that a label of each side match; a quarter where counts are small.
/// Unknown labels match each other, and do not dilute the known ones.
fn log_agreement(first: &[f64], second: &[f64]) -> f64 {
    let known = first.len() - 1;
    let product = |labels: usize| first[..labels].iter().sum::<f64>() * second[..labels].iter().sum::<f64>();
    let same: f64 = first[..known].iter().zip(second).map(|(a, b)| a * b).sum();
    let unknown = first[known] * second[known] / (product(first.len()) + 1.0);
    libm::log((same + 5.0) / (product(known) + 20.0) + unknown + 0.1)
}

impl Model {
    pub fn log_odds(&self, features: &Features, score: f64) -> f64 {
        let weighed = |weights: &[f64]| libm::exp(weights.iter().zip(&features.0).map(|(a, b)| a * b).sum());
        let tail = Tail {
            centre: LEAST_CENTRE + weighed(&self.centre),
            spread: LEAST_SPREAD + weighed(&self.spread),
        };
        // Scores are whole, so "at least" is "above half a point less".
        let log_odds = tail.log_odds(score - 0.5);
        log_odds + self.lift * log_odds.clamp(0.0, LIFTED_UP_TO)
    }
}
