//! The run kernel against the plain recursion, and on larger trees against the lane kernel.

use std::ops::Range;

use dendrex_measures::bounds::Known;
use dendrex_measures::{Costs, Machine, Measure, Places, Scorer, Setup, VectorLevel};
use dendrex_trees::{ClassRule, Label, Step, Tree, TreeBuilder, View, random};
use fastrand::Rng;

use crate::definitions::{edit, local, random_costs, random_scores};

fn scorer(query: &Tree, setup: &Setup, level: VectorLevel, runs_handicap: f64) -> Scorer {
    Scorer::new(
        query,
        &Setup { machine: Machine { level, parallel_from: u64::MAX, runs_handicap }, ..setup.clone() },
    )
}

/// A random tree with chains, whose leaves and inner nodes share no label.
fn apart(rng: &mut Rng, nodes: usize, alphabet: usize) -> Tree {
    let shape = random::tree(rng, nodes, 1);
    let longest = rng.usize(1..=4);
    let mut builder = TreeBuilder::default();
    let mut chains = Vec::new();
    for step in shape.walk() {
        match step {
            Step::Enter(node) if shape.is_leaf(node) => _ = builder.leaf(random::label(rng, alphabet)),
            Step::Enter(_) => {
                let length = rng.usize(1..=longest);
                (0..length).for_each(|_| builder.open(Label::new(&rng.usize(..alphabet).to_string())));
                chains.push(length);
            }
            Step::Leave(node) if shape.is_leaf(node) => {}
            Step::Leave(_) => (0..chains.pop().unwrap()).for_each(|_| _ = builder.close()),
        }
    }
    builder.finish().unwrap()
}

/// Checks every level, with one scorer for all targets. Gives how many of them the run kernel took.
fn check(query: &Tree, targets: &[Tree], setup: &Setup, expected: impl Fn(&Tree) -> i64) -> u64 {
    let mut scorers: Vec<Scorer> =
        VectorLevel::available().into_iter().map(|level| scorer(query, setup, level, 0.0)).collect();
    for target in targets {
        let cost = expected(target);
        for (level, scorer) in scorers.iter_mut().enumerate() {
            let found = scorer.cost(target, Known::NOTHING);
            assert_eq!(found, Ok(Some(cost)), "{query:?} {target:?} {:?} {level}", setup.costs);
        }
    }
    scorers[0].work().pairs_by_runs
}

fn check_with_definition(query: &Tree, targets: &[Tree], measure: Measure, costs: Costs) -> u64 {
    let definition = if measure == Measure::Local { local } else { edit };
    check(query, targets, &Setup::new(measure, costs.clone()), |target| definition(query, target, &costs))
}

fn check_with_lanes(query: &Tree, targets: &[Tree], measure: Measure, costs: Costs) -> u64 {
    let setup = Setup::new(measure, costs);
    let lanes = || scorer(query, &setup, VectorLevel::best(), f64::INFINITY);
    check(query, targets, &setup, |target| lanes().cost(target, Known::NOTHING).unwrap().unwrap())
}

fn scores(matched: i64, mismatch: i64, gap: i64) -> Costs {
    Costs::uniform_scores(matched.into(), (-mismatch).into(), (-gap).into()).unwrap()
}

fn small_scores(rng: &mut Rng) -> Costs {
    scores(rng.i64(1..9), rng.i64(0..6), rng.i64(0..6))
}

#[test]
fn whole_trees_equal_the_plain_recursion() {
    let rng = &mut Rng::with_seed(1);
    let mut taken = 0;
    for round in 0..400 {
        let [query, targets @ ..] = [(); 4].map(|()| {
            let nodes = rng.usize(1..=if round % 8 == 0 { 30 } else { 12 });
            apart(rng, nodes, 1 + round % 3)
        });
        let costs = if round % 4 == 0 { random_scores(rng) } else { random_costs(rng) };
        taken += check_with_definition(&query, &targets, Measure::Edit, costs);
    }
    assert!(taken > 350, "{taken}");
}

