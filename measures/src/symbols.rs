//! Small numbers for labels, and the gains that the kernel reads by them.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use crate::Costs;
use crate::kernel::Weights;

/// A node that can be neither paired nor passed over.
pub(crate) const BARRED: u32 = 0;
/// A query node that pairs with any node at no cost.
pub(crate) const WILDCARD: u32 = 1;
/// Under uniform costs, every label that the query lacks.
const FOREIGN: u32 = 2;
/// More than any mapping gains.
pub(crate) const PROHIBITIVE: i64 = 1 << 62;

/// The costs of the operations, by symbol.
pub(crate) trait SymbolCosts: Sync {
    fn delete(&self, query: u32) -> i64;
    fn insert(&self, target: u32) -> i64;
    fn rename(&self, query: u32, target: u32) -> i64;
}

/// What a measure counts as the gain of a pair. None is below that of deleting one node and inserting the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GainKind {
    /// What the pair saves, when both gaps are paid in advance.
    Saving,
    /// The same when only the query's gaps are paid in advance.
    SavingOfQuery,
    /// The pair's score, when no gap is paid in advance.
    Score,
}

pub(crate) struct Gains<'a, P>(pub &'a P, pub GainKind);

impl<P: SymbolCosts> Weights for Gains<'_, P> {
    fn gains(&self, target: u32, query: &[u32], out: &mut Vec<i64>) {
        let Gains(costs, kind) = *self;
        if target == BARRED {
            return out.extend(query.iter().map(|_| -PROHIBITIVE));
        }
        let insert = costs.insert(target);
        out.extend(query.iter().map(|&query| {
            if query == BARRED {
                return -PROHIBITIVE;
            }
            let delete = costs.delete(query);
            let saving = (delete + insert - costs.rename(query, target)).max(0);
            match kind {
                GainKind::Saving => saving,
                GainKind::SavingOfQuery => saving - insert,
                GainKind::Score => saving - insert - delete,
            }
        }));
    }
}

/// The symbols of one query's labels and of the targets that it has met.
#[derive(Clone)]
pub(crate) struct Alphabet {
    costs: Costs,
    labels: Vec<Label>,
    /// Symbols of RNA labels by their ids, or 0; these are found without hashing.
    of_rna: Vec<u32>,
    of_others: FxHashMap<Label, u32>,
    /// Set once the query's labels are in, if other labels need not be told apart.
    closed: bool,
}

impl Alphabet {
    /// The alphabet of `query`, and the symbols of its nodes.
    pub fn new(query: &Tree, costs: &Costs) -> (Alphabet, Vec<u32>) {
        let mut alphabet = Alphabet {
            costs: costs.clone(),
            labels: vec![Label::EMPTY, query.label(query.root()), Label::EMPTY],
            of_rna: vec![0; Label::RNA_IDS],
            of_others: FxHashMap::default(),
            closed: false,
        };
        let mut symbols = Vec::new();
        alphabet.encode(query, &mut symbols);
        alphabet.closed = costs.as_uniform().is_some();
        (alphabet, symbols)
    }

    /// One more than the greatest symbol so far.
    pub fn symbol_count(&self) -> usize {
        self.labels.len()
    }

    /// Replaces `symbols` with those of the tree's nodes.
    pub fn encode(&mut self, tree: &Tree, symbols: &mut Vec<u32>) {
        symbols.clear();
        symbols.extend(tree.labels().iter().map(|&label| self.symbol(label)));
    }

    #[inline]
    fn symbol(&mut self, label: Label) -> u32 {
        let known = self.of_rna.get(label.id()).or_else(|| self.of_others.get(&label));
        match known {
            Some(&symbol) if symbol != 0 => symbol,
            _ if self.closed => FOREIGN,
            _ => {
                let symbol = self.labels.len() as u32;
                self.labels.push(label);
                if let Some(entry) = self.of_rna.get_mut(label.id()) {
                    *entry = symbol;
                } else {
                    self.of_others.insert(label, symbol);
                }
                symbol
            }
        }
    }
}

impl SymbolCosts for Alphabet {
    #[inline]
    fn delete(&self, query: u32) -> i64 {
        self.costs.delete(self.labels[query as usize])
    }

    #[inline]
    fn insert(&self, target: u32) -> i64 {
        self.costs.insert(self.labels[target as usize])
    }

    #[inline]
    fn rename(&self, query: u32, target: u32) -> i64 {
        match self.costs.as_uniform() {
            _ if query == WILDCARD => 0,
            Some(costs) if query == target => costs.keep,
            Some(costs) => costs.rename,
            None => self.costs.rename(self.labels[query as usize], self.labels[target as usize]),
        }
    }
}

/// The mean gain of the query's nodes against their own labels, for guessing how wide the lanes must be.
pub(crate) fn mean_self_gain(query: &Tree, costs: &Costs, kind: GainKind) -> f64 {
    let gain = |&label: &Label| match kind {
        GainKind::Saving => costs.gain(label, label),
        GainKind::SavingOfQuery => costs.delete(label) - costs.rename(label, label),
        GainKind::Score => -costs.rename(label, label),
    };
    query.labels().iter().map(gain).sum::<i64>() as f64 / query.len() as f64
}

/// The pairs of a trace that are better than a deletion and an insertion, or as good.
pub(crate) fn true_pairs(
    pairs: &[(u32, u32)],
    costs: &impl SymbolCosts,
    query: &[u32],
    target: &[u32],
) -> Vec<(u32, u32)> {
    let worthwhile = |&(q, t): &(u32, u32)| {
        let query = query[q as usize];
        let target = target[t as usize];
        query != BARRED
            && target != BARRED
            && costs.rename(query, target) <= costs.delete(query) + costs.insert(target)
    };
    pairs.iter().copied().filter(worthwhile).collect()
}
