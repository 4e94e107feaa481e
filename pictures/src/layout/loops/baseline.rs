//! The exterior loop as a straight line with its branches standing on it, as small RNAs are usually shown.

use super::PAIR_WIDTH;
use super::backbone::{Backbone, upright};
use super::skeleton::{EXTERIOR, Skeleton};
use crate::layout::{Bounds, Point};

/// Between the nucleotides of neighbouring branches.
const CLEARANCE: f64 = 1.8;
/// A line is used unless it makes the picture this many times as large as a circle does.
const MOST_GROWTH: f64 = 1.45;
const LONGEST_HANGING_TAIL: usize = 6;

/// `None` if a branch would hang below the line, or the line would be too long.
pub fn straightened(skeleton: &Skeleton, round: &Backbone) -> Option<Backbone> {
    let exterior = &skeleton.loops[EXTERIOR];
    let gaps = &skeleton.gaps[exterior.gaps.clone()];
    let branches = &skeleton.loops[exterior.children.clone()];
    let mut line = round.clone();
    // The last paired base on the line, and the right edge of all that stands on it.
    let mut last = 0.0;
    let mut edge = f64::NEG_INFINITY;
    for (gap, branch) in gaps.iter().zip(branches) {
        let (five, three) = branch.foot;
        let across = (round.points[three] - round.points[five]) * (1.0 / PAIR_WIDTH);
        let turn = upright(across.turned(Point::new(0.0, -1.0)));
        let stand = |point: Point| (point - round.points[five]).turned(turn);
        let above_foot = round.points[five + 1..three].iter().copied();
        let mut bounds = Bounds::around([Point::default(), Point::new(PAIR_WIDTH, 0.0)]);
        for point in above_foot.chain((five..three).flat_map(|from| round.between(from))).map(stand) {
            if point.y > -0.95 {
                return None;
            }
            bounds.include(point, Point::default());
        }
        let left = (last + gap.steps()).max(edge + CLEARANCE - bounds.min.x);
        (five..=three).for_each(|at| line.points[at] = stand(round.points[at]) + Point::new(left, 0.0));
        for (step, base) in (1..).zip(gap.bases.clone()) {
            line.points[base] = Point::new(last + (left - last) * f64::from(step) / gap.steps(), 0.0);
        }
        last = left + PAIR_WIDTH;
        edge = left + bounds.max.x;
    }

    for (step, base) in (1..).zip(gaps[gaps.len() - 1].bases.clone()) {
        line.points[base] = Point::new(last + f64::from(step), 0.0);
    }
    for gap in gaps {
        line.bends[gap.bases.start.saturating_sub(1)..gap.bases.end].fill(None);
    }
    // Below a certain size, a picture is not shrunk to fit.
    let extent = |backbone: &Backbone| {
        let size = Bounds::around(backbone.points.iter().copied()).size();
        size.x.max(size.y / 1.4).max(24.0)
    };
    (extent(&line) <= MOST_GROWTH * extent(round)).then_some(line)
}

/// Lets a short 3' tail carry on down from the only stem, like the CCA of a tRNA, if there is room.
pub fn hang_tail(skeleton: &Skeleton, backbone: &mut Backbone) {
    let [head, tail] = &skeleton.gaps[skeleton.loops[EXTERIOR].gaps.clone()] else { return };
    if !head.bases.is_empty() || tail.bases.len() > LONGEST_HANGING_TAIL {
        return;
    }
    let foot = tail.bases.start - 1;
    let below = |base: usize| backbone.points[foot] + Point::new(0.0, (base - foot) as f64);
    let hanging: Vec<Point> = tail.bases.clone().map(below).collect();
    let mut others = (0..foot).flat_map(|from| backbone.between(from).chain([backbone.points[from]]));
    if others.all(|other| hanging.iter().all(|&point| (point - other).length() > CLEARANCE)) {
        backbone.points[tail.bases.clone()].copy_from_slice(&hanging);
        backbone.bends[foot..].fill(None);
    }
}
