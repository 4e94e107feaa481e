//! How one pair will be swept, and what that takes.

use super::band::Band;
use super::nesting::{Nesting, TILE_COLUMNS, TreeStats};
use super::prefixes::PrefixDistances;
use super::rows::RowLayout;
use super::runs::RunRoute;
use crate::Budget;
use crate::cost_model::corridor::{NARROWING_NANOS, WORD_NANOS};
use crate::cost_model::lane_kernel::{FRESH_BYTE_NANOS, REUSED_BYTES, ROW_NANOS, TILE_NANOS};

/// A band costs a little in each cell, so one that covers more than this share of them is not used.
const WIDEST_BAND: f64 = 0.85;
/// Estimates assume this register on every CPU, so that all refuse the same pairs and trace the same mappings.
const TILE_BYTES: usize = 32;
/// The most memory for the string distances of one pair.
const MOST_STRING_BYTES: u64 = 64 << 20;
/// About how wide a corridor is that leaves no slack.
const CORRIDOR_MARGIN: usize = 8;

/// The direction and band of a sweep.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    /// Whether both trees are read from right to left.
    pub(super) mirrored: bool,
    /// The most target tables open at once.
    pub(super) deepest: usize,
    /// How the run kernel would sweep the pair instead.
    pub(super) runs: Option<RunRoute>,
    query: Nesting,
    target_tiles: u64,
    query_nodes: usize,
    target_nodes: usize,
    band: Option<Band>,
}

impl Route {
    /// The direction with fewer tiles, without a band.
    pub(super) fn cheapest(query: &TreeStats, target: &TreeStats) -> Route {
        let tiles = |mirrored| query.nesting(mirrored).tiles.saturating_mul(target.nesting(mirrored).tiles);
        let mirrored = tiles(true) < tiles(false);
        Route {
            mirrored,
            deepest: target.nesting(mirrored).deepest,
            runs: RunRoute::cheapest(query, target),
            query: query.nesting(mirrored),
            target_tiles: target.nesting(mirrored).tiles,
            query_nodes: query.nodes,
            target_nodes: target.nodes,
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

    /// The same, but with its band however wide that is, since a [corridor](super::corridor) will narrow it.
    pub fn banded(self, spare: usize) -> Route {
        Route { band: Some(Band::with_spare(spare, self.query_nodes, self.target_nodes)), ..self }
    }

    /// About how long one table of string distances in the band takes; `None` if two do not fit `budget`.
    pub fn string_nanos(self, budget: Budget) -> Option<f64> {
        let band = self.band?;
        let bytes = 2 * PrefixDistances::bytes(band, self.query_nodes, self.target_nodes);
        let words = PrefixDistances::row_words(band, self.query_nodes) * self.target_nodes;
        (bytes <= MOST_STRING_BYTES.min(budget.bytes / 4)).then_some(words as f64 * WORD_NANOS)
    }

    /// About how long the sweep takes in a corridor, without its string distances. `slack` is how many more edits
    /// a mapping may have than the best alignment of the strings.
    pub fn corridor_nanos(self, slack: usize) -> f64 {
        let cells = self.target_nodes.saturating_mul(slack.saturating_add(CORRIDOR_MARGIN));
        self.tiles_in(cells) as f64 * TILE_NANOS + self.target_nodes as f64 * (ROW_NANOS + NARROWING_NANOS)
    }

    /// About how many tiles so many cells take.
    pub(super) fn tiles_in(self, cells: usize) -> u64 {
        let share = cells as f64 / (self.query_nodes as f64 * self.target_nodes as f64);
        (self.query.tiles as f64 * self.target_tiles as f64 * share.min(1.0)) as u64
    }

    /// About how many tiles the sweep computes.
    pub fn tiles(self) -> u64 {
        let share = self.band.map_or(1.0, |band| band.share(self.query_nodes, self.target_nodes));
        (self.query.tiles as f64 * self.target_tiles as f64 * share) as u64
    }

    /// About how long the sweep takes.
    pub fn nanos(self) -> f64 {
        let fresh_bytes = self.bytes(size_of::<u16>(), false).saturating_sub(REUSED_BYTES);
        self.tiles() as f64 * TILE_NANOS
            + self.target_nodes as f64 * ROW_NANOS
            + fresh_bytes as f64 * FRESH_BYTE_NANOS
    }

    pub(super) fn layout(self) -> RowLayout {
        RowLayout::new(self.band, self.query_nodes + 1, self.query.deepest.div_ceil(TILE_COLUMNS).max(1))
    }

    /// About how much memory the sweep takes, and the trace after it if there is one.
    pub(super) fn bytes(self, lane_bytes: usize, traced: bool) -> u64 {
        let layout = self.layout();
        let rows = layout
            .tiles(self.deepest, TILE_BYTES / lane_bytes / TILE_COLUMNS)
            .saturating_mul(TILE_BYTES as u64);
        let table = layout.slots().min(self.query_nodes + 1) as u64 * (self.target_nodes * lane_bytes) as u64;
        let open_counts = size_of::<u32>() as u64 * self.query.tiles;
        // A trace holds the match gains and one forest table.
        let tables = if traced { 2 * table } else { 0 };
        rows.saturating_add(open_counts + tables)
    }

    /// The route and the number of strips to sweep on the pool's threads, if that is faster and fits `budget`.
    /// Strips of a band would mostly wait for each other, so the band is given up.
    pub(super) fn spread(
        self,
        parallel_from: u64,
        lane_bytes: usize,
        budget: Budget,
    ) -> Option<(Route, usize)> {
        if self.tiles() < parallel_from {
            return None;
        }
        let whole = Route { band: None, ..self };
        let strips = (rayon::current_num_threads() as u64).min(budget.bytes / whole.bytes(lane_bytes, false));
        (strips > 1 && whole.tiles() / strips < self.tiles()).then_some((whole, strips as usize))
    }
}
