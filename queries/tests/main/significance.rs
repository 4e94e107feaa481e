//! E-values against counts of chance hits.

use dendrex_index::Collection;
use dendrex_measures::{Costs, Measure};
use dendrex_queries::{Method, SearchOptions};
use dendrex_trees::{Body, Record, View, random};
use fastrand::Rng;

use crate::cases::{by, record, searched};

/// How many hits with an E-value up to 4 unrelated queries have on average, and the worst E-value of a query
/// that is a target itself.
fn chance_and_copies(method: &Method, mut make: impl FnMut(usize) -> Record) -> (f64, f64) {
    let targets: Vec<Record> = (0..200).map(|number| make(30 + number / 2)).collect();
    let collection = Collection::from_records(targets.clone()).unwrap();
    let options = SearchOptions { top: None, max_evalue: Some(4.0), ..SearchOptions::default() };
    let hits = |query: &Record| searched(query, &collection, method, &options).0.hits;
    let chance: usize = (0..8).map(|number| hits(&make(50 + 8 * number)).len()).sum();
    let copy =
        |&number: &u32| hits(&targets[number as usize]).iter().find(|hit| hit.target == number)?.evalue;
    (chance as f64 / 8.0, [120, 199].iter().map(|number| copy(number).unwrap_or(4.0)).fold(0.0, f64::max))
}

#[test]
fn unrelated_rnas_have_about_as_many_hits_as_expected() {
    let scores = Costs::uniform_scores(1.into(), (-1).into(), (-2).into()).unwrap();
    let methods = [
        by(Measure::Local),
        by(Measure::QuotientLocal),
        by(Measure::Homology),
        Method { costs: Some(scores), ..by(Measure::Local) },
        Method { view: View::Hit, ..by(Measure::Local) },
    ];
    for method in methods {
        let mut rng = Rng::with_seed(1);
        let (chance, copy) = chance_and_copies(&method, |length| record(random::rna(&mut rng, length)));
        assert!((0.5..16.0).contains(&chance) && copy < 0.01, "{chance} and {copy} under {method:?}");
    }
}

#[test]
fn unrelated_trees_have_about_as_many_hits_as_expected() {
    for (measure, labels) in [(Measure::Local, 4), (Measure::Local, 30), (Measure::QuotientLocal, 12)] {
        let mut rng = Rng::with_seed(2);
        let tree = |nodes: usize| Record::new("tree", Body::Tree(random::tree(&mut rng, nodes / 2, labels)));
        let (chance, copy) = chance_and_copies(&by(measure), tree);
        assert!((0.5..16.0).contains(&chance) && copy < 0.01, "{chance} and {copy} with {labels} labels");
    }
}

#[test]
fn the_same_score_means_less_in_a_larger_target() {
    let mut rng = Rng::with_seed(3);
    let part = random::tree(&mut rng, 8, 3);
    let holding = |rng: &mut Rng, nodes: usize| {
        let other = random::tree(rng, nodes, 3);
        let labels = [part.labels(), other.labels()].concat();
        let shifted = other.leftmost_leaves().iter().map(|&leaf| leaf + 8);
        let mut leftmost: Vec<u32> = part.leftmost_leaves().iter().copied().chain(shifted).collect();
        leftmost[7 + nodes] = 0;
        Record::new("tree", Body::Tree(dendrex_trees::Tree::from_postorder(labels, leftmost).unwrap()))
    };
    // The last is too large for decoys of its own size.
    let targets =
        Collection::from_records([2, 100, 5000].map(|nodes| holding(&mut rng, nodes)).to_vec()).unwrap();
    let query = Record::new("query", Body::Tree(part));
    let hits = searched(&query, &targets, &by(Measure::Local), &SearchOptions::default()).0.hits;
    assert!(hits.iter().all(|hit| hit.value == 8.into()));
    assert!(hits.is_sorted_by(|a, b| a.target < b.target && a.evalue < b.evalue), "{hits:?}");
}
