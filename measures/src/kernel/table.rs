//! A table of gains over the band, for the trace.

use std::ops::Range;

use super::band::Band;
use super::lane::Lane;

/// A row for each number of target nodes, indexed by query position. It reads as zero outside the band.
pub(super) struct Table<L> {
    rows: Range<usize>,
    /// For each row, its positions and the place in `values` of the zero before them.
    extents: Vec<(Range<usize>, usize)>,
    /// A zero, then each row followed by a zero.
    values: Vec<L>,
}

/// One row with the zeros on both sides, so that reading it needs no branch.
#[derive(Clone, Copy)]
pub(super) struct Row<'a, L> {
    padded: &'a [L],
    first: usize,
}

impl<L: Lane> Table<L> {
    /// The table of `values`, or of zeros if there are none.
    pub fn new(
        rows: Range<usize>,
        positions: Range<usize>,
        band: Option<Band>,
        mut values: Vec<L>,
    ) -> Table<L> {
        let mut start = 0;
        let extent = |row: usize| {
            let wanted = band.map_or(positions.clone(), |band| band.positions(row));
            let clip = |position: usize| position.clamp(positions.start, positions.end);
            let extent = (clip(wanted.start)..clip(wanted.end), start);
            start += extent.0.len() + 1;
            extent
        };
        let extents = rows.clone().map(extent).collect();
        values.resize(start + 1, L::default());
        Table { rows, extents, values }
    }

    pub fn positions(&self, row: usize) -> Range<usize> {
        self.extents[row - self.rows.start].0.clone()
    }

    /// The values at the row's positions.
    pub fn values(&self, row: usize) -> &[L] {
        let (positions, start) = &self.extents[row - self.rows.start];
        &self.values[start + 1..][..positions.len()]
    }

    pub fn get(&self, row: usize, position: usize) -> L {
        Row::of(&self.extents, row.wrapping_sub(self.rows.start), &self.values).get(position)
    }

    /// Two earlier rows, and the values of `row`, to be written.
    pub fn split(&mut self, earlier: [usize; 2], row: usize) -> ([Row<'_, L>; 2], &mut [L]) {
        let (positions, start) = &self.extents[row - self.rows.start];
        let (before, rest) = self.values.split_at_mut(start + 1);
        let read = |row: usize| Row::of(&self.extents, row.wrapping_sub(self.rows.start), before);
        (earlier.map(read), &mut rest[..positions.len()])
    }
}

impl<'a, L: Lane> Row<'a, L> {
    fn of(extents: &[(Range<usize>, usize)], number: usize, values: &'a [L]) -> Row<'a, L> {
        match extents.get(number) {
            Some((positions, start)) => {
                Row { padded: &values[*start..start + positions.len() + 2], first: positions.start }
            }
            None => Row { padded: &values[..1], first: 0 },
        }
    }

    #[inline(always)]
    pub fn get(self, position: usize) -> L {
        self.padded[(position + 1).wrapping_sub(self.first).min(self.padded.len() - 1)]
    }
}
