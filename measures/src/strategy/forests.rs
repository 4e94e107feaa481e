//! One forest that grows along a path, against all subforests of another tree, a vector at a time.
//!
//! The forest grows by a node `i` on one side. With `r` the last root of a subforest `H` on that side:
//!
//! ```text
//! gain(F, H) = max(gain(F - i, H), gain(F, H - r), gain(F - subtree(i), H - subtree(r)) + subtrees[i][r])
//! ```
//!
//! The first root of `H` is the same in all four terms, so first roots are the lanes (see `layout`). When the
//! forest turns to grow on its other side, first and last roots trade places: the table is transposed. Each
//! strip of lanes runs through all new nodes before the next starts, which keeps space quadratic.

use std::ops::Range;

use fearless_simd::Simd;

use super::layout::{NONE, StripStop, SubforestLayout, Tour};
use super::packed::{MAX_LANES, Packed, transpose};
use super::shape::{Entry, LEFT, RIGHT, Shape};
use super::sweep::{StripSweep, first_lanes};
use crate::gain::{Gain, VECTOR_BYTES, Width};
use crate::vector::{Registers, VectorJob, VectorLevel};

/// The gains of the subtrees of the path's tree against the subtrees of the other.
pub trait SubtreeGains<T> {
    /// Appends the gains of `node` against each subtree.
    fn read(&self, node: usize, gains: &mut Vec<T>);
    /// Finds the gains of `node`, given those of its children's forest against each subtree without its root.
    fn settle(&mut self, node: usize, insides: &[T]);
}

/// The gains of the growing forest against every subforest.
pub struct Forests<T> {
    level: VectorLevel,
    layouts: [SubforestLayout; 2],
    /// For each side and strip, the strips of the other side that hold its subforests.
    sources: [Vec<Vec<u32>>; 2],
    /// For each side, a vector for each strip and last root.
    tables: [Vec<Packed>; 2],
    /// The side whose table is current; `None` while the forest is empty.
    side: Option<usize>,
    /// The gain against each whole subtree.
    wholes: Vec<T>,
    /// A row for the forest's new root and one for each new node beside it, of gains against subtrees.
    gains: Vec<T>,
    /// The same rows, of the forest's gains against subtrees without their roots.
    insides: Vec<T>,
    /// A strip's row before each open leftmost leaf, then its last row and a spare.
    rows: Vec<Vec<Packed>>,
    turned: Vec<Packed>,
    /// `masks[k]` selects the first `k` lanes.
    masks: [Packed; 2 * MAX_LANES],
    /// Pairs of forests computed so far.
    pub subproblems: u64,
}

/// A root to put above the forest, or else one of no gain, and then nodes to add on one side.
struct Growth<'a> {
    side: usize,
    has_root: bool,
    /// The place of the first of `nodes`, in the order of that side.
    first_place: usize,
    nodes: &'a [Entry],
}

impl<T: Gain> VectorJob for (&mut Forests<T>, Growth<'_>) {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) {
        self.0.grow(simd, self.1);
    }
}

/// The most bytes that [`Forests`] takes for `subtrees` subtrees on a tour of `stops` stops, when the path's tree
/// has this `nesting` and its nodes and the subtrees make `pairs` pairs.
pub fn bytes(subtrees: usize, stops: usize, nesting: usize, pairs: u64, width: Width) -> u64 {
    let strips = subtrees.div_ceil(width.lanes()) as u64;
    let strip = (subtrees + 1) * VECTOR_BYTES + stops * size_of::<StripStop>();
    let rows = (nesting + 3) as u64 * ((stops + 1) * VECTOR_BYTES) as u64;
    2 * strips * strip as u64 + rows + 2 * pairs * width as u64
}

impl<T: Gain> Forests<T> {
    /// Empty tables, to be filled with the instructions of `level`.
    pub fn new(level: VectorLevel) -> Forests<T> {
        Forests {
            level,
            layouts: Default::default(),
            sources: Default::default(),
            tables: Default::default(),
            side: None,
            wholes: Vec::new(),
            gains: Vec::new(),
            insides: Vec::new(),
            rows: Vec::new(),
            turned: Vec::new(),
            masks: std::array::from_fn(Packed::first_lanes::<T>),
            subproblems: 0,
        }
    }

