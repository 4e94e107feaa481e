//! Which complete subtrees of a target may be within a limit of the query.
//!
//! Each subtree meets four bounds, from the cheapest on: its size, its number of labels that the query has, the
//! longest common subsequence of the postorders, and the string distances in both orders. They compare real labels,
//! so unlike the codes of an index they stay tight when there are thousands. A subtree that has too little in common
//! with the query for any size rules out all subtrees within it too.

use dendrex_trees::Tree;

use super::Floor;
use super::bit_vectors::BitVectors;
use super::trees::TreeBound;
use crate::Costs;
use crate::scorer::pattern::PatternTree;

/// The symbol of every label that the query lacks.
const FOREIGN: u32 = 0;
/// The subtrees of a deep target overlap so much that the kernel is faster than reading it more often than this.
const MOST_PASSES: usize = 32;

pub(crate) struct SubtreeBound {
    floor: Floor,
    /// The least cost of a query node that finds no partner with its label.
    cheapest_loss: i64,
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

/// What the bounds say about one subtree.
enum Verdict {
    /// It costs at least this much, which is within the limit.
    MayFit(i64),
    /// It is over the limit, but a subtree within it may not be.
    LookInside,
    /// It is over the limit, and so is every subtree within it.
    Hopeless,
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
            cheapest_loss: costs.floor().delete.min(costs.floor().rename),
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
        self.load(target);
        let mut places = Vec::new();
        let mut end = target.len();
        while let Some((node, _)) = self.next_place(target, end, limit) {
            places.push(node);
            end = target.leftmost(node);
        }
        places
    }

    /// The least bound of any subtree, or more than `limit`.
    fn least_cost(&mut self, target: &Tree, limit: i64) -> i64 {
        self.load(target);
        let mut least = limit + 1;
        let mut end = target.len();
        while let Some((node, cost)) = self.next_place(target, end, least - 1) {
            least = cost;
            end = node;
        }
        least
    }

    fn load(&mut self, target: &Tree) {
        self.target.load(target, &self.symbol_by_id);
        self.nodes_left = MOST_PASSES * target.len();
    }

    /// The last node before `end` whose subtree may be within `limit`, and its bound.
    fn next_place(&mut self, target: &Tree, mut end: usize, limit: i64) -> Option<(usize, i64)> {
        // Each node of the query that keeps no label is deleted or renamed.
        let most_losses = limit.max(0).checked_div(self.cheapest_loss).unwrap_or(i64::MAX);
        let least_common = self.nodes.saturating_sub(most_losses as usize);
        while let Some(node) = end.checked_sub(1) {
            end = match self.judge(target, node, limit, least_common) {
                Verdict::MayFit(cost) => return Some((node, cost)),
                Verdict::LookInside => node,
                Verdict::Hopeless => target.leftmost(node),
            };
        }
        None
    }

    #[inline]
    fn judge(&mut self, target: &Tree, node: usize, limit: i64, least_common: usize) -> Verdict {
        let first = target.leftmost(node);
        let end = node + 1 - self.skipped;
        let shared = self.target.shared_before[first] as usize..self.target.shared_before[end] as usize;
        if shared.len() < least_common {
            return Verdict::Hopeless;
        }
        let size = end - first;
        let by_sizes = self.floor.of_sizes(self.nodes, size);
        let pairs = size.min(self.nodes);
        let by_labels = by_sizes + self.floor.of_unmatched(pairs.saturating_sub(shared.len()));
        if by_labels > limit {
            return Verdict::LookInside;
        }
        let Some(nodes_left) = self.nodes_left.checked_sub(size) else { return Verdict::MayFit(by_labels) };
        self.nodes_left = nodes_left;
        let common = self.postorder.common_length(&self.target.shared[shared]);
        if common < least_common {
            return Verdict::Hopeless;
        }
        let mut least = by_sizes + self.floor.of_unmatched(pairs - common);
        for is_preorder in [false, true] {
            if least <= limit {
                let edits = self.string_distance(target, node, is_preorder) - size.abs_diff(self.nodes);
                least = least.max(by_sizes + self.floor.of_edits(edits));
            }
        }
        if least <= limit { Verdict::MayFit(least) } else { Verdict::LookInside }
    }

    fn string_distance(&mut self, target: &Tree, node: usize, is_preorder: bool) -> usize {
        let size = target.size(node) - self.skipped;
        if !is_preorder {
            return self.postorder.distance(&self.target.postorder[target.leftmost(node)..][..size]);
        }
        if self.target.preorder.is_empty() {
            self.target.load_preorder(target);
        }
        let start = self.target.ranks[node] as usize + self.skipped;
        self.preorder.distance(&self.target.preorder[start..][..size])
    }
}

impl TreeBound for SubtreeBound {
    fn least_costs(&mut self, targets: &[Tree], limit: i64) -> Vec<i64> {
        targets.iter().map(|target| self.least_cost(target, limit)).collect()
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
