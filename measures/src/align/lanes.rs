//! Several tables that are filled side by side. Any negative gain means that the band holds no alignment.

use crate::gain::Gain;

/// The number of tables.
pub const LANES: usize = 16;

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
        let own = self.0;
        let before = before.0;
        self.0 = std::array::from_fn(|lane| own[lane].max(before[lane] + gain));
    }

    /// Starts the table of `lane` at this cell.
    #[inline(always)]
    pub fn start(&mut self, lane: usize) {
        self.0[lane] = G::ZERO;
    }
}
