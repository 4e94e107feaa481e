//! How far apart the label counts of a query and of some targets are.

use super::sketch::{BLOCK, Counts};

/// For each of up to [`BLOCK`] targets, the sum over codes of the difference between the two counts.
#[inline]
pub fn count_differences(query: &Counts, targets: &[Counts]) -> [u16; BLOCK] {
    let mut sums = [0; BLOCK];
    sums.iter_mut().zip(targets).for_each(|(sum, target)| *sum = difference(query, target));
    sums
}

/// The same sum over only the codes of which the query has more.
pub fn count_excesses(query: &Counts, targets: &[Counts]) -> [u16; BLOCK] {
    let mut sums = [0; BLOCK];
    for (sum, target) in sums.iter_mut().zip(targets) {
        *sum = difference(query, &std::array::from_fn(|code| query[code].min(target[code])));
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the compiler does not find this instruction, which is five times faster")]
#[inline]
fn difference(a: &Counts, b: &Counts) -> u16 {
    // SAFETY: every x86-64 CPU has SSE2.
    let halves = unsafe { std::arch::x86_64::_mm_sad_epu8(bytemuck::cast(*a), bytemuck::cast(*b)) };
    let [low, high]: [u64; 2] = bytemuck::cast(halves);
    (low + high) as u16
}

#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn difference(a: &Counts, b: &Counts) -> u16 {
    a.iter().zip(b).map(|(&a, &b)| u16::from(a.abs_diff(b))).sum()
}

#[test]
fn the_sums_are_the_plain_ones() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut counts = || -> Counts { std::array::from_fn(|_| rng.u8(..)) };
    let (query, targets) = (counts(), [(); BLOCK].map(|()| counts()));
    let plain = |term: fn(u8, u8) -> u8| {
        targets.map(|target| {
            query.iter().zip(target).map(|(&own, other)| u16::from(term(own, other))).sum::<u16>()
        })
    };
    assert_eq!(count_differences(&query, &targets), plain(u8::abs_diff));
    assert_eq!(count_excesses(&query, &targets), plain(u8::saturating_sub));
}
