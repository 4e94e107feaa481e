//! Names of ends and position ticks, put where they hide nothing.

use dendrex_trees::Rna;

use super::panel::{LETTER_SIZE, Line, Panel, RADIUS, STEP};
use crate::Side;
use crate::layout::Point;
use crate::layout::loops::Backbone;
use crate::markup::text_width;

const MOST_TICKS: usize = 20;
/// Turns away from the best direction for a label, in the order tried.
const SWERVES: [f64; 11] = [0.0, 0.45, -0.45, 0.9, -0.9, 1.35, -1.35, 2.2, -2.2, 2.7, 3.3];

/// A round distance between ticks. The long numbers of a locus need twice the room.
pub fn interval_for(side: Side, length: usize) -> usize {
    interval(if side.number(0) >= 10_000 { 2 * length } else { length })
}

pub fn interval(length: usize) -> usize {
    let mut round = (1..10).flat_map(|zeros| [1, 2, 5].map(|digit| digit * 10_usize.pow(zeros)));
    round.find(|interval| interval * MOST_TICKS >= length).unwrap_or(length)
}

/// A box that is taken, by its centre and its reach each way.
type OccupiedSpace = (Point, Point);

pub fn add(panel: &mut Panel, side: Side, rna: &Rna, backbone: &Backbone, scale: f64) {
    let points = &backbone.points;
    let last = rna.len() - 1;
    // A large picture is shown shrunk, so its numbers are drawn larger.
    let size = LETTER_SIZE.max(LETTER_SIZE / scale);
    let bases = points.iter().map(|&point| (point * STEP, Point::new(RADIUS, RADIUS)));
    let rungs = rna.nested_pairs().map(|(a, b)| (points[a as usize] + points[b as usize]) * 0.5);
    let lines = (0..last).flat_map(|from| backbone.between(from)).chain(rungs);
    let mut taken: Vec<OccupiedSpace> =
        bases.chain(lines.map(|point| (point * STEP, Point::new(4.0, 4.0)))).collect();

    let unit = |vector: Point| {
        if vector.length() > 0.0 { vector * (1.0 / vector.length()) } else { Point::new(1.0, 0.0) }
    };
    let onwards =
        |position: usize| unit(points[(position + 1).min(last)] - points[position.saturating_sub(1)]);
    let breaks = || rna.strand_starts().iter().take(MOST_TICKS).map(|&start| start as usize);
    let fives = [0].into_iter().chain(breaks()).map(|position| (position, "5′", -1.0));
    let threes = breaks().map(|start| start - 1).chain([last]).map(|position| (position, "3′", 1.0));
    for (position, name, sign) in fives.chain(threes) {
        // Round a large circle, the two ends face each other.
        let facing =
            backbone.bends[position.min(last.saturating_sub(1))].is_some_and(|bend| bend.radius > 4.0);
        let swerve = if facing && rna.partner(position).is_none() { -1.4 * sign } else { 0.0 };
        let from = points[position] * STEP;
        let direction = (onwards(position) * sign).turned(Point::towards(swerve));
        let label = NumberLabel { from, direction, text: name, size: 1.25 * size, lead: 2.0 };
        // An end is named even if the name hides something.
        let (_, place) =
            label.free_place(&taken).unwrap_or_else(|| (direction, label.place(direction, label.lead)));
        panel.label(place.0, label.size, name);
        taken.push(place);
    }
    let interval = interval_for(side, rna.len());
    for position in (0..rna.len()).filter(|&position| side.number(position).is_multiple_of(interval)) {
        // The backbone runs clockwise, so the outside is on its left.
        let from = points[position] * STEP;
        let direction = onwards(position).turned(Point::new(0.0, -1.0));
        let text = side.number(position).to_string();
        let tried = |lead: f64| {
            NumberLabel { from, direction, text: &text, size, lead: lead * size }.free_place(&taken)
        };
        if let Some((direction, place)) = [0.7, 1.3, 2.2].into_iter().find_map(tried) {
            panel.line(
                Line::Tick,
                from,
                place.0 - direction * (edge_distance(place.1, direction) + 0.1 * size),
            );
            panel.label(place.0, size, &text);
            taken.push(place);
        }
    }
}

struct NumberLabel<'a> {
    from: Point,
    direction: Point,
    text: &'a str,
    size: f64,
    /// The distance between the nucleotide and the label.
    lead: f64,
}

impl NumberLabel<'_> {
    fn place(&self, direction: Point, lead: f64) -> OccupiedSpace {
        let reach = Point::new(text_width(self.text) / 2.0, 0.45) * self.size;
        (self.from + direction * (RADIUS + lead + edge_distance(reach, direction)), reach)
    }

    /// The first direction in which neither the label nor the way to it meets anything.
    fn free_place(&self, taken: &[OccupiedSpace]) -> Option<(Point, OccupiedSpace)> {
        let directions = SWERVES.into_iter().map(|swerve| self.direction.turned(Point::towards(swerve)));
        directions.map(|direction| (direction, self.place(direction, self.lead))).find(
            |&(direction, (centre, reach))| {
                taken.iter().filter(|other| other.0 != self.from).all(|&(other, other_reach)| {
                    let apart = other - centre;
                    let offset = other - self.from;
                    let hidden =
                        apart.x.abs() < reach.x + other_reach.x && apart.y.abs() < reach.y + other_reach.y;
                    let passed = (0.0..RADIUS + self.lead).contains(&offset.dot(direction));
                    !(hidden || passed && offset.cross(direction).abs() < other_reach.x + 2.5)
                })
            },
        )
    }
}

/// From the centre of a box to its edge.
fn edge_distance(reach: Point, direction: Point) -> f64 {
    (reach.x / direction.x.abs()).min(reach.y / direction.y.abs())
}
