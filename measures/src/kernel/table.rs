//! A table of gains over the band, for the trace.

use std::ops::Range;

use super::band::Band;
use super::lane::Lane;

/// A row for each number of target nodes, indexed by query position. It reads as zero outside the band.
pub(super) struct BandedTable<L> {
    rows: Range<usize>,
    /// By row.
    extents: Vec<Extent>,
    /// A zero, then each row followed by a zero.
    values: Vec<L>,
}

/// Where one row lies.
struct Extent {
    positions: Range<usize>,
    /// The index in the table's values of the zero before the row.
    start: usize,
}

/// One row with the zeros on both sides, so that reading it needs no branch.
#[derive(Clone, Copy)]
pub(super) struct PaddedRow<'a, L> {
    padded: &'a [L],
    first: usize,
}

impl<L: Lane> BandedTable<L> {
    /// The table of `values`, or of zeros if there are none.
    pub fn new(
        rows: Range<usize>,
        positions: Range<usize>,
        band: Option<Band>,
        mut values: Vec<L>,
    ) -> BandedTable<L> {
        let mut start = 0;
        let extent = |row: usize| {
            let wanted = band.map_or(positions.clone(), |band| band.positions(row));
            let clip = |position: usize| position.clamp(positions.start, positions.end);
            let extent = Extent { positions: clip(wanted.start)..clip(wanted.end), start };
            start += extent.positions.len() + 1;
            extent
        };
        let extents = rows.clone().map(extent).collect();
        values.resize(start + 1, L::default());
        BandedTable { rows, extents, values }
    }

    pub fn positions(&self, row: usize) -> Range<usize> {
        self.extents[row - self.rows.start].positions.clone()
    }

    /// The values at the row's positions.
    pub fn values(&self, row: usize) -> &[L] {
        let Extent { positions, start } = &self.extents[row - self.rows.start];
        &self.values[start + 1..][..positions.len()]
    }

    pub fn get(&self, row: usize, position: usize) -> L {
        PaddedRow::of(&self.extents, row.wrapping_sub(self.rows.start), &self.values).get(position)
    }

    /// Two earlier rows, and the values of `row`, to be written.
    pub fn split(&mut self, earlier: [usize; 2], row: usize) -> ([PaddedRow<'_, L>; 2], &mut [L]) {
        let Extent { positions, start } = &self.extents[row - self.rows.start];
        let (before, rest) = self.values.split_at_mut(start + 1);
        let read = |row: usize| PaddedRow::of(&self.extents, row.wrapping_sub(self.rows.start), before);
        (earlier.map(read), &mut rest[..positions.len()])
    }
}

impl<'a, L: Lane> PaddedRow<'a, L> {
    fn of(extents: &[Extent], number: usize, values: &'a [L]) -> PaddedRow<'a, L> {
        match extents.get(number) {
            Some(Extent { positions, start }) => {
                PaddedRow { padded: &values[*start..start + positions.len() + 2], first: positions.start }
            }
            None => PaddedRow { padded: &values[..1], first: 0 },
        }
    }

    /// The zero before the row and then its values, or `None` if the table lacks the row.
    pub fn bordered(self) -> Option<&'a [L]> {
        (self.padded.len() > 1).then(|| &self.padded[..self.padded.len() - 1])
    }

    #[inline(always)]
    pub fn get(self, position: usize) -> L {
        self.padded[(position + 1).wrapping_sub(self.first).min(self.padded.len() - 1)]
    }
}
