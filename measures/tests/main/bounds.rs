//! The bounds on unpacked trees, and the scorers' own filters, against costs computed without a limit.

use dendrex_measures::bounds::{Known, tree_bound};
use dendrex_measures::costs::{CostRule, Uniform, Unit};
use dendrex_measures::{Costs, Machine, Measure, Places, Scorer, Setup, VectorLevel};
use dendrex_trees::{Label, Rna, Tree, View, random};
use fastrand::Rng;

/// Asymmetric costs by label that break the triangle inequality, as multiples of this number. Some are 0.
#[derive(Debug)]
struct Uneven(i64);

fn noise(label: Label) -> i64 {
    label.text().bytes().fold(0, |sum, byte| (3 * sum + i64::from(byte)) % 1009)
}

impl CostRule for Uneven {
    fn delete(&self, label: Label) -> i64 {
        self.0 * (noise(label) % 5)
    }

    fn insert(&self, label: Label) -> i64 {
        self.0 * (1 + noise(label) % 3)
    }

    fn rename(&self, from: Label, to: Label) -> i64 {
        let cost = if from == to { noise(from) % 7 / 6 } else { 1 + (3 * noise(from) + noise(to)) % 9 };
        self.0 * cost
    }

    fn floor(&self) -> Uniform {
        Uniform { delete: 0, insert: self.0, rename: self.0, keep: 0 }
    }
}

fn costs(rng: &mut Rng, measure: Measure) -> Costs {
    let [first, second, third] = [(); 3].map(|()| rng.i64(0..4));
    match (rng.usize(..4), measure.needs_scores()) {
        (0 | 1, true) => Costs::rna_preset(View::Bases),
        (_, true) => Costs::uniform_scores((first + 1).into(), (-second).into(), (1 - third).into()).unwrap(),
        (0, false) => Costs::default(),
        (1, false) => Costs::uniform(first.into(), second.into(), third.into()).unwrap(),
        (2, false) => Costs::uniform((700 * first + 1).into(), 500.into(), (600 * third).into()).unwrap(),
        (_, false) => Costs::from_rule(Uneven([1, 1, 37, 9001][first as usize]), Unit::one(), false),
    }
}

/// `rna` with its first nucleotides moved to its end, and a few letters changed.
fn rotated(rng: &mut Rng, rna: &Rna) -> Rna {
    let length = rna.len() as u32;
    let moved = if rng.bool() { 0 } else { rng.u32(..length) };
    let mut letters = rna.sequence().unwrap().to_vec();
    letters.rotate_left(moved as usize);
    for _ in 0..rng.usize(..4) {
        letters[rng.usize(..rna.len())] = b"ACGU"[rng.usize(..4)];
    }
    let place = |base: u32| (base + length - moved) % length;
    let pair = |(five, three)| (place(five).min(place(three)), place(five).max(place(three)));
    let pairs: Vec<(u32, u32)> = rna.nested_pairs().map(pair).collect();
    Rna::new(Some(&letters), rna.len(), &pairs).unwrap()
}

/// A query, and relatives and strangers of it.
fn trees(rng: &mut Rng, size: usize, count: usize, is_rna: bool) -> (Tree, Vec<Tree>) {
    // The largest alphabet has more labels than the lanes have classes.
    let alphabet = [2, 5, 40, 300][rng.usize(..4)];
    let rna = random::rna(rng, size);
    let tree = if is_rna { rna.bases_tree() } else { random::tree(rng, size, alphabet) };
    let target = |_| match (rng.bool(), is_rna, rng.usize(1..=2 * size)) {
        (true, true, _) => rotated(rng, &rna).bases_tree(),
        (true, false, edits) => random::mutated(rng, &tree, edits / 6, alphabet),
        (false, true, length) => random::rna(rng, length).bases_tree(),
        (false, false, nodes) => random::tree(rng, nodes, alphabet),
    };
    let targets = (0..count).map(target).collect();
    let part = rng.usize(..tree.len());
    let query = if !is_rna && rng.usize(..3) == 0 { tree.subtree(part) } else { tree };
    (query, targets)
}

fn check(measure: Measure, largest: usize) {
    let rng = &mut Rng::with_seed(1);
    let mut ruled_out = 0;
    for round in 0..120 {
        let is_rna = round % 2 == 0;
        let setup = Setup { rna: is_rna, ..Setup::new(measure, costs(rng, measure)) };
        let size = rng.usize(1..=[6, 20, largest][round % 3]);
        let (query, targets) = trees(rng, size, 1 + round % 71, is_rna);
        let mut scorer = Scorer::new(&query, &setup);
        // Under `unrooted`, only the search for a mapping uses none of these bounds.
        let exact = |target| scorer.explain(target, Known::NO_LIMIT, Places::BEST).unwrap()[0].cost;
        let exact: Vec<i64> = targets.iter().map(exact).collect();
        for (target, &cost) in targets.iter().zip(&exact) {
            for limit in [cost - 1, cost, cost + cost.abs() / 2, Known::NO_LIMIT] {
                let found = scorer.cost(target, Known::up_to(limit)).unwrap();
                assert_eq!(found, (cost <= limit).then_some(cost), "{query:?} {target:?} {setup:?}");
            }
        }

        let limit = if round % 5 == 0 { Known::NO_LIMIT } else { exact[0] };
        let on_level = |level| {
            let setup = Setup { machine: Machine { level, ..Machine::default() }, ..setup.clone() };
            tree_bound(&query, &setup).map(|mut bound| bound.least_costs(&targets, limit))
        };
        let results: Vec<_> = VectorLevel::available().into_iter().map(on_level).collect();
        assert!(results.iter().all(|result| *result == results[0]));
        for ((least, cost), target) in results[0].iter().flatten().zip(&exact).zip(&targets) {
            assert!(least <= cost, "{least} > {cost}: {query:?} {target:?} {setup:?}");
            ruled_out += usize::from(*least > limit);
        }
    }
    assert!(ruled_out > 100, "{ruled_out}");
}

#[test]
fn no_bound_exceeds_a_cost_of_whole_trees() {
    check(Measure::Edit, 60);
    check(Measure::Global, 60);
}

#[test]
fn no_bound_exceeds_the_cost_of_a_pattern() {
    check(Measure::Subtree, 90);
    check(Measure::SubtreeCut, 60);
    check(Measure::SubtreePrune, 60);
}

#[test]
fn no_bound_exceeds_an_unrooted_distance() {
    check(Measure::Unrooted, 40);
}
