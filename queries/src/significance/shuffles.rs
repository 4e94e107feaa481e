//! What a plain tree scores by chance against one target: measured on that target, with its labels shuffled.
//!
//! The mean of chance scores depends on every trait of both trees, and must be right to about one match in a
//! hundred. Only shuffles of the target itself give that. Their deviation follows from their mean, so two are enough.

use std::f64::consts::SQRT_2;

use dendrex_measures::bounds::Known;
use dendrex_measures::{Evidence, Scorer, Setup, TooLarge};
use dendrex_trees::{Label, Step, Tree, TreeBuilder};
use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::decoys::below;
use super::odds::damped;

/// In matches, the deviation is `SCALE × mean^(1/3) × (mean / (mean + SHORT))^SHORT_POWER × gap^GAP_POWER`. The cube
/// root is the law of long common subsequences, and short matches vary less than it says.
const SCALE: f64 = 0.82;
const SHORT: f64 = 3.0;
const SHORT_POWER: f64 = 0.7;
const GAP_POWER: f64 = 0.25;
/// Shuffles may all score the same, but one more match is never impossible.
const LEAST_DEVIATION: f64 = 0.4;
/// Scores are divided by the mean, which must therefore stay above 0.
const LEAST_MEAN: f64 = 0.5;
/// The formula counts as this many differences between shuffles, beside the one that is seen.
const FORMULA_WEIGHT: f64 = 8.0;
/// Scores to this power are about normal.
const NORMAL_POWER: f64 = 2.0 / 3.0;
/// Scores come in steps, so "at least this" is taken as "above this many matches less".
const CONTINUITY: f64 = 0.15;
/// The deviation is uncertain, which makes the far tail heavier: a power law of this degree.
const TAIL_DEGREE: f64 = 20.0;
/// If a shuffle changes fewer than one label in this many, the tree is mostly shape, and siblings are shuffled too.
const FEW_CHANGES: usize = 8;

/// What the shuffles of all targets need to know of one query.
pub(super) struct Shuffler {
    /// What a matched node scores, in units. Nodes that score much count more.
    one_match: f64,
    /// The cost of a gap, in matches.
    gap: f64,
    /// The query's labels, if a subtree that has none of them can add nothing to a score.
    gaining_labels: Option<FxHashSet<Label>>,
}

/// The scores of a target's shuffles.
pub(super) struct Shuffled {
    one_match: f64,
    /// In matches, as is the deviation.
    mean: f64,
    /// That of one more score from `mean`, which is uncertain itself.
    deviation: f64,
}

impl Shuffler {
    pub fn new(query: &Tree, setup: &Setup) -> Shuffler {
        let costs = &setup.costs;
        let gains = query.labels().iter().map(|&label| (-costs.rename(label, label)).max(0) as f64);
        let total_gain: f64 = gains.clone().sum();
        let squared_gains: f64 = gains.map(|gain| gain * gain).sum();
        let one_match = (squared_gains / total_gain.max(1.0)).max(1.0);
        let gap = costs.delete_all(query) as f64 / query.len() as f64 / one_match;
        // Pruning would change the classes of the nodes that stay.
        let has_classes = setup.measure.evidence() == Some(Evidence::Classes);
        let only_equals_gain = costs.as_uniform().is_some_and(|uniform| uniform.rename >= 0);
        let gaining_labels =
            (only_equals_gain && !has_classes).then(|| query.labels().iter().copied().collect());
        Shuffler { one_match, gap: gap.clamp(0.2, 4.0), gaining_labels }
    }

    /// The chance scores of the query of `scorer` in `target`, whose own best match has this `cost`.
    pub fn measure(&self, scorer: &mut Scorer, target: &Tree, cost: i64) -> Result<Shuffled, TooLarge> {
        let mut rng = Rng::with_seed(target.len() as u64);
        let tiers = tiers(target);
        let mut matches_of_shuffle = || {
            let mut decoy = shuffled(&mut rng, target, &tiers);
            if let Some(labels) = &self.gaining_labels {
                decoy = pruned(&decoy, |label| labels.contains(&label));
            }
            let cost = scorer.cost(&decoy, Known::NOTHING)?.expect("there is no limit");
            Ok(-cost as f64 / self.one_match)
        };
        // With no match at all, there is nothing to judge.
        let first = if cost == 0 { 0.0 } else { matches_of_shuffle()? };
        // A target that does no better than a shuffle is not significant, whatever a second one scores.
        if -cost as f64 / self.one_match <= first {
            let deviation = SQRT_2 * self.usual_deviation(first);
            return Ok(Shuffled { one_match: self.one_match, mean: first.max(LEAST_MEAN), deviation });
        }
        let second = matches_of_shuffle()?;
        let mean = f64::midpoint(first, second).max(LEAST_MEAN);
        let usual = self.usual_deviation(mean);
        let seen_variance = (first - second) * (first - second) / 2.0;
        let variance = (FORMULA_WEIGHT * usual * usual + seen_variance) / (FORMULA_WEIGHT + 1.0);
        // The mean of two scores adds half of their variance.
        Ok(Shuffled { one_match: self.one_match, mean, deviation: (1.5 * variance).sqrt() })
    }

    fn usual_deviation(&self, mean: f64) -> f64 {
        let shortness = libm::pow(mean / (mean + SHORT), SHORT_POWER);
        (SCALE * libm::cbrt(mean) * shortness * libm::pow(self.gap, GAP_POWER)).max(LEAST_DEVIATION)
    }
}

