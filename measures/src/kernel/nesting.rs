//! How deeply a tree's tables nest, which decides the work that it makes.

use dendrex_trees::Tree;

/// The query tables that share a tile; see [the kernel](super).
pub(super) const TILE_COLUMNS: usize = 4;

/// The tables that are open at a tree's nodes, in one direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nesting {
    /// Their sum over the nodes.
    pub tables: u64,
    /// The sum of the tiles that they fill.
    pub tiles: u64,
    /// The most at once.
    pub deepest: usize,
}

/// What the estimates need to know of a tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct TreeStats {
    pub nodes: usize,
    pub leaves: usize,
    /// The chains of only-children, counted by their lowest nodes.
    pub chains: usize,
    nestings: [Nesting; 2],
}

impl TreeStats {
    pub fn of(shape: &Tree, scratch: &mut Vec<u32>) -> TreeStats {
        let leftmost = shape.leftmost_leaves();
        count_open_tables(leftmost, scratch);
        let plain = Nesting::of(scratch);
        // The node after a last child is its parent; after any other child comes a leaf.
        // The keyroots of the mirrored tree are the root and the nodes that are no last child.
        count_ancestors(leftmost, scratch, |node| {
            leftmost.get(node + 1).is_none_or(|&next| next as usize > node)
        });
        let mut leaves = 0_u32;
        let mut only_children = 0_u32;
        for ((node, &first), &next) in (0..).zip(leftmost).zip(&leftmost[1..]) {
            leaves += u32::from(first == node);
            only_children += u32::from((first != node) & (first == next));
        }
        let leaves = (leaves as usize).max(1);
        TreeStats {
            nodes: shape.len(),
            leaves,
            chains: shape.len() - leaves - only_children as usize,
            nestings: [plain, Nesting::of(scratch)],
        }
    }

    pub fn nesting(&self, mirrored: bool) -> Nesting {
        self.nestings[usize::from(mirrored)]
    }
}

impl Nesting {
    fn of(open: &[u32]) -> Nesting {
        #[allow(clippy::manual_div_ceil, reason = "`div_ceil` guards against an overflow that cannot happen")]
        let tiles = |&tables: &u32| u64::from((tables + TILE_COLUMNS as u32 - 1) / TILE_COLUMNS as u32);
        Nesting {
            tables: open.iter().copied().map(u64::from).sum(),
            tiles: open.iter().map(tiles).sum(),
            // Signed, because the baseline instruction set compares nothing else.
            deepest: open.iter().fold(0, |most, &tables| (tables as i32).max(most)) as usize,
        }
    }
}

/// For each node, the number of keyroots above it.
pub(super) fn count_open_tables(leftmost: &[u32], open: &mut Vec<u32>) {
    let nodes = leftmost.len();
    open.resize(2 * nodes, 0);
    // The second half is scratch: for each leaf, the highest node that has it as its leftmost leaf.
    let (counts, keyroots) = open.split_at_mut(nodes);
    for (node, &first) in (0..).zip(leftmost) {
        keyroots[first as usize] = node;
    }
    // Each leaf opens a table, and the keyroot of its left path closes it.
    let mut running = 0;
    for ((node, &first), count) in (0..).zip(leftmost).zip(counts) {
        running = running + u32::from(first == node) - u32::from(keyroots[first as usize] == node);
        *count = running;
    }
    open.truncate(nodes);
}

/// For each node, the number of its ancestors that are `counted`.
#[inline(always)]
pub(super) fn count_ancestors(leftmost: &[u32], totals: &mut Vec<u32>, counted: impl Fn(usize) -> bool) {
    totals.clear();
    totals.resize(leftmost.len(), 0);
    let totals = &mut totals[..];
    // Each counted node steps the total up at its leftmost leaf and down at itself.
    // A leaf's own step up and step down cancel, so leaves need no branch.
    for (node, &first) in leftmost.iter().enumerate() {
        let step = u32::from(counted(node));
        totals[node] = step.wrapping_neg();
        totals[first as usize] = totals[first as usize].wrapping_add(step);
    }
    let mut running = 0_u32;
    for total in totals {
        running = running.wrapping_add(*total);
        *total = running;
    }
}
