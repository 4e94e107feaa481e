//! The cells that cross from one strip of the query to the next.

use std::ops::Range;

use super::lane::Lane;
use super::rows::Layout;

/// Cells that one strip of positions hands to the next, for each row and group. Strips have no band.
#[derive(Default)]
pub(super) struct Seam<L> {
    /// Layer and position of each cell.
    pub cells: Vec<(usize, usize)>,
    pub tiles: Vec<L>,
    /// How many lanes of `tiles` have been imported.
    pub taken: usize,
}

impl<L: Lane> Seam<L> {
    /// Where the seam's cells lie in a row.
    fn places(cells: &[(usize, usize)], layout: Layout, lanes: usize) -> impl Iterator<Item = Range<usize>> {
        cells.iter().map(move |&(layer, position)| {
            let first = (layer * layout.slots + position + layout.shift(0)) * lanes;
            first..first + lanes
        })
    }

    /// Copies the next tiles into `row`.
    #[inline(never)]
    pub fn import(&mut self, row: &mut [L], layout: Layout, lanes: usize) {
        for place in Self::places(&self.cells, layout, lanes) {
            row[place].copy_from_slice(&self.tiles[self.taken..][..lanes]);
            self.taken += lanes;
        }
    }

    #[inline(never)]
    pub fn export(&mut self, row: &[L], layout: Layout, lanes: usize) {
        for place in Self::places(&self.cells, layout, lanes) {
            self.tiles.extend_from_slice(&row[place]);
        }
    }
}
