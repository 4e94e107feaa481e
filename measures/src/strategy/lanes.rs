//! The integers that hold gains, and vectors of them.

use bytemuck::{Pod, Zeroable};
use dendrex_trees::Label;
use fearless_simd::{Simd, SimdBase, SimdInt, SimdIntElement, i16x16, i32x8, i64x4};

use crate::Costs;

/// The size of a vector. It is the same on every CPU, and so are all plans and counts.
pub const VECTOR_BYTES: usize = 32;
/// The most lanes in a vector.
pub const MAX_LANES: usize = 16;

/// An integer that holds every gain of one pair of trees.
pub trait Gain: SimdIntElement + Pod + Ord + Into<i64> {
    /// How many fit in a vector.
    const LANES: usize = VECTOR_BYTES / size_of::<Self>();
    /// A vector in registers.
    type Vector<S: Simd>: SimdInt<S, Element = Self>;

    /// `gain`, or 0 if it is negative: two nodes that lose by being matched are left unmatched.
    fn clamped(gain: i64) -> Self;
}

macro_rules! gains {
    ($($integer:ty => $vector:ident),*) => {$(
        impl Gain for $integer {
            type Vector<S: Simd> = $vector<S>;

            #[inline(always)]
            fn clamped(gain: i64) -> Self {
                Ord::max(gain, 0) as Self
            }
        }
    )*};
}
gains!(i16 => i16x16, i32 => i32x8, i64 => i64x4);

/// Which [`Gain`] a pair of trees needs. The value is its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// `i16`.
    Narrow = 2,
    /// `i32`.
    Medium = 4,
    /// `i64`.
    Wide = 8,
}

impl Width {
    /// The narrowest that holds the gain of any mapping between nodes with these labels.
    pub fn of(costs: &Costs, query: &[Label], target: &[Label]) -> Width {
        let floor = costs.floor();
        let delete = query.iter().map(|&label| costs.delete(label)).max().unwrap_or(0);
        let insert = target.iter().map(|&label| costs.insert(label)).max().unwrap_or(0);
        let pairs = query.len().min(target.len()) as i64;
        match (delete + insert - floor.rename.min(floor.keep)).saturating_mul(pairs) {
            most if most <= i16::MAX.into() => Width::Narrow,
            most if most <= i32::MAX.into() => Width::Medium,
            _ => Width::Wide,
        }
    }

    /// How many gains fit in a vector.
    pub fn lanes(self) -> usize {
        VECTOR_BYTES / self as usize
    }
}

/// A vector in memory.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Packed([u8; VECTOR_BYTES]);

impl Packed {
    /// All bits set in the first `count` lanes, and none in the others.
    pub fn first_lanes<T: Gain>(count: usize) -> Packed {
        Packed(std::array::from_fn(|byte| if byte < count * size_of::<T>() { u8::MAX } else { 0 }))
    }

    /// Into registers.
    #[inline(always)]
    pub fn load<S: Simd, T: Gain>(&self, simd: S) -> T::Vector<S> {
        T::Vector::from_slice(simd, bytemuck::cast_slice(std::slice::from_ref(self)))
    }

    /// From registers.
    #[inline(always)]
    pub fn store<S: Simd, T: Gain>(&mut self, vector: T::Vector<S>) {
        vector.store_slice(bytemuck::cast_slice_mut(std::slice::from_mut(self)));
    }
}

/// Lane `k` of `to[to_rows[j]]` becomes lane `j` of `from[from_rows[k]]`.
#[inline(always)]
pub fn transpose<S: Simd, T: Gain>(
    simd: S,
    (from, from_rows): (&[Packed], &[u32]),
    (to, to_rows): (&mut [Packed], &[u32]),
) {
    let (from_rows, to_rows) = (&from_rows[..T::LANES], &to_rows[..T::LANES]);
    let mut tile = [Packed::default().load::<S, T>(simd); MAX_LANES];
    for row in 0..T::LANES {
        tile[row] = from[from_rows[row] as usize].load::<S, T>(simd);
    }
    // A perfect shuffle rotates the bits of each cell's index by one; half a turn swaps row and lane.
    for _ in 0..T::LANES.ilog2() {
        let before = tile;
        for row in 0..T::LANES / 2 {
            (tile[2 * row], tile[2 * row + 1]) = before[row].interleave(before[row + T::LANES / 2]);
        }
    }
    for row in 0..T::LANES {
        to[to_rows[row] as usize].store::<S, T>(tile[row]);
    }
}
