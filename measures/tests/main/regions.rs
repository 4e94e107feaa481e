//! The local, subtree and quotient measures against enumeration of all parts.

use dendrex_measures::bounds::Known;
use dendrex_measures::{Costs, Mapping, Match, Measure, Places, Scorer, Setup, VectorLevel};
use dendrex_trees::formats::parse_tree;
use dendrex_trees::{ClassRule, Join, Label, Quotient, Tree, random};
use fastrand::Rng;

use crate::definitions::{
    Recursion, connected_sets, edit, local, machines, on_three_threads, part, random_costs, random_scores,
};

fn small_tree(rng: &mut Rng, most: usize) -> Tree {
    let nodes = rng.usize(1..=most);
    random::tree(rng, nodes, 3)
}

/// The cost of a match, added up again from its regions and its mapping.
fn recounted(found: &Match, query: &Tree, target: &Tree, costs: &Costs) -> i64 {
    let nodes =
        |region: &Option<Vec<u32>>, tree: &Tree| region.clone().unwrap_or((0..tree.len() as u32).collect());
    let from = nodes(&found.query_region, query);
    let to = nodes(&found.target_region, target);
    assert!(found.mapping.pairs().iter().all(|(q, t)| from.contains(q) && to.contains(t)));
    let gains = Mapping::default().cost(query, target, costs) - found.mapping.cost(query, target, costs);
    let deletions = from.iter().map(|&node| costs.delete(query.label(node as usize)));
    deletions.chain(to.iter().map(|&node| costs.insert(target.label(node as usize)))).sum::<i64>() - gains
}

/// Checks the cost on every machine, and gives the best match.
fn checked(query: &Tree, target: &Tree, setup: &Setup, expected: i64) -> Match {
    let mut matches = machines().into_iter().map(|machine| {
        let case = format!("{query:?} {target:?} {setup:?} {machine:?}");
        let mut scorer = Scorer::new(query, &Setup { machine, ..setup.clone() });
        assert_eq!(scorer.cost(target, Known::NOTHING), Ok(Some(expected)), "{case}");
        assert_eq!(scorer.cost(target, Known::up_to(expected - 1)), Ok(None), "{case}");
        let found = scorer.explain(target, expected, Places::BEST).unwrap().remove(0);
        assert_eq!(
            (found.cost, recounted(&found, query, target, &setup.costs)),
            (expected, expected),
            "{case}"
        );
        found
    });
    let first = matches.next().unwrap();
    assert!(matches.all(|found| found == first));
    first
}

#[test]
fn local_is_the_best_global_between_connected_parts() {
    on_three_threads(|| {
        let rng = &mut Rng::with_seed(1);
        for _ in 0..120 {
            let query = small_tree(rng, 7);
            let target = small_tree(rng, 7);
            let scores = random_scores(rng);
            let best = local(&query, &target, &scores);
            let found = checked(&query, &target, &Setup::new(Measure::Local, scores), best);
            assert!(found.mapping.is_valid(&query, &target));
            for (tree, region) in
                [(&query, found.query_region.unwrap()), (&target, found.target_region.unwrap())]
            {
                assert!(region.is_empty() || connected_sets(tree).contains(&region));
            }
        }
    });
}

#[test]
fn local_on_two_chains_is_smith_waterman() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..40 {
        let scores = random_scores(rng);
        let [a, b] =
            [(); 2].map(|()| (0..rng.usize(1..90)).map(|_| random::label(rng, 3)).collect::<Vec<Label>>());
        let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
        for (i, &x) in a.iter().enumerate() {
            for (j, &y) in b.iter().enumerate() {
                let gapped = (table[i][j + 1] - scores.delete(x)).max(table[i + 1][j] - scores.insert(y));
                table[i + 1][j + 1] = (table[i][j] - scores.rename(x, y)).max(gapped).max(0);
            }
        }
        let [query, target] =
            [a, b].map(|labels| Tree::from_postorder(labels.clone(), vec![0; labels.len()]).unwrap());
        checked(
            &query,
            &target,
            &Setup::new(Measure::Local, scores),
            -*table.iter().flatten().max().unwrap(),
        );
    }
}

