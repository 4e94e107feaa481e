//! From loops and stems to nucleotides.

use std::f64::consts::{PI, TAU};

use super::PAIR_WIDTH;
use super::pose::{Placed, Pose};
use super::skeleton::{EXTERIOR, Skeleton};
use crate::layout::Point;

#[derive(Clone)]
pub struct Backbone {
    /// Where each nucleotide lies.
    pub points: Vec<Point>,
    /// The way from each nucleotide to the next, where it is not straight.
    pub bends: Vec<Option<Bend>>,
}

/// A clockwise arc.
#[derive(Clone, Copy)]
pub struct Bend {
    pub radius: f64,
    pub angle: f64,
}

impl Backbone {
    pub(super) fn new(skeleton: &Skeleton, pose: &Pose, length: usize) -> Backbone {
        let mut backbone = Backbone { points: vec![Point::default(); length], bends: vec![None; length] };
        for index in 0..skeleton.loops.len() {
            backbone.place_stem(skeleton, index, &pose.0[index]);
            backbone.place_circle(skeleton, index, pose);
        }
        let stems = &skeleton.loops[EXTERIOR].children;
        if stems.len() == 1 {
            backbone.turn(upright(pose.0[stems.start].axis));
        }
        backbone
    }

    fn place_stem(&mut self, skeleton: &Skeleton, index: usize, placed: &Placed) {
        let (five, three) = skeleton.loops[index].foot;
        let pairs = skeleton.loops[index].pairs;
        let across = placed.axis.turned(Point::new(0.0, 1.0)) * (PAIR_WIDTH / 2.0);
        for rung in 0..pairs {
            let along = if pairs == 1 { 0.5 } else { rung as f64 / (pairs - 1) as f64 };
            let middle = placed.foot + placed.axis * (along * placed.length);
            self.points[five + rung] = middle - across;
            self.points[three - rung] = middle + across;
        }
    }

    fn place_circle(&mut self, skeleton: &Skeleton, index: usize, pose: &Pose) {
        let ring = &skeleton.loops[index];
        let &Placed { centre, axis, radius, .. } = &pose.0[index];
        let half_pair = libm::asin(PAIR_WIDTH / 2.0 / radius);
        let turns =
            || [0.0].into_iter().chain(ring.children.clone().map(|child| pose.0[child].turn)).chain([TAU]);
        for (gap, (from, to)) in skeleton.gaps[ring.gaps.clone()].iter().zip(turns().zip(turns().skip(1))) {
            let mut from = from + half_pair;
            let to = to - half_pair;
            let mut angle = (to - from) / gap.steps();
            // Slack does not spread the tails; it widens the opening between them.
            let is_first = gap.bases.start == 0;
            let is_last = gap.bases.end == self.points.len();
            if is_first || is_last {
                angle = angle.min(2.0 * libm::asin(0.5 / radius));
                from = if is_last { from } else { to - angle * gap.steps() };
            }
            for (step, base) in (1..).zip(gap.bases.clone()) {
                let direction = axis.turned(Point::towards(from + angle * f64::from(step) - PI));
                self.points[base] = centre + direction * radius;
            }
            let leaving = gap.bases.start.saturating_sub(1)..gap.bases.end;
            self.bends[leaving].fill(Some(Bend { radius, angle }));
        }
    }

    /// Turns about the origin by the angle of the unit vector `turn`.
    pub fn turn(&mut self, turn: Point) {
        self.points.iter_mut().for_each(|point| *point = point.turned(turn));
    }

    /// Points along the way from nucleotide `from` to the next, about a step apart, the ends left out.
    pub fn between(&self, from: usize) -> impl Iterator<Item = Point> + use<> {
        let start = self.points[from];
        let chord = self.points[from + 1] - self.points[from];
        let angle = self.bends[from].map_or(1e-6, |bend| bend.angle);
        let length = chord.length() * angle / 2.0 / libm::sin(angle / 2.0);
        let pieces = length.round().min(1000.0) as u32;
        (1..pieces).map(move |piece| {
            let part = angle * f64::from(piece) / f64::from(pieces);
            let share = libm::sin(part / 2.0) / libm::sin(angle / 2.0);
            start + chord.turned(Point::towards((part - angle) / 2.0)) * share
        })
    }
}

/// The turn that makes the unit vector `axis` point up.
pub(super) fn upright(axis: Point) -> Point {
    Point::new(-axis.y, -axis.x)
}
