//! What the tables hold: the most that an alignment saves over deleting and inserting everything.
//!
//! Gaps gain nothing, so they cost no arithmetic, and scores need no recurrence of their own.

use std::ops::Add;

/// The number of tables that are filled side by side.
pub const LANES: usize = 16;

/// An integer that holds gains. Any negative value means that the band holds no alignment.
pub trait Gain: Copy + Ord + Add<Output = Self> + Into<i64> + 'static {
    /// No alignment. Two of these can be added, and adding every gain leaves it negative.
    const NONE: Self;
    const ZERO: Self;
    /// The greatest total gain that the type can serve.
    const MOST: i64;

    /// A gain between 0 and [`MOST`](Self::MOST).
    fn of(gain: i64) -> Self;
}

macro_rules! gains {
    ($($integer:ty),*) => {$(
        impl Gain for $integer {
            const NONE: Self = <$integer>::MIN / 2;
            const ZERO: Self = 0;
            const MOST: i64 = (<$integer>::MAX / 2) as i64;

            #[inline]
            fn of(gain: i64) -> Self {
                debug_assert!((0..=Self::MOST).contains(&gain));
                gain as Self
            }
        }
    )*};
}

gains!(i16, i32, i64);

/// One cell of several tables that differ only in where they start.
///
/// Update cells where they are stored: that compiles to vector instructions, whereas a cell in a local variable
/// is taken apart into its lanes.
#[derive(Clone, Copy)]
pub struct Lanes<G, const N: usize = LANES>(pub [G; N]);

impl<G: Gain, const N: usize> Lanes<G, N> {
    pub const NONE: Self = Lanes([G::NONE; N]);

    /// Raises each lane to that of `before`, plus `gain`.
    #[inline(always)]
    pub fn raise(&mut self, before: &Self, gain: G) {
        let (own, before) = (self.0, before.0);
        self.0 = std::array::from_fn(|lane| own[lane].max(before[lane] + gain));
    }

    /// Starts the table of `lane` at this cell.
    #[inline(always)]
    pub fn start(&mut self, lane: usize) {
        self.0[lane] = G::ZERO;
    }
}
