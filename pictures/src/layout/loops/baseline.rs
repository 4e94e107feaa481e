//! The exterior loop as a straight line with its branches standing on it, as small RNAs are usually shown.

use super::PAIR_WIDTH;
use super::backbone::{Backbone, upright};
use super::skeleton::{EXTERIOR, Skeleton};
use crate::layout::{Bounds, Point};

/// Between the nucleotides of neighbouring branches.
const CLEARANCE: f64 = 1.8;
/// A line is used unless it makes the picture this many times as large as a circle does.
const MOST_GROWTH: f64 = 1.45;
/// A lone tail up to this length carries on from its stem, like the CCA of a tRNA.
const LONGEST_STRAIGHT_TAIL: usize = 6;

/// `None` if a branch would hang below the line, or the line would be too long.
pub fn straightened(skeleton: &Skeleton, round: &Backbone) -> Option<Backbone> {
    let exterior = &skeleton.loops[EXTERIOR];
    let (gaps, branches) =
        (&skeleton.gaps[exterior.gaps.clone()], &skeleton.loops[exterior.children.clone()]);
    let mut line = round.clone();
    // The last paired base on the line, and the right edge of all that stands on it.
    let (mut last, mut edge) = (0.0, f64::NEG_INFINITY);
    for (gap, branch) in gaps.iter().zip(branches) {
        let (five, three) = branch.foot;
        let across = (round.points[three] - round.points[five]) * (1.0 / PAIR_WIDTH);
        let turn = upright(across.turned(Point::new(0.0, -1.0)));
        let stand = |point: Point| (point - round.points[five]).turned(turn);
        let above_foot = round.points[five + 1..three].iter().copied();
        let mut bounds = Bounds::around([Point::default(), Point::new(PAIR_WIDTH, 0.0)]);
        for point in above_foot.chain((five..three).flat_map(|from| round.between(from))).map(stand) {
            let beside_foot = (-0.9..PAIR_WIDTH + 0.9).contains(&point.x) && branch.pairs == 1;
            if point.y > if beside_foot { -0.8 } else { -0.95 } {
                return None;
            }
            bounds.include(point, Point::default());
        }
        let left = (last + gap.steps()).max(edge + CLEARANCE - bounds.min.x);
        (five..=three).for_each(|at| line.points[at] = stand(round.points[at]) + Point::new(left, 0.0));
        for (step, base) in (1..).zip(gap.bases.clone()) {
            line.points[base] = Point::new(last + (left - last) * f64::from(step) / gap.steps(), 0.0);
        }
        (last, edge) = (left + PAIR_WIDTH, left + bounds.max.x);
    }

    let (head, tail) = (gaps[0].bases.clone(), gaps[gaps.len() - 1].bases.clone());
    let hangs = branches.len() == 1 && head.is_empty() && tail.len() <= LONGEST_STRAIGHT_TAIL;
    let onwards = if hangs { Point::new(0.0, 1.0) } else { Point::new(1.0, 0.0) };
    for (step, base) in (1..).zip(tail) {
        line.points[base] = Point::new(last, 0.0) + onwards * f64::from(step);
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
