//! Two RNAs along their alignment: the query's pairs arch above it and the target's below.

use super::annotation::{AnnotatedSide, fate_of};
use super::numbering;
use super::panel::{Line, Panel, RADIUS, STEP};
use crate::alignment::{Alignment, AlignmentColumn};
use crate::comparison::Fate;
use crate::layout::Point;
use crate::markup::{Number, put};

/// An arc's height over its width. Arcs of one shape never cross unless their pairs do.
const ARCH: f64 = 0.22;
const LONGEST_WITHOUT_BAR: usize = 180;

pub fn panel(sides: &[AnnotatedSide; 2], alignment: &Alignment) -> Panel {
    let (columns, count) = columns(alignment);
    let label_size = (count as f64 * STEP / 110.0).max(9.5);
    // Between the rows stand their positions and, where the marks get too small to see, a bar of colours.
    let bar = if count > LONGEST_WITHOUT_BAR { 1.2 * label_size } else { 0.0 };
    let half_gap = RADIUS + bar + 5.0 + 1.5 * label_size;
    let outwards = [-1.0, 1.0];
    let point =
        |side: usize, place: usize| Point::new(columns[side][place] as f64 * STEP, outwards[side] * half_gap);

    let mut panel = Panel::new();
    for &[query, target] in alignment.links.iter().filter(|&&[q, t]| columns[0][q] != columns[1][t]) {
        panel.line(Line::Link, point(0, query), point(1, target));
    }
    for (side, strand) in alignment.strands.iter().enumerate() {
        let rna = strand.rna;
        let tick_every = numbering::interval_for(strand.side, count);
        let annotations = sides[side].nucleotides(strand.rna);
        let at = |position: usize| point(side, strand.place(position));
        let in_region =
            |at: usize| sides[side].side.region.is_some() && fate_of(annotations[at]) != Fate::Outside;
        for (position, &annotation) in annotations.iter().enumerate() {
            let here = at(position);
            let next = position + 1;
            let joined = super::is_joined_to_next(rna, position) && next != strand.start;
            if joined {
                panel.line(Line::Backbone, here, at(next));
            }
            if in_region(position) {
                panel.line(Line::Region, here, if joined && in_region(next) { at(next) } else { here });
            }
            panel.nucleotide(here, rna, position, annotation);
            let inwards = |distance: f64| here + Point::new(0.0, -outwards[side] * (RADIUS + distance));
            if bar > 0.0 {
                panel.line(Line::Pair(fate_of(annotation)), inwards(0.0), inwards(bar));
            }
            let number = strand.side.number(position);
            if number.is_multiple_of(tick_every) || (position == 0 && strand.start > 0) {
                panel.line(Line::Tick, inwards(bar), inwards(bar + 3.0 + 0.2 * label_size));
                panel.label(inwards(bar + 3.5 + 0.8 * label_size), label_size, &number.to_string());
            }
        }
        if strand.start == 0 {
            let beyond = Point::new(RADIUS + 1.1 * label_size, 0.0);
            panel.label(at(0) - beyond, 1.2 * label_size, "5′");
            panel.label(at(rna.len() - 1) + beyond, 1.2 * label_size, "3′");
        }
        for (line, ends) in super::pair_lines(rna, &annotations) {
            arch(&mut panel, line, ends.map(at), outwards[side]);
        }
    }
    panel
}

fn arch(panel: &mut Panel, line: Line, ends: [Point; 2], outwards: f64) {
    let [from, to] = ends.map(|end| end + Point::new(0.0, outwards * (RADIUS - 1.0)));
    let width = (to.x - from.x).abs();
    let clockwise = u8::from((to.x > from.x) == (outwards < 0.0));
    let height = ARCH * width;
    put!(*panel.path(line), "M{from}A{} {} 0 0 {clockwise} {to}", Number(width / 2.0), Number(height));
    panel.bounds.include((from + to) * 0.5 + Point::new(0.0, outwards * height), Point::new(0.0, 4.0));
}

/// The column of each place of each strand, and the number of columns.
fn columns(alignment: &Alignment) -> ([Vec<usize>; 2], usize) {
    let mut columns = [Vec::new(), Vec::new()];
    let mut count = 0;
    for column in &alignment.columns {
        let lengths = match column {
            AlignmentColumn::Bases(places) => places.map(|place| usize::from(place.is_some())),
            AlignmentColumn::Skipped(ranges) => ranges.each_ref().map(|range| range.len()),
        };
        let width = lengths[0].max(lengths[1]);
        for (columns, length) in columns.iter_mut().zip(lengths) {
            // What comes before the regions ends where they start.
            let first = if count == 0 { width - length } else { count };
            columns.extend(first..first + length);
        }
        count += width;
    }
    (columns, count)
}
