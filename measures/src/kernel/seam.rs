//! The cells that cross from one strip of the query to the next.

use std::ops::Range;

use super::lane::Lane;
use super::rows::Layout;

/// Cells that one strip of positions hands to the next: for each row and group, those in the band.
#[derive(Default)]
pub(super) struct Seam<L> {
    /// Layer and position of each cell.
    pub cells: Vec<(usize, usize)>,
    pub tiles: Vec<L>,
    /// How many lanes of `tiles` have been imported.
    pub taken: usize,
}

impl<L: Lane> Seam<L> {
    /// Where the seam's cells lie in a row with this shift, leaving out those beyond its band.
    fn places(
        cells: &[(usize, usize)],
        layout: Layout,
        shift: usize,
        lanes: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        cells.iter().filter_map(move |&(layer, position)| {
            let slot = position.wrapping_add(shift);
            let first =
                (1..layout.slots - 1).contains(&slot).then(|| (layer * layout.slots + slot) * lanes)?;
            Some(first..first + lanes)
        })
    }

    /// Copies the next tiles into `row`.
    #[inline(never)]
    pub fn import(&mut self, row: &mut [L], layout: Layout, shift: usize, lanes: usize) {
        for place in Self::places(&self.cells, layout, shift, lanes) {
            row[place].copy_from_slice(&self.tiles[self.taken..][..lanes]);
            self.taken += lanes;
        }
    }

    #[inline(never)]
    pub fn export(&mut self, row: &[L], layout: Layout, shift: usize, lanes: usize) {
        for place in Self::places(&self.cells, layout, shift, lanes) {
            self.tiles.extend_from_slice(&row[place]);
        }
    }
}
