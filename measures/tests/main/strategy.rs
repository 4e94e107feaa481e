//! Every strategy against the definition, against the others and against its own count.

use dendrex_measures::strategy::{Algorithm, Plan};
use dendrex_measures::{Budget, Costs, VectorLevel};
use dendrex_trees::{Label, Tree, TreeBuilder, Viewpoint, random};
use fastrand::Rng;

use crate::definitions::{any_costs, edit};
use crate::reference;

const ALGORITHMS: [Algorithm; 6] = [
    Algorithm::Auto,
    Algorithm::Left,
    Algorithm::Right,
    Algorithm::Klein,
    Algorithm::Demaine,
    Algorithm::Optimal,
];

fn plan<'a>(
    query: &'a Tree,
    target: &'a Tree,
    costs: &'a Costs,
    algorithm: Algorithm,
    compress: bool,
) -> Plan<'a> {
    Plan::new(query, target, costs, algorithm, Some(compress), Budget::default()).unwrap()
}

fn settings() -> impl Iterator<Item = (Algorithm, bool)> {
    ALGORITHMS.into_iter().flat_map(|algorithm| [(algorithm, false), (algorithm, true)])
}

/// A spine with a leaf on alternating sides.
fn zig_zag(rng: &mut Rng, nodes: usize) -> Tree {
    let mut builder = TreeBuilder::default();
    for level in 0..nodes / 2 {
        builder.open(random::label(rng, 4));
        if level % 2 == 0 {
            builder.leaf(random::label(rng, 4));
        }
    }
    for level in (0..nodes / 2).rev() {
        if level % 2 == 1 {
            builder.leaf(random::label(rng, 4));
        }
        builder.close();
    }
    builder.finish().unwrap()
}

fn any_tree(rng: &mut Rng, most: usize) -> Tree {
    let nodes = rng.usize(1..=most);
    match rng.usize(..5) {
        0 => random::rna(rng, nodes).bases_tree(),
        1 => zig_zag(rng, nodes + 1),
        _ => random::tree(rng, nodes, 3),
    }
}

#[test]
fn all_strategies_give_the_defined_distance_and_one_mapping() {
    let mut rng = Rng::with_seed(1);
    for round in 0..250 {
        let most = if round % 8 == 0 { 55 } else { 20 };
        let query = any_tree(&mut rng, most);
        let target = any_tree(&mut rng, most);
        let costs = any_costs(&mut rng);
        let expected = edit(&query, &target, &costs);
        let first = plan(&query, &target, &costs, Algorithm::Left, false).solve();
        assert!(first.mapping.is_valid(&query, &target));
        assert_eq!((first.cost, first.mapping.cost(&query, &target, &costs)), (expected, expected));
        for (algorithm, compress) in settings() {
            let plan = plan(&query, &target, &costs, algorithm, compress);
            let case = || format!("{algorithm:?} {compress} {query:?} {target:?} {costs:?}");
            assert_eq!(plan.solve(), first, "{}", case());
            assert_eq!(plan.cost_and_subproblems(), (expected, plan.subproblems()), "{}", case());
        }
    }
}

#[test]
fn inner_paths_agree_with_outer_paths_on_every_instruction_set() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..12 {
        let query = any_tree(&mut rng, 110);
        let target = any_tree(&mut rng, 110);
        let costs = any_costs(&mut rng);
        let expected = plan(&query, &target, &costs, Algorithm::Right, true).cost();
        for level in VectorLevel::available() {
            let plan = plan(&query, &target, &costs, Algorithm::Demaine, rng.bool()).with_level(level);
            assert_eq!(plan.cost_and_subproblems(), (expected, plan.subproblems()), "{query:?} {target:?}");
        }
    }
}

