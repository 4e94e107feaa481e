//! The walk over the target's nodes, one row each.

#![allow(unsafe_code, reason = "calls the unchecked inner loops")]

use std::ops::Range;

use fearless_simd::Simd;

use super::columns::{Columns, Panel};
use super::lane::Lane;
use super::pass::{Drops, Pass};
use super::profile::Profile;
use super::rows::{Layout, Rows, ZERO};
use super::side::{Side, TILE_COLUMNS};
use super::{Recurrence, Weights};
use crate::vector::{Registers, Vector, VectorJob, VectorLevel};

/// What to remember of the match gains.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    /// The greatest. Only when gaps are free.
    Best,
    /// The greatest of each row. Only without a band.
    RowBests,
    /// All of them.
    Table,
}

/// One query against one target.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub columns: &'a Columns,
    pub target: &'a Side,
    pub deepest: usize,
    pub weights: &'a dyn Weights,
    pub recurrence: Recurrence,
    pub layout: Layout,
    pub keep: Keep,
    pub level: VectorLevel,
}

/// Cells that one strip of positions hands to the next: for each row and group, those in the band.
#[derive(Default)]
pub(super) struct Seam<L> {
    /// Layer and position of each cell.
    pub cells: Vec<(usize, usize)>,
    pub tiles: Vec<L>,
}

/// The state of a sweep over a strip of the query's positions; usually the strip is the whole query.
#[derive(Default)]
pub(super) struct Sweep<L> {
    pub incoming: Seam<L>,
    pub outgoing: Seam<L>,
    /// By [`Keep`]: one value, one for each row, or each row's positions in the band.
    pub kept: Vec<L>,
    pub saturated: bool,
    strip: Range<usize>,
    profile: Profile<L>,
    matches: Vec<L>,
    column_gaps: Vec<L>,
    /// For each inner query node, its position and the lane of its children's forest in an unshifted row.
    sources: Vec<(u32, usize)>,
    /// The entries of `sources` in the current row's positions.
    sources_in_row: Range<usize>,
    /// The panels that reach into the current row's positions, and how many have been seen.
    panels: Vec<Panel>,
    panels_seen: usize,
}

/// Some rows of a sweep, as a job for one instruction set.
struct Advance<'a, L> {
    sweep: &'a mut Sweep<L>,
    rows: &'a mut Rows,
    task: Task<'a>,
    nodes: Range<usize>,
}

impl<L: Lane> VectorJob for Advance<'_, L> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) {
        self.sweep.fill::<S, L::Tile<S, R>>(simd, self.rows, self.task, self.nodes);
    }
}

impl<L: Lane> Sweep<L> {
    /// Sets the positions that this sweep computes. Its rows must then be advanced through in order, from 0.
    pub fn cover(&mut self, strip: Range<usize>) {
        self.strip = strip;
    }

    /// Computes the rows of these target nodes.
    pub fn advance(&mut self, rows: &mut Rows, task: Task<'_>, nodes: Range<usize>) {
        task.level.run(Advance { sweep: self, rows, task, nodes });
    }

