//! How bad a pose looks: a penalty on slack, and a repulsion between parts that come close.

use super::PAIR_WIDTH;
use super::descent::Objective;
use super::pose::{Placed, Pose, Strain};
use super::skeleton::{EXTERIOR, Skeleton};
use crate::layout::Point;

/// Nucleotides this close would touch.
const CONTACT: f64 = 0.95;
/// A pose with no slack is kept if no parts are closer than this.
const ROOMY: f64 = 1.3;
/// Parts repel each other within this distance.
const REACH: f64 = 2.6;
const REPULSION: f64 = 2.0;
/// The ends of a stem lie in its loops' circles, so its own outline starts this far in.
const INSET: f64 = 0.9;
/// Bounds the time on any structure, counted in pairs of parts looked at.
const MOST_WORK: usize = 100_000_000;
/// What placing a part costs in the same units.
const WORK_TO_PLACE: usize = 30;

pub struct Energy<'a> {
    skeleton: &'a Skeleton,
    penalties: Vec<Penalty>,
    /// By left edge. Poses change little from call to call, so sorting again is cheap.
    parts: Vec<Capsule>,
    work: usize,
}

/// Slack costs `first` a step at first and `later` a step in the end, halfway there at about `scale`.
/// As even the first bit costs, most of a structure ends up with none.
struct Penalty {
    first: f64,
    later: f64,
    scale: f64,
}

/// The circle or the stem of a loop, as all points within `radius` of a segment.
#[derive(Clone, Copy, Default)]
struct Capsule {
    index: usize,
    is_stem: bool,
    ends: [Point; 2],
    radius: f64,
    /// Corners of a box that overlaps that of every part within reach.
    min: Point,
    max: Point,
}

/// Two parts within reach, and where along each segment they come closest.
struct Approach<'a> {
    parts: [&'a Capsule; 2],
    along: [f64; 2],
    clearance: f64,
}

impl<'a> Energy<'a> {
    pub fn new(skeleton: &'a Skeleton) -> Energy<'a> {
        let gaps =
            skeleton.gaps.iter().map(|gap| Penalty { first: 0.6, later: 2.0, scale: 2.0 * gap.steps() });
        let stems = skeleton.loops.iter().map(|ring| Penalty {
            first: 2.5,
            later: 5.0,
            scale: ring.pairs as f64 + 1.0,
        });
        let mut penalties: Vec<Penalty> = gaps.chain(stems).collect();
        // Slack next to the ends only widens the opening between them.
        let exterior = &skeleton.loops[EXTERIOR].gaps;
        for gap in [exterior.start, exterior.end - 1] {
            penalties[gap] = Penalty { first: 0.3, later: 0.5, scale: 4.0 };
        }
        let part = |index, is_stem| Capsule { index, is_stem, ..Capsule::default() };
        let count = skeleton.loops.len();
        let parts =
            (0..count).map(|index| part(index, false)).chain((1..count).map(|index| part(index, true)));
        Energy { skeleton, penalties, parts: parts.collect(), work: 0 }
    }

    pub fn is_roomy(&mut self, slack: &[f64]) -> bool {
        self.all_approaches(&Pose::new(self.skeleton, slack), |approach| approach.clearance >= ROOMY)
    }

    /// Whether `accept` holds for all parts that are within reach and not joined.
    fn all_approaches(&mut self, pose: &Pose, mut accept: impl FnMut(Approach) -> bool) -> bool {
        self.parts.iter_mut().for_each(|part| part.place(&pose.0[part.index]));
        self.parts.sort_by(|a, b| a.min.x.total_cmp(&b.min.x));
        self.work += WORK_TO_PLACE * self.parts.len();
        for (rank, a) in self.parts.iter().enumerate() {
            for b in self.parts[rank + 1..].iter().take_while(|b| b.min.x < a.max.x) {
                self.work += 1;
                if b.min.y > a.max.y || a.min.y > b.max.y || are_joined(self.skeleton, a, b) {
                    continue;
                }
                let (along, distance) = closest(a.ends, b.ends);
                let clearance = distance - a.radius - b.radius;
                if clearance < REACH && !accept(Approach { parts: [a, b], along, clearance }) {
                    return false;
                }
            }
        }
        true
    }
}

impl Objective for Energy<'_> {
    /// `roots` has the square root of each slack.
    fn evaluate(&mut self, roots: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let slack: Vec<f64> = roots.iter().map(|root| root * root).collect();
        let pose = Pose::new(self.skeleton, &slack);
        let mut energy = 0.0;
        let mut strains = vec![Strain::default(); pose.0.len()];
        let clear = self.all_approaches(&pose, |Approach { parts, along, clearance }| {
            let near = REACH - clearance;
            let free = clearance - CONTACT;
            energy += REPULSION * near * near / free;
            let slope = -REPULSION * near / free * (2.0 + near / free);
            let points = [0, 1].map(|side| at(parts[side].ends, along[side]));
            for (side, part) in parts.into_iter().enumerate() {
                let away = points[side] - points[1 - side];
                let force = away * (slope / away.length().max(1e-9));
                let strain = &mut strains[part.index];
                let placed = &pose.0[part.index];
                if part.is_stem {
                    strain.stem.push(points[side], force);
                    strain.length +=
                        if is_stub(placed) { -slope } else { along[side] * force.dot(placed.axis) };
                } else {
                    strain.circle.push(points[side], force);
                    strain.radius -= slope;
                }
            }
            free > 0.0
        });
        if !clear {
            return None;
        }
        for ((&Penalty { first, later, scale }, &slack), slope) in
            self.penalties.iter().zip(&slack).zip(&mut *gradient)
        {
            let share = slack / (slack + scale);
            energy += slack * (first + (later - first) * share);
            *slope = first + (later - first) * share * (2.0 - share);
        }
        pose.add_gradient(self.skeleton, &strains, gradient);
        gradient.iter_mut().zip(roots).for_each(|(slope, root)| *slope *= 2.0 * root);
        Some(energy)
    }