#[test]
fn subtree_measures_are_the_best_edit_to_an_allowed_part() {
    on_three_threads(|| {
        let rng = &mut Rng::with_seed(3);
        for _ in 0..100 {
            let query = small_tree(rng, 6);
            let target = small_tree(rng, 9);
            let costs = random_costs(rng);
            for measure in [Measure::Subtree, Measure::SubtreeCut, Measure::SubtreePrune] {
                let allowed = |nodes: &Vec<u32>| {
                    nodes.iter().all(|&node| {
                        let children = target.children(node as usize);
                        let kept = children.iter().filter(|&&child| nodes.contains(&(child as u32))).count();
                        kept == children.len()
                            || measure == Measure::SubtreeCut
                            || (measure == Measure::SubtreePrune && kept == 0)
                    })
                };
                let mut parts: Vec<Vec<u32>> = connected_sets(&target).into_iter().filter(allowed).collect();
                let nothing = (measure == Measure::SubtreeCut).then(|| costs.delete_all(&query));
                let at = |node: u32| {
                    let rooted = parts.iter().filter(|nodes| nodes.last() == Some(&node));
                    rooted
                        .map(|nodes| edit(&query, &part(&target, nodes), &costs))
                        .chain(nothing)
                        .min()
                        .unwrap()
                };
                let mut expected: Vec<i64> = (0..target.len() as u32).map(at).collect();
                expected.sort_unstable();
                let setup = Setup::new(measure, costs.clone());
                checked(&query, &target, &setup, expected[0]);
                let all = Scorer::new(&query, &setup).explain(&target, Known::NO_LIMIT, Places::All).unwrap();
                assert_eq!(
                    all.iter().map(|found| recounted(found, &query, &target, &costs)).collect::<Vec<_>>(),
                    expected
                );
                parts.extend(nothing.map(|_| Vec::new()));
                for found in all {
                    let region = found.target_region.unwrap();
                    assert!(parts.contains(&region) && found.mapping.is_valid(&query, &target));
                    let removed: usize = found.cut.iter().map(|&node| target.size(node as usize)).sum();
                    assert_eq!(
                        region.len() + removed,
                        target.size(*region.last().or(found.cut.last()).unwrap() as usize)
                    );
                }
            }
        }
    });
}

#[test]
fn quotient_measures_score_classes_by_their_global() {
    let rng = &mut Rng::with_seed(4);
    for round in 0..120 {
        let scores = random_scores(rng);
        let [query, target] = [(); 2].map(|()| {
            let tree = small_tree(rng, 8);
            let joins =
                (0..tree.len()).map(|_| [Join::New, Join::Parent, Join::Sibling][rng.usize(..3)]).collect();
            if round % 2 == 0 { tree.with_joins(joins) } else { tree }
        });
        let from = Quotient::of(&query, ClassRule::Paths);
        let to = Quotient::of(&target, ClassRule::Paths);
        // The added roots pair for nothing and with nothing else.
        let between = |a: u32, b: u32| {
            let a = from.support(&query, a as usize);
            let b = to.support(&target, b as usize);
            Recursion {
                query: &a,
                target: &b,
                delete: &|node| if node == a.root() { 0 } else { scores.delete(a.label(node)) },
                insert: &|node| if node == b.root() { 0 } else { scores.insert(b.label(node)) },
                rename: &|x, y| {
                    if x == a.root() || y == b.root() {
                        1 << 50
                    } else {
                        scores.rename(a.label(x), b.label(y))
                    }
                },
            }
            .cost()
        };
        let global = |a: &[u32], b: &[u32]| {
            Recursion {
                query: &part(&from.shape, a),
                target: &part(&to.shape, b),
                delete: &|x| {
                    from.members[a[x] as usize]
                        .iter()
                        .map(|&node| scores.delete(query.label(node as usize)))
                        .sum()
                },
                insert: &|y| {
                    to.members[b[y] as usize]
                        .iter()
                        .map(|&node| scores.insert(target.label(node as usize)))
                        .sum()
                },
                rename: &|x, y| between(a[x], b[y]),
            }
            .cost()
        };
        let parts_from = connected_sets(&from.shape);
        let parts_to = connected_sets(&to.shape);
        let whole = global(parts_from.last().unwrap(), parts_to.last().unwrap());
        let local =
            parts_from.iter().flat_map(|a| parts_to.iter().map(|b| global(a, b))).min().unwrap().min(0);
        checked(&query, &target, &Setup::new(Measure::QuotientGlobal, scores.clone()), whole);
        checked(&query, &target, &Setup::new(Measure::QuotientLocal, scores.clone()), local);
    }
}

