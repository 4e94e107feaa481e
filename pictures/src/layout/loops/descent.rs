//! Minimising with L-BFGS (Nocedal, 1980), never stepping onto a forbidden point.

use std::collections::VecDeque;

const MEMORY: usize = 8;
const MOST_STEPS: usize = 4000;
/// The descent ends when this many steps together gain less than [`LEAST_GAIN`] of the value.
const PATIENCE: usize = 40;
const LEAST_GAIN: f64 = 2e-3;

pub trait Objective {
    /// The value at `point`, with its gradient, or `None` if the point is forbidden.
    fn evaluate(&mut self, point: &[f64], gradient: &mut [f64]) -> Option<f64>;

    /// Whether the time allowed has been used up.
    fn is_spent(&self) -> bool;
}

/// One past step and what it did to the gradient.
struct CorrectionPair {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

/// A point no worse than `point`, near a local minimum unless time ran out.
pub fn minimise(objective: &mut impl Objective, mut point: Vec<f64>) -> Vec<f64> {
    let mut gradient = vec![0.0; point.len()];
    let mut next_gradient = vec![0.0; point.len()];
    let Some(mut value) = objective.evaluate(&point, &mut gradient) else { return point };
    let mut pairs = VecDeque::new();
    let mut earlier_value = value;
    for count in 1..=MOST_STEPS {
        let direction = direction(&gradient, &pairs);
        let slope = dot(&direction, &gradient);
        let found =
            std::iter::successors(Some(1.0), |length| Some(length * 0.35)).take(24).find_map(|length| {
                let mut next = point.clone();
                add_scaled(&mut next, length, &direction);
                let next_value = objective.evaluate(&next, &mut next_gradient)?;
                (next_value < value + 1e-4 * length * slope).then_some((next, next_value))
            });
        match found {
            None if pairs.is_empty() => break,
            None => pairs.clear(),
            Some((next, next_value)) => {
                let step = difference(&next, &point);
                let change = difference(&next_gradient, &gradient);
                let curvature = dot(&step, &change);
                if curvature > 1e-12 {
                    pairs.truncate(MEMORY - 1);
                    pairs.push_front(CorrectionPair { step, change, curvature });
                }
                (point, value) = (next, next_value);
                std::mem::swap(&mut gradient, &mut next_gradient);
            }
        }
        let stalled = count % PATIENCE == 0
            && std::mem::replace(&mut earlier_value, value) - value < LEAST_GAIN * value;
        if stalled || objective.is_spent() {
            break;
        }
    }
    point
}

/// The two-loop recursion. `pairs` has the newest first.
fn direction(gradient: &[f64], pairs: &VecDeque<CorrectionPair>) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut weights = Vec::with_capacity(pairs.len());
    for pair in pairs {
        let weight = dot(&pair.step, &direction) / pair.curvature;
        add_scaled(&mut direction, -weight, &pair.change);
        weights.push(weight);
    }
    let scale = pairs.front().map_or(0.01, |newest| newest.curvature / dot(&newest.change, &newest.change));
    direction.iter_mut().for_each(|entry| *entry *= scale);
    for (pair, weight) in pairs.iter().zip(weights).rev() {
        let correction = weight - dot(&pair.change, &direction) / pair.curvature;
        add_scaled(&mut direction, correction, &pair.step);
    }
    direction
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}