    fn is_spent(&self) -> bool {
        self.work > MOST_WORK
    }
}

impl Capsule {
    fn place(&mut self, placed: &Placed) {
        let along = |distance: f64| placed.foot + placed.axis * distance;
        (self.ends, self.radius) = match self.is_stem {
            false => ([placed.centre; 2], placed.radius),
            true if is_stub(placed) => ([along(INSET); 2], PAIR_WIDTH / 2.0 + placed.length - 2.0 * INSET),
            true => ([along(INSET), along(placed.length - INSET)], PAIR_WIDTH / 2.0),
        };
        let [a, b] = self.ends;
        let reach = self.radius.max(0.0) + REACH / 2.0;
        self.min = Point::new(a.x.min(b.x) - reach, a.y.min(b.y) - reach);
        self.max = Point::new(a.x.max(b.x) + reach, a.y.max(b.y) + reach);
    }
}

/// A stem so short that its loops' circles cover it. Its outline shrinks away, so the energy has no jump.
fn is_stub(placed: &Placed) -> bool {
    placed.length < 2.0 * INSET
}

/// Parts that the linkage itself keeps close but apart.
fn are_joined(skeleton: &Skeleton, a: &Capsule, b: &Capsule) -> bool {
    let parent = |part: &Capsule| skeleton.loops[part.index].parent;
    let leads_to =
        |inner: &Capsule, outer: &Capsule| parent(outer) == inner.index && (outer.is_stem || !inner.is_stem);
    a.index == b.index
        || leads_to(a, b)
        || leads_to(b, a)
        || (a.is_stem && b.is_stem && parent(a) == parent(b))
}

fn at([from, to]: [Point; 2], along: f64) -> Point {
    from + (to - from) * along
}

/// How far along each segment, from 0 to 1, the two come closest, and their distance there.
fn closest(a: [Point; 2], b: [Point; 2]) -> ([f64; 2], f64) {
    let run_a = a[1] - a[0];
    let run_b = b[1] - b[0];
    let offset = b[0] - a[0];
    let crossing = [offset.cross(run_b), offset.cross(run_a)].map(|area| area / run_a.cross(run_b));
    let nearest = |point: Point, from: Point, run: Point| match run.dot(run) {
        0.0 => 0.0,
        squared => ((point - from).dot(run) / squared).clamp(0.0, 1.0),
    };
    let candidates = [
        [0.0, nearest(a[0], b[0], run_b)],
        [1.0, nearest(a[1], b[0], run_b)],
        [nearest(b[0], a[0], run_a), 0.0],
        [nearest(b[1], a[0], run_a), 1.0],
    ];
    let crossing = crossing.iter().all(|along| (0.0..=1.0).contains(along)).then_some(crossing);
    let measured = candidates.into_iter().chain(crossing).map(|along| {
        let between = at(a, along[0]) - at(b, along[1]);
        (along, between.dot(between))
    });
    let (along, squared) = measured.min_by(|x, y| x.1.total_cmp(&y.1)).expect("there are candidates");
    (along, squared.sqrt())
}
