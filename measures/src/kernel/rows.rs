//! The rows of tiles that a sweep keeps: the previous one, and one for each open target table.

use bytemuck::Pod;

use super::band::Band;

/// The place of the row that is zero everywhere.
const ZERO: usize = 0;

const CACHE_LINE: usize = 64;

/// Where a cell lies in a row. A row is `layers` runs of `slots` tiles. Each run starts and ends with a
/// slot that stays zero; between them are all positions, or those of the band, which slides with the row.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    pub band: Option<Band>,
    pub slots: usize,
    pub layers: usize,
}

impl Layout {
    pub fn new(band: Option<Band>, positions: usize, layers: usize) -> Layout {
        Layout { band, slots: band.map_or(positions, Band::width) + 2, layers }
    }

    /// What to add, wrapping, to a position to get its slot in the row that ends after `rows` target nodes.
    #[inline(always)]
    pub fn shift(self, rows: usize) -> usize {
        self.band.map_or(1, |band| (band.insertions + 1).wrapping_sub(rows))
    }

    /// The tiles that a sweep keeps, when `deepest` target tables are open at most, `per_tile` to a tile.
    pub fn tiles(self, deepest: usize, per_tile: usize) -> u64 {
        let groups = deepest.div_ceil(per_tile) as u64;
        // Beside the zero row and two spare ones, a group has its previous row and one for each later table.
        let rows = 3 + groups * deepest as u64 - per_tile as u64 * groups * groups.saturating_sub(1) / 2;
        rows.saturating_mul((self.slots * self.layers) as u64)
    }
}

/// The rows that one group reads and writes for one target node, by the places of their first tiles.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub current: usize,
    pub above: usize,
    pub saved: usize,
}

/// Memory for rows. A *group* is the target tables that share a tile.
#[derive(Default)]
pub(super) struct Rows {
    /// The rows start at its first cache line, `start` words in.
    memory: Vec<u64>,
    start: usize,
    deepest: usize,
    /// For each group and each table from the group's first on, a row: for the first table the previous row,
    /// for the others the row before that table opened. The row before the first opened is zero.
    held: Vec<usize>,
    /// Two, because two groups may be written at once.
    spare: [usize; 2],
}

impl Rows {
    /// Makes room for a new sweep.
    pub fn reset(&mut self, layout: Layout, deepest: usize, per_tile: usize, tile_bytes: usize) {
        let tiles = layout.tiles(deepest, per_tile) as usize;
        let (words, row) =
            ((tiles * tile_bytes + CACHE_LINE).div_ceil(size_of::<u64>()), layout.slots * layout.layers);
        if self.memory.len() < words {
            // The system clears such memory page by page as it is touched, and most of a deep layer never is.
            self.memory = vec![0; words];
            self.start = self.memory.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<u64>();
        } else {
            let bytes: &mut [u8] = self.cells();
            bytes[..row * tile_bytes].fill(0);
            for run in bytes[..tiles * tile_bytes].chunks_exact_mut(layout.slots * tile_bytes) {
                run[..tile_bytes].fill(0);
                run[(layout.slots - 1) * tile_bytes..].fill(0);
            }
        }
        (self.deepest, self.spare) = (deepest, [row, 2 * row]);
        let mut places = (3 * row..tiles).step_by(row);
        self.held.clear();
        for first_table in (0..deepest).step_by(per_tile) {
            self.held.resize(self.held.len() + first_table, ZERO);
            self.held.extend(places.by_ref().take(deepest - first_table));
        }
    }

    #[inline(always)]
    pub fn cells<L: Pod>(&mut self) -> &mut [L] {
        bytemuck::cast_slice_mut(&mut self.memory[self.start..])
    }

    /// The last row written for the group that holds `table`.
    #[inline(always)]
    pub fn previous(&self, table: usize, per_tile: usize) -> usize {
        self.held[table / per_tile * (self.deepest + per_tile)]
    }

    /// A leaf's turn in `group`. It reads the row above out of order, so it needs a row of its own.
    /// `table` is the innermost one, which the leaf `opens` if it is a first child.
    #[inline(always)]
    pub fn leaf(&mut self, group: usize, per_tile: usize, table: usize, opens: bool) -> Turn {
        let (held, first_table) = (&mut self.held[group * self.deepest..], group * per_tile);
        let spare = &mut self.spare[group % 2];
        let current = *spare;
        let above = std::mem::replace(&mut held[first_table], current);
        let (starts_group, saves) = (opens && table == first_table, opens && table != first_table);
        let unused = held[table];
        (*spare, held[table]) = if saves { (unused, above) } else { (above, unused) };
        let above = if starts_group { ZERO } else { above };
        Turn { current, above, saved: above }
    }

    /// The turn in `group` of a node whose children are in `table`. It reads only the cell above, so it can
    /// write over that row.
    #[inline(always)]
    pub fn inner(&self, group: usize, per_tile: usize, table: usize) -> Turn {
        let (held, first_table) = (&self.held[group * self.deepest..], group * per_tile);
        let above = held[first_table];
        Turn { current: above, above, saved: if table == first_table { ZERO } else { held[table] } }
    }
}
