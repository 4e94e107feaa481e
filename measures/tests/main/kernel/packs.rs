//! The pack kernel against the plain recursion.

use dendrex_measures::{Costs, Measure, Scorer, Setup, TargetPack};
use dendrex_trees::{Step, Tree, TreeBuilder, random};
use fastrand::Rng;

use crate::definitions::{edit, machines, random_costs, random_scores};

/// Puts a further leaf below most leaves, as a word is below its part of speech.
fn with_pendants(rng: &mut Rng, tree: &Tree, alphabet: usize) -> Tree {
    let mut builder = TreeBuilder::default();
    for step in tree.walk() {
        match step {
            Step::Enter(node) => builder.open(tree.label(node)),
            Step::Leave(node) => {
                if tree.is_leaf(node) && rng.usize(..4) > 0 {
                    builder.leaf(random::label(rng, alphabet));
                }
                builder.close();
            }
        }
    }
    builder.finish().unwrap()
}

#[test]
fn every_level_equals_the_plain_recursion() {
    let rng = &mut Rng::with_seed(1);
    let mut packed = 0;
    for round in 0..80 {
        let largest = [2, 8, 16, 28][round % 4];
        let alphabet = rng.usize(1..6);
        let tree = |rng: &mut Rng| {
            let nodes = rng.usize(1..=largest);
            let tree = random::tree(rng, nodes, alphabet);
            if round % 5 < 2 && nodes < 16 { with_pendants(rng, &tree, alphabet) } else { tree }
        };
        let targets: Vec<Tree> = (0..rng.usize(24..=TargetPack::TREES)).map(|_| tree(rng)).collect();
        let query = tree(rng);
        let costs = [Costs::default(), random_costs(rng), random_scores(rng)][round % 3].clone();
        let pack = TargetPack::new(&targets).unwrap();
        let expected: Vec<i64> = targets.iter().map(|target| edit(&query, target, &costs)).collect();
        for machine in machines() {
            let mut scorer =
                Scorer::new(&query, &Setup { machine, ..Setup::new(Measure::Edit, costs.clone()) });
            // The second time, the memory holds what the first left.
            for _ in 0..2 {
                let Some(found) = scorer.costs_in_pack(&pack) else { continue };
                assert_eq!(found, expected, "round {round}: {machine:?}");
                packed += 1;
            }
        }
    }
    assert!(packed > 60 * machines().len(), "only {packed} packs were taken");
}

#[test]
fn a_pack_is_declined_when_a_gain_could_overflow_its_lane() {
    let tree = random::tree(&mut Rng::with_seed(2), 20, 3);
    let pack = TargetPack::new(&vec![tree.clone(); TargetPack::TREES]).unwrap();
    let costs_at = |gap: i64| {
        let costs = Costs::uniform(gap.into(), gap.into(), 1.into()).unwrap();
        Scorer::new(&tree, &Setup::new(Measure::Edit, costs)).costs_in_pack(&pack)
    };
    // Twenty pairs gain 65,520 and 65,560.
    assert_eq!(costs_at(1638), Some(vec![0; TargetPack::TREES]));
    assert_eq!(costs_at(1639), None);
}
