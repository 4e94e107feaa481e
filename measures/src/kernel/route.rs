//! How one pair will be swept, and what that takes.

use super::band::Band;
use super::rows::Layout;
use super::side::{Nesting, TILE_COLUMNS};

/// A band costs a little in each cell, so one that covers more than this share of them is not used.
const WIDEST_BAND: f64 = 0.85;
/// About how long one tile takes.
const TILE_NANOS: f64 = 0.8;
/// Estimates assume this register on every CPU, so that all refuse the same pairs and trace the same mappings.
const TILE_BYTES: usize = 32;

/// The direction and band of a sweep.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(super) mirrored: bool,
    /// The most target tables open at once.
    pub(super) deepest: usize,
    query: Nesting,
    target_tiles: u64,
    query_nodes: usize,
    target_nodes: usize,
    band: Option<Band>,
}

impl Route {
    pub(super) fn cheapest(
        query: [Nesting; 2],
        target: [Nesting; 2],
        query_nodes: usize,
        target_nodes: usize,
    ) -> Route {
        let tiles = |direction: usize| query[direction].tiles.saturating_mul(target[direction].tiles);
        let mirrored = tiles(1) < tiles(0);
        let (query, target) = (query[usize::from(mirrored)], target[usize::from(mirrored)]);
        Route {
            mirrored,
            deepest: target.deepest,
            query,
            target_tiles: target.tiles,
            query_nodes,
            target_nodes,
            band: None,
        }
    }

    /// The same sweep, free to miss mappings with more than `spare` deletions and insertions beyond those that
    /// the sizes force. Only when gaps are free.
    pub fn within(self, spare: usize) -> Route {
        let band = Band::with_spare(spare, self.query_nodes, self.target_nodes);
        let useful = band.share(self.query_nodes, self.target_nodes) <= WIDEST_BAND;
        Route { band: useful.then_some(band), ..self }
    }

    /// About how many tiles the sweep computes.
    pub fn tiles(self) -> u64 {
        let share = self.band.map_or(1.0, |band| band.share(self.query_nodes, self.target_nodes));
        (self.query.tiles as f64 * self.target_tiles as f64 * share) as u64
    }

    /// About how long the sweep takes.
    pub fn nanos(self) -> f64 {
        self.tiles() as f64 * TILE_NANOS
    }

    pub(super) fn layout(self) -> Layout {
        Layout::new(self.band, self.query_nodes + 1, self.query.deepest.div_ceil(TILE_COLUMNS).max(1))
    }

    /// About how much memory the sweep takes, and the trace after it if there is one.
    pub(super) fn bytes(self, lane_bytes: usize, traced: bool) -> u64 {
        let layout = self.layout();
        let rows = layout
            .tiles(self.deepest, TILE_BYTES / lane_bytes / TILE_COLUMNS)
            .saturating_mul(TILE_BYTES as u64);
        let table = layout.slots.min(self.query_nodes + 1) as u64 * (self.target_nodes * lane_bytes) as u64;
        rows.saturating_add(4 * self.query.tiles + if traced { 2 * table } else { 0 })
    }

    /// Enough strips to keep each thread busy within the band.
    pub(super) fn strips(self) -> usize {
        match (rayon::current_num_threads(), self.band) {
            (1, _) => 1,
            (threads, None) => threads,
            (threads, Some(band)) if band.width() * 16 >= self.query_nodes => {
                2 * threads * self.query_nodes.div_ceil(band.width())
            }
            _ => 1,
        }
    }
}
