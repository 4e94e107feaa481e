//! Pairs, clusters and matrices against all against all.

mod filters;

use std::ops::ControlFlow;

use dendrex_index::Collection;
use dendrex_measures::{Costs, Decimal, Measure};
use dendrex_queries::{
    Linkage, MatrixOptions, MatrixShape, Method, Nearness, Unwatched, cluster, matrix, near_any, pairs,
};
use dendrex_trees::{Body, Record, random};
use fastrand::Rng;

use crate::cases::{Exact, method, percent, pool, records};

fn listed(
    first: &Collection,
    other: Option<&Collection>,
    method: &Method,
    nearness: Nearness,
) -> Vec<(usize, usize, Decimal)> {
    let mut found = Vec::new();
    pairs(first, other, method, nearness, &Unwatched, &mut |record, answer| {
        found.extend(answer.hits.iter().map(|hit| (record, hit.target as usize, hit.value)));
        ControlFlow::Continue(())
    })
    .unwrap();
    found
}

#[test]
fn every_task_agrees_with_all_against_all() {
    let rng = &mut Rng::with_seed(1);
    let pools = [pool(1), pool(3)];
    let mut one_way = 0;
    for round in 0..70 {
        let measure =
            [Measure::Edit, Measure::Align, Measure::Edit, Measure::Unrooted, Measure::Edit][round % 5];
        let rna = rng.bool();
        let method = method(rng, measure, rna);
        let (count, largest) = if measure == Measure::Edit { (45, 40) } else { (24, 12) };
        let records = records(rng, count, largest, rna);
        let exact: Vec<Vec<Exact>> =
            records.iter().map(|a| records.iter().map(|b| Exact::of(a, b, &method)).collect()).collect();
        let distance = Decimal::from(rng.i64(0..9));
        let similarity = rng.i64(50..=100);
        let (distance, similarity) =
            [(Some(distance), None), (None, Some(similarity)), (Some(distance), Some(similarity))][round % 3];
        let nearness = Nearness {
            max_distance: distance,
            min_similarity: similarity.map(percent),
            exhaustive: round % 7 == 0,
        };
        let near = |a: usize, b: usize| {
            distance.is_none_or(|most| exact[a][b].value <= most)
                && similarity.is_none_or(|least| exact[a][b].is_similar(least))
        };
        let half = count / 2;
        let [all, front, back] = [0..count, 0..half, half..count]
            .map(|part| Collection::from_records(records[part].to_vec()).unwrap());

        let either = |a: usize, b: usize| near(a, b) || near(b, a);
        let every = (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|&(a, b)| near(a, b));
        let every: Vec<_> = every.map(|(a, b)| (a, b, exact[a][b].value)).collect();
        let inside: Vec<_> = every.iter().copied().filter(|&(a, b, _)| a < b || !near(b, a)).collect();
        one_way += inside.iter().filter(|(a, b, _)| a > b).count();
        let across: Vec<_> = every
            .iter()
            .filter(|pair| pair.0 < half && pair.1 >= half)
            .map(|&(a, b, value)| (a, b - half, value))
            .collect();
        let first_across: Vec<_> =
            (0..half).map(|a| (half..count).position(|b| either(a, b)).map(|b| b as u32)).collect();
        let mut greedy: Vec<u32> = Vec::new();
        for b in 0..count {
            greedy.push((0..b).find(|&a| greedy[a] as usize == a && either(a, b)).unwrap_or(b) as u32);
        }
        let mut components: Vec<u32> = (0..count as u32).collect();
        for &(a, b, _) in &inside {
            let low = components[a].min(components[b]);
            let high = components[a].max(components[b]);
            components
                .iter_mut()
                .filter(|component| **component == high)
                .for_each(|component| *component = low);
        }

        let case = format!("round {round}: {method:?} {nearness:?}");
        pools[round % 2].install(|| {
            assert_eq!(listed(&all, None, &method, nearness), inside, "{case}");
            assert_eq!(listed(&front, Some(&back), &method, nearness), across, "{case}");
            assert_eq!(
                near_any(&front, &back, &method, nearness, &Unwatched).unwrap().0,
                first_across,
                "{case}"
            );
            let clusters = |linkage| cluster(&all, &method, nearness, linkage, &Unwatched).unwrap().0;
            assert_eq!(clusters(Linkage::Components).representative, components, "{case}");
            let only_near = clusters(Linkage::Representatives { distances: false });
            assert_eq!(only_near.representative, greedy, "{case}");
            assert!(only_near.distance.iter().all(Option::is_none), "{case}");
            let found = clusters(Linkage::Representatives { distances: true });
            assert_eq!(found.representative, greedy, "{case}");
            for (member, &chosen) in greedy.iter().enumerate() {
                let chosen = chosen as usize;
                let exact = if near(chosen, member) { exact[chosen][member] } else { exact[member][chosen] };
                let distance = (chosen != member).then_some(exact.value);
                assert_eq!(found.distance[member].map(|pair| pair.0), distance, "{case}");
            }
            let shape = if round % 4 < 2 { MatrixShape::Square } else { MatrixShape::Lower };
            let mut rows = 0;
            matrix(
                &all,
                None,
                &method,
                MatrixOptions { shape, evalues: false },
                &Unwatched,
                &mut |row, hits| {
                    let expected =
                        exact[row].iter().take(if shape == MatrixShape::Lower { row } else { count });
                    assert!(
                        row == rows && hits.iter().map(|hit| hit.value).eq(expected.map(|exact| exact.value)),
                        "{case}"
                    );
                    rows += 1;
                    ControlFlow::Continue(())
                },
            )
            .unwrap();
            assert_eq!(rows, count);
        });
    }
    assert!(one_way > 100, "only {one_way} pairs were near from the later record alone");
}

#[test]
fn a_symmetric_matrix_scores_each_pair_once() {
    let rng = &mut Rng::with_seed(3);
    let trees = (1..=20).map(|nodes| Record::new("tree", Body::Tree(random::tree(rng, nodes, 3))));
    let records = Collection::from_records(trees.collect()).unwrap();
    let pairs_of = |costs| {
        let method = Method { measure: Measure::Align, costs, ..Method::default() };
        let sink = &mut |_, _: &[_]| ControlFlow::Continue(());
        matrix(&records, None, &method, MatrixOptions::default(), &Unwatched, sink).unwrap().scored
    };
    assert_eq!(pairs_of(None), 20 * 21 / 2);
    assert_eq!(pairs_of(Costs::uniform(1.into(), 2.into(), 1.into()).ok()), 20 * 20);
}

#[test]
fn a_huge_group_of_copies_is_not_compared_pair_by_pair() {
    let rng = &mut Rng::with_seed(2);
    let trees = [random::tree(rng, 20, 3), random::tree(rng, 40, 3)];
    let copies = (0..20_000).map(|number| Record::new("copy", Body::Tree(trees[number % 2].clone())));
    let records = Collection::from_records(copies.collect()).unwrap();
    let nearness = Nearness { max_distance: Some(2.into()), ..Nearness::default() };
    for linkage in [Linkage::Representatives { distances: true }, Linkage::Components] {
        let (clusters, stats) =
            pool(2).install(|| cluster(&records, &Method::default(), nearness, linkage, &Unwatched)).unwrap();
        assert!(clusters.representative.iter().zip(0..).all(|(&chosen, record)| chosen == record % 2));
        assert!(stats.pairs < 20);
    }
}
