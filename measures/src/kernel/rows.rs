//! The rows of tiles that a sweep keeps: the previous one, and one for each open target table.

use bytemuck::{Pod, Zeroable};

use super::band::Band;

/// The place of the row that is zero everywhere.
pub(super) const ZERO: usize = 0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u64; 8]);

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

    /// The tiles that a sweep keeps at most, when `deepest` target tables are open, `per_tile` to a tile.
    pub fn tiles(self, deepest: usize, per_tile: usize) -> u64 {
        let groups = deepest.div_ceil(per_tile) as u64;
        // Group `g` keeps its previous row and one for each table from its first on.
        let rows =
            2 + groups * (deepest as u64 + 1) - per_tile as u64 * groups * groups.saturating_sub(1) / 2;
        rows.saturating_mul((self.slots * self.layers) as u64)
    }
}

/// The rows of the target tables that share a tile.
#[derive(Default)]
pub(super) struct Group {
    pub previous: usize,
    pub saved: Vec<usize>,
}

/// Memory for rows, which are known by the place of their first tile.
#[derive(Default)]
pub(super) struct Rows {
    memory: Vec<CacheLine>,
    pub groups: Vec<Group>,
    /// The last row freed is reused first, while it is still in the cache.
    free: Vec<usize>,
}

impl Rows {
    /// Makes room for a new sweep.
    pub fn reset(&mut self, layout: Layout, deepest: usize, per_tile: usize, tile_bytes: usize) {
        let tiles = layout.tiles(deepest, per_tile) as usize;
        let lines = (tiles * tile_bytes).div_ceil(size_of::<CacheLine>());
        if self.memory.len() < lines {
            self.memory = vec![CacheLine::zeroed(); lines];
        }
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.memory);
        let row = layout.slots * layout.layers;
        bytes[..row * tile_bytes].fill(0);
        for run in bytes[..tiles * tile_bytes].chunks_exact_mut(layout.slots * tile_bytes) {
            run[..tile_bytes].fill(0);
            run[(layout.slots - 1) * tile_bytes..].fill(0);
        }
        self.free.clear();
        self.free.extend((row..tiles).step_by(row).rev());
        self.groups.resize_with(self.groups.len().max(deepest.div_ceil(per_tile)), Group::default);
        for group in &mut self.groups {
            group.previous = ZERO;
            group.saved.clear();
        }
    }

    #[inline(always)]
    pub fn cells<L: Pod>(&mut self) -> &mut [L] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }

    #[inline(always)]
    pub fn take(&mut self) -> usize {
        self.free.pop().expect("`Layout::tiles` counts every row in use")
    }

    #[inline(always)]
    pub fn release(&mut self, row: usize) {
        if row != ZERO {
            self.free.push(row);
        }
    }
}
