//! The run kernel against the plain recursion, and on larger trees against the lane kernel.

use dendrex_measures::bounds::Known;
use dendrex_measures::{Costs, Machine, Measure, Scorer, Setup, VectorLevel};
use dendrex_trees::{Label, Step, Tree, TreeBuilder, View, random};
use fastrand::Rng;

use crate::definitions::{edit, random_costs, random_scores};

fn scorer(query: &Tree, costs: &Costs, level: VectorLevel, runs_handicap: f64) -> Scorer {
    let machine = Machine { level, parallel_from: u64::MAX, runs_handicap };
    Scorer::new(query, &Setup { machine, ..Setup::new(Measure::Edit, costs.clone()) })
}

/// A random tree with chains, whose leaves and inner nodes share no label.
fn apart(rng: &mut Rng, nodes: usize, alphabet: usize) -> Tree {
    let (shape, longest) = (random::tree(rng, nodes, 1), rng.usize(1..=4));
    let (mut builder, mut chains) = (TreeBuilder::default(), Vec::new());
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
fn check(query: &Tree, targets: &[Tree], costs: &Costs, expected: impl Fn(&Tree) -> i64) -> usize {
    let mut scorers: Vec<Scorer> =
        VectorLevel::available().into_iter().map(|level| scorer(query, costs, level, 0.0)).collect();
    for target in targets {
        let cost = expected(target);
        for (level, scorer) in scorers.iter_mut().enumerate() {
            assert_eq!(
                scorer.cost(target, Known::NOTHING),
                Ok(Some(cost)),
                "{query:?} {target:?} {costs:?} {level}"
            );
        }
    }
    scorers[0].work().pairs_by_runs as usize
}

fn by_lanes(query: &Tree, target: &Tree, costs: &Costs) -> i64 {
    scorer(query, costs, VectorLevel::best(), f64::INFINITY).cost(target, Known::NOTHING).unwrap().unwrap()
}

#[test]
fn every_level_equals_the_plain_recursion() {
    let (rng, mut taken) = (&mut Rng::with_seed(1), 0);
    for round in 0..400 {
        let [query, targets @ ..] = [(); 4].map(|()| {
            let nodes = rng.usize(1..=if round % 8 == 0 { 30 } else { 12 });
            apart(rng, nodes, 1 + round % 3)
        });
        let costs = if round % 4 == 0 { random_scores(rng) } else { random_costs(rng) };
        taken += check(&query, &targets, &costs, |target| edit(&query, target, &costs));
    }
    assert!(taken > 350, "{taken}");
}

#[test]
fn it_declines_where_a_leaf_may_be_paired_with_an_inner_node() {
    let (rng, mut taken) = (&mut Rng::with_seed(2), 0);
    for _ in 0..600 {
        let [query, targets @ ..] = [(); 4].map(|()| {
            let nodes = rng.usize(2..8);
            random::tree(rng, nodes, 6)
        });
        taken += check(&query, &targets, &Costs::default(), |target| edit(&query, target, &Costs::default()));
    }
    assert!((200..1400).contains(&taken), "{taken}");
}

#[test]
fn many_chains_deep_nesting_and_wide_lanes_equal_the_lane_kernel() {
    let (rng, mut taken) = (&mut Rng::with_seed(3), 0);
    for round in 0..60 {
        let [query, targets @ ..] = [(); 4].map(|()| {
            let nodes = rng.usize(20..300);
            if round % 2 == 0 { apart(rng, nodes, 3) } else { random::rna(rng, 2 * nodes).bases_tree() }
        });
        let costs = match round % 3 {
            0 => Costs::default(),
            1 => Costs::uniform(rng.i64(50..150).into(), 101.into(), 77.into()).unwrap(),
            _ => Costs::rna_preset(View::Bases),
        };
        taken += check(&query, &targets, &costs, |target| by_lanes(&query, target, &costs));
    }
    assert!(taken > 100, "{taken}");
}

#[test]
fn levels_may_reach_the_top_of_the_lanes() {
    let rng = &mut Rng::with_seed(4);
    let query = apart(rng, 40, 1);
    let targets = [apart(rng, 41, 1), random::mutated(rng, &query, 0, 1), apart(rng, 25, 1)];
    let with_gap = |gap: i64| {
        let costs = Costs::uniform(gap.into(), (gap + 1).into(), gap.into()).unwrap();
        check(&query, &targets, &costs, |target| by_lanes(&query, target, &costs))
    };
    assert!((100..900).step_by(7).map(with_gap).all(|taken| taken >= 2));
}
