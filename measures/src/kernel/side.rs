//! One tree as the kernel reads it: left to right or mirrored, with the tables open at each node.

use dendrex_trees::Tree;

/// The tables of one tree that share a tile; see [the kernel](super).
pub(super) const TILE_COLUMNS: usize = 4;

/// A tree and what the recurrence needs to know of its nodes.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    /// Only the shape is read.
    pub shape: &'a Tree,
    /// What [`Weights`](super::Weights) knows each node by.
    pub symbols: &'a [u32],
    /// What it costs to pass over each node while keeping its children. Empty unless subtrees may drop.
    pub gaps: &'a [i64],
}

/// An [`Operand`] in the order of the sweep.
#[derive(Default)]
pub(super) struct Side {
    pub leftmost: Vec<u32>,
    pub symbols: Vec<u32>,
    pub gaps: Vec<i64>,
    /// For each node, the number of keyroots above it that have children.
    pub open: Vec<u32>,
    /// For each node, its number in the operand. Empty unless mirrored.
    origins: Vec<u32>,
}

/// How much work a tree makes in one direction.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Nesting {
    /// The sum over nodes of the tiles that their open tables fill.
    pub tiles: u64,
    /// The most tables open at once.
    pub deepest: usize,
}

impl Side {
    pub fn load(&mut self, operand: Operand<'_>, mirrored: bool) {
        let Operand { shape, symbols, gaps } = operand;
        for list in [&mut self.leftmost, &mut self.symbols, &mut self.origins] {
            list.clear();
        }
        self.gaps.clear();
        if mirrored {
            self.origins.resize(shape.len(), 0);
            count_enclosing(shape.leftmost_leaves(), &mut self.open, |_, _| true);
            for (node, (depth, first)) in self.open.iter().zip(shape.leftmost_leaves()).enumerate() {
                self.origins[shape.root() - (depth + first) as usize] = node as u32;
            }
            let origins = || self.origins.iter().map(|&origin| origin as usize);
            self.leftmost
                .extend(origins().enumerate().map(|(node, origin)| (node + 1 - shape.size(origin)) as u32));
            self.symbols.extend(origins().map(|origin| symbols[origin]));
            self.gaps.extend(origins().take(gaps.len()).map(|origin| gaps[origin]));
        } else {
            self.leftmost.extend_from_slice(shape.leftmost_leaves());
            self.symbols.extend_from_slice(symbols);
            self.gaps.extend_from_slice(gaps);
        }
        count_enclosing(&self.leftmost, &mut self.open, tops_left_path);
    }

    pub fn len(&self) -> usize {
        self.leftmost.len()
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        self.leftmost[node] as usize == node
    }

    /// The operand's number for `node`.
    pub fn origin(&self, node: usize) -> usize {
        self.origins.get(node).map_or(node, |&origin| origin as usize)
    }
}

impl Nesting {
    /// The nesting of `shape` as it is and mirrored.
    pub fn of(shape: &Tree, scratch: &mut Vec<u32>) -> [Nesting; 2] {
        let summed = |open: &[u32]| Nesting {
            tiles: open.iter().map(|&tables| u64::from(tables.div_ceil(TILE_COLUMNS as u32))).sum(),
            deepest: open.iter().copied().max().unwrap_or(0) as usize,
        };
        count_enclosing(shape.leftmost_leaves(), scratch, tops_left_path);
        let plain = summed(scratch);
        // The node after a last child is its parent; after any other child comes a leaf.
        count_enclosing(shape.leftmost_leaves(), scratch, |node, _| {
            node == shape.root() || shape.is_leaf(node + 1)
        });
        [plain, summed(scratch)]
    }
}

fn tops_left_path(_node: usize, counted_above_on_path: u32) -> bool {
    counted_above_on_path == 0
}

/// For each node, how many of its ancestors satisfy `counts(ancestor, those counted higher on its left path)`.
#[inline(always)]
fn count_enclosing(leftmost: &[u32], totals: &mut Vec<u32>, counts: impl Fn(usize, u32) -> bool) {
    totals.clear();
    totals.resize(leftmost.len(), 0);
    // A leaf's own step up and step down cancel, so leaves need no branch.
    for (node, &first) in leftmost.iter().enumerate().rev() {
        let step = u32::from(counts(node, totals[first as usize]));
        totals[first as usize] += step;
        totals[node] = totals[node].wrapping_sub(step);
    }
    let mut running = 0_u32;
    for total in totals {
        running = running.wrapping_add(*total);
        *total = running;
    }
}
