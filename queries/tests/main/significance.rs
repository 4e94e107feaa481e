//! E-values against counts of chance hits.

use std::ops::Range;

use dendrex_index::Collection;
use dendrex_measures::bounds::Known;
use dendrex_measures::{Costs, Measure, Scorer};
use dendrex_queries::{Method, SearchOptions};
use dendrex_trees::{Body, Kind, Label, Record, Step, Tree, TreeBuilder, View, random};
use fastrand::Rng;

use crate::cases::{by, record, searched};

/// The tests count hits up to this E-value, and accept a mean within a factor of 3.
const EVALUE: f64 = 4.0;
const ACCEPTED: Range<f64> = EVALUE / 3.0..EVALUE * 3.0;
/// For the cases in which E-values are known to err on the safe side.
const CAUTIOUS: Range<f64> = EVALUE / 4.0..EVALUE;
const QUERIES: usize = 12;

/// How many hits up to [`EVALUE`] the queries have on average.
fn mean_hits(queries: &[Record], targets: Vec<Record>, method: &Method) -> f64 {
    let targets = Collection::from_records(targets).unwrap();
    let options = SearchOptions { top: None, max_evalue: Some(EVALUE), ..SearchOptions::default() };
    let hits: usize =
        queries.iter().map(|query| searched(query, &targets, method, &options).0.hits.len()).sum();
    hits as f64 / queries.len() as f64
}

/// The [`mean_hits`] of unrelated queries, and the worst E-value of a query that is a target itself.
fn chance_and_copies(method: &Method, mut make: impl FnMut(usize) -> Record) -> (f64, f64) {
    let targets: Vec<Record> = (0..200).map(|number| make(30 + number / 2)).collect();
    let queries: Vec<Record> = (0..QUERIES).map(|number| make(50 + 64 * number / QUERIES)).collect();
    let collection = Collection::from_records(targets.clone()).unwrap();
    let copy = |number: u32| {
        let hits = searched(&targets[number as usize], &collection, method, &SearchOptions::default()).0.hits;
        hits.iter().find(|hit| hit.target == number).and_then(|hit| hit.evalue).unwrap_or(EVALUE)
    };
    let worst_copy = copy(120).max(copy(199));
    (mean_hits(&queries, targets, method), worst_copy)
}

fn plain(tree: Tree) -> Record {
    Record::new("tree", Body::Tree(tree))
}

/// A root with `groups` children that have up to `widest` leaves, with small numbers for labels, like a street.
fn street(rng: &mut Rng, groups: usize, widest: usize) -> Record {
    let number =
        |rng: &mut Rng, most: usize| Label::new(&rng.usize(..most).min(rng.usize(..most)).to_string());
    let mut builder = TreeBuilder::default();
    builder.open(Label::new("street"));
    for _ in 0..groups {
        builder.open(number(rng, 60));
        for _ in 0..rng.usize(..=widest) {
            builder.leaf(number(rng, 20));
        }
        builder.close();
    }
    builder.close();
    plain(builder.finish().unwrap())
}

#[test]
fn unrelated_rnas_have_about_as_many_hits_as_expected() {
    let scores = Costs::uniform_scores(1.into(), (-1).into(), (-2).into()).unwrap();
    let cases = [
        (by(Measure::Local), ACCEPTED),
        (by(Measure::QuotientLocal), ACCEPTED),
        (by(Measure::Homology), ACCEPTED),
        (Method { view: View::Hit, ..by(Measure::Local) }, ACCEPTED),
        (Method { costs: Some(scores), ..by(Measure::Local) }, CAUTIOUS),
    ];
    for (method, accepted) in cases {
        let mut rng = Rng::with_seed(1);
        let (chance, copy) = chance_and_copies(&method, |length| record(random::rna(&mut rng, length)));
        assert!(accepted.contains(&chance) && copy < 0.01, "{chance} and {copy} under {method:?}");
    }
}

