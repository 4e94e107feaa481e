//! A bound on the cost of an edit mapping, from a string alignment under the real labels and costs.
//!
//! A mapping aligns the [walks](super::walk) around the two trees, so it gains no more than their best alignment. Both
//! ends of every subtree must fall into line there, which makes this tighter than the postorder and the preorder alone.

use dendrex_trees::{Label, Tree};

use super::classes::{OVERSIZED, TokenClasses, UNKNOWN};
use super::lanes::{LANES, LaneAligner, LaneTask};
use super::trees::TreeBound;
use super::walk::{Visit, Walker};
use crate::{Costs, Setup};

/// The symbol of the labels that have none of their own: under uniform costs all that the query lacks, and otherwise
/// those that have not been met yet.
const OTHER: u32 = 0;

pub(super) struct MappingBound {
    costs: Costs,
    delete_all: i64,
    classes: TokenClasses,
    /// For each of the query's distinct labels.
    query_labels: Vec<QueryLabel>,
    /// The place in `symbols` of each label id. The last entry is for all greater ids.
    symbol_by_id: Vec<u32>,
    symbols: Vec<Symbol>,
    walker: Walker<u8>,
    aligner: LaneAligner,
    /// The targets in the aligner's lanes.
    batch: Vec<Loaded>,
}

struct QueryLabel {
    nodes: i64,
    /// With any label of the targets so far.
    greatest_gain: i64,
}

/// What the bound knows about a label of the targets.
struct Symbol {
    label: Option<Label>,
    insertion: i64,
    /// With any label of the query.
    greatest_gain: i64,
    /// For each [`Visit`].
    classes: [u8; 3],
}

/// Sums over the nodes of a target.
#[derive(Clone, Copy, Default)]
struct Totals {
    insertion: i64,
    greatest_gain: i64,
    /// Whether some node has the symbol [`OTHER`].
    has_other: bool,
}

/// A target in a lane.
struct Loaded {
    number: usize,
    tokens: usize,
    /// The cost of deleting the query and inserting this tree.
    all_gaps: i64,
}

#[inline(always)]
fn symbol_of(label: Label, symbol_by_id: &[u32]) -> usize {
    symbol_by_id[label.id().min(symbol_by_id.len() - 1)] as usize
}

#[inline(never)]
fn totals(labels: &[Label], symbol_by_id: &[u32], symbols: &[Symbol]) -> Totals {
    let mut totals = Totals::default();
    for &label in labels {
        let symbol = symbol_of(label, symbol_by_id);
        totals.has_other |= symbol == OTHER as usize;
        totals.insertion += symbols[symbol].insertion;
        totals.greatest_gain += symbols[symbol].greatest_gain;
    }
    totals
}

impl MappingBound {
    pub fn new(query: &Tree, setup: &Setup) -> MappingBound {
        let classes = TokenClasses::new(query, &setup.costs);
        let mut bound = MappingBound {
            costs: setup.costs.clone(),
            delete_all: setup.costs.delete_all(query),
            query_labels: classes.labels.iter().map(|_| QueryLabel { nodes: 0, greatest_gain: 0 }).collect(),
            classes,
            symbol_by_id: vec![OTHER],
            symbols: Vec::new(),
            walker: Walker::default(),
            aligner: LaneAligner::new(setup.machine.level),
            batch: Vec::new(),
        };
        bound.add_symbol(None);
        for label in bound.classes.labels.clone() {
            bound.add_symbol(Some(label));
        }
        for &label in query.labels() {
            bound.query_labels[symbol_of(label, &bound.symbol_by_id) - 1].nodes += 1;
        }
        bound
    }

    /// What each label of the query gains with `label`. `None` stands for [`OTHER`].
    fn node_gains(&self, label: Option<Label>) -> Vec<i64> {
        let gain = |&own: &Label| match (label, self.costs.as_uniform()) {
            (Some(label), _) => self.costs.gain(own, label).max(0),
            (None, Some(costs)) => (costs.delete + costs.insert - costs.rename).max(0),
            (None, None) => 0,
        };
        self.classes.labels.iter().map(gain).collect()
    }

