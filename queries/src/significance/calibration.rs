//! What one RNA scores by chance, under any scores: measured against seeded decoys.
//!
//! Decoys are scored on a grid of sizes and [styles](super::style), each point when it is first needed, and a
//! target is interpolated. Every point has a seed of its own, so no answer depends on the other targets.

use std::sync::{Arc, Mutex, OnceLock};

use dendrex_measures::bounds::Known;
use dendrex_measures::{Budget, Machine, Scorer, Settings, Setup};
use dendrex_trees::{Tree, Viewpoint};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::odds::{Tail, damped};
use super::style::{Styles, shrunk_style};
use crate::runtime::lock;

/// The decoys of one point of the grid. Their deviation is then known to about a tenth.
const DECOYS: usize = 48;
/// Larger targets, and larger pairs of trees, are extrapolated from smaller ones.
const LARGEST_DECOY: usize = 1 << 10;
const MOST_NODE_PAIRS: usize = 1 << 18;
/// So few decoys leave the deviation uncertain, which makes the far tail heavier: a power law of this degree.
const TAIL_DEGREE: f64 = 40.0;
/// The least deviation, in matches: decoys may all score the same, but one more match is never impossible.
const LEAST_DEVIATION: f64 = 0.4;
/// A Gumbel distribution's scale in standard deviations, and its mean above its mode in scales.
const GUMBEL_SCALE: f64 = 0.7797;
const GUMBEL_MEAN: f64 = 0.5772;

pub(super) struct Calibration {
    query: Tree,
    setup: Setup,
    styles: Styles,
    /// What one matched node scores, in units.
    one_match: f64,
    points: Mutex<FxHashMap<GridPoint, Arc<OnceLock<Moments>>>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GridPoint {
    sizes: Sizes,
    style: u32,
}

/// The nodes of the query, or of a smaller tree that stands in for it, and those of each decoy.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sizes {
    query: usize,
    decoy: usize,
}

/// The mean and the standard deviation of scores. Both are logarithms, so that growth by any power of the size
/// interpolates exactly.
#[derive(Clone, Copy)]
struct Moments {
    /// Of the mean plus one match, which is above 0.
    mean: f64,
    deviation: f64,
}

/// The scores, in units, of targets like one target but unrelated to the query.
pub(super) struct Measured {
    moments: Moments,
    one_match: f64,
}

impl Calibration {
    pub fn new(query: Tree, setup: &Setup, viewpoint: Viewpoint) -> Calibration {
        let costs = &setup.costs;
        let own_score: i64 = query.labels().iter().map(|&label| (-costs.rename(label, label)).max(0)).sum();
        // Threads wait for a point, so whoever computes it must not take up their work meanwhile.
        let machine = Machine { parallel_from: u64::MAX, ..setup.machine };
        // Decoys are small, and a P-value must not depend on the user's budget.
        let settings = Settings { budget: Budget { bytes: u64::MAX }, ..setup.settings };
        Calibration {
            styles: Styles::new(viewpoint),
            one_match: (own_score as f64 / query.len() as f64).max(1.0),
            setup: Setup { settings, machine, ..setup.clone() },
            points: Mutex::default(),
            query,
        }
    }

    /// Interpolates between the points of the grid around the size and the style of `target`.
    pub fn like(&self, target: &Tree) -> Measured {
        let mut sum = Moments { mean: 0.0, deviation: 0.0 };
        let style = self.styles.of(target);
        for (size, size_weight) in neighbours(libm::log2(target.len() as f64)) {
            for (style, style_weight) in neighbours(style) {
                let moments = self.moments(1 << size, style);
                let weight = size_weight * style_weight;
                sum.mean += weight * moments.mean;
                sum.deviation += weight * moments.deviation;
            }
        }
        Measured { moments: sum, one_match: self.one_match }
    }

