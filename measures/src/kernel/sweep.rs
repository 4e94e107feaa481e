//! The walk over the target's nodes, one row each.

#![allow(unsafe_code, reason = "calls the unchecked inner loops")]

use std::ops::Range;

use fearless_simd::Simd;

use super::Recurrence;
use super::columns::{Columns, Panel};
use super::lane::Lane;
use super::matches::Matches;
use super::nesting::TILE_COLUMNS;
use super::pass::{Cells, Drops, Pass, Window};
use super::rows::{Rows, Turn};
use super::seam::Seam;
use super::task::Task;
use crate::vector::{Registers, Vector, VectorJob};

/// The state of a sweep over a strip of the query's positions; usually the strip is the whole query.
#[derive(Default)]
pub(super) struct Sweep<L> {
    pub incoming: Seam<L>,
    pub outgoing: Seam<L>,
    pub matches: Matches<L>,
    pub saturated: bool,
    strip: Range<usize>,
    column_gaps: Vec<L>,
    /// The panels that reach into the current row's positions.
    panels: Vec<Panel>,
    /// How many of the query's panels have been seen, and the position at which the first of `panels` ends.
    panels_seen: usize,
    first_end: usize,
}

/// Some rows of a sweep, as a job for one instruction set.
struct Advance<'a, L, const BANDED: bool, const DROPS: bool> {
    sweep: &'a mut Sweep<L>,
    rows: &'a mut Rows,
    task: Task<'a>,
    nodes: Range<usize>,
}

/// One target node's row, as all its groups see it.
struct Row<L> {
    node: usize,
    positions: Range<usize>,
    matches: *const L,
}

impl<L: Lane> Sweep<L> {
    /// Sets the positions that this sweep computes. Its rows must then be advanced through in order, from 0.
    pub fn cover(&mut self, strip: Range<usize>) {
        self.strip = strip;
    }

    /// Computes the rows of these target nodes.
    pub fn advance(&mut self, rows: &mut Rows, task: Task<'_>, nodes: Range<usize>) {
        self.incoming.taken = 0;
        self.outgoing.tiles.clear();
        let (sweep, level) = (self, task.level);
        match (task.recurrence, task.layout.band) {
            (Recurrence::Plain, None) => level.run(Advance::<L, false, false> { sweep, rows, task, nodes }),
            (Recurrence::Plain, Some(_)) => level.run(Advance::<L, true, false> { sweep, rows, task, nodes }),
            (_, None) => level.run(Advance::<L, false, true> { sweep, rows, task, nodes }),
            (_, Some(_)) => unreachable!("a region may lie anywhere, so it has no band"),
        }
    }

    #[inline(never)]
    fn start(&mut self, rows: &mut Rows, task: &Task<'_>, lanes: usize) {
        let Task { columns, layout, .. } = *task;
        assert!(self.strip.end <= columns.positions() && layout.layers == columns.layers);
        match layout.band {
            Some(_) => assert_eq!(self.strip, 0..columns.positions()),
            None => assert_eq!(layout.slots, columns.positions() + 2),
        }
        rows.reset(layout, task.deepest, lanes / TILE_COLUMNS, lanes * size_of::<L>());
        self.matches.start(task, lanes);
        if task.recurrence != Recurrence::Plain && self.column_gaps.is_empty() {
            let side = &columns.side;
            let gap = |node: usize| L::clamped(if side.is_leaf(node) { 0 } else { side.gaps[node] });
            self.column_gaps = [L::default()].into_iter().chain((0..side.len()).map(gap)).collect();
        }
        self.panels.clear();
        (self.panels_seen, self.first_end, self.saturated) = (0, 0, false);
        if layout.band.is_none() {
            self.slide(columns, self.strip.clone());
        }
    }

    /// Brings the panels up to a row whose positions start and end no earlier than the last one's.
    #[inline(never)]
    fn slide(&mut self, columns: &Columns, positions: Range<usize>) {
        let reached = columns.panels[self.panels_seen..]
            .iter()
            .take_while(|panel| panel.positions.start < positions.end);
        self.panels_seen += reached.clone().count();
        self.panels.extend(reached.cloned());
        self.panels.retain(|panel| panel.positions.end > positions.start);
        self.first_end = self.panels.iter().map(|panel| panel.positions.end).min().unwrap_or(usize::MAX);
    }
}

impl<L: Lane, const BANDED: bool, const DROPS: bool> VectorJob for Advance<'_, L, BANDED, DROPS> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, R: Registers>(mut self, simd: S) {
        self.fill::<S, L::Tile<S, R>>(simd);
    }
}

