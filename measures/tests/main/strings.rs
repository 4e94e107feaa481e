//! The vectorised string bound against the plain table.

use dendrex_measures::VectorLevel;
use dendrex_measures::bounds::sketch::{self, BLOCK};
use dendrex_measures::bounds::{FOREIGN_CODE, StringBound, StringTask};
use dendrex_trees::{Label, Tree, random};
use fastrand::Rng;

fn levenshtein(a: &[u8], b: &[u8]) -> usize {
    last_row(a, b, (0..=b.len()).collect())[b.len()]
}

/// The last row of the table of distances whose first row is `row`.
fn last_row(a: &[u8], b: &[u8], mut row: Vec<usize>) -> Vec<usize> {
    for (i, x) in a.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, y) in b.iter().enumerate() {
            let best = (diagonal + usize::from(x != y)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row
}

fn code(label: Label) -> u8 {
    (label.text().as_bytes()[0] - b'a').min(FOREIGN_CODE)
}

fn strings(tree: &Tree) -> [Vec<u8>; 2] {
    let preorder = tree.preorder().into_iter().map(|node| code(tree.label(node as usize)));
    [tree.labels().iter().copied().map(code).collect(), preorder.collect()]
}

#[test]
fn every_level_finds_each_distance_within_its_limit() {
    let rng = &mut Rng::with_seed(1);
    let mut bounds: Vec<StringBound> = VectorLevel::available().into_iter().map(StringBound::new).collect();
    let mut within = 0;
    let mut beyond = 0;
    for round in 0..120 {
        let nodes = rng.usize(1..[10, 70, 200][round % 3]);
        let alphabet = rng.usize(1..=16);
        let base = random::tree(rng, nodes, alphabet);
        let query = random::mutated(rng, &base, 3, 18);
        let target = |_| match (rng.bool(), rng.usize(1..=2 * nodes)) {
            (true, edits) => random::mutated(rng, &base, edits / 4, alphabet),
            (false, size) => random::tree(rng, if round % 2 == 0 { nodes } else { size }, alphabet),
        };
        let targets: Vec<Tree> = (0..1 + round % BLOCK).map(target).collect();
        let mut sizes = [0; BLOCK];
        let mut too_many = [0; BLOCK];
        let most = rng.u32(1..=nodes as u32 + 1);
        for (lane, target) in targets.iter().enumerate() {
            sizes[lane] = target.len() as u32;
            too_many[lane] = if lane == 0 { most } else { rng.u32(0..=most) };
        }
        for (order, words) in sketch::block(&targets, code).iter().enumerate() {
            let query = &strings(&query)[order];
            let task = StringTask {
                query,
                words,
                sizes: &sizes,
                too_many: &too_many,
                spare: (most as usize - 1) / 2,
            };
            for edits in bounds.iter_mut().map(|bound| bound.edits(&task)) {
                for (lane, target) in targets.iter().enumerate() {
                    let expected = (levenshtein(query, &strings(target)[order])
                        - query.len().abs_diff(target.len())) as u32;
                    assert_eq!(
                        edits[lane].min(too_many[lane]),
                        expected.min(too_many[lane]),
                        "round {round}, lane {lane}"
                    );
                    *if expected < too_many[lane] { &mut within } else { &mut beyond } += 1;
                }
            }
        }
    }
    assert!(within > 500 && beyond > 500);
}

#[test]
fn every_level_finds_the_closest_substring() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..60 {
        let alphabet = rng.usize(1..=16);
        let target = |_| {
            let nodes = rng.usize(1..130);
            random::tree(rng, nodes, alphabet)
        };
        let targets: Vec<Tree> = (0..1 + round % BLOCK).map(target).collect();
        let [query, _] = strings(&random::mutated(rng, &targets[0], round % 9, 18));
        let query = &query[query.len() / 3..];
        let [words, _] = sketch::block(&targets, code);
        let closest = |target: &Tree| {
            let [mut padded, _] = strings(target);
            padded.resize(words.len() * sketch::WORD_NODES, 0);
            last_row(query, &padded, vec![0; padded.len() + 1]).into_iter().min().unwrap() as u32
        };
        let expected: Vec<u32> = targets.iter().map(closest).collect();
        for level in VectorLevel::available() {
            assert_eq!(StringBound::new(level).substring_edits(query, &words)[..targets.len()], expected);
        }
    }
}