#[test]
fn regions_are_the_best_between_connected_parts() {
    let rng = &mut Rng::with_seed(5);
    let mut taken = 0;
    for round in 0..80 {
        let mut small = || apart(rng, 5, 2);
        let [query, targets @ ..] =
            [(); 3].map(|()| std::iter::repeat_with(&mut small).find(|tree| tree.len() < 9).unwrap());
        let scores = if round % 4 == 0 { random_scores(rng) } else { small_scores(rng) };
        taken += check_with_definition(&query, &targets, Measure::Local, scores);
    }
    assert!(taken > 100, "{taken}");
}

#[test]
fn it_declines_where_a_leaf_may_be_paired_with_an_inner_node() {
    let rng = &mut Rng::with_seed(2);
    for (measure, costs) in [(Measure::Edit, Costs::default()), (Measure::Local, scores(3, 1, 1))] {
        let mut taken = 0;
        for _ in 0..300 {
            let [query, targets @ ..] = [(); 4].map(|()| {
                let nodes = rng.usize(2..7);
                random::tree(rng, nodes, 6)
            });
            taken += check_with_definition(&query, &targets, measure, costs.clone());
        }
        assert!((100..700).contains(&taken), "{taken}");
    }
}

#[test]
fn many_chains_deep_nesting_and_wide_lanes_equal_the_lane_kernel() {
    let rng = &mut Rng::with_seed(3);
    let mut whole = 0;
    let mut regions = 0;
    for round in 0..240 {
        let [query, targets @ ..] = [(); 4].map(|()| {
            let nodes = rng.usize(10..if round < 48 { 300 } else { 50 });
            if round % 2 == 0 { apart(rng, nodes, 3) } else { random::rna(rng, 2 * nodes).bases_tree() }
        });
        let (costs, scores) = match round % 3 {
            0 => (Costs::default(), small_scores(rng)),
            1 => {
                (Costs::uniform(rng.i64(50..150).into(), 101.into(), 77.into()).unwrap(), random_scores(rng))
            }
            _ => (Costs::rna_preset(View::Bases), Costs::rna_preset(View::Bases)),
        };
        whole += check_with_lanes(&query, &targets, Measure::Edit, costs);
        regions += check_with_lanes(&query, &targets, Measure::Local, scores);
    }
    assert!(whole > 400 && regions > 300, "{whole} {regions}");
}

/// A query and two targets, either of RNA or with chains.
fn trees_with_regions(rng: &mut Rng, is_rna: bool) -> [Tree; 3] {
    [(); 3].map(|()| {
        let nodes = rng.usize(2..60);
        if is_rna { random::rna(rng, 2 * nodes).bases_tree() } else { apart(rng, nodes, 2) }
    })
}

#[test]
fn traces_break_their_ties_as_the_lane_kernel_does() {
    let rng = &mut Rng::with_seed(7);
    let mut taken = 0;
    for round in 0..150 {
        let [query, targets @ ..] = trees_with_regions(rng, round % 2 == 0);
        let setup = match round % 5 {
            0 => Setup::new(Measure::Local, Costs::rna_preset(View::Bases)),
            1 => Setup::new(Measure::Local, random_scores(rng)),
            2 => Setup::new(Measure::SubtreeCut, Costs::default()),
            _ => Setup::new(Measure::Local, small_scores(rng)),
        };
        let explain = |scorer: &mut Scorer| {
            targets
                .each_ref()
                .map(|target| scorer.explain(target, Known::NO_LIMIT, Places::Apart(3)).unwrap())
        };
        let expected = explain(&mut scorer(&query, &setup, VectorLevel::best(), f64::INFINITY));
        for level in VectorLevel::available() {
            let mut by_runs = scorer(&query, &setup, level, 0.0);
            assert_eq!(explain(&mut by_runs), expected, "{query:?} {targets:?} {:?}", setup.costs);
            taken += by_runs.work().pairs_by_runs;
        }
    }
    assert!(taken > 300 * VectorLevel::available().len() as u64, "{taken}");
}