impl<L: Lane, const BANDED: bool, const DROPS: bool> Advance<'_, L, BANDED, DROPS> {
    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S) {
        let Task { columns, target, layout, .. } = self.task;
        if self.nodes.start == 0 {
            self.sweep.start(self.rows, &self.task, V::LEN);
        }
        let (per_tile, tables) = (V::LEN / TILE_COLUMNS, tables_by_open_rows::<S, V>(simd));
        let (strip, mut peak) = (self.sweep.strip.clone(), V::splat(simd, L::default()));
        for node in self.nodes.clone() {
            let mut positions = strip.clone();
            if let Some(band) = layout.band.filter(|_| BANDED) {
                let Range { start, end } = band.positions(node + 1);
                positions = start.min(strip.end)..end.min(strip.end);
                let next_panel = columns.panels.get(self.sweep.panels_seen);
                if positions.start >= self.sweep.first_end
                    || next_panel.is_some_and(|panel| panel.positions.start < positions.end)
                {
                    self.sweep.slide(columns, positions.clone());
                }
            }
            let matches = self
                .sweep
                .matches
                .of::<S, V, DROPS>(simd, self.rows, &self.task, node, positions.clone())
                .as_ptr();
            let (row, open) = (Row { node, positions, matches }, target.open[node] as usize);
            let mut group = 0;
            while open > (group + 1) * per_tile {
                let last = tables[(open - (group + 1) * per_tile).min(per_tile) - 1];
                let turns = [self.turn(node, group, per_tile), self.turn(node, group + 1, per_tile)];
                peak = self.passes(simd, &row, turns, [tables[per_tile - 1], last], peak);
                group += 2;
            }
            if open > group * per_tile {
                let turn = self.turn(node, group, per_tile);
                peak = self.passes(simd, &row, [turn], [tables[open - group * per_tile - 1]], peak);
            }
        }
        self.sweep.saturated |= DROPS && peak.reduce_max().widened() >= L::TOP;
    }

    #[inline(always)]
    fn turn(&mut self, node: usize, group: usize, per_tile: usize) -> Turn {
        let target = self.task.target;
        let (open, open_before) =
            (target.open[node] as usize, if node == 0 { 0 } else { target.open[node - 1] as usize });
        match target.is_leaf(node) {
            true => self.rows.leaf(group, per_tile, open - 1, open > open_before),
            false => self.rows.inner(group, per_tile, open_before - 1),
        }
    }

    /// Computes these groups' tiles of one row.
    #[inline(always)]
    fn passes<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize>(
        &mut self,
        simd: S,
        row: &Row<L>,
        turns: [Turn; GROUPS],
        tables: [V; GROUPS],
        mut peak: V,
    ) -> V {
        let (Task { columns, target, layout, .. }, node) = (self.task, row.node);
        let shift = |rows: usize| if BANDED { layout.shift(rows) } else { 1 };
        if !BANDED && !self.sweep.incoming.cells.is_empty() {
            for turn in turns {
                self.sweep.incoming.import(&mut self.rows.cells()[turn.current * V::LEN..], layout, V::LEN);
            }
        }
        let memory = self.rows.cells::<L>().as_mut_ptr();
        let window = Window { shift: shift(target.leftmost[node] as usize), last_slot: layout.slots - 1 };
        for panel in &self.sweep.panels {
            let at = |place: usize, shift: usize| {
                memory.wrapping_add(
                    (place + panel.layer * layout.slots).wrapping_add(shift).wrapping_mul(V::LEN),
                )
            };
            let groups: [Cells<L, V>; GROUPS] = std::array::from_fn(|group| Cells {
                current: at(turns[group].current, shift(node + 1)),
                above: at(turns[group].above, shift(node)),
                saved: at(turns[group].saved, usize::from(!BANDED)),
                tables: tables[group],
            });
            let pass = Pass {
                first: panel.positions.start.max(row.positions.start),
                end: panel.positions.end.min(row.positions.end),
                matches: row.matches,
                before: columns.before.as_ptr(),
                open: columns
                    .open
                    .as_ptr()
                    .wrapping_add(panel.first_entry)
                    .wrapping_sub(panel.positions.start),
            };
            if pass.first >= pass.end {
                continue;
            }
            // SAFETY: `start` sized the rows for the layout. The pass's positions are in this row's band, and at
            // most one past the band of the row above, where a row has its last slot. The arrays by position
            // cover the whole query, and `open` covers the panel.
            unsafe {
                if DROPS {
                    let (dropped, column_gaps) = (columns.dropped.as_ptr(), self.sweep.column_gaps.as_ptr());
                    let drops = Drops { dropped, column_gaps, row_gap: L::clamped(target.gaps[node]) };
                    peak = match target.is_leaf(node) {
                        true => pass.subtrees_free::<S, V, GROUPS, true>(simd, groups, &drops, peak),
                        false => pass.subtrees_free::<S, V, GROUPS, false>(simd, groups, &drops, peak),
                    };
                } else {
                    pass.gaps_free(simd, groups, BANDED.then_some(window));
                }
            }
        }
        if !BANDED && !self.sweep.outgoing.cells.is_empty() {
            for turn in turns {
                self.sweep.outgoing.export(&self.rows.cells()[turn.current * V::LEN..], layout, V::LEN);
            }
        }
        peak
    }
}

/// Entry `k` is the `tables` argument of a pass with `k + 1` of the tile's target tables open.
#[inline(always)]
fn tables_by_open_rows<S: Simd, V: Vector<S, Element: Lane>>(simd: S) -> [V; 16] {
    let mut all = [V::splat(simd, Default::default()); 16];
    let bytes: &mut [u8] = &mut [i8::MAX as u8; 64][..V::LEN * size_of::<V::Element>()];
    let row_bytes = TILE_COLUMNS * size_of::<V::Element>();
    for (row, tables) in all.iter_mut().enumerate().take(V::LEN / TILE_COLUMNS) {
        for (place, byte) in bytes[row * row_bytes..][..row_bytes].iter_mut().enumerate() {
            *byte = (place / size_of::<V::Element>()) as u8;
        }
        bytemuck::cast_slice_mut(tables.as_mut_slice()).copy_from_slice(bytes);
    }
    all
}
