//! From a score to its log-odds against chance, and from those to a P-value.

use dendrex_measures::Decimal;

/// Log-odds beyond this grow only logarithmically, so that no P-value underflows and order is kept.
const STEEPEST: f64 = 500.0;
/// What each further factor of e in the excess then adds to the log-odds.
const DAMPING: f64 = 15.0;

/// The upper tail of the scores of unrelated pairs, as that of a logistic distribution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tail {
    pub centre: f64,
    pub spread: f64,
}

impl Tail {
    /// `ln((1 - P) / P)`, where `P` is the chance of a score above `score`.
    pub fn log_odds(self, score: f64) -> f64 {
        (score - self.centre) / self.spread
    }
}

/// `value` near 0 and below; far above `scale`, about `scale` times its logarithm.
pub(super) fn damped(value: f64, scale: f64) -> f64 {
    if value > 0.0 { scale * libm::log1p(value / scale) } else { value }
}

pub(super) fn probability(log_odds: f64) -> f64 {
    1.0 / (1.0 + libm::exp(without_underflow(log_odds)))
}

/// The number that has this natural logarithm, kept from overflow and from underflow.
pub(crate) fn expected_count(logarithm: f64) -> f64 {
    libm::exp(-without_underflow(-logarithm.min(STEEPEST)))
}

/// Scores in bits are reported, compared and turned into E-values to a thousandth of a bit.
pub(crate) fn rounded_bits(bits: f64) -> Decimal {
    Decimal::from_f64((bits * 1000.0).round() / 1000.0)
        .expect("log-odds are far smaller than the largest decimal")
}

fn without_underflow(log_odds: f64) -> f64 {
    if log_odds > STEEPEST { STEEPEST + damped(log_odds - STEEPEST, DAMPING) } else { log_odds }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probabilities_keep_falling_where_an_exponential_underflows() {
        let falling = [f64::NEG_INFINITY, -30.0, 0.0, 499.0, 501.0, 800.0, 801.0, 1e6].map(probability);
        assert!(falling.is_sorted_by(|a, b| a > b), "{falling:?}");
        assert_eq!((falling[0], falling[2]), (1.0, 0.5));
        assert!(falling[7].is_normal());
    }
}
