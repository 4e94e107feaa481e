//! The summed odds of one part of the query, by stretch and diagonal.

use std::ops::RangeInclusive;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::band::{Band, LANES};
use dendrex_measures::aligned::Aligned;

/// A table is scaled when its greatest sum leaves `2^-RANGE..2^RANGE`, so that two can be multiplied.
const RANGE: i32 = 40;
/// Smaller cells are cleared when a table is scaled, since some CPUs are slow on subnormal numbers.
const NEGLIGIBLE: f32 = 1e-30;

/// Where the cells of a table lie. A row is one stretch, and a lane one diagonal of the band.
///
/// ```text
/// [zeros] [least stretch] [zeros] [next stretch] [zeros] ... [most stretch] [zeros]
/// ```
///
/// A vector that hangs over either end of a row thus reads zeros there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rows {
    pub least: isize,
    pub most: isize,
    pub width: usize,
}

impl Rows {
    /// For a part of this many positions.
    pub fn of_part(band: Band, length: usize) -> Rows {
        let slack = band.slack.of_part(length);
        Rows { least: -(slack.min(length) as isize), most: slack as isize, width: band.width }
    }

    pub fn stretches(self) -> RangeInclusive<isize> {
        self.least..=self.most
    }

    pub fn count(self) -> usize {
        (self.most - self.least + 1) as usize
    }

    pub fn cells(self) -> usize {
        LANES + self.count() * (self.width + LANES)
    }

    /// Beyond all cells if the table has no such row. `lane` lies within a vector of the row.
    #[inline(always)]
    pub fn index(self, stretch: isize, lane: isize) -> usize {
        ((stretch - self.least) * (self.width + LANES) as isize + LANES as isize + lane) as usize
    }
}

/// Some cells, to be read.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    rows: Rows,
    values: &'a [f32],
}

impl Cells<'_> {
    /// The vector that starts at `lane`. Cells outside the table are zero.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, stretch: isize, lane: isize) -> f32x16<S> {
        let index = self.rows.index(stretch, lane);
        if index <= self.values.len() - LANES {
            f32x16::from_slice(simd, &self.values[index..index + LANES])
        } else {
            f32x16::splat(simd, 0.0)
        }
    }

    /// One cell, or zero outside the table.
    pub fn get(self, stretch: isize, lane: isize) -> f32 {
        let is_inside =
            self.rows.stretches().contains(&stretch) && (0..self.rows.width as isize).contains(&lane);
        if is_inside { self.values[self.rows.index(stretch, lane)] } else { 0.0 }
    }
}

/// A cell's true value is the stored one times `2^exponent`, so no score overflows.
#[derive(Default)]
pub(crate) struct Table {
    pub rows: Rows,
    pub exponent: i32,
    /// The cells given that the step before was a match, then those given that it was a deletion.
    values: Aligned<f32>,
}

impl Table {
    /// Makes room for these rows, and clears the zeros around them.
    #[inline(always)]
    pub fn renew(&mut self, rows: Rows, exponent: i32) {
        self.rows = rows;
        self.exponent = exponent;
        self.values.renew(2 * rows.cells());
        for cells in self.cells_mut() {
            for row in cells.chunks_mut(rows.width + LANES) {
                row[..LANES].fill(0.0);
            }
        }
    }

    #[inline(always)]
    pub fn after_match(&self) -> Cells<'_> {
        Cells { rows: self.rows, values: &self.values[..self.rows.cells()] }
    }

    #[inline(always)]
    pub fn after_deletion(&self) -> Cells<'_> {
        Cells { rows: self.rows, values: &self.values[self.rows.cells()..2 * self.rows.cells()] }
    }

    /// The cells after a match, and those after a deletion.
    #[inline(always)]
    pub fn cells_mut(&mut self) -> [&mut [f32]; 2] {
        let cells = self.rows.cells();
        self.values[..2 * cells].split_at_mut(cells).into()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.values)
    }

    /// What skipping the whole part adds to each cell: `chance`, spread over the stretches.
    #[inline(always)]
    pub fn skip_per_cell(&self, chance: f32) -> f32 {
        let scaled = libm::ldexpf(chance / self.rows.count() as f32, -self.exponent);
        if scaled < NEGLIGIBLE { 0.0 } else { scaled }
    }

    /// Scales the cells by a power of two if `greatest`, which no cell far exceeds, is out of range.
    pub fn keep_in_range(&mut self, greatest: f32) {
        let magnitude = libm::ilogbf(greatest.max(f32::MIN_POSITIVE));
        if magnitude.abs() <= RANGE {
            return;
        }
        let shift = magnitude.max(-self.exponent);
        self.exponent += shift;
        let factor = libm::ldexpf(1.0, -shift);
        let least = NEGLIGIBLE / factor;
        for cell in self.cells_mut().into_iter().flatten() {
            *cell = if *cell < least { 0.0 } else { *cell * factor };
        }
    }
}