#[test]
fn the_outermost_match_lacks_only_what_is_below_its_pairs() {
    let rng = &mut Rng::with_seed(8);
    let mut shortened = 0;
    for round in 0..200 {
        let [query, target, _] = trees_with_regions(rng, round % 2 == 0);
        let setup = Setup::new(Measure::Local, small_scores(rng));
        let mut scorer = scorer(&query, &setup, VectorLevel::best(), [0.0, 1.0, f64::INFINITY][round % 3]);
        let whole = scorer.explain(&target, 0, Places::BEST).unwrap().remove(0);
        let outermost = scorer.outermost(&target, 0).unwrap().unwrap();
        assert_eq!(outermost.cost, whole.cost);
        let sides = [
            (&query, whole.query_region.unwrap(), outermost.query_region.unwrap()),
            (&target, whole.target_region.unwrap(), outermost.target_region.unwrap()),
        ];
        for (tree, whole, outermost) in sides {
            assert!(outermost.iter().all(|node| whole.contains(node)));
            let holds =
                |top: usize, node: usize| top < tree.root() && (tree.leftmost(top)..top).contains(&node);
            for &node in whole.iter().filter(|node| !outermost.contains(node)) {
                assert!(
                    outermost.iter().any(|&top| holds(top as usize, node as usize)),
                    "{query:?} {target:?}"
                );
            }
            shortened += usize::from(outermost.len() < whole.len());
        }
    }
    assert!(shortened > 100, "{shortened}");
}

#[test]
fn gains_may_reach_the_top_of_the_lanes() {
    let rng = &mut Rng::with_seed(4);
    let query = apart(rng, 40, 1);
    let targets = [apart(rng, 41, 1), query.clone(), apart(rng, 25, 1)];
    for gap in (100..900).step_by(7) {
        let costs = Costs::uniform(gap.into(), (gap + 1).into(), gap.into()).unwrap();
        assert!(check_with_lanes(&query, &targets, Measure::Edit, costs) >= 2);
    }
    let greatest = i64::from(i16::MAX) / query.len() as i64;
    let taken = [greatest, greatest + 1].map(|matched| {
        check_with_lanes(&query, &targets[1..2], Measure::Local, scores(matched, 70_001, 70_001))
    });
    assert_eq!(taken, [1, 0]);
}

#[test]
fn trees_of_classes_equal_the_lane_kernel() {
    let rng = &mut Rng::with_seed(6);
    let mut taken = 0;
    for _ in 0..60 {
        let [query, targets @ ..] = [(); 4].map(|()| {
            let length = rng.usize(20..120);
            random::rna(rng, length).bases_tree()
        });
        let setup = Setup {
            classes: ClassRule::StacksAndRuns,
            ..Setup::new(Measure::QuotientLocal, small_scores(rng))
        };
        let lanes = || scorer(&query, &setup, VectorLevel::best(), f64::INFINITY);
        taken +=
            check(&query, &targets, &setup, |target| lanes().cost(target, Known::NOTHING).unwrap().unwrap());
    }
    assert!(taken > 100, "{taken}");
}

#[test]
fn it_declines_large_trees_of_many_labels() {
    let star = |leaves: Range<usize>| {
        let mut builder = TreeBuilder::default();
        builder.open(Label::new("root"));
        leaves.for_each(|leaf| _ = builder.leaf(Label::new(&leaf.to_string())));
        builder.close();
        builder.finish().unwrap()
    };
    let taken = [200, 2000].map(|leaves| {
        let query = star(0..leaves);
        let target = star(leaves / 2..2 * leaves);
        check_with_lanes(&query, &[target], Measure::Edit, Costs::default())
    });
    assert_eq!(taken, [1, 0]);
}
