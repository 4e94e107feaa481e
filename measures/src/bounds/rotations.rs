//! A bound on the unrooted distance for all rootings at once, under costs that are the same for all labels.
//!
//! A mapping aligns the query's [walk](super::walk) with one round of the target's, which may start anywhere. The roots
//! are left out, and each of the two tokens of an inner edge carries half of its gain.
//!
//! A leaf that is paired with an inner edge of another label could as well be paired with a leaf beyond that edge.
//! So a leaf's token only meets another kind where the labels are equal, and then takes the whole gain. A root at the tip
//! of a target's leaf makes that one edge an inner one. It could as well be paired with a leaf of the query, unless the
//! query's root has only one child; then the bound allows one rename for it.
//!
//! The first stage aligns the query with any stretch of two rounds. With a toll `t` for each half edge that it uses, and
//! `h` half edges in a round, no round gains more than `t * h` plus the best gain net of tolls that ends where that round
//! does. That holds for any `t`, and is tightest for about what one more half edge would gain. The second stage aligns
//! the query with each single round that the first has left.

use dendrex_trees::{Label, Tree};

use super::Known;
use super::lanes::{Bytes, CLASSES, LANES, LaneAligner, LaneTask, Tolls, lane_gain};
use super::trees::TreeBound;
use super::walk::{Visit, Walker};
use crate::Setup;
use crate::costs::Uniform;
use crate::unrooted::reversed;

/// What half of a gain is multiplied by before it is scaled, so that tolls can be fractions of it.
const RESOLUTION: i64 = 8;
/// What one more edge gains between unrelated trees of one size, as a share of the gain of equal labels.
const MARGINAL_GAIN: f64 = 0.35;
/// The second stage aligns at most this many rounds of a target, those with the least bounds.
const MOST_ROUNDS: usize = 2 * LANES;
/// The number of every label that the query lacks.
const FOREIGN: usize = 0;

pub(crate) struct RotationBound {
    costs: Uniform,
    edges: usize,
    /// What a root at the tip of a leaf may gain beyond the alignment.
    tip_gain: i64,
    /// Gains are divided by this, and rounded up.
    scale: i64,
    labels: LabelNumbers,
    /// The query's edges for each number. A label and its reverse count under the lesser of theirs.
    counts: Vec<i64>,
    /// The row in `gains` of each query token.
    query: Vec<u32>,
    gains: Vec<Bytes>,
    /// The half edges of each class.
    weights: Bytes,
    walker: Walker<u8>,
    aligner: LaneAligner,
}

/// The labels that the query has in either direction, numbered from 1.
struct LabelNumbers {
    /// The last entry is for all greater ids.
    by_id: Vec<NumberedLabel>,
    /// For each number, that of its label as read from the other side.
    reversed: Vec<usize>,
}

#[derive(Clone, Copy)]
struct NumberedLabel {
    number: u32,
    /// The lesser of its number and that of its reverse.
    either_way: u32,
    /// The class of each [`Visit`].
    classes: [u8; 3],
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Token {
    /// The number of the label, as it is read on the way.
    label: usize,
    is_leaf: bool,
}

/// A target that the first stage has left.
struct Survivor {
    number: usize,
    /// The classes of its tokens, twice round.
    classes: Vec<u8>,
    /// The least cost of the round that starts at each token.
    least: Vec<i64>,
}

impl Token {
    /// Labels share classes if there are too many. The foreign label has its own.
    fn class(self) -> u8 {
        let shared = CLASSES / 2 - 2;
        let label = if self.label == FOREIGN { 0 } else { 1 + (self.label - 1) % shared };
        (2 * (label + 1) + usize::from(self.is_leaf)) as u8
    }
}

impl LabelNumbers {
    fn new(labels: &[Label], is_rna: bool) -> LabelNumbers {
        let both_ways = |&label: &Label| [label, reversed(label, is_rna)];
        let mut distinct: Vec<Label> = labels.iter().flat_map(both_ways).collect();
        distinct.sort_unstable_by_key(|label| label.id());
        distinct.dedup();
        let number = |label: Label| distinct.partition_point(|other| other.id() <= label.id());
        let of_reverses = distinct.iter().map(|&label| number(reversed(label, is_rna)));
        let mut numbers = LabelNumbers { by_id: Vec::new(), reversed: vec![FOREIGN] };
        numbers.reversed.extend(of_reverses);
        let ids = distinct.last().map_or(0, |label| label.id() + 1);
        numbers.by_id = vec![numbers.numbered(FOREIGN); ids + 1];
        for &label in &distinct {
            numbers.by_id[label.id()] = numbers.numbered(number(label));
        }
        numbers
    }

    fn numbered(&self, number: usize) -> NumberedLabel {
        NumberedLabel {
            number: number as u32,
            either_way: number.min(self.reversed[number]) as u32,
            classes: Visit::ALL.map(|visit| self.token(number, visit).class()),
        }
    }

