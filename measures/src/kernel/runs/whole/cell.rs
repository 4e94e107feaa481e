//! One cell of a row: a column's gains in the target tables that share a vector.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, u16x8, u32x4, u64x2};

use crate::kernel::Lane;
use crate::vector::Vector;

/// The target tables that share a vector.
pub(super) const NESTED: usize = 4;

pub(super) type Cell<L> = [L; NESTED];

/// A lane whose cells fit the smallest vector. The compiler leaves plain arrays of this size scalar.
pub(in crate::kernel::runs) trait CellLane: Lane {
    type Small<S: Simd>: Vector<S, Element = Self>;

    fn to_vector<S: Simd>(simd: S, cell: Cell<Self>) -> Self::Small<S>;
    fn to_cell<S: Simd>(vector: Self::Small<S>) -> Cell<Self>;
}

impl CellLane for u16 {
    type Small<S: Simd> = u16x8<S>;

    #[inline(always)]
    fn to_vector<S: Simd>(simd: S, cell: Cell<u16>) -> u16x8<S> {
        u64x2::load_array(simd, [bytemuck::cast(cell), 0]).bitcast()
    }

    #[inline(always)]
    fn to_cell<S: Simd>(vector: u16x8<S>) -> Cell<u16> {
        bytemuck::cast(vector.bitcast::<u64x2<S>>()[0])
    }
}

impl CellLane for u32 {
    type Small<S: Simd> = u32x4<S>;

    #[inline(always)]
    fn to_vector<S: Simd>(simd: S, cell: Cell<u32>) -> u32x4<S> {
        u32x4::load_array(simd, cell)
    }

    #[inline(always)]
    fn to_cell<S: Simd>(vector: u32x4<S>) -> Cell<u32> {
        vector.to_array()
    }
}
