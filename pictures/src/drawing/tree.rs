//! A tree drawn as a tree, root at the top.

use super::annotation::AnnotatedSide;
use super::panel::{LETTER_SIZE, Line, Panel, RADIUS};
use crate::comparison::Fate;
use crate::layout::{Point, tidy};
use crate::markup::{shortened, text_width};

/// In ems. The tooltip has the rest.
const WIDEST_LABEL: f64 = 12.0;
const SPACING: f64 = 7.0;

pub fn panel(annotated: &AnnotatedSide) -> Panel {
    let tree = &annotated.side.viewed.tree;
    let labels: Vec<String> =
        tree.labels().iter().map(|label| shortened(label.text(), WIDEST_LABEL)).collect();
    let extra = |label: &str| (text_width(label) * LETTER_SIZE / 2.0 - 3.6).max(0.0);
    let widths: Vec<f64> = labels.iter().map(|label| 2.0 * (RADIUS + extra(label)) + SPACING).collect();
    let centres = tidy::centres(tree, &widths);
    let depths = tree.depths();

    // Wide trees get taller levels, or their edges would lie flat.
    let (left, right) = centres.iter().fold((0.0, 0.0), |(left, right), &x| (x.min(left), x.max(right)));
    let levels = f64::from(depths.iter().copied().max().unwrap_or(0) + 1);
    let level = ((right - left) / levels / 3.0).clamp(34.0, 400.0);
    let point = |node: usize| Point::new(centres[node], f64::from(depths[node]) * level);

    let mut panel = Panel::new();
    let in_region =
        |node: usize| annotated.side.region.is_some() && annotated.annotations[node].fate != Fate::Outside;
    for (node, label) in labels.iter().enumerate() {
        if in_region(node) {
            let reach = Point::new(extra(label), 0.0);
            panel.line(Line::Region, point(node) - reach, point(node) + reach);
        }
        for child in tree.children_reversed(node) {
            let inset = Point::new(0.0, RADIUS - 1.0);
            let from = point(node) + inset;
            let to = point(child) - inset;
            let muted = [node, child].iter().any(|&end| annotated.annotations[end].fate == Fate::Outside);
            panel.line(if muted { Line::Muted } else { Line::Backbone }, from, to);
            if in_region(node) && in_region(child) {
                panel.line(Line::Region, from, to);
            }
        }
        panel.mark(point(node), extra(label), label, Some(&annotated.annotations[node]));
    }
    panel
}
