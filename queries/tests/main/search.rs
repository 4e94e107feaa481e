//! Filtered search against sorting every target.

use std::ops::ControlFlow;

use dendrex_index::{Collection, OnClash, Writer};
use dendrex_measures::{Budget, Decimal, Measure, Settings};
use dendrex_queries::{Answer, Error, Method, Rank, SearchOptions, Stage, Stats, Watch, search};
use dendrex_trees::{Body, Record, random};
use fastrand::Rng;

use crate::cases::{Exact, answers, method, percent, pool, records};

#[test]
fn filters_never_change_the_answer() {
    use Measure::*;
    let rng = &mut Rng::with_seed(1);
    let pools = [pool(1), pool(3)];
    let mut all = Stats::default();
    let measures =
        [Edit, Align, Edit, Global, Subtree, Edit, SubtreeCut, SubtreePrune, Edit, QuotientGlobal, Unrooted];
    for round in 0..220 {
        let measure = measures[round % measures.len()];
        let rna = round % 2 == 0;
        let method = method(rng, measure, rna);
        let (count, largest) = match measure {
            Edit if round % 5 == 0 => (400, 70),
            Unrooted | Align => (40, 14),
            _ => (60, 30),
        };
        let mut targets = records(rng, count, largest, rna);
        let queries = targets.split_off(count - 2);
        let scores = measure.needs_scores();
        let threshold = rng.bool().then(|| Decimal::from(rng.i64(0..12)));
        let similarity = (!scores && rng.usize(..3) == 0).then(|| rng.i64(0..=100));
        let options = SearchOptions {
            top: [None, Some(1), Some(3), Some(25)][rng.usize(..4)],
            max_distance: threshold.filter(|_| !scores),
            min_score: threshold.filter(|_| scores),
            min_similarity: similarity.map(percent),
            rank: if !scores && rng.usize(..3) == 0 { Rank::Similarity } else { Rank::Natural },
            detail: rng.usize(..5) == 0,
            ..SearchOptions::default()
        };
        let expected = |query: &Record| {
            let mut hits: Vec<(u32, Exact)> =
                (0..).zip(targets.iter().map(|target| Exact::of(query, target, &method))).collect();
            hits.retain(|(_, exact)| {
                threshold.is_none_or(|limit| if scores { exact.value >= limit } else { exact.value <= limit })
                    && similarity.is_none_or(|least| exact.is_similar(least))
            });
            let divisor =
                |exact: Exact| if options.rank == Rank::Similarity { exact.all_gaps.max(1) } else { 1 };
            let cost = |exact: Exact| match options.rank {
                Rank::Similarity => exact.cost.min(divisor(exact)),
                _ => exact.cost,
            };
            hits.sort_by(|a, b| (cost(a.1) * divisor(b.1)).cmp(&(cost(b.1) * divisor(a.1))));
            hits.into_iter()
                .take(options.top.unwrap_or(count))
                .map(|(target, exact)| (target, exact.value))
                .collect()
        };
        let expected: Vec<Vec<(u32, Decimal)>> = queries.iter().map(expected).collect();
        let collection = Collection::from_records(targets).unwrap();
        for (pool, exhaustive) in [(&pools[0], false), (&pools[1], false), (&pools[1], true)] {
            let options = SearchOptions { exhaustive, ..options.clone() };
            let (answers, stats) = pool.install(|| answers(&queries, &collection, &method, &options));
            let found =
                |answer: &Answer| answer.hits.iter().map(|hit| (hit.target, hit.value)).collect::<Vec<_>>();
            assert_eq!(
                answers.iter().map(found).collect::<Vec<_>>(),
                expected,
                "round {round}: {method:?} {options:?}"
            );
            assert!(!exhaustive || stats.scored == stats.pairs);
            let filtered = [Stage::Size, Stage::Selection, Stage::Counts, Stage::Strings]
                .map(|stage| stats.removed(stage));
            assert_eq!(filtered.iter().sum::<u64>() + stats.scored, stats.pairs);
            all += &stats;
        }
    }
    assert!(
        [Stage::Size, Stage::Counts, Stage::Strings].iter().all(|&stage| all.removed(stage) > 300),
        "{all:?}"
    );
}

/// An index on disk gives the bounds only the labels of the query, and several labels may share a place there.
#[test]
fn thousands_of_labels_never_change_the_answer() {
    const LABELS: usize = 20_000;
    let rng = &mut Rng::with_seed(4);
    let ancestors: Vec<_> = (0..100).map(|number| random::tree(rng, 10 + number, LABELS)).collect();
    let mut record = |number: usize| {
        let tree = random::mutated(rng, &ancestors[number % ancestors.len()], number % 47, LABELS);
        Record::new(format!("r{number}"), Body::Tree(tree))
    };
    let queries: Vec<Record> = (0..6).map(|number| record(17 * number)).collect();
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::open_or_create(folder.path(), OnClash::KeepBoth).unwrap();
    (0..700).for_each(|number| writer.add(record(number)).unwrap());
    writer.commit().unwrap();
    let targets = Collection::open(folder.path()).unwrap();

    for measure in [Measure::Edit, Measure::Global, Measure::Subtree, Measure::SubtreeCut] {
        for method in [Method { measure, ..Method::default() }, method(rng, measure, false)] {
            let hits = |exhaustive| {
                let options = SearchOptions { top: Some(12), exhaustive, ..SearchOptions::default() };
                let hits =
                    answers(&queries, &targets, &method, &options).0.into_iter().flat_map(|it| it.hits);
                hits.map(|hit| (hit.target, hit.value)).collect::<Vec<_>>()
            };
            assert_eq!(hits(false), hits(true), "{method:?}");
        }
    }
}

#[test]
fn a_target_over_the_budget_is_named_unless_it_cannot_be_a_hit() {
    let rng = &mut Rng::with_seed(2);
    let record =
        |nodes| Record::new("r", Body::Tree(random::tree(&mut Rng::with_seed(nodes as u64), nodes, 3)));
    let query = [Record::new("q", Body::Tree(random::tree(rng, 30, 3)))];
    let targets = Collection::from_records([31, 3_000, 29].map(record).into()).unwrap();
    let method = Method { settings: Settings::within(Budget { bytes: 40_000 }), ..Method::default() };
    let options = |top| SearchOptions { top: Some(top), detail: true, ..SearchOptions::default() };
    let refused = |top| {
        answers(&query, &targets, &method, &options(top)).0[0]
            .refused
            .iter()
            .map(|it| it.target)
            .collect::<Vec<_>>()
    };
    assert_eq!((refused(3), refused(2)), (vec![1], vec![]));
}

#[test]
fn a_watch_can_cancel() {
    struct Impatient;
    impl Watch for Impatient {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let records = records(&mut Rng::with_seed(3), 5, 10, false);
    let targets = Collection::from_records(records.clone()).unwrap();
    let method = Method::default();
    let options = SearchOptions::default();
    let result =
        search(&records, &targets, &method, &options, &Impatient, &mut |_, _| ControlFlow::Continue(()));
    assert!(matches!(result, Err(Error::Cancelled)));
}
