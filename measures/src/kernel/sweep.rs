//! The walk over the target's nodes, one row each.

#![allow(unsafe_code, reason = "calls the unchecked inner loops")]

use std::ops::Range;

use fearless_simd::Simd;

use super::Recurrence;
use super::halo::Halo;
use super::lane::Lane;
use super::matches::Matches;
use super::nesting::TILE_COLUMNS;
use super::pass::{Gaps, GroupRows, Pass, SavedBand};
use super::query::{Panel, QueryLayout};
use super::raw::{RawSlice, RawSliceMut};
use super::rows::{RowPool, RowsInUse};
use super::task::Task;
use crate::vector::{Registers, Vector, VectorJob};

/// The memory of a sweep over a strip of the query's positions; usually the strip is the whole query. It is reused
/// from target to target, but serves one [`QueryLayout`] only.
#[derive(Default)]
pub(super) struct Sweep<L> {
    matches: Matches<L>,
    strip: QueryStrip<L>,
}

/// What a sweep knows of its part of the query.
#[derive(Default)]
struct QueryStrip<L> {
    positions: Range<usize>,
    incoming: Halo<L>,
    outgoing: Halo<L>,
    /// [`QueryLayout::gaps_by_position`]; empty while gaps are free.
    gaps: Vec<L>,
    /// The panels that reach into the current row's positions.
    panels: Vec<Panel>,
    /// How many of the query's panels have been seen.
    panels_seen: usize,
    /// The earliest end of any of `panels`.
    earliest_end: usize,
    /// Whether a cell from which gaps are taken has reached the greatest value of its lane.
    saturated: bool,
}

/// A sweep that is under way. It holds the task for which its rows were sized, so that later batches of rows cannot
/// be given another.
pub(super) struct Running<'a, L> {
    sweep: &'a mut Sweep<L>,
    rows: &'a mut RowPool,
    task: Task<'a>,
    /// The target nodes whose rows are done.
    done: usize,
}

/// The rows of some target nodes, as a job for one instruction set.
struct Batch<'a, L, const BANDED: bool, const DROPS: bool> {
    sweep: &'a mut Sweep<L>,
    rows: &'a mut RowPool,
    task: Task<'a>,
    nodes: Range<usize>,
}

/// One target node's row, as all its groups see it.
struct TargetRow<'a, L, const BANDED: bool, const DROPS: bool> {
    task: &'a Task<'a>,
    strip: &'a mut QueryStrip<L>,
    rows: &'a mut RowPool,
    node: usize,
    /// The part of the strip that is in the row's band.
    positions: Range<usize>,
    matches: RawSlice<'a, L>,
}

impl<L: Lane> Sweep<L> {
    /// Begins to sweep `positions`, which in a band must be all of the query's.
    pub fn begin<'a>(
        &'a mut self,
        rows: &'a mut RowPool,
        task: Task<'a>,
        positions: Range<usize>,
    ) -> Running<'a, L> {
        let all = 0..task.query().positions();
        assert!(positions.end <= all.end);
        assert!(task.layout().band().is_none() || positions == all);
        self.strip.incoming.cover(task.query(), positions.start);
        self.strip.outgoing.cover(task.query(), positions.end);
        self.strip.positions = positions;
        Running { sweep: self, rows, task, done: 0 }
    }

    /// Readies the memory for the first row, once the `lanes` of a vector are known.
    #[inline(never)]
    fn reset(&mut self, rows: &mut RowPool, task: &Task<'_>, lanes: usize) {
        rows.reset(task.layout(), task.deepest(), lanes / TILE_COLUMNS, lanes * size_of::<L>());
        self.matches.reset(task, lanes);
        let strip = &mut self.strip;
        if task.recurrence() != Recurrence::Plain && strip.gaps.len() != task.query().positions() {
            strip.gaps = task.query().gaps_by_position();
        }
        strip.panels.clear();
        strip.panels_seen = 0;
        strip.earliest_end = 0;
        strip.saturated = false;
        if task.layout().band().is_none() {
            strip.slide(task.query(), strip.positions.clone());
        }
    }
}

