//! The unsigned integers that the kernel's lanes hold.

use bytemuck::Pod;
use fearless_simd::{Simd, SimdIntElement};

use crate::vector::{Registers, Vector};

/// A lane's number. Arithmetic saturates, and a result of `TOP` means that the lanes were too narrow.
pub(crate) trait Lane: SimdIntElement + Pod + Ord + Default + Send + Sync {
    /// The greatest value.
    const TOP: i64;

    /// The vector of such lanes.
    type Tile<S: Simd, R: Registers>: Vector<S, Element = Self>;

    /// `value`, brought into `0..=TOP`.
    fn clamped(value: i64) -> Self;
    /// `value`, which is in `0..=TOP`.
    fn narrowed(value: i64) -> Self;
    fn widened(self) -> i64;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

/// The greatest of `values`. Unlike `Iterator::max`, which tracks the last of equal ones, this is vectorised.
pub(super) fn greatest<L: Lane>(values: &[L]) -> Option<L> {
    (!values.is_empty()).then(|| values.iter().copied().fold(L::default(), Ord::max))
}

macro_rules! lanes {
    ($($lane:ty: $tile:ident, $top:expr;)*) => {$(
        impl Lane for $lane {
            const TOP: i64 = $top as i64;
            type Tile<S: Simd, R: Registers> = R::$tile<S>;

            #[inline(always)]
            fn clamped(value: i64) -> Self {
                value.clamp(0, Self::TOP) as Self
            }

            #[inline(always)]
            fn narrowed(value: i64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn widened(self) -> i64 {
                self as i64
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.saturating_sub(other)
            }
        }
    )*};
}

lanes! {
    u8: U8, u8::MAX;
    u16: U16, u16::MAX;
    u32: U32, u32::MAX;
    u64: U64, i64::MAX;
}
