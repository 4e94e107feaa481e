//! Layouts, checked by looking at every pair of nucleotides and of lines.

use dendrex_trees::formats::{ReadOptions, Reader, Source, dot_bracket, parse_rna};
use dendrex_trees::{Rna, random};
use fastrand::Rng;

use super::descent::Objective;
use super::*;
use crate::layout::Point;

/// The first overlap found, in words.
fn overlap(rna: &Rna, backbone: &Backbone) -> Option<String> {
    let points = &backbone.points;
    for (a, b) in (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let distance = (points[a] - points[b]).length();
        if distance.is_nan() || distance < 0.85 {
            return Some(format!("bases {b} and {a} are {distance} apart"));
        }
    }
    let ways = (0..rna.len() - 1).flat_map(|from| [points[from]].into_iter().chain(backbone.between(from)));
    let way: Vec<Point> = ways.chain(points.last().copied()).collect();
    let rungs = rna.nested_pairs().map(|(a, b)| [points[a as usize], points[b as usize]]);
    let lines: Vec<[Point; 2]> = way.windows(2).map(|ends| [ends[0], ends[1]]).chain(rungs).collect();
    let parts = |[a, b]: [Point; 2], [c, d]: [Point; 2]| (b - a).cross(c - a) * (b - a).cross(d - a) < -1e-9;
    let mut pairs = (0..lines.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let crossing = pairs.find(|&(a, b)| parts(lines[a], lines[b]) && parts(lines[b], lines[a]));
    crossing.map(|(a, b)| format!("lines {b} and {a} cross"))
}

/// Lone pairs, empty hairpins and crowded junctions, which nature avoids.
fn awkward(rng: &mut Rng, length: usize) -> Rna {
    let mut open = Vec::new();
    let mut pairs = Vec::new();
    let unpaired = 0.7 * rng.f64();
    for position in (0..length as u32).filter(|_| rng.f64() > unpaired).collect::<Vec<_>>() {
        match open.pop_if(|_| rng.bool()) {
            Some(partner) => pairs.push((partner, position)),
            None => open.push(position),
        }
    }
    Rna::new(None, length, &pairs).unwrap()
}

fn samples(count: usize) -> impl Iterator<Item = Rna> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(move |round| match (round % 2, rng.usize(1..400)) {
        (0, length) => random::rna(&mut rng, length),
        (_, length) => awkward(&mut rng, length / 3 + 1),
    })
}

#[test]
fn nothing_overlaps() {
    let small = [".", "..", "()", "(.)", "()()", "(())", ".().", "((..))..", "(()()())", "(.(.(...)))"];
    for rna in small.into_iter().map(|text| parse_rna(text).unwrap()).chain(samples(200)) {
        assert_eq!(overlap(&rna, &layout(&rna)), None, "{:?}", dot_bracket(&rna));
    }
}

#[test]
fn without_slack_some_structures_overlap() {
    let overlaps = |rna: &Rna| {
        let skeleton = Skeleton::new(rna);
        let pose = Pose::new(&skeleton, &vec![0.0; skeleton.slack_count()]);
        overlap(rna, &Backbone::new(&skeleton, &pose, rna.len())).is_some()
    };
    assert!(samples(80).filter(overlaps).count() >= 10);
}

#[test]
fn the_sprawl_is_allowed_and_its_gradient_matches_finite_differences() {
    for (round, rna) in samples(300).enumerate() {
        let skeleton = Skeleton::new(&rna);
        let mut energy = Energy::new(&skeleton);
        let roots: Vec<f64> = sprawl::slack(&skeleton).into_iter().map(f64::sqrt).collect();
        let mut gradient = vec![0.0; roots.len()];
        let mut unused = vec![0.0; roots.len()];
        assert!(energy.evaluate(&roots, &mut gradient).is_some(), "{:?}", dot_bracket(&rna));
        for (index, slope) in gradient.into_iter().enumerate().filter(|_| round < 12) {
            let [above, below] = [1e-6, -1e-6].map(|nudge| {
                let mut nudged = roots.clone();
                nudged[index] += nudge;
                energy.evaluate(&nudged, &mut unused).unwrap()
            });
            assert!(((above - below) / 2e-6 - slope).abs() < 1e-3 * (1.0 + slope.abs()), "{round}: {index}");
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn nothing_overlaps_in_real_structures() {
    let folder = std::env::var("DENDREX_REFERENCE").expect("DENDREX_REFERENCE names the reference data");
    let source = Source::path(format!("{folder}/data/rna/archiveii.dbn.gz"));
    let mut checked = 0;
    for record in Reader::open(source, &ReadOptions::default()).unwrap().map(Result::unwrap) {
        let rna = record.body.rna().unwrap();
        assert_eq!(overlap(rna, &layout(rna)), None, "{}", record.name);
        checked += 1;
    }
    assert_eq!(checked, 3975);
}
