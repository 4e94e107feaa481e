//! A bound on the unrooted distance for all rootings at once, under costs that are the same for all labels.
//!
//! The walk around a tree is a string with one *token* for each leaf, and one for each way along any other edge. For
//! an RNA these are its nucleotides. A mapping aligns the query's string with one round of the target's, so it is
//! sought in two rounds. Each of the two tokens of an edge carries half of its gain.
//!
//! A leaf that is paired with an inner edge of another label could as well be paired with a leaf beyond that edge.
//! So a leaf's token only meets another kind where the labels are equal, and then takes the whole gain. The exception
//! is a root at the tip of a leaf, which makes that one edge an inner one; the bound allows one rename for it.
//!
//! An alignment may use more or less than one round. With a toll `t` for each half edge that it uses, and `h` half edges
//! in a round, no alignment with one round gains more than `t * h` plus the best gain net of tolls. That holds for
//! any `t`, and is tightest for about what one more half edge would gain.

use dendrex_trees::{Label, Tree};

use super::lanes::{LANES, LaneAligner, LaneTask, SQUARE, lane_gain};
use super::trees::TreeBound;
use crate::costs::Uniform;
use crate::unrooted::reversed;
use crate::{Setup, VectorLevel};

/// What half of a gain is multiplied by before it is scaled, so that tolls can be fractions of it.
const RESOLUTION: i64 = 8;
/// What one more edge gains between unrelated trees of one size, as a share of the gain of equal labels.
const MARGINAL_GAIN: f64 = 0.35;

pub(super) struct RotationBound {
    costs: Uniform,
    edges: usize,
    /// Gains are divided by this, and rounded up.
    scale: i64,
    /// The number of each label that the query has in either direction, from 1. The last entry is for all others.
    number_by_id: Vec<u32>,
    /// The number of each of those labels when it is read from the other side.
    reversed_numbers: Vec<u32>,
    /// The query's edges for each number. A label and its reverse count under the lesser of theirs.
    counts: Vec<i64>,
    /// The entry in a profile's row of each query token.
    query: Vec<u32>,
    /// A row for each [`Token::row`].
    profile: Vec<i16>,
    width: usize,
    aligner: LaneAligner,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Token {
    /// The number of the label, as it is read on the way.
    label: u32,
    is_leaf: bool,
}

impl Token {
    fn row(self) -> u32 {
        2 * self.label + u32::from(self.is_leaf)
    }

    fn half_edges(self) -> i16 {
        1 + i16::from(self.is_leaf)
    }
}

impl RotationBound {
    /// `None` unless the costs are the same for all labels, and no rename is cheaper than keeping a label.
    pub fn new(query: &Tree, setup: &Setup) -> Option<RotationBound> {
        let costs = setup.costs.as_uniform().filter(|costs| costs.keep <= costs.rename)?;
        let mut bound = RotationBound::empty(costs, query.root(), setup.machine.level);
        bound.number_labels(&query.labels()[..query.root()], setup.rna);
        bound.counts = bound.count_labels(query);
        let tokens = bound.walk(query, false, |token| token);
        let mut distinct = tokens.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let entry = |token: &Token| distinct.partition_point(|other| other <= token) as u32;
        bound.query = tokens.iter().map(entry).collect();
        bound.width = (distinct.len() + 1).next_multiple_of(SQUARE);
        for label in 0..bound.reversed_numbers.len() as u32 {
            for is_leaf in [false, true] {
                let token = Token { label, is_leaf };
                bound.profile.push(token.half_edges());
                for &own in &distinct {
                    bound.profile.push(bound.token_gain(own, token));
                }
                bound.profile.resize(bound.profile.len().next_multiple_of(SQUARE), 0);
            }
        }
        Some(bound)
    }

    fn empty(costs: Uniform, edges: usize, level: VectorLevel) -> RotationBound {
        // The tolls of two rounds come to about as much again as the query can gain.
        let greatest = 4 * RESOLUTION * edges as i64 * gain(costs, true);
        RotationBound {
            costs,
            edges,
            scale: 1 + greatest / i64::from(i16::MAX),
            number_by_id: Vec::new(),
            reversed_numbers: vec![0],
            counts: Vec::new(),
            query: Vec::new(),
            profile: Vec::new(),
            width: 0,
            aligner: LaneAligner::new(level),
        }
    }

    fn number_labels(&mut self, labels: &[Label], is_rna: bool) {
        let both_ways = |&label: &Label| [label, reversed(label, is_rna)];
        let mut distinct: Vec<Label> = labels.iter().flat_map(both_ways).collect();
        distinct.sort_unstable_by_key(|label| label.id());
        distinct.dedup();
        self.number_by_id = vec![0; distinct.last().map_or(0, |label| label.id() + 1) + 1];
        for (number, label) in (1..).zip(&distinct) {
            self.number_by_id[label.id()] = number;
        }
        let reversed_number = |&label: &Label| self.number_by_id[reversed(label, is_rna).id()];
        self.reversed_numbers.extend(distinct.iter().map(reversed_number));
    }