    /// Sets the other tree, by its tours from the left and from the right.
    pub fn arrange(&mut self, tours: &[Tour; 2]) {
        let count = tours[LEFT].lanes.len();
        self.wholes.resize(count, T::default());
        lengthen(&mut self.turned, count + 1);
        for side in [LEFT, RIGHT] {
            self.layouts[side].arrange(&tours[side], T::LANES);
            lengthen(&mut self.tables[side], self.layouts[side].strips.len() * (count + 1));
        }
        for (side, other) in [(LEFT, RIGHT), (RIGHT, LEFT)] {
            let layout = &self.layouts[side];
            let other_lanes = &self.layouts[other].lanes;
            let strips = layout.strips.len();
            lengthen(&mut self.sources[side], strips);
            for (strip, sources) in layout.strips.iter().zip(&mut self.sources[side]) {
                sources.clear();
                sources.resize(strips, NONE);
                for column in
                    layout.columns[strip.columns.clone()].iter().filter(|column| column.extended > 0)
                {
                    let source = other_lanes[column.subtree as usize] / T::LANES as u32;
                    sources[source as usize] = source;
                }
                sources.retain(|&source| source != NONE);
            }
        }
    }

    /// Settles every node from `leaf` up to `top`. The forest is then that of the children of `top`.
    pub fn climb(&mut self, shape: &Shape, leaf: usize, top: usize, subtrees: &mut dyn SubtreeGains<T>) {
        let count = self.wholes.len();
        self.side = None;
        self.wholes.fill(T::default());
        subtrees.settle(leaf, &self.wholes);
        for node in shape.climb(leaf, top) {
            let parent = shape.parent(node);
            let after = |side: usize| shape.orders[side].place(node) + 1..shape.orders[side].place(parent);
            // Keeping to the current side saves a transposition.
            let current = self.side.unwrap_or(LEFT);
            let turns = after(current).is_empty() && !after(1 - current).is_empty();
            let first = if turns { 1 - current } else { current };
            for (side, root) in [(first, Some(node)), (1 - first, None)] {
                let places = after(side);
                if root.is_none() && places.is_empty() {
                    continue;
                }
                self.gains.clear();
                self.gains.reserve_exact((places.len() + 1) * count);
                match root {
                    Some(root) => subtrees.read(root, &mut self.gains),
                    None => self.gains.resize(count, T::default()),
                }
                let nodes = &shape.orders[side].entries[places.clone()];
                for entry in nodes {
                    subtrees.read(entry.node as usize, &mut self.gains);
                }
                let growth = Growth { side, has_root: root.is_some(), first_place: places.start, nodes };
                self.level.run((&mut *self, growth));
            }
            subtrees.settle(parent, &self.insides[self.insides.len() - count..]);
        }
    }

    /// The gain against the subforest whose leftmost and rightmost subtrees are these.
    pub fn gain(&self, leftmost: usize, rightmost: usize) -> T {
        match self.side {
            Some(side) if leftmost != rightmost => {
                let (first, last) = if side == LEFT { (leftmost, rightmost) } else { (rightmost, leftmost) };
                let lane = self.layouts[side].lanes[first] as usize;
                let vector = lane / T::LANES * (self.wholes.len() + 1) + last;
                bytemuck::cast_slice(&self.tables[side])[vector * T::LANES + lane % T::LANES]
            }
            Some(_) => self.wholes[leftmost],
            None => T::default(),
        }
    }

    /// Adds the nodes of a [`Growth`] to the forest. Each strip loads its table, transposed if the side has changed,
    /// runs through the new rows and stores the last.
    #[inline(always)]
    fn grow<S: Simd>(&mut self, simd: S, growth: Growth) {
        let side = growth.side;
        self.insides.clear();
        self.insides.reserve_exact(self.gains.len());
        self.insides.resize(self.gains.len(), T::default());
        if self.side.is_none() {
            self.turned[..self.wholes.len()].fill(Packed::default());
        }
        for strip in 0..self.layouts[side].strips.len() {
            if self.side == Some(1 - side) {
                self.turn(simd, side, strip);
            }
            self.fill_rows(simd, &growth, strip);
            self.store_last_row(simd, side, strip);
        }
        self.side = Some(side);
    }

    /// Where one strip lies in a table.
    #[inline(always)]
    fn vectors_of(&self, strip: usize) -> Range<usize> {
        let length = self.wholes.len() + 1;
        strip * length..(strip + 1) * length
    }

