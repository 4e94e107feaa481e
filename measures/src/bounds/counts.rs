//! How far apart the label counts of a query and of a block of targets are.

use super::sketch::{BLOCK, Counts};

/// A sum over codes for each tree of a block. Signed, because SSE2 compares nothing else.
pub type Sums = [i16; BLOCK];

/// For each target, the sum over codes of the difference between the two counts.
#[inline]
pub fn count_differences(query: &Counts, targets: &[Counts; BLOCK]) -> Sums {
    differences(query, |lane| targets[lane])
}

/// The same sum over only the codes of which the query has more.
pub fn count_excesses(query: &Counts, targets: &[Counts; BLOCK]) -> Sums {
    differences(query, |lane| std::array::from_fn(|code| query[code].min(targets[lane][code])))
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the compiler does not find these instructions, which are ten times faster")]
#[inline(always)]
fn differences(query: &Counts, target: impl Fn(usize) -> Counts) -> Sums {
    use std::arch::x86_64::{_mm_madd_epi16, _mm_packs_epi32, _mm_sad_epu8, _mm_set1_epi16};

    use bytemuck::cast;

    // SAFETY: every x86-64 CPU has SSE2.
    unsafe {
        // Each target's sum comes in two halves, which are packed side by side and then added.
        let one = |lane| _mm_sad_epu8(cast(*query), cast(target(lane)));
        let two = |lane| _mm_packs_epi32(one(lane), one(lane + 1));
        let four = |lane| _mm_madd_epi16(_mm_packs_epi32(two(lane), two(lane + 2)), _mm_set1_epi16(1));
        cast([_mm_packs_epi32(four(0), four(4)), _mm_packs_epi32(four(8), four(12))])
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn differences(query: &Counts, target: impl Fn(usize) -> Counts) -> Sums {
    std::array::from_fn(|lane| query.iter().zip(target(lane)).map(|(&a, b)| i16::from(a.abs_diff(b))).sum())
}

#[test]
fn the_sums_are_the_plain_ones() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut counts = || -> Counts { std::array::from_fn(|_| rng.u8(..)) };
    let query = counts();
    let targets = [(); BLOCK].map(|()| counts());
    let plain = |term: fn(u8, u8) -> u8| {
        targets.map(|target| {
            query.iter().zip(target).map(|(&own, other)| i16::from(term(own, other))).sum::<i16>()
        })
    };
    assert_eq!(count_differences(&query, &targets), plain(u8::abs_diff));
    assert_eq!(count_excesses(&query, &targets), plain(u8::saturating_sub));
}