    fn count_labels(&self, tree: &Tree) -> Vec<i64> {
        let last_id = self.number_by_id.len() - 1;
        let mut counts = vec![0; self.reversed_numbers.len()];
        for label in &tree.labels()[..tree.root()] {
            let number = self.number_by_id[label.id().min(last_id)];
            counts[number.min(self.reversed_numbers[number as usize]) as usize] += 1;
        }
        counts
    }

    fn all_gaps(&self, target: &Tree) -> i64 {
        self.edges as i64 * self.costs.delete + target.root() as i64 * self.costs.insert
    }

    /// The cost if every edge of the smaller tree were paired, and with its own label as far as the counts allow.
    fn by_counts(&self, target: &Tree) -> i64 {
        let counts = self.count_labels(target);
        let kept: i64 = counts.iter().zip(&self.counts).map(|(&other, &own)| own.min(other)).sum();
        let renamed = self.edges.min(target.root()) as i64 - kept;
        self.all_gaps(target) - kept * gain(self.costs, true) - renamed * gain(self.costs, false)
    }

    /// The tokens of one round. If the tree `turns`, the edge to a root with one child is a leaf from the other side.
    fn walk<T: Copy>(&self, tree: &Tree, turns: bool, convert: impl Fn(Token) -> T) -> Vec<T> {
        let last_id = self.number_by_id.len() - 1;
        let mut tokens = Vec::with_capacity(4 * tree.len());
        // The walk goes from right to left. These are the first nodes and the labels of the subtrees that it is in.
        let mut open: Vec<(usize, u32)> = Vec::new();
        for node in (0..tree.root()).rev() {
            let label = self.number_by_id[tree.label(node).id().min(last_id)];
            let is_root_edge = turns && node + 1 == tree.root() && tree.leftmost(node) == 0;
            if !tree.is_leaf(node) && !is_root_edge {
                tokens.push(convert(Token { label: self.reversed_numbers[label as usize], is_leaf: false }));
                open.push((tree.leftmost(node), label));
                continue;
            }
            tokens.push(convert(Token { label, is_leaf: true }));
            while let Some((_, label)) = open.pop_if(|(first, _)| *first == node) {
                tokens.push(convert(Token { label, is_leaf: false }));
            }
        }
        tokens.reverse();
        tokens
    }

    fn token_gain(&self, own: Token, other: Token) -> i16 {
        // A leaf may be met from either side.
        let has_leaf = own.is_leaf || other.is_leaf;
        let is_reversed = own.label == self.reversed_numbers[other.label as usize];
        let is_equal = own.label == other.label || (has_leaf && is_reversed);
        if own.is_leaf != other.is_leaf && !is_equal {
            return 0;
        }
        let halves = if has_leaf { 2 } else { 1 };
        lane_gain(halves * RESOLUTION * gain(self.costs, is_equal), self.scale)
    }

    /// The toll for a target with `edges` edges. A larger target gains less from one more.
    fn toll(&self, edges: usize) -> i16 {
        let ratio = self.edges as f64 / edges.max(1) as f64;
        let share = (MARGINAL_GAIN * ratio * ratio.sqrt()).min(1.0);
        let half_edge = lane_gain(RESOLUTION * gain(self.costs, true), self.scale);
        (share * f64::from(half_edge)).round() as i16
    }

    /// Raises `least` for the targets whose numbers are in `batch`.
    fn align(&mut self, targets: &[Tree], batch: &[usize], least: &mut [i64]) {
        let mut strings = Vec::with_capacity(batch.len());
        let mut tolls = [0; LANES];
        for (&number, toll) in batch.iter().zip(&mut tolls) {
            let mut rows = self.walk(&targets[number], true, Token::row);
            rows.extend_from_within(..);
            strings.push(rows);
            *toll = self.toll(targets[number].root());
        }
        let net_gains = self.aligner.gains(&LaneTask {
            query: &self.query,
            targets: &strings,
            profile: &self.profile,
            width: self.width,
            tolls,
            most_deletions: usize::MAX,
            most_insertions: usize::MAX,
        });
        for ((&number, toll), net_gain) in batch.iter().zip(tolls).zip(net_gains) {
            let Some(net_gain) = net_gain else { continue };
            let in_lanes = net_gain + i64::from(toll) * 2 * targets[number].root() as i64;
            let most_gain = in_lanes * self.scale / (2 * RESOLUTION) + gain(self.costs, false);
            least[number] = least[number].max(self.all_gaps(&targets[number]) - most_gain);
        }
    }
}

/// What pairing two edges saves.
fn gain(costs: Uniform, is_equal: bool) -> i64 {
    let rename = if is_equal { costs.keep } else { costs.rename };
    (costs.delete + costs.insert - rename).max(0)
}

impl TreeBound for RotationBound {
    fn least_costs(&mut self, targets: &[Tree], limit: i64) -> Vec<i64> {
        let mut least: Vec<i64> = targets.iter().map(|target| self.by_counts(target)).collect();
        let left: Vec<usize> = (0..targets.len()).filter(|&number| least[number] <= limit).collect();
        for batch in left.chunks(LANES) {
            self.align(targets, batch, &mut least);
        }
        least
    }
}
