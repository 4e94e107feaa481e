//! Splits against trying every deal.

use dendrex_queries::{Clusters, Error, split};
use fastrand::Rng;

fn clusters(sizes: &[usize]) -> Clusters {
    let mut representative = Vec::new();
    for &size in sizes {
        representative.extend(std::iter::repeat_n(representative.len() as u32, size));
    }
    Clusters { distance: vec![None; representative.len()], representative }
}

#[test]
fn no_deal_is_nearer_the_shares() {
    let rng = &mut Rng::with_seed(1);
    for seed in 0..40 {
        let mut sizes: Vec<usize> = (0..rng.usize(1..8)).map(|_| rng.usize(1..14)).collect();
        sizes.push(10 - sizes.iter().sum::<usize>() % 10);
        let clusters = clusters(&sizes);
        let tenth = sizes.iter().sum::<usize>() / 10;
        let error = |parts: &[usize]| {
            parts
                .iter()
                .zip([6, 3, 1])
                .map(|(&size, tenths)| size.abs_diff(tenths * tenth).pow(2))
                .sum::<usize>()
        };
        let deal = |number: usize| {
            let mut parts = [0; 3];
            (0..).zip(&sizes).for_each(|(place, size)| parts[number / 3_usize.pow(place) % 3] += size);
            error(&parts)
        };
        let best = (0..3_usize.pow(sizes.len() as u32)).map(deal).min().unwrap();
        let found = split(&clusters, &[0.6, 0.3, 0.1], seed).unwrap();
        assert_eq!((error(&found.sizes), found.reachable), (best, best == 0), "{sizes:?}");
        assert_eq!(
            found.sizes,
            [0, 1, 2].map(|part| found.part.iter().filter(|&&other| other == part).count())
        );
        assert!(
            clusters
                .representative
                .iter()
                .zip(&found.part)
                .all(|(&first, &part)| found.part[first as usize] == part)
        );
    }
}

#[test]
fn the_seed_decides_the_deal() {
    let deal = |seed| split(&clusters(&[2; 50]), &[0.8, 0.2], seed).unwrap();
    assert!(deal(1) == deal(1) && deal(1) != deal(2));
}

#[test]
fn shares_must_be_positive_and_add_up() {
    for shares in [&[0.8, 0.3][..], &[1.2, -0.2], &[], &[f64::NAN]] {
        assert!(matches!(split(&clusters(&[1]), shares, 0), Err(Error::Usage(_))));
    }
}
