//! An RNA drawn as stems and loops.

use std::f64::consts::PI;

use dendrex_trees::Rna;

use super::annotation::{AnnotatedSide, fate_of};
use super::panel::{Line, Panel, STEP};
use crate::comparison::Fate;
use crate::layout::Point;
use crate::layout::loops::{Backbone, Bend};
use crate::markup::{Number, put};

/// The cosine of the least turn worth making. Below that, standing upright matters more.
const LEAST_TURN: f64 = 0.8;

/// Without numbers, whose size depends on the scale that the panel gets.
pub fn panel(annotated: &AnnotatedSide, rna: &Rna, backbone: &Backbone) -> Panel {
    let annotations = annotated.nucleotides(rna);
    let point = |position: usize| backbone.points[position] * STEP;
    let in_region =
        |position: usize| annotated.side.region.is_some() && fate_of(annotations[position]) != Fate::Outside;

    let mut panel = Panel::new();
    for position in 0..rna.len() {
        let here = point(position);
        let next = position + 1;
        if in_region(position) {
            let partner = rna.partner(position).filter(|&partner| partner > position && in_region(partner));
            panel.line(Line::Region, here, partner.map_or(here, point));
        }
        if super::is_joined_to_next(rna, position) {
            let way = match backbone.bends[position] {
                None => format!("M{here}L{}", point(next)),
                Some(Bend { radius, angle }) => {
                    format!(
                        "M{here}A{0} {0} 0 {1} 1 {2}",
                        Number(radius * STEP),
                        u8::from(angle > PI),
                        point(next)
                    )
                }
            };
            let muted = [position, next].iter().all(|&end| fate_of(annotations[end]) == Fate::Outside);
            put!(*panel.path(if muted { Line::Muted } else { Line::Backbone }), "{way}");
            if in_region(position) && in_region(next) {
                put!(*panel.path(Line::Region), "{way}");
            }
            backbone.between(position).for_each(|on| panel.bounds.include(on * STEP, Point::new(STEP, STEP)));
        }
        panel.nucleotide(here, rna, position, annotations[position]);
    }
    for (line, ends) in super::pair_lines(rna, &annotations) {
        panel.line(line, point(ends[0]), point(ends[1]));
    }
    panel
}

/// Turns `target` so that the linked nucleotides lie most like the query's, if that is a clear gain.
pub fn face_alike(query: &Backbone, target: &mut Backbone, links: &[[usize; 2]]) {
    let ends = || links.iter().map(|&[q, t]| [query.points[q], target.points[t]]);
    let share = 1.0 / links.len() as f64;
    let centres = [0, 1].map(|side| ends().fold(Point::default(), |sum, ends| sum + ends[side] * share));
    let mut turn = Point::default();
    let mut most = 0.0;
    for [q, t] in ends().map(|[q, t]| [q - centres[0], t - centres[1]]) {
        turn += Point::new(t.dot(q), t.cross(q));
        most += t.length() * q.length();
    }
    let agreement = turn.length();
    if agreement > 0.7 * most && turn.x < LEAST_TURN * agreement {
        target.turn(turn * (1.0 / agreement));
    }
}
