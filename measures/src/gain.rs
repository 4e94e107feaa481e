//! The signed integers that the tables of `align`, `strategy` and `unrooted` hold.
//!
//! A gain is what a mapping saves over deleting one forest and inserting the other. Gaps gain nothing, so they
//! cost no arithmetic, and scores need no recurrence of their own. Nothing saturates as in the lane kernel: the
//! [`Width`] is chosen beforehand, from a bound on the gain.

use bytemuck::Pod;
use dendrex_trees::Label;
use fearless_simd::{Simd, SimdInt, SimdIntElement, i16x16, i32x8, i64x4};

use crate::Costs;

/// The size of a vector of gains. It is the same on every CPU, and so are all plans and counts.
pub const VECTOR_BYTES: usize = 32;

/// An integer that holds every gain of one pair of trees.
pub trait Gain: SimdIntElement + Pod + Into<i64> {
    const ZERO: Self;
    /// No mapping at all. Two of these can be added, and adding up to half of the greatest value leaves it
    /// negative.
    const NONE: Self;
    /// How many fit in a vector.
    const LANES: usize = VECTOR_BYTES / size_of::<Self>();
    /// A vector in registers.
    type Vector<S: Simd>: SimdInt<S, Element = Self>;

    /// `gain`, or 0 if it is negative: two nodes that lose by being paired are left unpaired.
    fn clamped(gain: i64) -> Self;
}

macro_rules! gains {
    ($($integer:ty => $vector:ident),*) => {$(
        impl Gain for $integer {
            const ZERO: Self = 0;
            const NONE: Self = <$integer>::MIN / 2;
            type Vector<S: Simd> = $vector<S>;

            #[inline(always)]
            fn clamped(gain: i64) -> Self {
                debug_assert!(gain <= Self::MAX.into());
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
    /// The narrowest that holds `most`.
    pub fn holding(most: i64) -> Width {
        match most {
            _ if most <= i16::MAX.into() => Width::Narrow,
            _ if most <= i32::MAX.into() => Width::Medium,
            _ => Width::Wide,
        }
    }

    /// The narrowest that holds the gain of any mapping between nodes with these labels.
    pub fn of(costs: &Costs, query: &[Label], target: &[Label]) -> Width {
        let floor = costs.floor();
        let delete = query.iter().map(|&label| costs.delete(label)).max().unwrap_or(0);
        let insert = target.iter().map(|&label| costs.insert(label)).max().unwrap_or(0);
        let pairs = query.len().min(target.len()) as i64;
        Width::holding((delete + insert - floor.rename.min(floor.keep)).saturating_mul(pairs))
    }

    /// How many gains fit in a vector.
    pub fn lanes(self) -> usize {
        VECTOR_BYTES / self as usize
    }
}