    #[inline(always)]
    fn of(&self, label: Label) -> &NumberedLabel {
        &self.by_id[label.id().min(self.by_id.len() - 1)]
    }

    fn token(&self, number: usize, visit: Visit) -> Token {
        let label = if visit == Visit::Leave { self.reversed[number] } else { number };
        Token { label, is_leaf: visit == Visit::Leaf }
    }

    fn counts(&self, tree: &Tree) -> Vec<i64> {
        let mut counts = vec![0; self.reversed.len()];
        for &label in &tree.labels()[..tree.root()] {
            counts[self.of(label).either_way as usize] += 1;
        }
        counts
    }
}

/// A walk without the tokens of the root.
fn below_root<T>(walk: &mut [T]) -> &mut [T] {
    match walk {
        [_, below @ .., _] => below,
        _ => &mut [],
    }
}

/// The only child of the root, if that child has children.
fn trunk(tree: &Tree) -> Option<usize> {
    tree.root().checked_sub(1).filter(|&child| tree.leftmost(child) == 0 && !tree.is_leaf(child))
}

/// What pairing two edges saves.
fn gain(costs: Uniform, is_equal: bool) -> i64 {
    let rename = if is_equal { costs.keep } else { costs.rename };
    (costs.delete + costs.insert - rename).max(0)
}

impl RotationBound {
    /// `None` unless the costs are the same for all labels, and no rename is cheaper than keeping a label.
    pub fn new(query: &Tree, setup: &Setup) -> Option<RotationBound> {
        let costs = setup.costs.as_uniform().filter(|costs| costs.keep <= costs.rename)?;
        let labels = LabelNumbers::new(&query.labels()[..query.root()], setup.rna);
        let mut walker = Walker::default();
        let tokens_of = |label| Visit::ALL.map(|visit| labels.token(labels.of(label).number as usize, visit));
        let tokens = below_root(walker.walk(query, tokens_of));
        let mut distinct = tokens.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let row = |token: &Token| distinct.partition_point(|other| other < token) as u32;
        let mut bound = RotationBound {
            costs,
            edges: query.root(),
            tip_gain: if trunk(query).is_some() { gain(costs, false) } else { 0 },
            // Two half edges, each rounded up, must fit a lane.
            scale: 1 + RESOLUTION * gain(costs, true) / i64::from(u8::MAX / 2),
            counts: labels.counts(query),
            query: tokens.iter().map(row).collect(),
            gains: vec![Bytes::ZERO; distinct.len()],
            weights: Bytes::ZERO,
            walker: Walker::default(),
            aligner: LaneAligner::new(setup.machine.level),
            labels,
        };
        for label in 0..bound.labels.reversed.len() {
            bound.add_token(Token { label, is_leaf: false }, &distinct);
            bound.add_token(Token { label, is_leaf: true }, &distinct);
        }
        Some(bound)
    }

    /// Enters a token of the targets into its class. `rows` are the query's distinct tokens.
    fn add_token(&mut self, token: Token, rows: &[Token]) {
        let class = usize::from(token.class());
        self.weights.0[class] = 1 + u8::from(token.is_leaf);
        for (row, &own) in rows.iter().enumerate() {
            self.gains[row].0[class] = self.token_gain(own, token).max(self.gains[row].0[class]);
        }
    }

    fn token_gain(&self, own: Token, other: Token) -> u8 {
        // A leaf may be met from either side.
        let has_leaf = own.is_leaf || other.is_leaf;
        let is_reversed = own.label == self.labels.reversed[other.label];
        let is_equal = own.label == other.label || (has_leaf && is_reversed);
        if own.is_leaf != other.is_leaf && !is_equal {
            return 0;
        }
        self.half_gain(is_equal) * if has_leaf { 2 } else { 1 }
    }

    fn half_gain(&self, is_equal: bool) -> u8 {
        lane_gain(RESOLUTION * gain(self.costs, is_equal), self.scale).expect("the scale makes it fit")
    }

    /// The toll for a target with `edges` edges. A larger target gains less from one more.
    fn toll(&self, edges: usize) -> u8 {
        let ratio = self.edges as f64 / edges.max(1) as f64;
        let share = (MARGINAL_GAIN * ratio * ratio.sqrt()).min(1.0);
        (share * f64::from(self.half_gain(true))).round() as u8
    }

    fn all_gaps(&self, target: &Tree) -> i64 {
        self.edges as i64 * self.costs.delete + target.root() as i64 * self.costs.insert
    }

    /// The least cost of a rooting whose round gains this much in the lanes.
    fn cost(&self, target: &Tree, lane_gain: i64) -> i64 {
        self.all_gaps(target) - lane_gain * self.scale / (2 * RESOLUTION) - self.tip_gain
    }