/// Larger trees nest deeper than enumeration reaches; there each level must agree with the recounted trace.
#[test]
fn levels_agree_on_large_trees() {
    on_three_threads(|| {
        let rng = &mut Rng::with_seed(5);
        for round in 0..24 {
            let query = random::rna(rng, 260).bases_tree();
            let target = if round % 3 == 0 {
                random::mutated(rng, &query, 40, 2)
            } else {
                random::rna(rng, 300).bases_tree()
            };
            let measure =
                [Measure::Local, Measure::SubtreeCut, Measure::SubtreePrune, Measure::QuotientLocal]
                    [round % 4];
            let mut setup = Setup::new(
                measure,
                if measure.needs_scores() { random_scores(rng) } else { random_costs(rng) },
            );
            setup.machine.level = *VectorLevel::available().last().unwrap();
            let cost = Scorer::new(&query, &setup).cost(&target, Known::NOTHING).unwrap().unwrap();
            checked(&query, &target, &setup, cost);
        }
    });
}

#[test]
fn further_regions_share_no_target_node() {
    let rng = &mut Rng::with_seed(6);
    for measure in
        [Measure::Local, Measure::QuotientLocal, Measure::Subtree, Measure::SubtreeCut, Measure::SubtreePrune]
    {
        let query = random::tree(rng, 6, 2);
        let target = random::tree(rng, 80, 2);
        let scores = Costs::uniform_scores(2.into(), (-1).into(), (-1).into()).unwrap();
        let setup = Setup::new(measure, if measure.needs_scores() { scores } else { Costs::default() });
        let matches =
            Scorer::new(&query, &setup).explain(&target, Known::NO_LIMIT, Places::Apart(4)).unwrap();
        assert!(matches.len() == 4 && matches.is_sorted_by_key(|found| found.cost), "{measure}");
        assert!(matches.iter().all(|found| recounted(found, &query, &target, &setup.costs) == found.cost));
        let mut nodes: Vec<u32> =
            matches.into_iter().flat_map(|found| found.target_region.unwrap()).collect();
        nodes.sort_unstable();
        assert!(nodes.is_sorted_by(|a, b| a < b), "{measure}");
    }
}

#[test]
fn equal_regions_come_in_the_order_of_the_target() {
    let query = parse_tree("{a{b}{c}}").unwrap();
    let scores = Costs::uniform_scores(2.into(), (-1).into(), (-1).into()).unwrap();
    // The combs lean opposite ways, so the kernel mirrors one of the targets.
    let combs = ["{x{y}".repeat(9) + &"}".repeat(9), "{x".repeat(9) + &"{y}}".repeat(9)];
    for (comb, measure) in
        combs.iter().flat_map(|comb| [(comb, Measure::Local), (comb, Measure::QuotientLocal)])
    {
        let target = parse_tree(&format!("{{r{}{comb}}}", format!("{query:?}").repeat(3))).unwrap();
        let mut scorer = Scorer::new(&query, &Setup::new(measure, scores.clone()));
        for (places, count) in [(Places::BEST, 1), (Places::All, 3)] {
            let matches = scorer.explain(&target, -6, places).unwrap();
            let regions: Vec<_> = matches.into_iter().map(|found| found.target_region.unwrap()).collect();
            assert_eq!(regions, [[0, 1, 2], [3, 4, 5], [6, 7, 8]][..count], "{measure} {target:?}");
        }
    }
}
