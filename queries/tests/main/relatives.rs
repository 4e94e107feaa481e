//! The local measures: rankings against single comparisons, places, and seeds against a whole scan.

use std::ops::ControlFlow;

use dendrex_index::Collection;
use dendrex_measures::{Budget, Measure, Places, Settings};
use dendrex_queries::{
    Error, Hit, MatrixOptions, Method, Rank, SearchOptions, Stage, Unwatched, compare, matrix,
};
use dendrex_trees::{Body, Record, Rna, Span, View, random};
use fastrand::Rng;

use crate::cases::{self, Exact, by, record, searched};

const LOCAL: [Measure; 3] = [Measure::Local, Measure::QuotientLocal, Measure::Homology];

fn compared(query: &Record, targets: &[Record], method: &Method, options: &SearchOptions) -> Vec<Hit> {
    let pairs = targets.iter().map(|target| (query, target)).collect::<Vec<_>>();
    let mut hits = Vec::new();
    compare(&pairs, method, options, &Unwatched, &mut |number, answer| {
        hits.extend(answer.hits.into_iter().map(|hit| Hit { target: number as u32, ..hit }));
        ControlFlow::Continue(())
    })
    .unwrap();
    hits
}

/// The RNAs one after another.
fn joined(parts: &[&Rna]) -> Rna {
    let mut letters = Vec::new();
    let mut pairs = Vec::new();
    for part in parts {
        let offset = letters.len() as u32;
        pairs.extend(part.nested_pairs().map(|(five, three)| (five + offset, three + offset)));
        letters.extend(part.sequence().unwrap());
    }
    Rna::new(Some(&letters), letters.len(), &pairs).unwrap()
}

/// The same structure, with about one letter in `one_in` drawn anew.
fn drifted(rng: &mut Rng, rna: &Rna, one_in: usize) -> Rna {
    let letter = |&old: &u8| if rng.usize(..one_in) == 0 { b"ACGU"[rng.usize(..4)] } else { old };
    let letters: Vec<u8> = rna.sequence().unwrap().iter().map(letter).collect();
    Rna::new(Some(&letters), rna.len(), &rna.nested_pairs().collect::<Vec<_>>()).unwrap()
}

/// A comparison sees one target, so this also shows that no P-value depends on the rest of a database.
#[test]
fn a_search_is_its_comparisons_in_order() {
    let mut rng = Rng::with_seed(1);
    let pools = [cases::pool(1), cases::pool(3)];
    for round in 0..30 {
        let measure = LOCAL[round % 3];
        let rna = round % 3 == 2 || round % 2 == 0;
        let mut method = cases::method(&mut rng, measure, rna);
        if measure == Measure::Homology {
            (method.view, method.sort_children) = (View::Bases, false);
        }
        if method.setup(dendrex_trees::Kind::Rna).is_err() {
            method.costs = None;
        }
        let targets = cases::records(&mut rng, 20, 24, rna);
        let query = &targets[0];
        let mut options = SearchOptions { database_records: Some(20), ..SearchOptions::default() };
        let mut expected = compared(query, &targets, &method, &options);
        for hit in expected.iter().filter(|_| measure != Measure::Homology) {
            assert_eq!(hit.value, Exact::of(query, &targets[hit.target as usize], &method).value);
        }
        assert_eq!(expected.len(), 20);
        assert!(expected.iter().all(|hit| hit.evalue.is_some_and(|evalue| evalue > 0.0 && evalue <= 20.0)));

        let bar = expected[rng.usize(..20)].clone();
        options = SearchOptions {
            top: rng.bool().then(|| rng.usize(1..8)),
            min_score: rng.bool().then_some(bar.value),
            max_evalue: bar.evalue.filter(|_| rng.bool()),
            rank: [Rank::Natural, Rank::Score, Rank::Evalue][rng.usize(..3)],
            detail: rng.bool(),
            ..SearchOptions::default()
        };
        expected.retain(|hit| options.min_score.is_none_or(|least| hit.value >= least));
        expected.retain(|hit| options.max_evalue.is_none_or(|most| hit.evalue <= Some(most)));
        match options.rank {
            Rank::Score => expected.sort_by_key(|hit| -hit.value),
            _ => expected.sort_by(|a, b| a.evalue.partial_cmp(&b.evalue).unwrap()),
        }
        expected.truncate(options.top.unwrap_or(20));
        let collection = Collection::from_records(targets.clone()).unwrap();
        let (mut found, _) = pools[round % 2].install(|| searched(query, &collection, &method, &options));
        for hit in &mut found.hits {
            let detail = hit.detail.take();
            assert_eq!(detail.is_some(), options.detail);
            if let Some(detail) = detail.filter(|_| rna) {
                assert!(detail.found.mapping.is_valid(&detail.query.tree, &detail.target.tree));
            }
        }
        assert_eq!(found.hits, expected, "round {round}");
    }
}

