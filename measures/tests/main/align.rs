//! Alignment against its definition, in every band, and on trees too large for full tables.

use std::collections::HashMap;
use std::ops::Range;

use dendrex_measures::align::{self, AlignedNode, Alignment, Options};
use dendrex_measures::bounds::Known;
use dendrex_measures::{Budget, Costs, Measure, Scorer, Setup};
use dendrex_trees::formats::parse_tree;
use dendrex_trees::{Label, Step, Tree, random};
use fastrand::Rng;

use crate::definitions::{any_costs, edit};
use crate::reference;

/// Stands for no alignment in the oracle, whatever is added to it.
const NONE: i64 = i64::MAX / 4;

/// Tries every last root of an alignment of two forests of siblings, and every share of the other forest for it.
struct Oracle<'a> {
    trees: [&'a Tree; 2],
    costs: &'a Costs,
    known: HashMap<[Range<usize>; 2], Vec<i64>>,
}

impl Oracle<'_> {
    /// The least cost for each number of blanks.
    fn by_blanks(query: &Tree, target: &Tree, costs: &Costs) -> Vec<i64> {
        Oracle { trees: [query, target], costs, known: HashMap::new() }
            .forests([0..query.len(), 0..target.len()])
    }

    fn forests(&mut self, forests: [Range<usize>; 2]) -> Vec<i64> {
        if forests.iter().all(Range::is_empty) {
            return vec![0];
        }
        if let Some(best) = self.known.get(&forests) {
            return best.clone();
        }
        let trees = self.trees;
        // On each side the last root holds a node, over its children, or a blank, over any last trees.
        let [ours, theirs] = [0, 1].map(|side| {
            let tree = trees[side];
            let Range { start, end } = forests[side].clone();
            let cuts = std::iter::successors(Some(end), |&cut| (cut > start).then(|| tree.leftmost(cut - 1)));
            let node = (end > start).then(|| (Some(tree.label(end - 1)), tree.leftmost(end - 1)..end - 1));
            cuts.map(|cut| (None, cut..end)).chain(node).collect::<Vec<_>>()
        });
        let mut best = vec![NONE; forests[0].len() + forests[1].len() + 1];
        for ((from, a), (to, b)) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
            let (own, blanks) = match (*from, *to) {
                (Some(from), Some(to)) => (self.costs.rename(from, to), 0),
                (Some(from), None) => (self.costs.delete(from), 1),
                (None, Some(to)) => (self.costs.insert(to), 1),
                (None, None) => continue,
            };
            let below = self.forests([a.clone(), b.clone()]);
            let before = self.forests([forests[0].start..a.start, forests[1].start..b.start]);
            for (i, below) in below.iter().enumerate().filter(|(_, cost)| **cost < NONE) {
                for (j, before) in before.iter().enumerate().filter(|(_, cost)| **cost < NONE) {
                    best[i + j + blanks] = best[i + j + blanks].min(own + below + before);
                }
            }
        }
        self.known.insert(forests, best.clone());
        best
    }
}

/// Without its blanks each side of the alignment is that side's tree, and the columns add up to the cost.
fn check(found: &Alignment, query: &Tree, target: &Tree, costs: &Costs) {
    let side = |pick: fn(AlignedNode) -> Option<u32>| {
        let node = move |place: usize| pick(found.columns[place]).map(|node| node as usize);
        found.shape.walk().filter_map(move |step| match step {
            Step::Enter(place) => node(place).map(Step::Enter),
            Step::Leave(place) => node(place).map(Step::Leave),
        })
    };
    assert!(side(|column| column.0).eq(query.walk()) && side(|column| column.1).eq(target.walk()));
    assert!(found.mapping.is_valid(query, target));
    assert!(found.mapping.is_alignment(query, target));
    assert_eq!(found.columns.len(), query.len() + target.len() - found.mapping.pairs().len());
    assert_eq!(found.mapping.cost(query, target, costs), found.cost);
}

/// The cost, after checking that `solve` gives an alignment of it.
fn checked(query: &Tree, target: &Tree, costs: &Costs, options: Options) -> Option<i64> {
    let found = align::solve(query, target, costs, options).unwrap();
    found.iter().for_each(|found| check(found, query, target, costs));
    let cost = align::cost(query, target, costs, options).unwrap();
    assert_eq!(found.map(|found| found.cost), cost);
    cost
}

fn random_pair(rng: &mut Rng, most_nodes: usize) -> (Tree, Tree) {
    let [query, other] = [(); 2].map(|()| rng.usize(1..=most_nodes)).map(|nodes| random::tree(rng, nodes, 4));
    let edits = rng.usize(..=most_nodes / 2);
    let target = if rng.bool() { random::mutated(rng, &query, edits, 4) } else { other };
    (query, target)
}