#[test]
fn optimal_has_the_fewest_subproblems() {
    let mut rng = Rng::with_seed(3);
    let costs = Costs::default();
    for _ in 0..150 {
        let query = any_tree(&mut rng, 50);
        let target = any_tree(&mut rng, 50);
        for (algorithm, compress) in settings() {
            let count = |algorithm| plan(&query, &target, &costs, algorithm, compress).subproblems();
            assert!(count(Algorithm::Optimal) <= count(algorithm), "{algorithm:?} {query:?} {target:?}");
        }
    }
}

#[test]
fn subproblems_of_a_zig_zag_are_cubic_unless_paths_keep_to_one_side() {
    let mut rng = Rng::with_seed(4);
    let costs = Costs::default();
    let small = zig_zag(&mut rng, 200);
    let large = zig_zag(&mut rng, 400);
    for algorithm in ALGORITHMS {
        let count = |tree| plan(tree, tree, &costs, algorithm, false).subproblems() as f64;
        let range =
            if matches!(algorithm, Algorithm::Left | Algorithm::Right) { 15.0..17.0 } else { 7.0..8.5 };
        assert!(range.contains(&(count(&large) / count(&small))), "{algorithm:?}");
    }
}

#[test]
fn gains_at_the_edge_of_narrow_lanes_do_not_wrap() {
    let tree = zig_zag(&mut Rng::with_seed(5), 32);
    for delete in [1022, 1023, 1024] {
        let costs = Costs::uniform(1.into(), delete.into(), 1.into()).unwrap();
        for (algorithm, compress) in settings() {
            assert_eq!(plan(&tree, &tree, &costs, algorithm, compress).cost(), 0);
        }
    }
}

#[test]
fn a_very_deep_tree_needs_no_stack_and_a_large_pair_is_refused() {
    let deep = Tree::from_postorder(vec![Label::EMPTY; 50_000], vec![0; 50_000]).unwrap();
    let small = deep.subtree(1);
    let costs = Costs::default();
    for (algorithm, compress) in settings() {
        assert_eq!(plan(&deep, &small, &costs, algorithm, compress).cost(), 49_998);
        let refusal =
            Plan::new(&deep, &deep, &costs, algorithm, Some(compress), Budget::default()).err().unwrap();
        assert!(refusal.needed > refusal.budget && refusal.query_nodes == 50_000);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn reference_distances() {
    let costs = Costs::default();
    for file in ["expected/small-trees.tsv", "expected/salzburg-pairs.tsv"] {
        for (query, target, expected) in reference::pairs(file, "edit") {
            for (algorithm, compress) in settings() {
                let plan = plan(&query, &target, &costs, algorithm, compress);
                // On the few large pairs, a strategy that suits them badly takes seconds.
                if plan.subproblems() < 1_000_000 || (algorithm, compress) == (Algorithm::Auto, true) {
                    assert_eq!(plan.cost(), expected);
                }
            }
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_counts_of_the_thesis() {
    let records = reference::records("data/rna/thesis-pairs.dbn");
    let costs = Costs::default();
    let trees: Vec<Tree> = records.iter().map(|record| Viewpoint::default().tree(&record.body)).collect();
    assert_eq!(trees.len(), 4);
    // Left, right and the most for optimal, without compression and with it.
    let expected = [
        (134, [[849_282, 2_039_089, 553_526], [428_766, 983_275, 291_329]]),
        (475, [[41_889_364, 42_972_591, 32_254_346], [17_769_036, 18_194_344, 13_546_825]]),
    ];
    for (pair, (distance, counts)) in trees.chunks(2).zip(expected) {
        for (compress, [left, right, optimal]) in [false, true].into_iter().zip(counts) {
            let plan = |algorithm| plan(&pair[0], &pair[1], &costs, algorithm, compress);
            assert_eq!(
                [Algorithm::Left, Algorithm::Right].map(|side| plan(side).subproblems()),
                [left, right]
            );
            let (cost, subproblems) = plan(Algorithm::Optimal).cost_and_subproblems();
            assert!(cost == distance && subproblems <= optimal, "{cost} {subproblems}");
        }
    }
}
