//! The choice of the non-crossing pairs, against trying every subset.

use dendrex_trees::formats::{dot_bracket, parse_rna};
use dendrex_trees::{Rna, RnaError};
use fastrand::Rng;

/// Random stacks of up to `stack` pairs, by 5' base.
pub fn crossing_pairs(rng: &mut Rng, length: u32, tries: usize, stack: u32) -> Vec<(u32, u32)> {
    let (mut pairs, mut free) = (Vec::new(), vec![true; length as usize]);
    for _ in 0..tries {
        let (five, three) = (rng.u32(..length), rng.u32(..length));
        for (five, three) in (0..rng.u32(1..=stack)).map(|step| (five + step, three.saturating_sub(step))) {
            if five < three && free[five as usize] && free[three as usize] {
                (free[five as usize], free[three as usize]) = (false, false);
                pairs.push((five, three));
            }
        }
    }
    pairs.sort_unstable();
    pairs
}

/// Of the largest subsets without a crossing, the first in dictionary order.
fn best_subset(pairs: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let mut subsets: Vec<Vec<(u32, u32)>> = vec![Vec::new()];
    for &(five, three) in pairs {
        let fitting =
            subsets.iter().filter(|subset| subset.iter().all(|&(_, end)| end < five || three < end));
        subsets.extend(fitting.map(|subset| [&subset[..], &[(five, three)]].concat()).collect::<Vec<_>>());
    }
    subsets.into_iter().min_by_key(|subset| (usize::MAX - subset.len(), subset.clone())).unwrap()
}

#[test]
fn the_choice_is_the_earliest_largest_set() {
    let mut rng = Rng::with_seed(1);
    let mut knotted = 0;
    for _ in 0..4000 {
        let (length, tries, stack) = (rng.u32(2..28), rng.usize(1..30), rng.u32(1..4));
        let pairs = crossing_pairs(&mut rng, length, tries, stack);
        let mut shuffled = pairs.clone();
        rng.shuffle(&mut shuffled);
        let rna = Rna::new(None, length as usize, &shuffled).unwrap();
        let kept = best_subset(&pairs);
        assert_eq!(rna.nested_pairs().collect::<Vec<_>>(), kept, "{pairs:?}");
        assert!(rna.pseudoknots().iter().eq(pairs.iter().filter(|pair| !kept.contains(pair))));
        knotted += usize::from(kept.len() < pairs.len());
    }
    assert!(knotted > 1500);
}

#[test]
fn the_kind_of_bracket_does_not_matter() {
    let respelt = |text| dot_bracket(&parse_rna(text).unwrap()).unwrap();
    assert_eq!(respelt("((..[[..))..]]"), "((..[[..))..]]");
    assert_eq!(respelt("[[..((..]]..))"), "((..[[..))..]]");
    assert_eq!(respelt("((..AAA..))..aaa"), "[[..(((..]]..)))");
}

#[test]
fn many_small_knots_are_solved_apart() {
    let rna = parse_rna(&"((..[[[..))..]]]".repeat(30_000)).unwrap();
    assert_eq!(rna.pseudoknots().len(), 60_000);
}

#[test]
fn a_knot_past_the_limit_is_refused() {
    let pairs: Vec<(u32, u32)> = (0..30_000).map(|five| (five, five + 30_000)).collect();
    assert_eq!(Rna::new(None, 60_000, &pairs), Err(RnaError::TooKnotted(30_000)));
}