#[test]
fn unrelated_trees_have_about_as_many_hits_as_expected() {
    let scored = |matched: i64, other: i64| Method {
        costs: Some(Costs::uniform_scores(matched.into(), other.into(), other.into()).unwrap()),
        ..by(Measure::Local)
    };
    let cases = [
        (by(Measure::Local), 4, ACCEPTED),
        (by(Measure::Local), 30, ACCEPTED),
        (by(Measure::QuotientLocal), 12, ACCEPTED),
        (scored(5, -2), 12, ACCEPTED),
        (scored(1, -3), 4, CAUTIOUS),
    ];
    for (method, labels, accepted) in cases {
        let mut rng = Rng::with_seed(2);
        let (chance, copy) =
            chance_and_copies(&method, |nodes| plain(random::tree(&mut rng, nodes / 2, labels)));
        assert!(
            accepted.contains(&chance) && copy < 0.001,
            "{chance} and {copy}: {labels} labels, {method:?}"
        );
    }
}

#[test]
fn large_queries_have_no_more_hits_than_expected_in_targets_that_branch_otherwise() {
    let mut rng = Rng::with_seed(4);
    let queries: Vec<Record> = (0..8).map(|_| street(&mut rng, 60, 16)).collect();
    let targets = (0..100).map(|number| street(&mut rng, 5 + number % 30, [2, 10, 30][number % 3])).collect();
    let chance = mean_hits(&queries, targets, &by(Measure::Local));
    assert!(CAUTIOUS.contains(&chance), "{chance}");
}

#[test]
fn a_copy_of_a_tree_without_labels_is_significant_for_its_shape() {
    let tree = plain(random::tree(&mut Rng::with_seed(5), 200, 1));
    let targets = Collection::from_records(vec![tree.clone()]).unwrap();
    let hits = searched(&tree, &targets, &by(Measure::Local), &SearchOptions::default()).0.hits;
    assert!(hits[0].evalue.unwrap() < 0.001, "{hits:?}");
}

#[test]
fn calibration_takes_at_most_twice_the_work_of_the_scan() {
    let mut rng = Rng::with_seed(6);
    let query = random::tree(&mut rng, 60, 8);
    // Relatives take the most shuffles.
    let targets: Vec<Tree> = (0..20).map(|_| random::mutated(&mut rng, &query, 10, 8)).collect();
    let method = by(Measure::Local);
    let mut scan = Scorer::new(&query, &method.setup(Kind::Tree).unwrap());
    for target in &targets {
        scan.cost(target, Known::NOTHING).unwrap();
    }
    let targets = Collection::from_records(targets.into_iter().map(plain).collect()).unwrap();
    let stats = searched(&plain(query), &targets, &method, &SearchOptions::default()).1;
    assert!(scan.work().tiles < stats.work.tiles && stats.work.tiles <= 3 * scan.work().tiles);
}

#[test]
fn the_same_score_means_less_in_a_larger_target() {
    let mut rng = Rng::with_seed(3);
    let part = random::tree(&mut rng, 12, 6);
    let holding = |others: usize| {
        let mut builder = TreeBuilder::default();
        builder.open(Label::new("root"));
        for tree in (0..others).map(|_| random::tree(&mut rng, 10, 6)).chain([part.clone()]) {
            for step in tree.walk() {
                match step {
                    Step::Enter(node) => builder.open(tree.label(node)),
                    Step::Leave(_) => drop(builder.close()),
                }
            }
        }
        builder.close();
        plain(builder.finish().unwrap())
    };
    let targets = Collection::from_records([1, 500].map(holding).to_vec()).unwrap();
    let query = Record::new("query", Body::Tree(part));
    let hits = searched(&query, &targets, &by(Measure::Local), &SearchOptions::default()).0.hits;
    assert!(hits.iter().all(|hit| hit.value == 12.into()));
    assert!(hits.is_sorted_by(|a, b| a.target < b.target && a.evalue < b.evalue), "{hits:?}");
}