impl Shuffled {
    /// `score` is in units.
    pub fn log_odds(&self, score: f64) -> f64 {
        let ratio = (score / self.one_match - CONTINUITY).max(0.0) / self.mean;
        // The Box-Cox transform of the ratio, in standard deviations.
        let z = (libm::pow(ratio, NORMAL_POWER) - 1.0) / NORMAL_POWER * self.mean / self.deviation;
        let z = damped(z * z, TAIL_DEGREE).sqrt().copysign(z);
        let lower_tail = libm::erfc(-z / SQRT_2);
        let upper_tail = libm::erfc(z / SQRT_2);
        libm::log(lower_tail) - libm::log(upper_tail)
    }
}

/// A tree with the shape and the labels of `tree` that is related to nothing.
pub(crate) fn decoy_of(tree: &Tree) -> Tree {
    shuffled(&mut Rng::with_seed(tree.len() as u64), tree, &tiers(tree))
}

/// The leaves, the parents of leaves alone, and the rest. They often have labels of their own: words, tags, phrases.
fn tiers(tree: &Tree) -> [Vec<usize>; 3] {
    let mut tiers: [Vec<usize>; 3] = Default::default();
    for node in 0..tree.len() {
        let has_grandchildren = tree.children_reversed(node).any(|child| !tree.is_leaf(child));
        tiers[usize::from(!tree.is_leaf(node)) + usize::from(has_grandchildren)].push(node);
    }
    tiers
}

/// `tree` with the labels of each tier in a random order.
fn shuffled(rng: &mut Rng, tree: &Tree, tiers: &[Vec<usize>]) -> Tree {
    let mut labels = tree.labels().to_vec();
    for tier in tiers {
        for last in 1..tier.len() {
            labels.swap(tier[last], tier[below(rng, last + 1)]);
        }
    }
    let changes = labels.iter().zip(tree.labels()).filter(|(new, old)| new != old).count();
    let relabelled = tree.relabelled(|node, _| labels[node]);
    if changes * FEW_CHANGES < tree.len() { with_siblings_shuffled(rng, &relabelled) } else { relabelled }
}

fn with_siblings_shuffled(rng: &mut Rng, tree: &Tree) -> Tree {
    let mut builder = TreeBuilder::with_capacity(tree.len());
    let mut joins = Vec::new();
    let mut pending = vec![Step::Enter(tree.root())];
    while let Some(step) = pending.pop() {
        match step {
            Step::Enter(node) => {
                builder.open(tree.label(node));
                pending.push(Step::Leave(node));
                let first = pending.len();
                for (count, child) in tree.children_reversed(node).enumerate() {
                    pending.push(Step::Enter(child));
                    pending.swap(first + count, first + below(rng, count + 1));
                }
            }
            Step::Leave(node) => {
                builder.close();
                joins.extend(tree.joins().map(|given| given[node]));
            }
        }
    }
    let shuffled = builder.finish().expect("the root closes last");
    if tree.joins().is_some() { shuffled.with_joins(joins) } else { shuffled }
}

/// `tree` without the subtrees in which no label `gains`. The root stays.
fn pruned(tree: &Tree, gains: impl Fn(Label) -> bool) -> Tree {
    let mut labels = Vec::with_capacity(tree.len());
    let mut leftmost = Vec::with_capacity(tree.len());
    let mut kept_before = Vec::with_capacity(tree.len());
    for node in 0..tree.len() {
        kept_before.push(labels.len() as u32);
        let first = kept_before[tree.leftmost(node)];
        if first < kept_before[node] || node == tree.root() || gains(tree.label(node)) {
            labels.push(tree.label(node));
            leftmost.push(first);
        }
    }
    Tree::from_valid_postorder(labels, leftmost)
}

#[cfg(test)]
mod tests {
    use dendrex_measures::{Costs, Measure};
    use dendrex_trees::random;

    use super::*;

    #[test]
    fn a_shuffle_keeps_the_labels_of_each_tier() {
        let mut rng = Rng::with_seed(1);
        let contents = |tree: &Tree| {
            tiers(tree).map(|tier| {
                let mut texts: Vec<_> = tier.iter().map(|&node| tree.label(node).text()).collect();
                texts.sort_unstable();
                texts
            })
        };
        for alphabet in (1..6).cycle().take(100) {
            let tree = random::tree(&mut rng, 60, alphabet);
            let decoy = shuffled(&mut rng, &tree, &tiers(&tree));
            assert_ne!(decoy, tree);
            assert_eq!(contents(&decoy), contents(&tree));
        }
    }

    #[test]
    fn foreign_subtrees_add_nothing_to_a_local_score() {
        let mut rng = Rng::with_seed(2);
        let mut removed = 0;
        for _ in 0..200 {
            let scores = Costs::uniform_scores(3.into(), rng.i64(-3..=0).into(), rng.i64(-3..=0).into());
            let query = random::tree(&mut rng, 20, 3);
            let whole = random::tree(&mut rng, 40, 6);
            let rest = pruned(&whole, |label| query.labels().contains(&label));
            let mut scorer = Scorer::new(&query, &Setup::new(Measure::Local, scores.unwrap()));
            assert_eq!(scorer.cost(&rest, Known::NOTHING), scorer.cost(&whole, Known::NOTHING));
            removed += whole.len() - rest.len();
        }
        assert!(removed > 1000);
    }
}