impl<L: Lane> Running<'_, L> {
    /// Computes the rows of the next `count` target nodes, or of all that are left.
    pub fn advance(&mut self, count: usize) {
        let task = self.task;
        let nodes = self.done..task.target.len().min(self.done + count);
        self.done = nodes.end;
        let sweep = &mut *self.sweep;
        let rows = &mut *self.rows;
        sweep.strip.incoming.rewind();
        sweep.strip.outgoing.clear();
        if task.recurrence() != Recurrence::Plain {
            task.level.run(Batch::<L, false, true> { sweep, rows, task, nodes });
        } else if task.layout().band().is_some() {
            task.level.run(Batch::<L, true, false> { sweep, rows, task, nodes });
        } else {
            task.level.run(Batch::<L, false, false> { sweep, rows, task, nodes });
        }
    }

    /// Hands the cells that the last batch exported to the strip on the right.
    pub fn hand_over(&mut self, right: &mut Self) {
        self.sweep.strip.outgoing.hand_over(&mut right.sweep.strip.incoming);
    }

    /// The match gains that the task keeps, or `None` if a cell has saturated.
    pub fn kept(&mut self) -> Option<&mut Vec<L>> {
        if self.sweep.strip.saturated { None } else { Some(&mut self.sweep.matches.kept) }
    }
}

impl<L> QueryStrip<L> {
    /// Whether a panel ends before, or begins within, a row's `positions`.
    #[inline(always)]
    fn must_slide(&self, query: &QueryLayout, positions: &Range<usize>) -> bool {
        let next_panel = query.panels().get(self.panels_seen);
        positions.start >= self.earliest_end
            || next_panel.is_some_and(|panel| panel.positions().start < positions.end)
    }

    /// Brings the panels up to a row whose positions start and end no earlier than the last one's.
    #[inline(never)]
    fn slide(&mut self, query: &QueryLayout, positions: Range<usize>) {
        let unseen = &query.panels()[self.panels_seen..];
        let reached = unseen.iter().take_while(|panel| panel.positions().start < positions.end).count();
        self.panels_seen += reached;
        self.panels.extend_from_slice(&unseen[..reached]);
        self.panels.retain(|panel| panel.positions().end > positions.start);
        self.earliest_end = self.panels.iter().map(|panel| panel.positions().end).min().unwrap_or(usize::MAX);
    }
}

impl<L: Lane, const BANDED: bool, const DROPS: bool> VectorJob for Batch<'_, L, BANDED, DROPS> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) {
        self.fill::<S, L::Tile<S, R>>(simd);
    }
}

impl<L: Lane, const BANDED: bool, const DROPS: bool> Batch<'_, L, BANDED, DROPS> {
    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = L>>(self, simd: S) {
        let Batch { sweep, rows, task, nodes } = self;
        if nodes.start == 0 {
            sweep.reset(rows, &task, V::LEN);
        }
        let Sweep { matches, strip } = sweep;
        let lane_tables = tables_by_open_rows::<S, V>(simd);
        let whole_strip = strip.positions.clone();
        let mut peak = V::splat(simd, L::default());
        for node in nodes {
            let mut positions = whole_strip.clone();
            if BANDED {
                positions = task.corridor().positions(node + 1);
                if strip.must_slide(task.query(), &positions) {
                    strip.slide(task.query(), positions.clone());
                }
            }
            let matches =
                RawSlice::new(matches.of::<S, V, DROPS>(simd, rows, &task, node, positions.clone()));
            let mut row =
                TargetRow::<L, BANDED, DROPS> { task: &task, strip, rows, node, positions, matches };
            peak = row.fill(simd, &lane_tables, peak);
        }
        // Where gaps are free, values only grow, so the kept gains show whether any saturated.
        strip.saturated |= DROPS && peak.reduce_max().widened() >= L::TOP;
    }
}

