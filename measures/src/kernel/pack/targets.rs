//! Targets side by side, one in each lane.
//!
//! A leaf that is an only child is a *pendant*, as a word under its part of speech is. It has no row of its own but
//! shares that of its parent, which then counts as a leaf. That saves a third of the rows of a parse tree, and a table.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use crate::kernel::nesting::TreeStats;
use crate::kernel::oriented::OrientedTree;

/// A value for each tree of a pack.
type Lanes = [u8; TargetPack::TREES];
/// The low bytes of a code for each tree, and the high bytes.
pub(super) type Codes = [Lanes; 2];

/// The code in the rows past a tree's root, and in the place of a pendant that a node lacks.
pub(super) const NO_NODE: u16 = 0;
/// The code of a query label that no tree of the pack has.
const FOREIGN: u16 = u16::MAX;
/// The work of a row grows with the square of its open tables, so deeper trees are better swept singly.
const MOST_TABLES: usize = 24;

/// Some targets, prepared for any number of queries. It pays if they are of similar size.
pub struct TargetPack {
    codes: FxHashMap<Label, u16>,
    stats: Vec<TreeStats>,
    /// The rows of each tree.
    heights: Vec<usize>,
    /// The trees as they are, and mirrored, unless they nest too deeply that way.
    directions: [Option<Rows>; 2],
}

/// One tree without its pendants.
struct Trimmed {
    tree: Tree,
    /// By node.
    pendants: Vec<Option<Label>>,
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
    pub codes: Codes,
    /// Those of their pendants, if any has one.
    pub pendants: Option<Codes>,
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
        let trimmed: Vec<Trimmed> = trees.iter().map(Trimmed::of).collect();
        let heights = trimmed.iter().map(|trimmed| trimmed.tree.len()).collect();
        let directions = [false, true].map(|mirrored| Rows::new(&trimmed, &codes, mirrored));
        Some(TargetPack { codes, stats, heights, directions })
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

    pub(super) fn heights(&self) -> &[usize] {
        &self.heights
    }

    /// The direction with less work against `query`.
    pub(super) fn cheapest_rows(&self, query: &TreeStats) -> Option<&Rows> {
        self.directions.iter().flatten().min_by_key(|rows| rows.vectors(query))
    }
}

impl Trimmed {
    fn of(tree: &Tree) -> Trimmed {
        let mut labels = Vec::with_capacity(tree.len());
        let mut leftmost = Vec::with_capacity(tree.len());
        let mut pendants = Vec::with_capacity(tree.len());
        // For each node, how many of those before it are kept.
        let mut kept_before = Vec::with_capacity(tree.len());
        for node in 0..tree.len() {
            kept_before.push(labels.len() as u32);
            let is_pendant = node < tree.root() && tree.size(node + 1) == 2;
            if !is_pendant {
                labels.push(tree.label(node));
                leftmost.push(kept_before[tree.leftmost(node)]);
                pendants.push((tree.size(node) == 2).then(|| tree.label(node - 1)));
            }
        }
        Trimmed { tree: Tree::from_valid_postorder(labels, leftmost), pendants }
    }
}

fn set_code(codes: &mut Codes, lane: usize, code: u16) {
    [codes[0][lane], codes[1][lane]] = code.to_le_bytes();
}

impl Row {
    const EMPTY: Row = Row {
        codes: [[0; TargetPack::TREES]; 2],
        pendants: None,
        open_before: [0; TargetPack::TREES],
        leaves: [0; TargetPack::TREES],
        open: 0,
        opened: 0,
        parents: 0,
    };
}

impl Rows {
    /// `None` if a tree nests too deeply in this direction.
    fn new(trees: &[Trimmed], codes: &FxHashMap<Label, u16>, mirrored: bool) -> Option<Rows> {
        let mut rows = vec![Row::EMPTY; trees.iter().map(|trimmed| trimmed.tree.len()).max().unwrap_or(0)];
        for (lane, Trimmed { tree, pendants }) in trees.iter().enumerate() {
            let oriented = OrientedTree::of_shape(tree, mirrored);
            if oriented.open.iter().any(|&open| open as usize > MOST_TABLES) {
                return None;
            }
            let mut open_before = 0;
            for (node, (row, &open)) in rows.iter_mut().zip(&oriented.open).enumerate() {
                let origin = oriented.origin(node);
                set_code(&mut row.codes, lane, codes[&tree.label(origin)]);
                if let Some(pendant) = pendants[origin] {
                    set_code(row.pendants.get_or_insert(Row::EMPTY.codes), lane, codes[&pendant]);
                }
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
        Some(Rows {
            deepest: rows.iter().map(|row| row.open).max().unwrap_or(0),
            computed: sum(|row| row.open),
            copied: sum(|row| row.open + depths(row.opened | row.parents).sum::<usize>()),
            read: sum(|row| 1 + 2 * usize::from(row.pendants.is_some()) + depths(row.parents).count()),
            mirrored,
            rows,
        })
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
