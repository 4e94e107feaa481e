//! `edit` and `global` on the lane kernel against the plain recursion.

mod near;
mod packs;

use dendrex_measures::bounds::Known;
use dendrex_measures::{Budget, Costs, Measure, Places, Scorer, Settings, Setup};
use dendrex_trees::formats::parse_tree;
use dendrex_trees::{Label, Tree, TreeBuilder, random};
use fastrand::Rng;

use crate::definitions::{edit, machines, on_three_threads, random_costs, random_scores};

fn distance(query: &Tree, target: &Tree, costs: Costs) -> i64 {
    Scorer::new(query, &Setup::new(Measure::Edit, costs)).cost(target, Known::NOTHING).unwrap().unwrap()
}

/// A path with a leaf on each side at every level, which nests tables deeply in both directions.
fn nested(rng: &mut Rng, levels: usize) -> Tree {
    let mut builder = TreeBuilder::default();
    for _ in 0..levels {
        builder.open(random::label(rng, 3));
        builder.leaf(random::label(rng, 3));
    }
    for _ in 0..levels {
        builder.leaf(random::label(rng, 3));
        builder.close();
    }
    builder.finish().unwrap()
}

fn check(query: &Tree, targets: &[Tree], costs: &Costs) {
    let expected: Vec<i64> = targets.iter().map(|target| edit(query, target, costs)).collect();
    let mut mappings = vec![None; targets.len()];
    for machine in machines() {
        let mut scorer = Scorer::new(query, &Setup { machine, ..Setup::new(Measure::Edit, costs.clone()) });
        for ((target, &cost), first_mapping) in targets.iter().zip(&expected).zip(&mut mappings) {
            let case = format!("{query:?} {target:?} {costs:?} {machine:?}");
            assert_eq!(scorer.cost(target, Known::NOTHING), Ok(Some(cost)), "{case}");
            assert_eq!(scorer.cost(target, Known::up_to(cost)), Ok(Some(cost)), "{case}");
            assert_eq!(scorer.cost(target, Known::up_to(cost - 1)), Ok(None), "{case}");
            let mapping = scorer.explain(target, cost, Places::BEST).unwrap().remove(0).mapping;
            assert!(mapping.is_valid(query, target), "{case}");
            assert_eq!(mapping.cost(query, target, costs), cost, "{case}");
            assert_eq!(first_mapping.get_or_insert_with(|| mapping.clone()), &mapping, "{case}");
        }
    }
}

#[test]
fn every_level_equals_the_plain_recursion() {
    on_three_threads(|| {
        let rng = &mut Rng::with_seed(1);
        for round in 0..150 {
            let sizes = [(); 2].map(|()| rng.usize(1..=if round % 5 == 0 { 60 } else { 16 }));
            let [query, other] = sizes.map(|nodes| random::tree(rng, nodes, 3));
            let targets = [other, random::mutated(rng, &query, 4, 4), query.clone()];
            check(&query, &targets, &if round % 4 == 0 { random_scores(rng) } else { random_costs(rng) });
        }
    });
}

#[test]
fn deep_nesting_spills_into_further_tiles() {
    on_three_threads(|| {
        let rng = &mut Rng::with_seed(2);
        for levels in [5, 9, 13, 18] {
            let query = nested(rng, levels);
            let targets = [nested(rng, 22 - levels), random::mutated(rng, &query, 5, 3)];
            check(&query, &targets, &Costs::default());
            check(&query, &targets, &random_costs(rng));
        }
    });
}

#[test]
fn lanes_widen_when_the_gain_passes_their_top() {
    let rng = &mut Rng::with_seed(3);
    for nodes in [127, 128, 129, 160] {
        let query = random::tree(rng, nodes, 2);
        let mut builder = TreeBuilder::default();
        builder.open(Label::new("top"));
        query.walk().for_each(|step| match step {
            dendrex_trees::Step::Enter(node) => builder.open(query.label(node)),
            dendrex_trees::Step::Leave(_) => drop(builder.close()),
        });
        builder.close();
        assert_eq!(distance(&query, &builder.finish().unwrap(), Costs::default()), 1);
    }
}

#[test]
fn the_subtree_table_of_zhang_and_shasha() {
    let [query, target] = ["{f{d{a}{c{b}}}{e}}", "{f{c{d{a}{b}}}{e}}"].map(|text| parse_tree(text).unwrap());
    let row = |from| {
        [0, 1, 2, 3, 4, 5].map(|to| distance(&query.subtree(from), &target.subtree(to), Costs::default()))
    };
    let figure_8 = [
        [0, 1, 2, 3, 1, 5],
        [1, 0, 2, 3, 1, 5],
        [2, 1, 2, 2, 2, 4],
        [3, 3, 1, 2, 4, 4],
        [1, 1, 3, 4, 0, 5],
        [5, 5, 3, 3, 5, 2],
    ];
    assert_eq!([0, 1, 2, 3, 4, 5].map(row), figure_8);
}

#[test]
fn huge_similar_trees_need_no_quadratic_table() {
    let star = |leaves: &mut dyn Iterator<Item = usize>| {
        let mut builder = TreeBuilder::default();
        builder.open(Label::ROOT);
        leaves.for_each(|leaf| _ = builder.leaf(Label::new(&leaf.to_string())));
        builder.close();
        builder.finish().unwrap()
    };
    let query = star(&mut (0..100_000));
    let relabelled = star(&mut (0..100_000).map(|leaf| if leaf == 777 { 0 } else { leaf }));
    let shifted = star(&mut (3..100_002));
    let setup = Setup {
        settings: Settings::within(Budget { bytes: 32 << 20 }),
        ..Setup::new(Measure::Edit, Costs::default())
    };
    let mut scorer = Scorer::new(&query, &setup);
    for (target, cost) in [(relabelled, 1), (shifted, 5)] {
        let found = scorer.explain(&target, Known::NO_LIMIT, Places::BEST).unwrap().remove(0);
        assert_eq!((found.cost, found.mapping.cost(&query, &target, &setup.costs)), (cost, cost));
    }
    assert!(scorer.work().tiles < 20_000_000);
}

#[test]
fn a_pair_over_the_budget_is_refused() {
    let rng = &mut Rng::with_seed(4);
    let setup = Setup {
        settings: Settings::within(Budget { bytes: 1 << 10 }),
        ..Setup::new(Measure::Edit, Costs::default())
    };
    let refusal = Scorer::new(&nested(rng, 50), &setup).cost(&nested(rng, 60), Known::NOTHING).unwrap_err();
    assert_eq!((refusal.query_nodes, refusal.target_nodes), (150, 180));
}
