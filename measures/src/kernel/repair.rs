//! A good mapping without a sweep: an alignment of the postorder strings, less the pairs that break the preorder.
//!
//! Pairs of nodes are a mapping exactly if they keep both orders. Between similar trees few pairs of a best string
//! alignment must go, so the mapping's cost is a close upper bound on the distance.

use super::Operand;
use super::band::Band;
use super::prefixes::PrefixDistances;

/// How far [`Repair::refilled`] looks ahead for a partner.
const LOOKAHEAD: usize = 8;

/// A mapping, and the string distance that it comes from.
pub(crate) struct Repaired {
    /// Query node and target node, in no particular order.
    pub pairs: Vec<(u32, u32)>,
    pub string_edits: usize,
}

/// One pair of trees.
pub(super) struct Repair<'a> {
    pub query: Operand<'a>,
    pub query_preorder: &'a [u32],
    pub target: Operand<'a>,
}

impl Repair<'_> {
    pub fn of_alignment(&self, band: Band, distances: &mut PrefixDistances) -> Repaired {
        let Repair { query, target, .. } = *self;
        distances.fill(query.symbols.iter().copied(), target.symbols.iter().copied(), band);
        Repaired {
            pairs: self.keeping_preorder(&alignment(query, target, band, distances)),
            string_edits: distances.get(target.symbols.len(), query.symbols.len()),
        }
    }

    /// The mapping `pairs` with more pairs among the nodes that it leaves out. Two such nodes fit if they lie between
    /// the same pairs in both orders.
    pub fn refilled(&self, pairs: &[(u32, u32)]) -> Vec<(u32, u32)> {
        let query_nodes = self.query.shape.len();
        let target_nodes = self.target.shape.len();
        let mut partners = vec![None; query_nodes];
        let mut is_taken = vec![false; target_nodes];
        for &(query_node, target_node) in pairs {
            partners[query_node as usize] = Some(target_node);
            is_taken[target_node as usize] = true;
        }
        let query_places = pairs_before(self.query_preorder, |node| partners[node].is_some());
        let target_places = pairs_before(&self.target.shape.preorder(), |node| is_taken[node]);

        // The first target node after the partners of all earlier query nodes.
        let mut next = 0;
        for (node, partner) in partners.iter_mut().enumerate() {
            if partner.is_none() {
                let free = (next..target_nodes).take(LOOKAHEAD).take_while(|&other| !is_taken[other]);
                let fitting = free.filter(|&other| target_places[other] == query_places[node]);
                let is_renamed = |&other: &usize| self.target.symbols[other] != self.query.symbols[node];
                *partner = fitting.min_by_key(is_renamed).map(|other| other as u32);
            }
            if let Some(partner) = *partner {
                next = partner as usize + 1;
            }
        }
        // The new pairs fit the old ones, but may not fit each other.
        self.keeping_preorder(&partners)
    }

    /// As many pairs as keep the preorder. `partners` is by query node, and must rise.
    fn keeping_preorder(&self, partners: &[Option<u32>]) -> Vec<(u32, u32)> {
        let target_ranks = self.target.shape.preorder_ranks();
        let mut pairs = Vec::with_capacity(partners.len());
        pairs.extend(self.query_preorder.iter().filter_map(|&node| Some((node, partners[node as usize]?))));
        longest_rising(pairs, |(_, partner)| target_ranks[partner as usize])
    }
}

/// For each node, the number of paired nodes before it in `preorder`.
fn pairs_before(preorder: &[u32], is_paired: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut places = vec![0; preorder.len()];
    let mut pairs = 0;
    for &node in preorder {
        places[node as usize] = pairs;
        pairs += u32::from(is_paired(node as usize));
    }
    places
}

/// For each query node, its partner in a best alignment of the strings.
fn alignment(
    query: Operand<'_>,
    target: Operand<'_>,
    band: Band,
    distances: &PrefixDistances,
) -> Vec<Option<u32>> {
    let within_band = |row: usize, position: usize| {
        if band.positions(row).contains(&position) { distances.get(row, position) } else { usize::MAX }
    };
    let mut partners = vec![None; query.symbols.len()];
    let mut row = target.symbols.len();
    let mut position = query.symbols.len();
    while row > 0 && position > 0 {
        if query.symbols[position - 1] != target.symbols[row - 1] {
            let renamed = distances.get(row - 1, position - 1);
            let inserted = within_band(row - 1, position);
            let deleted = within_band(row, position - 1);
            let by_gap = inserted.min(deleted);
            // A leaf that is paired with an inner node is likely to break the preorder.
            let are_alike = query.shape.is_leaf(position - 1) == target.shape.is_leaf(row - 1);
            if by_gap < renamed || (by_gap == renamed && !are_alike) {
                if inserted < deleted {
                    row -= 1;
                } else {
                    position -= 1;
                }
                continue;
            }
        }
        row -= 1;
        position -= 1;
        partners[position] = Some(row as u32);
    }
    partners
}

/// A longest subsequence of `items` whose `value` rises.
fn longest_rising<T: Copy>(mut items: Vec<T>, value: impl Fn(T) -> u32) -> Vec<T> {
    // For each length, the least value that ends a subsequence one longer than that.
    let mut ends = vec![0; items.len()];
    // For each item, the length of the longest subsequence that it continues.
    let mut continued = vec![0; items.len()];
    let mut longest = 0;
    for (&item, continued) in items.iter().zip(&mut continued) {
        let value = value(item);
        let mut length = longest;
        if longest > 0 && ends[longest - 1] > value {
            length = ends[..longest].partition_point(|&end| end < value);
        } else {
            longest += 1;
        }
        ends[length] = value;
        *continued = length as u32;
    }
    // Seen from the end, the first item of each length precedes the one taken before it. They are gathered at the end.
    let mut first_taken = items.len();
    for index in (0..items.len()).rev() {
        if continued[index] as usize + 1 == longest {
            longest -= 1;
            first_taken -= 1;
            items[first_taken] = items[index];
        }
    }
    items.drain(..first_taken);
    items
}

#[cfg(test)]
mod tests {
    use dendrex_trees::{Tree, random};

    use super::*;
    use crate::Mapping;

    #[test]
    fn the_pairs_are_a_mapping() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let symbols = |tree: &Tree| Vec::from_iter(tree.labels().iter().map(|label| label.id() as u32));
        let mut distances = PrefixDistances::default();
        let mut added = 0;
        for _ in 0..300 {
            let nodes = rng.usize(1..150);
            let query = random::tree(rng, nodes, 3);
            let target = random::mutated(rng, &query, nodes / 5, 3);
            let band = Band::with_spare(rng.usize(..20), query.len(), target.len());
            let repair = Repair {
                query: Operand { shape: &query, symbols: &symbols(&query), gaps: &[] },
                query_preorder: &query.preorder(),
                target: Operand { shape: &target, symbols: &symbols(&target), gaps: &[] },
            };
            let pairs = repair.of_alignment(band, &mut distances).pairs;
            let refilled = repair.refilled(&pairs);
            assert!(!pairs.is_empty() && pairs.len() <= refilled.len());
            added += refilled.len() - pairs.len();
            for pairs in [pairs, refilled] {
                assert!(Mapping::new(pairs).is_valid(&query, &target), "{query:?} {target:?}");
            }
        }
        assert!(added > 30, "{added}");
    }

    #[test]
    fn the_rising_subsequence_is_a_longest_one() {
        assert_eq!(longest_rising(vec![9, 1, 2, 8, 3, 4, 0], |value| value), [1, 2, 3, 4]);
    }
}