    /// The moments against decoys of `nodes` nodes. Those of large pairs are extrapolated from two smaller ones.
    fn moments(&self, nodes: usize, style: u32) -> Moments {
        let at = |sizes: Sizes| {
            let style = shrunk_style(style, nodes, sizes.decoy);
            self.remembered(GridPoint { sizes, style })
        };
        let wanted = Sizes { query: self.query.len(), decoy: nodes };
        let near = Sizes { decoy: nodes.min(LARGEST_DECOY), ..wanted }.shrunk(MOST_NODE_PAIRS);
        let moments = at(near);
        if near == wanted {
            return moments;
        }
        let far = near.shrunk(near.query * near.decoy / 8);
        let rise = moments.mean - at(far).mean;
        // No score grows faster than the trees, whose size is the square root of the pairs of nodes.
        let power = (rise / (near.log_pairs() - far.log_pairs())).clamp(0.0, 0.5);
        let growth = power * (wanted.log_pairs() - near.log_pairs());
        Moments { mean: moments.mean + growth, deviation: moments.deviation + growth }
    }

    fn remembered(&self, point: GridPoint) -> Moments {
        let cell = lock(&self.points).entry(point).or_default().clone();
        *cell.get_or_init(|| self.measured(point))
    }

    fn measured(&self, point: GridPoint) -> Moments {
        let scores = self.scores(point);
        let mean = scores.iter().sum::<f64>() / DECOYS as f64;
        let squares: f64 = scores.iter().map(|score| (score - mean) * (score - mean)).sum();
        let deviation = (squares / (DECOYS - 1) as f64).sqrt().max(LEAST_DEVIATION * self.one_match);
        Moments { mean: libm::log(mean + self.one_match), deviation: libm::log(deviation) }
    }

    fn scores(&self, point: GridPoint) -> Vec<f64> {
        let GridPoint { sizes, style } = point;
        let mut rng = Rng::with_seed((sizes.decoy as u64) << 16 | u64::from(style << 8));
        let mut scorer = if sizes.query == self.query.len() {
            Scorer::new(&self.query, &self.setup)
        } else {
            let own_style = self.styles.of(&self.query).round() as u32;
            let style = shrunk_style(own_style, self.query.len(), sizes.query);
            Scorer::new(&self.styles.decoy(&mut rng, sizes.query, style), &self.setup)
        };
        let score = |_| {
            let decoy = self.styles.decoy(&mut rng, sizes.decoy, style);
            let cost = scorer.cost(&decoy, Known::NOTHING);
            -cost.ok().flatten().expect("there is neither a budget nor a limit") as f64
        };
        (0..DECOYS).map(score).collect()
    }
}

impl Measured {
    pub fn log_odds(&self, score: f64) -> f64 {
        // The stored mean is one match too high, so the score gets one too. It loses half a match again, because
        // scores come in steps and the tail must include the score itself.
        let score = score + 0.5 * self.one_match;
        let mean = libm::exp(self.moments.mean);
        let deviation = libm::exp(self.moments.deviation);
        // Real RNAs vary in more ways than decoys do, which takes an exponential tail.
        let spread = GUMBEL_SCALE * deviation;
        damped(Tail { centre: mean - GUMBEL_MEAN * spread, spread }.log_odds(score), TAIL_DEGREE)
    }
}

/// The whole numbers beside `value`, with weights that interpolate between them.
fn neighbours(value: f64) -> impl Iterator<Item = (u32, f64)> {
    let below = value as u32;
    let above = value - value.floor();
    [(below, 1.0 - above), (below + 1, above)].into_iter().filter(|&(_, weight)| weight > 0.0)
}

impl Sizes {
    /// Halves the larger size until the product is at most `most_pairs`.
    fn shrunk(mut self, most_pairs: usize) -> Sizes {
        while self.query.saturating_mul(self.decoy) > most_pairs {
            if self.decoy >= self.query {
                self.decoy /= 2;
            } else {
                self.query /= 2;
            }
        }
        self
    }

    fn log_pairs(self) -> f64 {
        libm::log(self.query as f64 * self.decoy as f64)
    }
}
