//! The unrooted distance against trying every rooting.

use dendrex_measures::bounds::Known;
use dendrex_measures::unrooted::{Rooting, Unrooted};
use dendrex_measures::{Budget, Costs};
use dendrex_trees::{Body, Label, Rna, Step, Tree, TreeBuilder, Viewpoint, random};
use fastrand::Rng;

use crate::definitions::{any_costs, edit_of_first};
use crate::reference;

/// The tree that is walked from each corner in turn.
fn rootings(tree: &Tree, is_rna: bool) -> Vec<Tree> {
    let steps: Vec<Step> = tree.walk().skip(1).take(2 * tree.root()).collect();
    let rooted = |start: usize| {
        let mut builder = TreeBuilder::default();
        let mut seen = vec![false; tree.len()];
        builder.open(Label::ROOT);
        for &step in steps[start..].iter().chain(&steps[..start]) {
            let (Step::Enter(node) | Step::Leave(node)) = step;
            match (std::mem::replace(&mut seen[node], true), step, tree.label(node).as_pair()) {
                (true, ..) => drop(builder.close()),
                (false, Step::Leave(_), Some((five, three))) if is_rna => {
                    builder.open(Label::pair(three, five))
                }
                (false, ..) => builder.open(tree.label(node)),
            }
        }
        builder.close();
        builder.finish().unwrap()
    };
    (0..steps.len().max(1)).map(rooted).collect()
}

fn solved(unrooted: &Unrooted, target: &Tree) -> Rooting {
    unrooted.solve_within(target, Known::NO_LIMIT).unwrap().unwrap()
}

fn check(query: &Tree, target: &Tree, costs: &Costs, is_rna: bool) {
    let case = || format!("{query:?} {target:?} {costs:?} {is_rna}");
    let rootings = rootings(target, is_rna);
    let distance = |rooted| edit_of_first([query.root(), target.root()], query, rooted, costs);
    let expected = rootings.iter().map(distance).min().unwrap();

    let mut unrooted = Unrooted::new(query, costs, is_rna, Budget::default());
    for (limit, answer) in
        [(None, Some(expected)), (Some(expected), Some(expected)), (Some(expected - 1), None)]
    {
        assert_eq!(unrooted.cost(target, limit), Ok(answer), "{}", case());
    }

    let best = solved(&unrooted, target);
    let root = query.label(query.root());
    assert!(best.mapping.is_valid(query, &best.tree));
    assert_eq!(best.cost, expected, "{}", case());
    assert_eq!(
        best.mapping.cost(query, &best.tree, costs) - costs.rename(root, root),
        expected,
        "{}",
        case()
    );
    let start =
        best.first_step.map_or(0, |first| target.walk().skip(1).position(|step| step == first).unwrap());
    assert_eq!(
        best.tree,
        rootings[start].relabelled(|node, label| if node == target.root() { root } else { label })
    );
    let degree = target.children(best.root).len() + usize::from(best.root != target.root());
    assert_eq!(best.tree.children(best.tree.root()).len(), degree);
    for (node, origin) in best.origins.iter().enumerate().take(target.root()) {
        let new = best.tree.label(node);
        let old = target.label(origin.unwrap() as usize);
        assert!(new == old || is_rna && new.text().chars().rev().eq(old.text().chars()));
    }
}

/// A tree of any shape in which some labels are base pairs.
fn any_tree(rng: &mut Rng, most: usize) -> Tree {
    let labels = ["A", "U", "GC", "CG", "GU"].map(Label::new);
    let nodes = rng.usize(1..=most);
    let alphabet = rng.usize(2..=labels.len());
    random::tree(rng, nodes, 1).relabelled(|_, _| labels[rng.usize(..alphabet)])
}

#[test]
fn equals_the_best_of_all_rootings() {
    let mut rng = Rng::with_seed(1);
    for round in 0..250 {
        let most = if round % 20 == 0 { 24 } else { 11 };
        let query = any_tree(&mut rng, most);
        let target = any_tree(&mut rng, most);
        check(&query, &target, &any_costs(&mut rng), rng.bool());
    }
}

