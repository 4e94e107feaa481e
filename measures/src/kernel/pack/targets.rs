//! Targets side by side, one in each lane.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use crate::kernel::nesting::TreeStats;
use crate::kernel::oriented::OrientedTree;

/// A value for each tree of a pack.
type Lanes = [u8; TargetPack::TREES];

/// The code in the rows past a tree's root.
pub(super) const NO_NODE: u16 = 0;
/// The code of a query label that no tree of the pack has.
const FOREIGN: u16 = u16::MAX;
/// The work of a row grows with the square of its open tables, so deeper trees are better swept singly.
const MOST_TABLES: usize = 24;

/// Some targets, prepared for any number of queries. It pays if they are of similar size.
pub struct TargetPack {
    codes: FxHashMap<Label, u16>,
    stats: Vec<TreeStats>,
    /// The trees as they are, and mirrored, unless they nest too deeply that way.
    directions: [Option<Rows>; 2],
}

/// The trees in one direction.
pub(super) struct Rows {
    pub mirrored: bool,
    pub rows: Vec<Row>,
    /// The most tables that are open at once.
    pub deepest: usize,
    /// How many forest rows a sweep computes, saves or restores, and reads children's gains from.
    computed: u64,
    copied: u64,
    read: u64,
}

/// The nodes of one postorder number.
#[derive(Clone)]
pub(super) struct Row {
    /// The low bytes of their codes, and the high bytes.
    pub codes: [Lanes; 2],
    /// How many tables are open at the node before.
    pub open_before: Lanes,
    /// 1 for a leaf.
    pub leaves: Lanes,
    /// The most tables that are open at any of these nodes.
    pub open: usize,
    /// A bit for each depth at which some leaf opens a table.
    pub opened: u32,
    /// A bit for each depth whose table starts with the children of some node.
    pub parents: u32,
}

impl TargetPack {
    /// The most trees in a pack.
    pub const TREES: usize = 64;
    /// The most nodes of each.
    pub const NODES: usize = 4096;

    /// `None` if the trees are too many or too large, or have too many labels.
    pub fn new(trees: &[Tree]) -> Option<TargetPack> {
        if trees.len() > Self::TREES || trees.iter().any(|tree| tree.len() > Self::NODES) {
            return None;
        }
        let mut codes = FxHashMap::default();
        for &label in trees.iter().flat_map(Tree::labels) {
            let next = u16::try_from(codes.len() + 1).ok().filter(|&code| code != FOREIGN)?;
            codes.entry(label).or_insert(next);
        }
        let mut scratch = Vec::new();
        let stats: Vec<TreeStats> = trees.iter().map(|tree| TreeStats::of(tree, &mut scratch)).collect();
        let directions = [false, true].map(|mirrored| {
            let deepest = stats.iter().map(|tree| tree.nesting(mirrored).deepest).max().unwrap_or(0);
            (deepest <= MOST_TABLES).then(|| Rows::new(trees, &codes, mirrored))
        });
        Some(TargetPack { codes, stats, directions })
    }

    /// The size of each tree.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.stats.iter().map(|tree| tree.nodes)
    }

    pub(super) fn most_nodes(&self) -> usize {
        self.sizes().max().unwrap_or(0)
    }

    pub(super) fn code(&self, label: Label) -> u16 {
        self.codes.get(&label).copied().unwrap_or(FOREIGN)
    }

    pub(super) fn stats(&self) -> &[TreeStats] {
        &self.stats
    }

    /// The direction with less work against `query`.
    pub(super) fn cheapest_rows(&self, query: &TreeStats) -> Option<&Rows> {
        self.directions.iter().flatten().min_by_key(|rows| rows.vectors(query))
    }
}

impl Row {
    const EMPTY: Row = Row {
        codes: [[0; TargetPack::TREES]; 2],
        open_before: [0; TargetPack::TREES],
        leaves: [0; TargetPack::TREES],
        open: 0,
        opened: 0,
        parents: 0,
    };
}

impl Rows {
    fn new(trees: &[Tree], codes: &FxHashMap<Label, u16>, mirrored: bool) -> Rows {
        let mut rows = vec![Row::EMPTY; trees.iter().map(Tree::len).max().unwrap_or(0)];
        for (lane, tree) in trees.iter().enumerate() {
            let oriented = OrientedTree::of_shape(tree, mirrored);
            let mut open_before = 0;
            for (node, (row, &open)) in rows.iter_mut().zip(&oriented.open).enumerate() {
                [row.codes[0][lane], row.codes[1][lane]] =
                    codes[&tree.label(oriented.origin(node))].to_le_bytes();
                row.open_before[lane] = open_before as u8;
                row.open = row.open.max(open as usize);
                if oriented.is_leaf(node) {
                    row.leaves[lane] = 1;
                    row.opened |= u32::from(open > open_before) << open_before;
                } else {
                    row.parents |= 1 << (open_before - 1);
                }
                open_before = open;
            }
        }
        let sum = |count: fn(&Row) -> usize| rows.iter().map(count).sum::<usize>() as u64;
        Rows {
            deepest: rows.iter().map(|row| row.open).max().unwrap_or(0),
            computed: sum(|row| row.open),
            copied: sum(|row| row.open + depths(row.opened | row.parents).sum::<usize>()),
            read: sum(|row| 1 + depths(row.parents).count()),
            mirrored,
            rows,
        }
    }

    /// About how many vectors a sweep against `query` computes.
    pub fn vectors(&self, query: &TreeStats) -> u64 {
        let cells = query.nesting(self.mirrored).tables;
        let borders = cells * query.leaves as u64 / query.nodes as u64;
        self.computed * (cells + 1) + self.copied * borders + self.read * query.nodes as u64
    }
}

/// The depths that have a bit in `set`, rising.
#[inline(always)]
pub(super) fn depths(set: u32) -> impl Iterator<Item = usize> {
    crate::bounds::masks::lanes_of(set)
}
