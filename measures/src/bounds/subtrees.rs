//! Which complete subtrees of a target may be within a limit of the query.
//!
//! Each subtree meets four bounds, from the cheapest on: its size, its number of labels that the query has, the
//! longest common subsequence of the postorders, and the string distances in both orders. They compare real labels,
//! so unlike the codes of an index they stay tight when there are thousands.

use dendrex_trees::Tree;

use super::Floor;
use super::bit_vectors::BitVectors;
use crate::Costs;
use crate::scorer::pattern::PatternTree;

/// The symbol of every label that the query lacks.
const FOREIGN: u32 = 0;
/// The subtrees of a deep target overlap so much that the kernel is faster than reading it more often than this.
const MOST_PASSES: usize = 32;

pub(crate) struct SubtreeBound {
    floor: Floor,
    /// 1 if the query's root pairs with any node for free. The roots are then left out on both sides.
    skipped: usize,
    /// The query's nodes that are compared.
    nodes: usize,
    symbol_by_id: Vec<u32>,
    postorder: BitVectors,
    preorder: BitVectors,
    target: TargetStrings,
    /// How many more nodes the string bounds may read in this target.
    nodes_left: usize,
}

#[derive(Default)]
struct TargetStrings {
    postorder: Vec<u32>,
    /// The postorder without foreign symbols.
    shared: Vec<u32>,
    /// For each node, and for the end, how many of `shared` come before it.
    shared_before: Vec<u32>,
    /// Few targets get as far as the preorder, so this and `ranks` are empty until then.
    preorder: Vec<u32>,
    ranks: Vec<u32>,
}

impl SubtreeBound {
    pub fn new(pattern: &PatternTree, costs: &Costs) -> SubtreeBound {
        let query = &pattern.tree;
        let skipped = usize::from(pattern.has_wildcard_root);
        let nodes = query.len() - skipped;
        let ids = query.labels().iter().map(|label| label.id() + 1).max().unwrap_or(0);
        let mut symbol_by_id = vec![FOREIGN; ids + 1];
        let mut symbols = 1;
        for label in query.labels() {
            if symbol_by_id[label.id()] == FOREIGN {
                symbol_by_id[label.id()] = symbols;
                symbols += 1;
            }
        }
        let mut own = TargetStrings::default();
        own.load(query, &symbol_by_id);
        own.load_preorder(query);
        SubtreeBound {
            floor: Floor::of(costs),
            postorder: BitVectors::new(&own.postorder[..nodes], symbols as usize),
            preorder: BitVectors::new(&own.preorder[skipped..], symbols as usize),
            target: own,
            nodes_left: 0,
            skipped,
            nodes,
            symbol_by_id,
        }
    }

    /// The highest nodes whose subtrees may be within `limit`.
    pub fn highest_places(&mut self, target: &Tree, limit: i64) -> Vec<usize> {
        self.target.load(target, &self.symbol_by_id);
        self.nodes_left = MOST_PASSES * target.len();
        highest_nodes(target, |node| self.admits(target, node, limit))
    }

    #[inline]
    fn admits(&mut self, target: &Tree, node: usize, limit: i64) -> bool {
        let first = target.leftmost(node);
        let end = node + 1 - self.skipped;
        let size = end - first;
        let slack = limit - self.floor.of_sizes(self.nodes, size);
        let shared = self.target.shared_before[first] as usize..self.target.shared_before[end] as usize;
        let pairs = size.min(self.nodes);
        if self.floor.of_unmatched(pairs.saturating_sub(shared.len())) > slack {
            return false;
        }
        let Some(nodes_left) = self.nodes_left.checked_sub(size) else { return true };
        self.nodes_left = nodes_left;
        let common = self.postorder.common_length(&self.target.shared[shared]);
        if self.floor.of_unmatched(pairs - common) > slack {
            return false;
        }

        let allows = |distance: usize| self.floor.of_edits(distance - size.abs_diff(self.nodes)) <= slack;
        if !allows(self.postorder.distance(&self.target.postorder[first..end])) {
            return false;
        }
        if self.target.preorder.is_empty() {
            self.target.load_preorder(target);
        }
        let start = self.target.ranks[node] as usize + self.skipped;
        allows(self.preorder.distance(&self.target.preorder[start..start + size]))
    }
}

/// The nodes that are `wanted` and below no other such node. Their descendants are not asked about.
pub(super) fn highest_nodes(tree: &Tree, mut wanted: impl FnMut(usize) -> bool) -> Vec<usize> {
    let mut nodes = Vec::new();
    let mut end = tree.len();
    while let Some(node) = end.checked_sub(1) {
        end = node;
        if wanted(node) {
            nodes.push(node);
            end = tree.leftmost(node);
        }
    }
    nodes
}

impl TargetStrings {
    /// The last entry of `symbol_by_id` stands for all greater ids.
    fn load(&mut self, tree: &Tree, symbol_by_id: &[u32]) {
        let last_id = symbol_by_id.len() - 1;
        self.preorder.clear();
        self.postorder.clear();
        self.postorder.extend(tree.labels().iter().map(|label| symbol_by_id[label.id().min(last_id)]));
        self.shared.resize(tree.len(), FOREIGN);
        self.shared_before.resize(tree.len() + 1, 0);
        let mut count = 0;
        for (&symbol, before_next) in self.postorder.iter().zip(&mut self.shared_before[1..]) {
            // A foreign symbol is overwritten, which is faster than a branch that cannot be predicted.
            self.shared[count] = symbol;
            count += usize::from(symbol != FOREIGN);
            *before_next = count as u32;
        }
    }

    fn load_preorder(&mut self, tree: &Tree) {
        self.ranks = tree.preorder_ranks();
        self.preorder.resize(tree.len(), FOREIGN);
        for (&rank, &symbol) in self.ranks.iter().zip(&self.postorder) {
            self.preorder[rank as usize] = symbol;
        }
    }
}
