//! The rows of tiles that a sweep keeps: the previous one, and one for each open target table.
//!
//! Rows are never copied. They lie in one allocation, are known by the index of their first tile, and change roles
//! by an exchange of those indexes.

use bytemuck::Pod;

use super::band::Band;

/// The row that is zero everywhere.
const ZERO_ROW: usize = 0;
/// The zero row and two spare ones, which belong to no group.
const SHARED_ROWS: usize = 3;

const CACHE_LINE: usize = 64;

/// Where a cell lies in a row. A row is `layers` runs of `slots` tiles. Each run starts and ends with a
/// slot that stays zero; between them are all positions, or the row's own in the [corridor](super::corridor).
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct RowLayout {
    band: Option<Band>,
    slots: usize,
    layers: usize,
}

impl RowLayout {
    pub fn new(band: Option<Band>, positions: usize, layers: usize) -> RowLayout {
        RowLayout { band, slots: band.map_or(positions, Band::width) + 2, layers }
    }

    #[inline(always)]
    pub fn band(&self) -> Option<Band> {
        self.band
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The tiles of one row.
    #[inline(always)]
    pub fn row_tiles(self) -> usize {
        self.slots * self.layers
    }

    /// The tiles that a sweep keeps, when `deepest` target tables are open at most, `per_tile` to a tile.
    pub fn tiles(self, deepest: usize, per_tile: usize) -> u64 {
        let groups = deepest.div_ceil(per_tile) as u64;
        // Group `g` has a row for each table from its own first on, which makes `deepest - g * per_tile`.
        let held = groups * deepest as u64 - per_tile as u64 * groups * groups.saturating_sub(1) / 2;
        (SHARED_ROWS as u64 + held).saturating_mul(self.row_tiles() as u64)
    }
}

/// The rows that one group reads and writes for one target node. Only a [`RowPool`] can name them.
#[derive(Clone, Copy)]
pub(super) struct RowsInUse {
    /// The row to write.
    current: usize,
    /// The row of the previous target node.
    above: usize,
    /// The row just before the target node's subtree.
    saved: usize,
}

impl RowsInUse {
    #[inline(always)]
    pub fn current(&self) -> usize {
        self.current
    }

    #[inline(always)]
    pub fn above(&self) -> usize {
        self.above
    }

    #[inline(always)]
    pub fn saved(&self) -> usize {
        self.saved
    }
}

/// Memory for rows. A *group* is the target tables that share a tile, and a table is known by its depth.
#[derive(Default)]
pub(super) struct RowPool {
    /// The rows start at its first cache line, `start` words in.
    memory: Vec<u64>,
    start: usize,
    deepest: usize,
    /// At `group * deepest + table`, a row. For the group's first table it is the group's previous row. For a later
    /// table it is the group's row from just before that table opened. Earlier tables need none.
    held: Vec<usize>,
    /// Rows whose content is not needed. There are two, because two groups may be written at once.
    spare: [usize; 2],
}

impl RowPool {
    /// Makes room for a new sweep.
    pub fn reset(&mut self, layout: RowLayout, deepest: usize, per_tile: usize, tile_bytes: usize) {
        let tiles = layout.tiles(deepest, per_tile) as usize;
        let words = (tiles * tile_bytes + CACHE_LINE).div_ceil(size_of::<u64>());
        let row_tiles = layout.row_tiles();
        if self.memory.len() < words {
            // The system clears such memory page by page as it is touched, and most of a deep layer never is.
            self.memory = vec![0; words];
            self.start = self.memory.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<u64>();
        } else {
            // Only the zero row and the outer slots of each layer must be cleared. A sweep writes every other cell
            // before its value can count.
            let bytes: &mut [u8] = self.cells();
            bytes[..row_tiles * tile_bytes].fill(0);
            for layer in bytes[..tiles * tile_bytes].chunks_exact_mut(layout.slots * tile_bytes) {
                layer[..tile_bytes].fill(0);
                layer[(layout.slots - 1) * tile_bytes..].fill(0);
            }
        }
        self.deepest = deepest;
        self.spare = [row_tiles, 2 * row_tiles];
        let mut unused_rows = (SHARED_ROWS * row_tiles..tiles).step_by(row_tiles);
        self.held.clear();
        for first_table in (0..deepest).step_by(per_tile) {
            self.held.resize(self.held.len() + first_table, ZERO_ROW);
            self.held.extend(unused_rows.by_ref().take(deepest - first_table));
        }
    }

    /// The lanes of all rows.
    #[inline(always)]
    pub fn cells<L: Pod>(&mut self) -> &mut [L] {
        bytemuck::cast_slice_mut(&mut self.memory[self.start..])
    }

    /// The last row written for the group that holds `table`.
    #[inline(always)]
    pub fn previous(&self, table: usize, per_tile: usize) -> usize {
        let group = table / per_tile;
        self.held[group * (self.deepest + per_tile)]
    }

    /// The rows of `group` for a leaf. It reads the row above out of order, so it needs a row of its own.
    /// `table` is the innermost one, which the leaf `opens` if it is a first child.
    #[inline(always)]
    pub fn for_leaf(&mut self, group: usize, per_tile: usize, table: usize, opens: bool) -> RowsInUse {
        let held = &mut self.held[group * self.deepest..];
        let first_table = group * per_tile;
        let spare = &mut self.spare[group % 2];
        let current = *spare;
        let previous = std::mem::replace(&mut held[first_table], current);

        // A table that opens keeps the previous row, and frees the row that the last table of its depth kept.
        // The group's first table keeps none: before it, all the group's lanes are closed, and so zero.
        let starts_group = opens && table == first_table;
        let keeps_previous = opens && table != first_table;
        let kept_so_far = held[table];
        *spare = if keeps_previous { kept_so_far } else { previous };
        held[table] = if keeps_previous { previous } else { kept_so_far };

        let above = if starts_group { ZERO_ROW } else { previous };
        RowsInUse { current, above, saved: above }
    }

    /// The rows of `group` for a node whose children are in `table`. It reads only the cell above, so it can
    /// write over that row.
    #[inline(always)]
    pub fn for_inner_node(&self, group: usize, per_tile: usize, table: usize) -> RowsInUse {
        let held = &self.held[group * self.deepest..];
        let first_table = group * per_tile;
        let above = held[first_table];
        let saved = if table == first_table { ZERO_ROW } else { held[table] };
        RowsInUse { current: above, above, saved }
    }
}