#[test]
fn every_band_keeps_its_guarantee_against_the_definition() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..500 {
        let (query, target) = random_pair(&mut rng, 10);
        let costs = any_costs(&mut rng);
        let by_blanks = Oracle::by_blanks(&query, &target, &costs);
        let optimum = by_blanks.iter().copied().min().unwrap();
        let context = format!("{query:?} {target:?} {costs:?}");
        assert_eq!(checked(&query, &target, &costs, Options::default()), Some(optimum), "{context}");
        for blanks in 0..by_blanks.len() {
            let options = Options { max_blanks: Some(blanks as u32), ..Options::default() };
            let found = checked(&query, &target, &costs, options);
            let fitting = by_blanks[..=blanks].iter().copied().min().unwrap();
            assert!((optimum..=fitting).contains(&found.unwrap_or(NONE)), "{blanks} {context}");
            assert!(found.is_none() || blanks >= query.len().abs_diff(target.len()));
            let limit = found.unwrap_or(optimum) + rng.i64(-1..=1);
            let limited = align::cost(&query, &target, &costs, Options { limit: Some(limit), ..options });
            assert_eq!(limited, Ok(found.filter(|&cost| cost <= limit)), "{blanks} {limit} {context}");
        }
    }
}

#[test]
fn doubling_and_limits_equal_the_full_tables() {
    let mut rng = Rng::with_seed(6);
    for round in 0..90 {
        let (mut query, mut target) = random_pair(&mut rng, 150);
        if round % 3 == 0 {
            // Far from the diagonal lies a better alignment than any near it.
            let [moved, kept] = [rng.usize(10..40), 80].map(|nodes| random::tree(&mut rng, nodes, 20));
            let texts = [format!("{{r{moved:?}{kept:?}}}"), format!("{{r{kept:?}{moved:?}}}")];
            [query, target] = texts.map(|text| parse_tree(&text).unwrap());
        }
        let costs = any_costs(&mut rng);
        let optimum = align::full_cost(&query, &target, &costs, Budget::default()).unwrap();
        assert_eq!(checked(&query, &target, &costs, Options::default()), Some(optimum));
        let limited = |limit| align::cost(&query, &target, &costs, Options { limit, ..Options::default() });
        assert_eq!([limited(Some(optimum)), limited(Some(optimum - 1))], [Ok(Some(optimum)), Ok(None)]);
    }
}

#[test]
fn the_edit_distance_rules_pairs_out_or_settles_them_without_changing_a_cost() {
    let mut rng = Rng::with_seed(8);
    let mut dearer_than_edits = 0;
    for round in 0..600 {
        // Only unrelated trees of some size often have a cheapest mapping that is no alignment.
        let (query, target) = if round % 3 == 0 {
            random_pair(&mut rng, 25)
        } else {
            (random::tree(&mut rng, 25, 4), random::tree(&mut rng, 22, 4))
        };
        let costs = if round % 2 == 0 { any_costs(&mut rng) } else { Costs::default() };
        let optimum = align::full_cost(&query, &target, &costs, Budget::default()).unwrap();
        let mut scorer = Scorer::new(&query, &Setup::new(Measure::Align, costs.clone()));
        for limit in [optimum - 1, optimum, optimum + 50] {
            let expected = (optimum <= limit).then_some(optimum);
            assert_eq!(
                scorer.cost(&target, Known::up_to(limit)),
                Ok(expected),
                "{query:?} {target:?} {costs:?}"
            );
        }
        dearer_than_edits += usize::from(edit(&query, &target, &costs) < optimum);
    }
    assert!(dearer_than_edits > 30, "{dearer_than_edits}");
}

#[test]
fn alignment_cannot_regroup_as_editing_can() {
    let [query, target] = ["{r{p{a}{b}}{c}}", "{r{a}{p{b}{c}}}"].map(|text| parse_tree(text).unwrap());
    assert_eq!(checked(&query, &target, &Costs::default(), Options::default()), Some(4));
}

#[test]
fn huge_near_copies_need_no_quadratic_table() {
    let wide = format!("{{r{}}}", "{a}".repeat(100_000));
    let deep = "{a".repeat(100_000) + &"}".repeat(100_000);
    let options = Options { budget: Budget { bytes: 128 << 20 }, ..Options::default() };
    for text in [wide, deep] {
        let query = parse_tree(&text).unwrap();
        let target = query.relabelled(|node, label| if node == 54_321 { Label::new("b") } else { label });
        let found = align::solve(&query, &target, &Costs::default(), options).unwrap().unwrap();
        assert_eq!((found.cost, found.mapping.pairs().len()), (1, query.len()));
    }
}

#[test]
fn tables_over_the_budget_are_refused() {
    let mut rng = Rng::with_seed(7);
    let tree = random::rna(&mut rng, 3000).bases_tree();
    let budget = Budget { bytes: 100_000 };
    let refusal =
        align::cost(&tree, &tree, &Costs::default(), Options { budget, ..Options::default() }).unwrap_err();
    assert!(refusal.needed > budget.bytes && refusal.query_nodes == tree.len());
}

#[test]
#[ignore = "needs the reference data"]
fn small_trees_and_rnas_align_as_enumerated() {
    for file in ["expected/small-trees.tsv", "expected/small-rnas.tsv"] {
        for (query, target, expected) in reference::pairs(file, "align") {
            let found = checked(&query, &target, &Costs::default(), Options::default());
            assert_eq!(found, Some(expected), "{query:?} {target:?}");
        }
    }
}
