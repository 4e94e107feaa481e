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
struct Lesson {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

/// A point no worse than `point`, near a local minimum unless time ran out.
pub fn minimise(objective: &mut impl Objective, mut point: Vec<f64>) -> Vec<f64> {
    let (mut gradient, mut next_gradient) = (vec![0.0; point.len()], vec![0.0; point.len()]);
    let Some(mut value) = objective.evaluate(&point, &mut gradient) else { return point };
    let (mut lessons, mut earlier_value) = (VecDeque::new(), value);
    for count in 1..=MOST_STEPS {
        let direction = direction(&gradient, &lessons);
        let slope = dot(&direction, &gradient);
        let found =
            std::iter::successors(Some(1.0), |length| Some(length * 0.35)).take(24).find_map(|length| {
                let mut next = point.clone();
                add_scaled(&mut next, length, &direction);
                let next_value = objective.evaluate(&next, &mut next_gradient)?;
                (next_value < value + 1e-4 * length * slope).then_some((next, next_value))
            });
        match found {
            None if lessons.is_empty() => break,
            None => lessons.clear(),
            Some((next, next_value)) => {
                let (step, change) = (difference(&next, &point), difference(&next_gradient, &gradient));
                let curvature = dot(&step, &change);
                if curvature > 1e-12 {
                    lessons.truncate(MEMORY - 1);
                    lessons.push_front(Lesson { step, change, curvature });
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

/// The two-loop recursion. `lessons` has the newest first.
fn direction(gradient: &[f64], lessons: &VecDeque<Lesson>) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut weights = Vec::with_capacity(lessons.len());
    for lesson in lessons {
        let weight = dot(&lesson.step, &direction) / lesson.curvature;
        add_scaled(&mut direction, -weight, &lesson.change);
        weights.push(weight);
    }
    let scale = lessons.front().map_or(0.01, |newest| newest.curvature / dot(&newest.change, &newest.change));
    direction.iter_mut().for_each(|entry| *entry *= scale);
    for (lesson, weight) in lessons.iter().zip(weights).rev() {
        let correction = weight - dot(&lesson.change, &direction) / lesson.curvature;
        add_scaled(&mut direction, correction, &lesson.step);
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