#[test]
fn equals_the_best_of_all_rootings_for_near_copies() {
    let mut rng = Rng::with_seed(2);
    for round in 0..60 {
        let query = any_tree(&mut rng, if round % 20 == 0 { 38 } else { 14 });
        let is_rna = rng.bool();
        let turned = rootings(&query, is_rna);
        let start = rng.usize(..turned.len());
        let edits = rng.usize(..5);
        let target = random::mutated(&mut rng, &turned[start], edits, 2);
        let costs = if round % 2 == 0 { Costs::default() } else { any_costs(&mut rng) };
        check(&query, &target, &costs, is_rna);
    }
}

fn rotated(rna: &Rna, shift: usize) -> Rna {
    let mut letters = rna.sequence().unwrap().to_vec();
    letters.rotate_left(shift);
    let moved = |base: u32| (base + (rna.len() - shift) as u32) % rna.len() as u32;
    let pairs: Vec<(u32, u32)> =
        rna.nested_pairs().map(|(five, three)| (moved(five), moved(three))).collect();
    Rna::new(Some(&letters), rna.len(), &pairs).unwrap()
}

#[test]
fn every_rotation_of_an_rna_is_at_distance_zero_and_is_undone() {
    let mut rng = Rng::with_seed(3);
    let costs = Costs::default();
    for length in [1, 9, 40, 70] {
        let rna = random::rna(&mut rng, length);
        let query = rna.bases_tree();
        let unrooted = Unrooted::new(&query, &costs, true, Budget::default()).into_owned();
        for shift in 0..length {
            let target = rotated(&rna, shift);
            let viewed = Viewpoint::default().viewed(&Body::Rna(target.clone()));
            let best = solved(&unrooted, &viewed.tree);
            assert_eq!((best.cost, &best.tree), (0, &query));
            assert_eq!(rotated(&target, best.rotation(&viewed) as usize), rna);
        }
    }
}

#[test]
fn trying_few_rootings_agrees_with_kleins_algorithm_on_larger_trees() {
    let mut rng = Rng::with_seed(5);
    let unit = Costs::default();
    // Scores are never tried rooting by rooting. These are unit costs less 2 a node.
    let scores = Costs::uniform_scores(4.into(), 3.into(), 1.into()).unwrap();
    for edits in [0, 1, 3, 6, 12, 25, 60] {
        let rna = random::rna(&mut rng, 160);
        let query = rna.bases_tree();
        let shift = rng.usize(..rna.len());
        let target = random::mutated(&mut rng, &rotated(&rna, shift).bases_tree(), edits, 2);
        let solve = |costs| solved(&Unrooted::new(&query, costs, true, Budget::default()), &target);
        let best = solve(&unit);
        assert_eq!(best.cost, solve(&scores).cost + 2 * (query.root() + target.root()) as i64);
        assert_eq!(best.mapping.cost(&query, &best.tree, &unit), best.cost);
    }
}

#[test]
fn a_near_copy_too_large_for_kleins_tables_is_found_under_a_limit() {
    let rna = random::rna(&mut Rng::with_seed(6), 1500);
    let costs = Costs::default();
    let query = rna.bases_tree();
    let target = rotated(&rna, 700).bases_tree();
    let target = target.relabelled(|node, label| if node == 5 { Label::EMPTY } else { label });
    let mut unrooted = Unrooted::new(&query, &costs, true, Budget { bytes: 1 << 20 });
    assert!(unrooted.cost(&target, None).is_err());
    assert_eq!(unrooted.solve_within(&target, 3).unwrap().map(|best| best.cost), Some(1));
}

#[test]
fn a_pair_over_the_budget_is_refused_unless_a_bound_settles_it() {
    let mut rng = Rng::with_seed(4);
    let costs = Costs::default();
    let query = random::tree(&mut rng, 300, 4);
    let target = random::tree(&mut rng, 300, 4);
    let mut unrooted = Unrooted::new(&query, &costs, false, Budget { bytes: 10_000 });
    assert_eq!(unrooted.cost(&target, None).unwrap_err().target_nodes, 300);
    assert_eq!(unrooted.cost(&target, Some(40)), Ok(None));
}

#[test]
#[ignore = "needs the reference data"]
fn reference_distances() {
    let costs = Costs::default();
    for (query, target, expected) in reference::pairs("expected/small-trees.tsv", "unrooted") {
        let cost = Unrooted::new(&query, &costs, false, Budget::default()).cost(&target, None);
        assert_eq!(cost, Ok(Some(expected)), "{query:?} {target:?}");
    }
}
