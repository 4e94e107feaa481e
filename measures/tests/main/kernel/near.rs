//! Large, similar trees, which are aligned as strings and swept in a corridor, against a path strategy.

use dendrex_measures::bounds::Known;
use dendrex_measures::strategy::Algorithm;
use dendrex_measures::{Costs, Measure, Scorer, Settings, Setup};
use dendrex_trees::{Tree, random};
use fastrand::Rng;

use crate::definitions::{machines, random_costs, random_scores};

fn by_strategy(query: &Tree, target: &Tree, costs: &Costs) -> i64 {
    let settings = Settings { algorithm: Algorithm::Optimal, ..Settings::default() };
    let setup = Setup { settings, ..Setup::new(Measure::Edit, costs.clone()) };
    Scorer::new(query, &setup).cost(target, Known::NOTHING).unwrap().unwrap()
}

#[test]
fn the_least_cost_and_any_cost_agree_with_a_strategy() {
    let rng = &mut Rng::with_seed(1);
    for round in 0..40 {
        let nodes = rng.usize(60..320);
        let alphabet = [2, 6, 300][round % 3];
        let query = random::tree(rng, nodes, alphabet);
        let costs = match round % 4 {
            0 => random_costs(rng),
            1 => random_scores(rng),
            _ => Costs::default(),
        };
        let targets =
            [40, 10, 5].map(|nodes_an_edit| random::mutated(rng, &query, nodes / nodes_an_edit, alphabet));
        let expected = targets.each_ref().map(|target| by_strategy(&query, target, &costs));
        for machine in machines() {
            let mut scorer =
                Scorer::new(&query, &Setup { machine, ..Setup::new(Measure::Edit, costs.clone()) });
            for (target, cost) in targets.iter().zip(expected) {
                let case = format!("round {round}: {machine:?}");
                for limit in [cost - 1, cost, cost + 3, cost + 20] {
                    let within = (cost <= limit).then_some(cost);
                    assert_eq!(scorer.cost(target, Known::up_to(limit)), Ok(within), "{case}");
                    let any = scorer.any_cost(target, Known::up_to(limit)).unwrap();
                    assert_eq!(any.is_some(), within.is_some(), "{case}");
                    assert!(any.is_none_or(|any| (cost..=limit).contains(&any)), "{case}");
                }
                let bounded = Known { least: cost - 2, ..Known::NOTHING };
                assert_eq!(scorer.cost(target, bounded), Ok(Some(cost)), "{case}");
            }
        }
    }
}

#[test]
fn a_near_pair_needs_no_sweep_and_its_distance_only_a_narrow_one() {
    let rng = &mut Rng::with_seed(2);
    let query = random::tree(rng, 1500, 20);
    let target = random::mutated(rng, &query, 150, 20);
    let setup = Setup::new(Measure::Edit, Costs::default());
    let mut unlimited = Scorer::new(&query, &setup);
    let cost = unlimited.cost(&target, Known::NOTHING).unwrap().unwrap();

    let mut scorer = Scorer::new(&query, &setup);
    assert!(scorer.any_cost(&target, Known::up_to(2 * cost)).unwrap().is_some());
    assert_eq!(scorer.work().tiles, 0);
    assert_eq!(scorer.cost(&target, Known::up_to(cost)), Ok(Some(cost)));
    assert!(2 * scorer.work().tiles < unlimited.work().tiles);
}