impl<L: Lane, const BANDED: bool, const DROPS: bool> TargetRow<'_, L, BANDED, DROPS> {
    /// Computes the row in every group that has an open table, two groups at a time, and gives the new `peak`.
    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S, lane_tables: &[V; 16], mut peak: V) -> V {
        let per_tile = V::LEN / TILE_COLUMNS;
        let open = self.task.target.open[self.node] as usize;
        let mut group = 0;
        while open > (group + 1) * per_tile {
            let open_in_second = (open - (group + 1) * per_tile).min(per_tile);
            let tables = [lane_tables[per_tile - 1], lane_tables[open_in_second - 1]];
            let in_use = [self.take_rows(group, per_tile), self.take_rows(group + 1, per_tile)];
            peak = self.fill_groups(simd, in_use, tables, peak);
            group += 2;
        }
        if open > group * per_tile {
            let in_use = [self.take_rows(group, per_tile)];
            let tables = [lane_tables[open - group * per_tile - 1]];
            peak = self.fill_groups(simd, in_use, tables, peak);
        }
        peak
    }

    /// Moves the rows of `group` on to this node.
    #[inline(always)]
    fn take_rows(&mut self, group: usize, per_tile: usize) -> RowsInUse {
        let target = self.task.target;
        let open = target.open[self.node] as usize;
        let open_before = if self.node == 0 { 0 } else { target.open[self.node - 1] as usize };
        if target.is_leaf(self.node) {
            self.rows.for_leaf(group, per_tile, open - 1, open > open_before)
        } else {
            self.rows.for_inner_node(group, per_tile, open_before - 1)
        }
    }

    /// Computes the tiles of some groups, panel by panel.
    #[inline(always)]
    fn fill_groups<S: Simd, V: Vector<S, Element = L>, const GROUPS: usize>(
        &mut self,
        simd: S,
        in_use: [RowsInUse; GROUPS],
        tables: [V; GROUPS],
        mut peak: V,
    ) -> V {
        let query = self.task.query();
        let target = self.task.target;
        let layout = self.task.layout();
        let node = self.node;
        if !BANDED && !self.strip.incoming.is_empty() {
            for rows in in_use {
                self.strip.incoming.import(&mut self.rows.cells()[rows.current() * V::LEN..], layout, V::LEN);
            }
        }
        let memory = RawSliceMut::new(self.rows.cells::<L>());
        let saved_band = BANDED.then(|| SavedBand::new(self.task.corridor(), target.leftmost[node] as usize));
        for panel in &self.strip.panels {
            let Some(pass) = Pass::new(query, panel, &self.positions, self.matches) else { continue };
            let groups: [GroupRows<'_, L, V>; GROUPS] = std::array::from_fn(|group| {
                GroupRows::new::<S, BANDED>(
                    memory,
                    self.task,
                    in_use[group],
                    panel.layer(),
                    node,
                    tables[group],
                )
            });
            // SAFETY: `reset` sized the pool for the task's layout, which has the panel's layer. The pass's positions
            // are in this row's band. The position before them is at worst the row's first slot, and in the row above
            // they end at worst in the last slot. `matches` and the gaps cover the whole query.
            unsafe {
                if DROPS {
                    let gaps = Gaps::new(query, &self.strip.gaps, L::clamped(target.gaps[node]));
                    peak = if target.is_leaf(node) {
                        pass.subtrees_free::<S, V, GROUPS, true>(simd, groups, &gaps, peak)
                    } else {
                        pass.subtrees_free::<S, V, GROUPS, false>(simd, groups, &gaps, peak)
                    };
                } else {
                    pass.gaps_free(simd, groups, saved_band);
                }
            }
        }
        if BANDED {
            let margin = self.task.corridor().margin(node + 1);
            for rows in in_use {
                for layer in 0..query.layers() {
                    let first_tile = rows.current() + layer * layout.slots();
                    for slot in margin.clone() {
                        // SAFETY: the corridor is within the band, which moves by one position a row. So a margin
                        // ends at worst with the layer's last slot.
                        unsafe { memory.store(first_tile + slot, V::splat(simd, L::default())) };
                    }
                }
            }
        }
        if !BANDED && !self.strip.outgoing.is_empty() {
            for rows in in_use {
                self.strip.outgoing.export(&self.rows.cells()[rows.current() * V::LEN..], layout, V::LEN);
            }
        }
        peak
    }
}

/// Entry `k` is [`GroupRows::tables`] when `k + 1` of the tile's target tables are open.
///
/// The lanes of an open target table hold 0, 1, 2 and 3, and all others hold `i8::MAX`. One comparison with the
/// number of open query tables then masks the closed tables of both trees.
#[inline(always)]
fn tables_by_open_rows<S: Simd, V: Vector<S, Element: Lane>>(simd: S) -> [V; 16] {
    let mut all = [V::splat(simd, Default::default()); 16];
    let bytes: &mut [u8] = &mut [i8::MAX as u8; 64][..V::LEN * size_of::<V::Element>()];
    let row_bytes = TILE_COLUMNS * size_of::<V::Element>();
    for (row, tables) in all.iter_mut().enumerate().take(V::LEN / TILE_COLUMNS) {
        for (index, byte) in bytes[row * row_bytes..][..row_bytes].iter_mut().enumerate() {
            *byte = (index / size_of::<V::Element>()) as u8;
        }
        bytemuck::cast_slice_mut(tables.as_mut_slice()).copy_from_slice(bytes);
    }
    all
}
