//! The cells that cross from one strip of the query to the next.

use std::ops::Range;

use super::lane::Lane;
use super::query::QueryLayout;
use super::rows::RowLayout;

/// The cells left of a boundary that the positions right of it read, for a batch of rows. Strips have no band.
///
/// Both strips go through the same rows and groups in the same order, so the tiles form a plain queue.
#[derive(Default)]
pub(super) struct Halo<L> {
    /// Layer and position of each cell.
    cells: Vec<(usize, usize)>,
    tiles: Vec<L>,
    /// How many lanes of `tiles` have been imported.
    taken: usize,
}

impl<L: Lane> Halo<L> {
    /// Makes this the halo of `boundary`. Nothing crosses either end of the query.
    #[inline]
    pub fn cover(&mut self, query: &QueryLayout, boundary: usize) {
        self.cells.clear();
        if (1..query.positions()).contains(&boundary) {
            self.cells = query.read_across(boundary);
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Prepares to import a batch.
    pub fn rewind(&mut self) {
        self.taken = 0;
    }

    /// Prepares to export a batch.
    pub fn clear(&mut self) {
        self.tiles.clear();
    }

    /// Gives the exported tiles to the halo that imports them, and takes its memory for the next batch.
    pub fn hand_over(&mut self, importer: &mut Halo<L>) {
        std::mem::swap(&mut self.tiles, &mut importer.tiles);
    }

    /// Copies the next tiles into `row`.
    #[inline(never)]
    pub fn import(&mut self, row: &mut [L], layout: RowLayout, lanes: usize) {
        for &cell in &self.cells {
            row[lanes_of(cell, layout, lanes)].copy_from_slice(&self.tiles[self.taken..][..lanes]);
            self.taken += lanes;
        }
    }

    /// Appends the tiles of `row` that cross the boundary.
    #[inline(never)]
    pub fn export(&mut self, row: &[L], layout: RowLayout, lanes: usize) {
        for &cell in &self.cells {
            self.tiles.extend_from_slice(&row[lanes_of(cell, layout, lanes)]);
        }
    }
}

/// Where a cell lies in a row.
#[inline]
fn lanes_of((layer, position): (usize, usize), layout: RowLayout, lanes: usize) -> Range<usize> {
    let first = (layer * layout.slots() + position + 1) * lanes;
    first..first + lanes
}
