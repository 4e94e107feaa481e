//! Where every loop and stem lies for a given slack, and how a push on one of them tugs at the slack.

use std::f64::consts::{PI, TAU};

use super::PAIR_WIDTH;
use super::skeleton::{EXTERIOR, Skeleton};
use crate::layout::Point;

/// One entry for each loop of the skeleton.
pub struct Pose(pub Vec<Placed>);

/// ```text
///            length      depth
///   foot +-+-+-+-+-+-+ . . . . centre      axis -->
/// ```
#[derive(Clone, Copy, Default)]
pub struct Placed {
    /// The middle of the stem's outermost pair.
    pub foot: Point,
    pub axis: Point,
    pub length: f64,
    /// From the centre to the middle of any pair on the circle.
    pub depth: f64,
    pub centre: Point,
    pub radius: f64,
    /// Clockwise round the parent, from the parent's own stem to this one.
    pub turn: f64,
}

/// Derivatives of the energy by the parts of a [`Placed`].
#[derive(Clone, Copy, Default)]
pub struct Strain {
    /// By moving the circle.
    pub circle: Load,
    /// By moving the stem.
    pub stem: Load,
    pub radius: f64,
    /// By lengthening the stem, leaving the circle aside.
    pub length: f64,
}

/// Derivatives by a shift, and by a turn about the origin.
#[derive(Clone, Copy, Default)]
pub struct Load {
    force: Point,
    torque: f64,
}

impl Load {
    pub fn push(&mut self, at: Point, force: Point) {
        self.add(Load { force, torque: at.cross(force) });
    }

    fn add(&mut self, other: Load) {
        self.force += other.force;
        self.torque += other.torque;
    }
}

impl Pose {
    pub fn new(skeleton: &Skeleton, slack: &[f64]) -> Pose {
        let mut placed = vec![Placed::default(); skeleton.loops.len()];
        placed[EXTERIOR].axis = Point::new(0.0, -1.0);
        for (index, ring) in skeleton.loops.iter().enumerate() {
            let arcs = || ring.gaps.clone().map(|gap| skeleton.gaps[gap].length + slack[gap] + ring.mouth);
            let here = &mut placed[index];
            here.radius = arcs().sum::<f64>() / TAU;
            here.depth = (here.radius * here.radius - PAIR_WIDTH * PAIR_WIDTH / 4.0).sqrt();
            here.length = ring.stem_length() + slack[skeleton.stem_slack(index)];
            here.centre = here.foot + here.axis * (here.length + here.depth);
            let here = *here;
            let mut turn = 0.0;
            for (child, arc) in ring.children.clone().zip(arcs()) {
                turn += arc / here.radius;
                let axis = here.axis.turned(Point::towards(turn - PI));
                placed[child] =
                    Placed { foot: here.centre + axis * here.depth, axis, turn, ..Placed::default() };
            }
        }
        Pose(placed)
    }

    /// Adds to `gradient` what `strains` mean for each slack, by the chain rule from the hairpins inwards.
    pub fn add_gradient(&self, skeleton: &Skeleton, strains: &[Strain], gradient: &mut [f64]) {
        // On each stem together with all that it carries.
        let mut branches = vec![Load::default(); strains.len()];
        for (index, ring) in skeleton.loops.iter().enumerate().rev() {
            let here = &self.0[index];
            let strain = &strains[index];
            let mut carried = strain.circle;
            let mut by_depth = 0.0;
            let mut by_radius = strain.radius;
            let mut by_later_turns = 0.0;
            for (child, gap_before) in ring.children.clone().zip(ring.gaps.clone()).rev() {
                let Load { force, torque } = branches[child];
                let by_turn = torque - here.centre.cross(force);
                by_later_turns += by_turn;
                gradient[gap_before] += by_later_turns / here.radius;
                by_radius -= by_turn * self.0[child].turn / here.radius;
                by_depth += force.dot(self.0[child].axis);
                carried.add(branches[child]);
            }
            let along = carried.force.dot(here.axis);
            by_radius += (by_depth + along) * here.radius / here.depth;
            ring.gaps.clone().for_each(|gap| gradient[gap] += by_radius / TAU);
            gradient[skeleton.stem_slack(index)] += along + strain.length;
            carried.add(strain.stem);
            branches[index] = carried;
        }
    }
}
