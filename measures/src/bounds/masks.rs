//! Between a value for each tree of a block, and a mask with a bit for each.
//!
//! These are too short to be worth a choice of instruction set, but the compiler would leave them scalar.

use bytemuck::cast;
use fearless_simd::prelude::*;
use fearless_simd::{Simd, i16x16, i32x16, mask16x16, mask32x16};

use super::Sums;
use super::sketch::BLOCK;

#[inline(always)]
fn baseline() -> impl Simd {
    #[cfg(target_arch = "x86_64")]
    return fearless_simd::Level::baseline().as_sse2().expect("every x86-64 CPU has SSE2");
    #[cfg(not(target_arch = "x86_64"))]
    return fearless_simd::Fallback::new();
}

/// The lanes whose sum is less than `bound`.
#[inline(always)]
pub fn sums_below(sums: Sums, bound: i16) -> u32 {
    i16x16::load_array(baseline(), sums).simd_lt(bound).to_bitmask() as u32
}

/// The least sum in the lanes of `mask`.
#[inline(always)]
pub fn least_sum(mask: u32, sums: Sums) -> i16 {
    let simd = baseline();
    let sums = i16x16::load_array(simd, sums);
    let greatest = i16x16::splat(simd, i16::MAX);
    mask16x16::from_bitmask(simd, mask.into()).select(sums, greatest).reduce_min()
}

/// The lanes whose value is less than their bound. All are taken as signed.
#[inline(always)]
pub fn below(values: [u32; BLOCK], bounds: [u32; BLOCK]) -> u32 {
    let simd = baseline();
    i32x16::load_array(simd, cast(values)).simd_lt(i32x16::load_array(simd, cast(bounds))).to_bitmask() as u32
}

/// The values of `set` in the lanes of `mask`, and those of `clear` in the others.
#[inline(always)]
pub fn chosen(mask: u32, set: [u32; BLOCK], clear: [u32; BLOCK]) -> [u32; BLOCK] {
    let simd = baseline();
    let set = i32x16::load_array(simd, cast(set));
    let clear = i32x16::load_array(simd, cast(clear));
    cast(mask32x16::from_bitmask(simd, mask.into()).select(set, clear).to_array())
}

/// The lanes of `mask`, rising.
#[inline]
pub fn lanes_of(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// The values of the block that starts `values`. A table's last block is filled up.
#[inline(always)]
pub fn with_block<T: Copy + Default, R>(values: &[T], read: impl Fn(&[T; BLOCK]) -> R) -> R {
    #[cold]
    fn filled<T: Copy + Default>(values: &[T]) -> [T; BLOCK] {
        std::array::from_fn(|lane| values.get(lane).copied().unwrap_or_default())
    }
    match values.first_chunk() {
        Some(whole) => read(whole),
        None => read(&filled(values)),
    }
}

#[test]
fn each_lane_is_as_in_plain_code() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let [a, b] = [(); 2].map(|()| [(); BLOCK].map(|()| rng.u32(..9)));
        let mask = rng.u32(1..1 << BLOCK);
        let sums = a.map(|value| value as i16);
        let lanes =
            |holds: &dyn Fn(usize) -> bool| (0..BLOCK).filter(|&lane| holds(lane)).collect::<Vec<_>>();
        let in_mask = |lane: usize| mask >> lane & 1 == 1;
        assert_eq!(Vec::from_iter(lanes_of(below(a, b))), lanes(&|lane| a[lane] < b[lane]));
        assert_eq!(Vec::from_iter(lanes_of(sums_below(sums, 4))), lanes(&|lane| a[lane] < 4));
        assert_eq!(Some(least_sum(mask, sums)), lanes(&in_mask).iter().map(|&lane| sums[lane]).min());
        assert_eq!(
            chosen(mask, a, b),
            std::array::from_fn(|lane| if in_mask(lane) { a[lane] } else { b[lane] })
        );
    }
}