    #[inline(always)]
    fn lanes_of(&self, strip: usize) -> Range<usize> {
        strip * T::LANES..self.wholes.len().min((strip + 1) * T::LANES)
    }

    /// Collects one strip of `side` in `turned`, from the table of the other side.
    #[inline(always)]
    fn turn<S: Simd>(&mut self, simd: S, side: usize, strip: usize) {
        let own_subtrees = &self.layouts[side].subtrees[strip * T::LANES..];
        for &source in &self.sources[side][strip] {
            let from = &self.tables[1 - side][self.vectors_of(source as usize)];
            let to_rows = &self.layouts[1 - side].subtrees[source as usize * T::LANES..];
            transpose::<S, T>(simd, from, own_subtrees, &mut self.turned, to_rows);
        }
    }

    /// Takes the strip with this `index` through all new rows. The last is left in `rows[0]`.
    #[inline(always)]
    fn fill_rows<S: Simd>(&mut self, simd: S, growth: &Growth, index: usize) {
        let &Growth { side, has_root, first_place, nodes } = growth;
        let layout = &self.layouts[side];
        let strip = &layout.strips[index];
        let columns = &layout.columns[strip.columns.clone()];
        let sweep = StripSweep {
            columns,
            head: strip.head,
            near_insides: &layout.near_insides[self.lanes_of(index)],
            masks: &self.masks,
            wholes: &self.wholes,
        };
        let keeps_side = self.side == Some(side);
        let stored = if keeps_side { &self.tables[side][self.vectors_of(index)] } else { &self.turned };

        let count = self.wholes.len();
        let rows = self.gains.chunks_exact(count).zip(self.insides.chunks_exact_mut(count));
        let mut depth = 0;
        for (row, (gains, insides)) in rows.enumerate() {
            lengthen(&mut self.rows, depth + 2);
            lengthen(&mut self.rows[depth + 1], columns.len() + 1);
            let (open, spare) = self.rows.split_at_mut(depth + 1);
            let mut next_depth = depth;
            if row == 0 {
                sweep.fill::<S, true>(simd, gains, insides, stored, &[], &mut spare[0]);
            } else {
                let node = &nodes[row - 1];
                let is_leaf = node.start as usize == first_place + row - 1;
                let base = &open[if is_leaf { depth } else { depth - 1 }];
                sweep.fill::<S, false>(simd, gains, insides, &open[depth], base, &mut spare[0]);
                // The row before a leaf is kept until that leaf's keyroot is done.
                next_depth = depth + usize::from(is_leaf) - usize::from(node.is_keyroot);
            }
            if row > 0 || has_root {
                self.subproblems += strip.subforests;
            }
            let cells: &[T] = bytemuck::cast_slice(&spare[0]);
            for inside in &layout.insides[strip.insides.clone()] {
                insides[inside.subtree as usize] = cells[inside.cell as usize];
            }
            self.rows.swap(depth + 1, next_depth);
            depth = next_depth;
        }
    }

    /// Copies `rows[0]` into the table of the strip with this `index`, and into the gains against whole subtrees.
    #[inline(always)]
    fn store_last_row<S: Simd>(&mut self, simd: S, side: usize, index: usize) {
        let vectors = self.vectors_of(index);
        let lanes = self.lanes_of(index);
        let layout = &self.layouts[side];
        let columns = &layout.columns[layout.strips[index].columns.clone()];
        let stored = &mut self.tables[side][vectors];
        // Backwards, because a tour that goes round twice meets a subtree again, for later lanes only.
        for (column, last) in columns.iter().zip(&self.rows[0][1..=columns.len()]).rev() {
            let cell = &mut stored[column.subtree as usize];
            let mask = first_lanes::<S, T>(simd, &self.masks, column.extended);
            let kept = cell.load::<S, T>(simd);
            // This takes the lanes of the mask from `last`, and keeps the others.
            cell.store::<S, T>(kept ^ ((kept ^ last.load::<S, T>(simd)) & mask));
        }
        let cells: &[T] = bytemuck::cast_slice(&self.rows[0]);
        for lane in lanes {
            self.wholes[layout.subtrees[lane] as usize] = cells[layout.first_cells[lane] as usize];
        }
    }
}

fn lengthen<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.len() < length {
        buffer.reserve_exact(length - buffer.len());
        buffer.resize(length, T::default());
    }
}