    /// The cost if every edge of the smaller tree were paired, and with its own label as far as the counts allow.
    fn by_counts(&self, target: &Tree) -> i64 {
        let counts = self.labels.counts(target);
        let kept: i64 = counts.iter().zip(&self.counts).map(|(&other, &own)| own.min(other)).sum();
        let renamed = self.edges.min(target.root()) as i64 - kept;
        self.all_gaps(target) - kept * gain(self.costs, true) - renamed * gain(self.costs, false)
    }

    /// The classes of the target's tokens, twice round.
    fn two_rounds(&mut self, target: &Tree) -> Vec<u8> {
        let labels = &self.labels;
        let mut round = below_root(self.walker.walk(target, |label| labels.of(label).classes));
        // The edge to a root with one child is a leaf from the other side.
        if let Some(trunk) = trunk(target) {
            round = &mut round[1..];
            round[round.len() - 1] = labels.of(target.label(trunk)).classes[Visit::Leaf as usize];
        }
        round.repeat(2)
    }

    fn align(&mut self, rates: Option<&Bytes>) -> [i32; LANES] {
        let gains = self.aligner.align(&LaneTask {
            query: &self.query,
            gains: &self.gains,
            most_deletions: usize::MAX,
            most_insertions: usize::MAX,
            tolls: rates.map(|rates| Tolls { rates, weights: &self.weights }),
        });
        self.aligner.clear();
        gains
    }

    /// The first stage, for the targets whose numbers are in `batch`.
    fn by_stretches(&mut self, targets: &[Tree], batch: &[usize], limit: i64) -> Vec<Survivor> {
        let mut strings = Vec::with_capacity(batch.len());
        let mut rates = Bytes::ZERO;
        for (&number, rate) in batch.iter().zip(&mut rates.0) {
            let classes = self.two_rounds(&targets[number]);
            self.aligner.push(&classes);
            strings.push(classes);
            *rate = self.toll(targets[number].root());
        }
        let net_gains = self.align(Some(&rates));

        let mut survivors = Vec::new();
        for (lane, (&number, classes)) in batch.iter().zip(strings).enumerate() {
            let target = &targets[number];
            let tolls_of_round = i64::from(rates.0[lane]) * 2 * target.root() as i64;
            let cost = |net_gain: i32| self.cost(target, i64::from(net_gain) + tolls_of_round);
            if cost(net_gains[lane]) <= limit {
                let round = classes.len() / 2;
                let least =
                    (0..round).map(|start| cost(self.aligner.gain_ending_at(lane, start + round - 1)));
                survivors.push(Survivor { number, least: least.collect(), classes });
            }
        }
        survivors
    }

    /// The second stage. It raises the bounds of the survivors' rounds.
    fn by_rounds(&mut self, targets: &[Tree], survivors: &mut [Survivor], limit: i64) {
        let mut rounds = Vec::new();
        for (place, Survivor { least, .. }) in survivors.iter().enumerate() {
            let mut starts: Vec<usize> = (0..least.len()).filter(|&start| least[start] <= limit).collect();
            starts.sort_by_key(|&start| least[start]);
            rounds.extend(starts.into_iter().take(MOST_ROUNDS).map(|start| (place, start)));
        }
        for batch in rounds.chunks(LANES) {
            for &(place, start) in batch {
                let classes = &survivors[place].classes;
                self.aligner.push(&classes[start..][..classes.len() / 2]);
            }
            for (&(place, start), gain) in batch.iter().zip(self.align(None)) {
                let survivor = &mut survivors[place];
                survivor.least[start] = self.cost(&targets[survivor.number], gain.into());
            }
        }
    }

    /// A bound for the round that starts at each token of `target`; none if all are over `limit`.
    pub fn least_costs_of_rounds(&mut self, target: &Tree, limit: i64) -> Vec<i64> {
        let targets = std::slice::from_ref(target);
        let mut survivors = self.by_stretches(targets, &[0], limit);
        self.by_rounds(targets, &mut survivors, limit);
        survivors.pop().map_or_else(Vec::new, |survivor| survivor.least)
    }
}

impl TreeBound for RotationBound {
    fn least_costs(&mut self, targets: &[Tree], limit: i64) -> Vec<i64> {
        let by_counts: Vec<i64> = targets.iter().map(|target| self.by_counts(target)).collect();
        let left: Vec<usize> = (0..targets.len()).filter(|&number| by_counts[number] <= limit).collect();
        let mut survivors = Vec::new();
        for batch in left.chunks(LANES) {
            survivors.extend(self.by_stretches(targets, batch, limit));
        }
        // Without a limit the bounds only put the targets in order, for which the first stage is enough.
        if limit < Known::NO_LIMIT {
            self.by_rounds(targets, &mut survivors, limit);
        }
        let mut least = vec![limit + 1; targets.len()];
        for Survivor { number, least: of_rounds, .. } in survivors {
            least[number] = of_rounds.into_iter().min().unwrap_or(0).max(by_counts[number]);
        }
        least
    }
}