    fn add_symbol(&mut self, label: Option<Label>) {
        if let Some(label) = label {
            self.symbol_by_id.resize(self.symbol_by_id.len().max(label.id() + 2), OTHER);
            self.symbol_by_id[label.id()] = self.symbols.len() as u32;
        }
        let gains = self.node_gains(label);
        for (own, &gain) in self.query_labels.iter_mut().zip(&gains) {
            own.greatest_gain = own.greatest_gain.max(gain);
        }
        self.symbols.push(Symbol {
            label,
            insertion: label.map_or(self.costs.floor().insert, |label| self.costs.insert(label)),
            greatest_gain: gains.into_iter().fold(0, i64::max),
            classes: [UNKNOWN; 3],
        });
    }

    /// The totals of `tree`, whose labels all have their symbols afterwards.
    fn meet(&mut self, tree: &Tree) -> Totals {
        let known = totals(tree.labels(), &self.symbol_by_id, &self.symbols);
        if !known.has_other || self.costs.as_uniform().is_some() {
            return known;
        }
        for &label in tree.labels() {
            if symbol_of(label, &self.symbol_by_id) == OTHER as usize {
                self.add_symbol(Some(label));
            }
        }
        totals(tree.labels(), &self.symbol_by_id, &self.symbols)
    }

    /// Puts the walk of `tree` into the next lane, and gives its length; `None` if its gains do not fit a lane.
    fn load(&mut self, tree: &Tree) -> Option<usize> {
        loop {
            let symbol_by_id = &self.symbol_by_id[..];
            let symbols = &self.symbols[..];
            let tokens = self.walker.walk(tree, move |label| symbols[symbol_of(label, symbol_by_id)].classes);
            match tokens.iter().copied().fold(0, u8::max) {
                UNKNOWN => self.classify_tokens(tree),
                OVERSIZED => return None,
                _ => {
                    self.aligner.push(tokens);
                    return Some(tokens.len());
                }
            }
        }
    }

    /// Gives a class to each token of `tree` that has none.
    #[cold]
    fn classify_tokens(&mut self, tree: &Tree) {
        for node in 0..tree.len() {
            let symbol = symbol_of(tree.label(node), &self.symbol_by_id);
            let visits = if tree.is_leaf(node) { &[Visit::Leaf][..] } else { &[Visit::Enter, Visit::Leave] };
            for &visit in visits {
                if self.symbols[symbol].classes[visit as usize] == UNKNOWN {
                    let gains = self.node_gains(self.symbols[symbol].label);
                    self.symbols[symbol].classes[visit as usize] = self.classes.classify(visit, &gains);
                }
            }
        }
    }

    /// Raises `least` for the targets in the lanes, and empties those.
    fn align(&mut self, least: &mut [i64], limit: i64) {
        self.classes.refresh();
        let cost = |target: &Loaded, halves: i64| target.all_gaps - halves * self.classes.scale / 2;
        let mut most_deletions = 0;
        let mut most_insertions = 0;
        for target in &self.batch {
            let may_hit = |&halves: &i64| cost(target, halves) <= limit;
            let deletions = self.classes.greatest_gain_by_skips().partition_point(may_hit).saturating_sub(1);
            let insertions = (deletions + target.tokens).saturating_sub(self.classes.query.len());
            most_deletions = most_deletions.max(deletions);
            most_insertions = most_insertions.max(insertions);
        }
        let gains = self.aligner.align(&LaneTask {
            query: &self.classes.query,
            gains: self.classes.table(),
            most_deletions,
            most_insertions,
            tolls: None,
        });
        for (target, halves) in self.batch.drain(..).zip(gains) {
            // A mapping outside the band is only known to be over the limit.
            least[target.number] = least[target.number].max(cost(&target, halves.into()).min(limit + 1));
        }
        self.aligner.clear();
    }
}

impl TreeBound for MappingBound {
    fn least_costs(&mut self, trees: &[Tree], limit: i64) -> Vec<i64> {
        let totals: Vec<Totals> = trees.iter().map(|tree| self.meet(tree)).collect();
        let of_query: i64 = self.query_labels.iter().map(|own| own.nodes * own.greatest_gain).sum();
        let mut least = Vec::with_capacity(trees.len());
        for (number, (tree, totals)) in trees.iter().zip(totals).enumerate() {
            let all_gaps = self.delete_all + totals.insertion;
            // No node of either tree gains more than with its best partner.
            least.push(all_gaps - of_query.min(totals.greatest_gain));
            if least[number] <= limit
                && let Some(tokens) = self.load(tree)
            {
                self.batch.push(Loaded { number, tokens, all_gaps });
            }
            if self.batch.len() == LANES {
                self.align(&mut least, limit);
            }
        }
        if !self.batch.is_empty() {
            self.align(&mut least, limit);
        }
        least
    }
}
