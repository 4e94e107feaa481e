//! What one query scores by chance, under any scores: measured against seeded decoys.
//!
//! Decoys are scored on a grid of sizes and [styles](super::style), each point when it is first needed. A target
//! lies between four points. Every point has a seed of its own, so no answer depends on the other targets.

use std::sync::OnceLock;

use dendrex_measures::bounds::Known;
use dendrex_measures::{Budget, Machine, Scorer, Setup};
use dendrex_trees::{Tree, Viewpoint};
use fastrand::Rng;

use super::odds::{Tail, damped};
use super::style::Styles;

const DECOYS: usize = 48;
/// Sizes are the powers of two, and no style has a loop beyond the largest size.
const STEPS: usize = 34;
/// Larger pairs of trees are extrapolated from smaller ones.
const MOST_NODE_PAIRS: usize = 1 << 18;
/// So few decoys leave the spread uncertain, which makes the far tail heavier: a power law of this degree.
const CERTAINTY: f64 = 40.0;
/// The least spread, in matches: decoys may all score the same, but one more match is never impossible.
const LEAST_SPREAD: f64 = 0.3;
/// A Gumbel distribution's scale in standard deviations, and its mean above its mode in scales.
const GUMBEL_SCALE: f64 = 0.7797;
const GUMBEL_MEAN: f64 = 0.5772;

pub(super) struct Calibration {
    query: Tree,
    setup: Setup,
    styles: Styles,
    /// What one matched node scores, in units.
    one_match: f64,
    /// By size, then by style.
    points: Vec<OnceLock<Box<[OnceLock<Point>; STEPS]>>>,
}

/// Logarithms, so that growth by any power of the size interpolates exactly.
#[derive(Clone, Copy)]
struct Point {
    /// Of the centre plus one match, which is above 0.
    centre: f64,
    spread: f64,
}

impl Calibration {
    pub fn new(query: Tree, setup: &Setup, viewpoint: Viewpoint) -> Calibration {
        let costs = &setup.costs;
        let own_score: i64 = query.labels().iter().map(|&label| (-costs.rename(label, label)).max(0)).sum();
        // Threads wait for a point, so whoever computes it must not take up their work meanwhile.
        let machine = Machine { parallel_from: u64::MAX, ..setup.machine };
        Calibration {
            styles: Styles::new(&query, setup.rna, costs, viewpoint),
            one_match: (own_score as f64 / query.len() as f64).max(1.0),
            // Decoys are small, and a P-value must not depend on the user's budget.
            setup: Setup { budget: Budget { bytes: u64::MAX }, machine, ..setup.clone() },
            points: vec![OnceLock::new(); STEPS],
            query,
        }
    }

    /// The scores, in units, of targets like this one but unrelated to the query.
    pub fn tail(&self, target: &Tree) -> Tail {
        let (mut centre, mut spread) = (0.0, 0.0);
        let style = self.styles.of(target);
        for (size, size_weight) in neighbours(libm::log2(target.len() as f64)) {
            let row = self.points[size].get_or_init(|| Box::new([const { OnceLock::new() }; STEPS]));
            for (style, style_weight) in neighbours(style) {
                let point = row[style].get_or_init(|| self.point(1 << size, style as u32));
                centre += size_weight * style_weight * point.centre;
                spread += size_weight * style_weight * point.spread;
            }
        }
        // "At least this score" is "above half a match less".
        Tail { centre: libm::exp(centre) - 0.5 * self.one_match, spread: libm::exp(spread) }
    }

    fn point(&self, nodes: usize, style: u32) -> Point {
        let wanted = [self.query.len(), nodes];
        let near = shrunk(wanted, MOST_NODE_PAIRS);
        let point = self.measured(near, nodes, style);
        if near == wanted {
            return point;
        }
        let far = shrunk(near, MOST_NODE_PAIRS / 8);
        let log_pairs = |sizes: [usize; 2]| libm::log(sizes[0] as f64 * sizes[1] as f64);
        let rise = point.centre - self.measured(far, nodes, style).centre;
        // No score grows faster than the trees.
        let power = (rise / (log_pairs(near) - log_pairs(far))).clamp(0.0, 0.5);
        let growth = power * (log_pairs(wanted) - log_pairs(near));
        Point { centre: point.centre + growth, spread: point.spread + growth }
    }

    /// `sizes` are those of the query and of the decoys, which stand in for trees of `nodes` nodes.
    fn measured(&self, sizes: [usize; 2], nodes: usize, style: u32) -> Point {
        let mut rng = Rng::with_seed((sizes[1] * STEPS) as u64 + u64::from(style));
        let mut scorer = if sizes[0] == self.query.len() {
            Scorer::new(&self.query, &self.setup)
        } else {
            let style = self.styles.shrunk(self.styles.of(&self.query), self.query.len(), sizes[0]);
            Scorer::new(&self.styles.decoy(&mut rng, sizes[0], style), &self.setup)
        };
        let style = self.styles.shrunk(style.into(), nodes, sizes[1]);
        let scores: [f64; DECOYS] = std::array::from_fn(|_| {
            let cost = scorer.cost(&self.styles.decoy(&mut rng, sizes[1], style), Known::NOTHING);
            -cost.ok().flatten().expect("there is neither a budget nor a limit") as f64
        });
        let mean = scores.iter().sum::<f64>() / DECOYS as f64;
        let squares: f64 = scores.iter().map(|score| (score - mean) * (score - mean)).sum();
        let spread = GUMBEL_SCALE * (squares / (DECOYS - 1) as f64).sqrt();
        Point {
            centre: libm::log((mean - GUMBEL_MEAN * spread).max(0.0) + self.one_match),
            spread: libm::log(spread.max(LEAST_SPREAD * self.one_match)),
        }
    }
}

/// The log-odds of `score` under a tail that was measured on decoys.
pub(super) fn log_odds(tail: Tail, score: f64) -> f64 {
    damped(tail.log_odds(score), CERTAINTY)
}

/// The whole numbers beside `value`, with weights that interpolate between them.
fn neighbours(value: f64) -> impl Iterator<Item = (usize, f64)> {
    let (below, above) = (value as usize, value - value.floor());
    [(below, 1.0 - above), (below + 1, above)].into_iter().filter(|&(_, weight)| weight > 0.0)
}

/// Halves the larger size until the product is at most `most_pairs`.
fn shrunk(mut sizes: [usize; 2], most_pairs: usize) -> [usize; 2] {
    while sizes[0].saturating_mul(sizes[1]) > most_pairs {
        sizes[usize::from(sizes[1] >= sizes[0])] /= 2;
    }
    sizes
}
