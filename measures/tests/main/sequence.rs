//! The vectorised sequence alignment against a plain one that tries every gap length.

use dendrex_measures::sequence::{Aligner, Alignment, SYMBOLS, Scoring};
use dendrex_measures::{Budget, VectorLevel};
use fastrand::Rng;

fn gap(scoring: &Scoring, length: usize) -> i64 {
    if length == 0 { 0 } else { i64::from(scoring.open) + (length as i64 - 1) * i64::from(scoring.extend) }
}

fn substitution(scoring: &Scoring, query: u8, target: u8) -> i64 {
    scoring.substitution[usize::from(query)][usize::from(target)].into()
}

fn plain_score(query: &[u8], target: &[u8], scoring: &Scoring) -> u64 {
    let mut best = vec![vec![0; query.len() + 1]; target.len() + 1];
    for i in 1..=target.len() {
        for j in 1..=query.len() {
            let paired = best[i - 1][j - 1] + substitution(scoring, query[j - 1], target[i - 1]);
            let down = (1..=i).map(|length| best[i - length][j] - gap(scoring, length));
            let across = (1..=j).map(|length| best[i][j - length] - gap(scoring, length));
            best[i][j] = down.chain(across).fold(paired.max(0), i64::max);
        }
    }
    best.into_iter().flatten().max().unwrap() as u64
}

fn rescored(alignment: &Alignment, query: &[u8], target: &[u8], scoring: &Scoring) -> u64 {
    let columns = &alignment.columns;
    let paired = columns.iter().map(|&(q, t)| substitution(scoring, query[q as usize], target[t as usize]));
    let between = |before: u32, after: u32| gap(scoring, (after - before - 1) as usize);
    let gaps = columns.windows(2).map(|two| between(two[0].0, two[1].0) + between(two[0].1, two[1].1));
    (paired.sum::<i64>() - gaps.sum::<i64>()) as u64
}

fn random_scoring(rng: &mut Rng) -> Scoring {
    let mut entry = |same: bool| if same { rng.i8(1..12) } else { rng.i8(-12..3) };
    let substitution = std::array::from_fn(|a| std::array::from_fn(|b| entry(a == b)));
    let extend = rng.u8(..4);
    Scoring { substitution, open: extend + rng.u8(..12), extend }
}

#[test]
fn scores_and_columns_agree_with_the_plain_alignment_on_every_level() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..60 {
        let scoring = random_scoring(&mut rng);
        let symbols = rng.u8(2..=SYMBOLS as u8);
        let query: Vec<u8> = (0..rng.usize(..140)).map(|_| rng.u8(..symbols)).collect();
        // A relative that lacks a stretch of the query needs a gap across many lanes.
        let cut = rng.usize(..=query.len());
        let relative = [&query[..cut], &query[rng.usize(cut..=query.len())..]].concat();
        let stranger: Vec<u8> = (0..rng.usize(..60)).map(|_| rng.u8(..symbols)).collect();
        let longer = [&query[..cut], &stranger, &query[cut..]].concat();
        let targets = [relative, stranger, longer];
        let expected = targets.each_ref().map(|target| plain_score(&query, target, &scoring));
        for level in VectorLevel::available() {
            let mut aligner = Aligner::new(query.clone(), scoring.clone(), level);
            assert_eq!(targets.each_ref().map(|target| aligner.score(target)), expected, "{}", level.name());
        }
        let aligner = Aligner::new(query.clone(), scoring.clone(), VectorLevel::best());
        for (target, expected) in targets.iter().zip(expected) {
            let alignment = aligner.align(target, Budget::default()).unwrap();
            assert_eq!(
                (alignment.score, rescored(&alignment, &query, target, &scoring)),
                (expected, expected)
            );
        }
    }
}

#[test]
fn lanes_widen_instead_of_wrapping() {
    let substitution = std::array::from_fn(|a| std::array::from_fn(|b| if a == b { 127 } else { -128 }));
    let scoring = Scoring { substitution, open: 200, extend: 3 };
    let mut rng = Rng::with_seed(2);
    let query: Vec<u8> = (0..700).map(|_| rng.u8(..4)).collect();
    let gapped = [&query[..300], &query[400..]].concat();
    for level in VectorLevel::available() {
        let mut aligner = Aligner::new(query.clone(), scoring.clone(), level);
        for length in [514, 515, 516, 517, 700] {
            assert_eq!(aligner.score(&query[..length]), 127 * length as u64, "{}", level.name());
        }
        assert_eq!(aligner.score(&gapped) as i64, 127 * 600 - gap(&scoring, 100), "{}", level.name());
    }
}

#[test]
fn columns_are_refused_beyond_the_budget() {
    let aligner = Aligner::new(vec![0; 100], random_scoring(&mut Rng::with_seed(3)), VectorLevel::best());
    assert_eq!(aligner.align(&[0; 100], Budget { bytes: 9999 }).unwrap_err().needed, 10_000);
}