    #[inline(never)]
    fn start(&mut self, rows: &mut Rows, task: Task<'_>, lanes: usize) {
        let Task { columns, layout, .. } = task;
        assert!(self.strip.end <= columns.positions() && layout.layers == columns.layers);
        assert!(layout.band.is_some() || layout.slots == columns.positions() + 2);
        assert!(task.recurrence == Recurrence::GapsFree || layout.band.is_none());
        rows.reset(layout, task.deepest, lanes / TILE_COLUMNS, lanes * size_of::<L>());
        self.kept.clear();
        self.kept.extend((task.keep == Keep::Best).then(L::default));
        self.saturated = false;
        self.matches.resize(columns.positions(), L::default());
        if task.recurrence != Recurrence::GapsFree && self.column_gaps.is_empty() {
            let side = &columns.side;
            let gap = |node: usize| L::clamped(if side.is_leaf(node) { 0 } else { side.gaps[node] });
            self.column_gaps = [L::default()].into_iter().chain((0..side.len()).map(gap)).collect();
        }
        self.sources.clear();
        self.sources.extend(columns.inner.iter().map(|inner| {
            let (layer, lane) = (inner.table as usize / TILE_COLUMNS, inner.table as usize % TILE_COLUMNS);
            (inner.position, (layer * layout.slots + inner.position as usize - 1) * lanes + lane)
        }));
        self.sources_in_row = 0..0;
        self.panels.clear();
        self.panels_seen = 0;
    }

    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = L>>(
        &mut self,
        simd: S,
        rows: &mut Rows,
        task: Task<'_>,
        nodes: Range<usize>,
    ) {
        let Task { columns, target, layout, .. } = task;
        if nodes.start == 0 {
            self.start(rows, task, V::LEN);
        }
        let per_tile = V::LEN / TILE_COLUMNS;
        let tables = tables_by_open_rows::<S, V>(simd);
        let mut peak = V::splat(simd, L::default());
        let mut positions = self.strip.clone();
        let mut imported = 0;
        self.outgoing.tiles.clear();
        self.slide(columns, &positions, layout.band.is_none());
        for node in nodes {
            if let Some(band) = layout.band {
                let Range { start, end } = band.positions(node + 1);
                positions = start.clamp(self.strip.start, self.strip.end)
                    ..end.clamp(self.strip.start, self.strip.end);
                self.slide(columns, &positions, true);
            }
            let matches = self.match_gains(rows, &task, node, positions.clone(), V::LEN);
            let (open, leaf) = (target.open[node] as usize, target.is_leaf(node));
            let open_before = if node == 0 { 0 } else { target.open[node - 1] as usize };
            let (shift, above_shift) = (layout.shift(node + 1), layout.shift(node));
            let saved_shift = layout.shift(target.leftmost[node] as usize);
            for group in 0..open.max(open_before).div_ceil(per_tile) {
                let above = rows.groups[group].previous;
                let saved =
                    if leaf { above } else { *rows.groups[group].saved.last().expect("a table is open") };
                let open_in_tile = (open - group * per_tile).min(per_tile);
                // An inner node reads only the cell above, so it can write over that row.
                let current = match (open_in_tile, leaf) {
                    (0, _) => ZERO,
                    (_, true) => rows.take(),
                    (_, false) => above,
                };
                if current != ZERO {
                    if !self.incoming.cells.is_empty() {
                        imported = self.incoming.import(
                            imported,
                            &mut rows.cells()[current * V::LEN..],
                            layout,
                            shift,
                            V::LEN,
                        );
                    }
                    let cells = rows.cells::<L>().as_mut_ptr();
                    for panel in &self.panels {
                        let first = panel.positions.start.max(positions.start);
                        let run = panel.layer * layout.slots;
                        // SAFETY: the rows come from `rows`, which `start` sized for `layout`. `first` is a
                        // position of this row and at most one past the band of the row above, so both slots lie
                        // in 1..slots, as do the following ones. The tables by position cover the whole query.
                        unsafe {
                            let pass = Pass {
                                length: panel.positions.end.min(positions.end).saturating_sub(first),
                                current: cells.wrapping_add(
                                    (current + run + first).wrapping_add(shift).wrapping_mul(V::LEN),
                                ),
                                above: cells.wrapping_add(
                                    (above + run + first).wrapping_add(above_shift).wrapping_mul(V::LEN),
                                ),
                                saved: cells.add((saved + run) * V::LEN),
                                saved_shift,
                                last_slot: layout.slots - 1,
                                matches: matches.add(first),
                                before: columns.before.as_ptr().add(first),
                                open: columns
                                    .open
                                    .as_ptr()
                                    .add(panel.first_entry + first - panel.positions.start),
                            };
                            let tables = tables[open_in_tile - 1];
                            if pass.length == 0 {
                                continue;
                            } else if layout.band.is_some() {
                                pass.gaps_free::<S, V, true>(simd, tables);
                            } else if task.recurrence == Recurrence::GapsFree {
                                Pass { saved: pass.saved.add(V::LEN), saved_shift: 0, ..pass }
                                    .gaps_free::<S, V, false>(simd, tables);
                            } else {
                                let drops = Drops {
                                    first_slot: first + 1,
                                    dropped: columns.dropped.as_ptr().add(first),
                                    column_gaps: self.column_gaps.as_ptr().add(first),
                                    row_gap: L::clamped(target.gaps[node]),
                                };
                                peak = match leaf {
                                    true => pass.subtrees_free::<S, V, true>(simd, tables, &drops, peak),
                                    false => pass.subtrees_free::<S, V, false>(simd, tables, &drops, peak),
                                };
                            }
                        }
                    }
                    if !self.outgoing.cells.is_empty() {
                        self.outgoing.export(&rows.cells()[current * V::LEN..], layout, shift, V::LEN);
                    }
                }
                rows.groups[group].previous = current;
                if open > open_before {
                    rows.groups[group].saved.push(above);
                } else if current != above {
                    rows.release(above);
                }
                if open < open_before {
                    rows.groups[group].saved.pop();
                    rows.release(saved);
                }
            }
        }
        self.saturated |= peak.reduce_max().widened() >= L::TOP;
    }

