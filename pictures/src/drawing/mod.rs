//! SVG pictures.
//!
//! They use no style sheet, script or `id`, so any number can share a page or a notebook, and
//! vector editors show them as browsers do.

mod arcs;
mod cast;
mod figure;
mod panel;
mod tree;

use dendrex_trees::{Body, Record, Viewpoint};

use crate::alignment::Alignment;
use crate::{Comparison, Side};
use cast::Cast;
pub(crate) use figure::Figure;

/// How an RNA is drawn. Other trees are drawn as trees either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Stems as ladders and loops as circles, the two RNAs side by side.
    #[default]
    Loops,
    /// The two RNAs aligned along a line, with an arc for each pair.
    Arcs,
}

/// A stand-alone SVG picture of `comparison`, with names and a legend.
pub fn comparison_svg(comparison: &Comparison, layout: Layout) -> String {
    Painter::default().comparison(comparison, layout).svg
}

/// Draws pictures.
#[derive(Default)]
pub(crate) struct Painter {}

impl Painter {
    pub fn comparison(&mut self, comparison: &Comparison, _layout: Layout) -> Figure {
        let casts = Cast::both(comparison);
        match Alignment::new(comparison) {
            None => Figure::side_by_side(&casts, casts.each_ref().map(tree::panel)),
            Some(alignment) => Figure::stacked(&casts, arcs::panel(&casts, &alignment)),
        }
    }

    /// One record, with no caption.
    pub fn record(&mut self, record: &Record) -> Figure {
        let viewed = Viewpoint::default().viewed(&record.body);
        let cast = Cast::alone(Side { record, viewed: &viewed, region: None });
        let panel = match &record.body {
            Body::Tree(_) | Body::Rna(_) => tree::panel(&cast),
        };
        Figure::bare(&record.name, panel)
    }
}