#[test]
fn each_copy_in_a_target_is_a_place() {
    let mut rng = Rng::with_seed(2);
    let [query, before, between, after] = [70, 50, 40, 30].map(|length| random::rna(&mut rng, length));
    // One pair around the query makes it a subtree, which no connected part can join with the other copy.
    let letters = [b"G", query.sequence().unwrap(), b"C"].concat();
    let pairs: Vec<_> = query.nested_pairs().map(|(a, b)| (a + 1, b + 1)).chain([(0, 71)]).collect();
    let query = Rna::new(Some(&letters), 72, &pairs).unwrap();
    let target = joined(&[&before, &drifted(&mut rng, &query, 12), &between, &query, &after]);
    for measure in LOCAL {
        let options =
            SearchOptions { places: Places::All, max_evalue: Some(1e-4), ..SearchOptions::default() };
        let hits = compared(&record(query.clone()), &[record(target.clone())], &by(measure), &options);
        let spans: Vec<&[Span]> =
            hits.iter().map(|hit| &hit.detail.as_ref().unwrap().target_spans[..]).collect();
        assert_eq!((spans.len(), spans[0]), (2, &[Span { start: 163, end: 234 }][..]), "{measure}");
        let start = spans[1][0].start;
        let end = spans[1].last().unwrap().end;
        assert!((48..58).contains(&start) && (115..126).contains(&end), "{measure}: {start}-{end}");
        assert!(hits[0].evalue < hits[1].evalue);
    }
}

#[test]
fn homology_finds_what_either_sequence_or_structure_shows() {
    let mut rng = Rng::with_seed(3);
    let query = random::rna(&mut rng, 120);
    let unfolded = Rna::new(query.sequence(), 120, &[]).unwrap();
    let letterless = Rna::new(None, 120, &query.nested_pairs().collect::<Vec<_>>()).unwrap();
    let targets = [query.clone(), unfolded, letterless, random::rna(&mut rng, 120)].map(record);
    let hits = compared(&targets[0], &targets, &by(Measure::Homology), &SearchOptions::default());
    let evalues: Vec<f64> = hits.iter().map(|hit| hit.evalue.unwrap()).collect();
    assert!(
        evalues[0] < evalues[1] && evalues[1] < 1e-20 && evalues[2] < 1e-3 && evalues[3] > 0.01,
        "{evalues:?}"
    );

    let collection = Collection::from_records(targets.to_vec()).unwrap();
    let mut rows = Vec::new();
    matrix(&collection, None, &by(Measure::Homology), MatrixOptions::default(), &Unwatched, &mut |_, row| {
        rows.push(row.to_vec());
        ControlFlow::Continue(())
    })
    .unwrap();
    assert_eq!(rows[0], hits);
}

#[test]
fn homology_refuses_views_without_the_sequence() {
    for method in [
        Method { view: View::Coarse, ..by(Measure::Homology) },
        Method { sort_children: true, ..by(Measure::Homology) },
    ] {
        assert!(matches!(method.setup(dendrex_trees::Kind::Rna), Err(Error::Usage(_))));
    }
}

#[test]
fn a_target_over_the_budget_is_refused_and_changes_no_evalue() {
    let mut rng = Rng::with_seed(4);
    let targets =
        [40, 6000, 50].map(|nodes| Record::new("tree", Body::Tree(random::tree(&mut rng, nodes, 4))));
    let collection = Collection::from_records(targets.to_vec()).unwrap();
    let tight = Method { settings: Settings::within(Budget { bytes: 40_000 }), ..by(Measure::Local) };
    let options = SearchOptions { detail: true, ..SearchOptions::default() };
    let (found, _) = searched(&targets[0], &collection, &tight, &options);
    assert_eq!(found.refused.iter().map(|refusal| refusal.target).collect::<Vec<_>>(), [1]);
    let options = SearchOptions { database_records: Some(3), ..options };
    assert_eq!(found.hits[0], compared(&targets[0], &targets[..1], &by(Measure::Local), &options)[0]);
}

#[test]
fn seeds_find_the_relatives_that_a_whole_scan_finds() {
    let mut rng = Rng::with_seed(5);
    let query = random::rna(&mut rng, 60);
    let mut targets: Vec<Record> = (0..1300).map(|_| record(random::rna(&mut rng, 1200))).collect();
    for number in 0..12 {
        let relative = drifted(&mut rng, &query, 20);
        let flank = random::rna(&mut rng, 1 + 10 * number);
        targets[100 * number] = Record::new("relative", Body::Rna(joined(&[&flank, &relative])));
    }
    // Seeds do not describe a record without a sequence, so it is scored in any case.
    targets[1] = record(Rna::new(None, 60, &query.nested_pairs().collect::<Vec<_>>()).unwrap());
    let query = record(query);
    let collection = Collection::from_records(targets).unwrap();
    let run = |options: &SearchOptions| searched(&query, &collection, &by(Measure::Local), options);

    let options = SearchOptions { top: None, max_evalue: Some(1e-4), ..SearchOptions::default() };
    let (whole, stats) = run(&SearchOptions { exhaustive: true, ..options.clone() });
    assert_eq!((whole.hits.len(), stats.removed(Stage::Seeds), stats.scored), (12, 0, 1300));
    let (seeded, stats) = run(&options);
    assert_eq!(seeded, whole);
    assert!(stats.scored < 200 && stats.scored + stats.removed(Stage::Seeds) == stats.pairs, "{stats:?}");
    let scored =
        |sensitivity: f64| run(&SearchOptions { sensitivity, top: Some(2), ..options.clone() }).1.scored;
    assert!(scored(0.005) < scored(1.0) && scored(1000.0) == 1300, "{} {}", scored(0.005), stats.scored);
    let loose = run(&SearchOptions { max_evalue: Some(100.0), sensitivity: 0.1, ..options.clone() }).0;
    assert!(loose.hits.iter().any(|hit| hit.target == 1));

    let (selected, stats) = run(&SearchOptions { filter: Some("name:relative".to_owned()), ..options });
    assert_eq!((stats.removed(Stage::Seeds), stats.scored), (0, 12));
    assert!((selected.hits[0].evalue.unwrap() / whole.hits[0].evalue.unwrap() - 12.0 / 1300.0).abs() < 1e-12);
}