    /// Brings the panels and the sources up to a row whose positions start and end no earlier than the last.
    #[inline(always)]
    fn slide(&mut self, columns: &Columns, positions: &Range<usize>, moved: bool) {
        if !moved {
            return;
        }
        while let Some(panel) =
            columns.panels.get(self.panels_seen).filter(|panel| panel.positions.start < positions.end)
        {
            self.panels.push(panel.clone());
            self.panels_seen += 1;
        }
        if self.panels.iter().any(|panel| panel.positions.end <= positions.start) {
            self.panels.retain(|panel| panel.positions.end > positions.start);
        }
        let Range { start, end } = &mut self.sources_in_row;
        for (cursor, limit) in [(start, positions.start), (end, positions.end)] {
            while self.sources.get(*cursor).is_some_and(|source| (source.0 as usize) < limit) {
                *cursor += 1;
            }
        }
    }

    /// The gain of pairing `node` with each query node, their children's forests included, by position.
    /// Records what the task keeps.
    #[inline(always)]
    fn match_gains(
        &mut self,
        rows: &mut Rows,
        task: &Task<'_>,
        node: usize,
        positions: Range<usize>,
        lanes: usize,
    ) -> *const L {
        let Task { columns, target, layout, .. } = *task;
        let own = self.profile.row(target.symbols[node], positions.clone(), columns, task.weights);
        let mut best = own.best;
        let matches = if target.is_leaf(node) {
            own.gains
        } else {
            let (table, per_tile) = (target.open[node - 1] as usize - 1, lanes / TILE_COLUMNS);
            let row = rows.groups[table / per_tile].previous;
            let offset = row
                .wrapping_add(layout.shift(node))
                .wrapping_mul(lanes)
                .wrapping_add(table % per_tile * TILE_COLUMNS);
            let (cells, matches) = (&*rows.cells::<L>(), &mut self.matches[..]);
            matches[positions.clone()].copy_from_slice(&own.gains[positions.clone()]);
            let sources = &self.sources[self.sources_in_row.clone()];
            // SAFETY: a source's position is one of the query's, and the position before it is in the band of
            // the previous row because it is itself in the band of this one.
            unsafe {
                let forest = |source: usize| *cells.get_unchecked(source.wrapping_add(offset));
                if task.recurrence == Recurrence::GapsFree && task.keep != Keep::RowBests {
                    for &(position, source) in sources {
                        let gain = *own.gains.get_unchecked(position as usize);
                        *matches.get_unchecked_mut(position as usize) = forest(source).plus(gain);
                    }
                } else {
                    let toll = L::clamped(if task.recurrence == Recurrence::DescendantsFree {
                        target.gaps[node]
                    } else {
                        0
                    });
                    for &(position, source) in sources {
                        let gain =
                            forest(source).minus(toll).plus(*own.gains.get_unchecked(position as usize));
                        let gain = gain.minus(*own.losses.get_unchecked(position as usize));
                        *matches.get_unchecked_mut(position as usize) = gain;
                        best = best.max(gain);
                    }
                }
            }
            matches
        };
        match task.keep {
            Keep::RowBests => self.kept.push(best),
            Keep::Table => self.kept.extend_from_slice(&matches[positions]),
            // Some best mapping pairs a root, since pairing the two roots never loses.
            Keep::Best if node + 1 == target.len() => {
                self.kept[0] = matches[positions].iter().fold(self.kept[0], |a, &b| a.max(b))
            }
            Keep::Best if positions.contains(&columns.side.len()) => {
                self.kept[0] = self.kept[0].max(matches[positions.end - 1])
            }
            Keep::Best => {}
        }
        matches.as_ptr()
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

    /// Copies the tiles from `taken` on into `row`, and gives where the next row's start.
    #[inline(never)]
    fn import(&self, mut taken: usize, row: &mut [L], layout: Layout, shift: usize, lanes: usize) -> usize {
        for place in Self::places(&self.cells, layout, shift, lanes) {
            row[place].copy_from_slice(&self.tiles[taken..taken + lanes]);
            taken += lanes;
        }
        taken
    }

    #[inline(never)]
    fn export(&mut self, row: &[L], layout: Layout, shift: usize, lanes: usize) {
        for place in Self::places(&self.cells, layout, shift, lanes) {
            self.tiles.extend_from_slice(&row[place]);
        }
    }
}
