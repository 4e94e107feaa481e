//! A pose that cannot overlap, however ugly.
//!
//! Each branch gets a cone of directions, as wide as its share of the hairpins, and splits it among
//! its children. Its stem is stretched until its circle fits in the cone. A convex cone moved along its
//! own inside stays inside, so branches never meet.

use std::f64::consts::TAU;

use super::PAIR_WIDTH;
use super::skeleton::{EXTERIOR, Skeleton};

/// Less than a half turn, to be convex.
const WIDEST_CONE: f64 = 2.8;
/// Kept free inside the edge of each cone.
const MARGIN: f64 = 1.0;
/// The descent could not move a slack that started at exactly zero.
const LEAST_SLACK: f64 = 0.3;

pub fn slack(skeleton: &Skeleton) -> Vec<f64> {
    let loops = &skeleton.loops;
    let mut hairpins = vec![0.0; loops.len()];
    for (index, ring) in loops.iter().enumerate().rev() {
        hairpins[index] = hairpins[ring.children.clone()].iter().sum::<f64>().max(1.0);
    }

    let mut slack = vec![0.0; skeleton.slack_count()];
    let mut cones = vec![0.0; loops.len()];
    let mut radii = vec![0.0; loops.len()];
    cones[EXTERIOR] = 0.9 * TAU;
    for (index, ring) in loops.iter().enumerate() {
        // The angle from each stem to the next, all the way round.
        let mut angles = vec![0.0; ring.gaps.len()];
        let mut radius: f64 = 0.0;
        for (before, child) in ring.children.clone().enumerate() {
            let share = cones[index] * hairpins[child] / hairpins[index];
            angles[before] += share / 2.0;
            angles[before + 1] += share / 2.0;
            cones[child] = share.min(WIDEST_CONE);
            if ring.children.len() > 1 {
                radius = radius.max(apex_distance(PAIR_WIDTH / 2.0, cones[child]));
            }
        }
        let behind = (TAU - angles.iter().sum::<f64>()) / 2.0;
        angles[0] += behind;
        angles[ring.children.len()] += behind;

        let least_slack = if ring.children.is_empty() { 0.0 } else { LEAST_SLACK };
        let arc = |gap: usize| skeleton.gaps[gap].length + ring.mouth;
        let gaps = || ring.gaps.clone().zip(&angles);
        radii[index] = gaps().map(|(gap, angle)| (arc(gap) + least_slack) / angle).fold(radius, f64::max);
        gaps().for_each(|(gap, angle)| slack[gap] = (radii[index] * angle - arc(gap)).max(0.0));
        if index != EXTERIOR {
            // Circles overlap their stems' ends by less than half a pair's width each.
            let touching = radii[ring.parent] + radii[index];
            let needed = apex_distance(radii[index], cones[index]).max(touching + MARGIN);
            let natural = touching - PAIR_WIDTH + ring.stem_length();
            slack[skeleton.stem_slack(index)] = (needed - natural).max(LEAST_SLACK);
        }
    }
    slack
}

/// How far along a cone a circle must lie to fit in it.
fn apex_distance(radius: f64, cone: f64) -> f64 {
    (radius + MARGIN) / libm::sin(cone / 2.0)
}
