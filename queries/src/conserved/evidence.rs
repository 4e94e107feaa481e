//! Whether some matches are more than chance, and which of them. E-values come in rising order.

/// E-values are taken to be too low by this factor, since their error multiplies over many matches.
const EVALUE_ERROR: f64 = 5.0;
/// The share of a region's places that may be chance.
const FALSE_DISCOVERY_RATE: f64 = 0.001;
/// However many places there are, none has a greater E-value.
pub(super) const MAX_EVALUE: f64 = 1.0;

/// Whether a pivot's matches show that it shares something, given that any of `records` could be the pivot. `level` is
/// the chance that a set of random records may pass.
///
/// One strong match is enough, and so are many weak ones: `k` matches of an E-value up to `E` come by chance
/// with a probability of at most `E^k / k!`.
pub(super) fn are_significant(evalues: impl Iterator<Item = f64>, records: usize, level: f64) -> bool {
    let greatest_log_chance = libm::log(level / records as f64);
    (1..).zip(evalues).any(|(count, evalue): (u32, f64)| {
        let count = f64::from(count);
        count * libm::log(EVALUE_ERROR * evalue) - libm::lgamma(count + 1.0) <= greatest_log_chance
    })
}

/// How many of the first matches can be accepted, by Benjamini and Hochberg's rule.
pub(super) fn accepted(evalues: impl Iterator<Item = f64>) -> usize {
    let passes =
        |&(count, evalue): &(usize, f64)| evalue <= (FALSE_DISCOVERY_RATE * count as f64).min(MAX_EVALUE);
    (1..).zip(evalues).filter(passes).last().map_or(0, |(count, _)| count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_weak_matches_are_significant_where_one_is_not() {
        assert!(are_significant([1e-6].into_iter(), 100, 0.01));
        assert!(!are_significant([1e-6].into_iter(), 10_000, 0.01));
        assert!(!are_significant([0.05].into_iter(), 100, 0.01));
        assert!(are_significant([0.05; 8].into_iter(), 100, 0.01));
        // What chance gives.
        assert!(!are_significant((1..100).map(f64::from), 100, 0.01));
    }

    #[test]
    fn a_weak_match_is_accepted_in_good_company() {
        assert_eq!(accepted([0.0025].into_iter()), 0);
        assert_eq!(accepted([1e-9, 0.0024, 0.0025, 0.05].into_iter()), 3);
    }
}
