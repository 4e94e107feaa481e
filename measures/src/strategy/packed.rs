//! Vectors of gains in memory.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Simd, SimdBase};

use crate::gain::{Gain, VECTOR_BYTES};

/// The most lanes in a vector.
pub const MAX_LANES: usize = VECTOR_BYTES / size_of::<i16>();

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
    from: &[Packed],
    from_rows: &[u32],
    to: &mut [Packed],
    to_rows: &[u32],
) {
    let from_rows = &from_rows[..T::LANES];
    let to_rows = &to_rows[..T::LANES];
    let mut tile = [Packed::default().load::<S, T>(simd); MAX_LANES];
    for row in 0..T::LANES {
        tile[row] = from[from_rows[row] as usize].load::<S, T>(simd);
    }
    // A perfect shuffle rotates the bits of each cell's index by one; half a turn swaps row and lane.
    for _ in 0..T::LANES.ilog2() {
        let before = tile;
        for row in 0..T::LANES / 2 {
            let (low, high) = before[row].interleave(before[row + T::LANES / 2]);
            tile[2 * row] = low;
            tile[2 * row + 1] = high;
        }
    }
    for row in 0..T::LANES {
        to[to_rows[row] as usize].store::<S, T>(tile[row]);
    }
}
