//! Joins of tables that are large enough for segments and class counts, against the same joins with no filter.

use dendrex_index::Collection;
use dendrex_measures::{Costs, Measure};
use dendrex_queries::{Linkage, Method, Nearness, Stage, Unwatched, cluster};
use dendrex_trees::{Body, Record, random};
use fastrand::Rng;

use super::listed;
use crate::cases::{method, percent};

/// Small families in random order, all of about `nodes` nodes.
fn families(rng: &mut Rng, nodes: usize, alphabet: usize) -> Collection {
    let mut records = Vec::new();
    for _ in 0..70 {
        let ancestor = random::tree(rng, nodes, alphabet);
        for edits in 0..5 {
            records.push(Record::new("member", Body::Tree(random::mutated(rng, &ancestor, edits, alphabet))));
        }
    }
    rng.shuffle(&mut records);
    Collection::from_records(records).unwrap()
}

/// Checks the pairs and the representatives, and gives the pairs of trees that `stage` has removed.
fn check(records: &Collection, method: &Method, nearness: Nearness, stage: Stage) -> u64 {
    let exhaustive = Nearness { exhaustive: true, ..nearness };
    let expected = listed(records, None, method, exhaustive);
    assert_eq!(listed(records, None, method, nearness), expected, "{method:?} {nearness:?}");
    let linkage = Linkage::Representatives { distances: false };
    let (clusters, stats) = cluster(records, method, nearness, linkage, &Unwatched).unwrap();
    let near = |a: usize, b: usize| expected.iter().any(|pair| [(a, b), (b, a)].contains(&(pair.0, pair.1)));
    for (record, &representative) in clusters.representative.iter().enumerate() {
        assert!(representative as usize == record || near(representative as usize, record));
    }
    let is_kept = |record: usize| clusters.representative[record] as usize == record;
    assert!(!expected.iter().any(|pair| is_kept(pair.0) && is_kept(pair.1)));
    stats.removed(stage)
}

#[test]
fn segments_miss_no_pair() {
    let rng = &mut Rng::with_seed(1);
    let uneven = Method { costs: Costs::uniform(2.into(), 3.into(), 2.into()).ok(), ..Method::default() };
    // The sizes lie on both sides of those at which segments begin, and at which they grow longer.
    for (nodes, distance, method) in
        [(12, 2, Method::default()), (24, 3, Method::default()), (18, 5, uneven), (8, 0, Method::default())]
    {
        let nearness = Nearness { max_distance: Some(distance.into()), ..Nearness::default() };
        assert!(check(&families(rng, nodes, 5), &method, nearness, Stage::Seeds) > 1000);
    }
}

#[test]
fn class_counts_miss_no_pair() {
    let rng = &mut Rng::with_seed(2);
    let nearness = Nearness { min_similarity: Some(percent(80)), ..Nearness::default() };
    for method in [Method::default(), method(rng, Measure::Edit, false), method(rng, Measure::Edit, false)] {
        // With few labels, the classes are the table's codes.
        for alphabet in [400, 20] {
            check(&families(rng, 10, alphabet), &method, nearness, Stage::Counts);
        }
    }
}
