//! SVG pictures.
//!
//! They use no style sheet, script or `id`, so any number can share a page or a notebook, and
//! vector editors show them as browsers do.

mod annotation;
mod arcs;
mod conservation;
mod coverage;
mod figure;
mod loops;
mod numbering;
mod panel;
mod tree;

use std::collections::HashMap;

use dendrex_trees::{Body, Record, Rna, Viewpoint};

use crate::alignment::Alignment;
use crate::layout::loops::{Backbone, layout};
use crate::{Comparison, Side};
use annotation::{AnnotatedSide, Annotation, fate_of};
pub(crate) use conservation::tree_conservation;
pub(crate) use coverage::{Track, coverage};
pub(crate) use figure::Figure;
use panel::Line;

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

/// Draws pictures, and lays out each RNA only once.
#[derive(Default)]
pub(crate) struct Painter {
    backbones: HashMap<Rna, Backbone>,
}

impl Painter {
    pub fn comparison(&mut self, comparison: &Comparison, layout: Layout) -> Figure {
        let sides = AnnotatedSide::both(comparison);
        match (Alignment::new(comparison), layout) {
            (None, _) => Figure::side_by_side(&sides, sides.each_ref().map(tree::panel)),
            (Some(alignment), Layout::Arcs) => Figure::stacked(&sides, arcs::panel(&sides, &alignment)),
            (Some(Alignment { strands, links, .. }), Layout::Loops) => {
                let [query, mut target] = strands.each_ref().map(|strand| self.backbone(strand.rna).clone());
                let positions = |link: &[usize; 2]| [0, 1].map(|side| strands[side].position(link[side]));
                loops::face_alike(&query, &mut target, &links.iter().map(positions).collect::<Vec<_>>());
                let backbones = [&query, &target];
                let mut panels =
                    [0, 1].map(|side| loops::panel(&sides[side], strands[side].rna, backbones[side]));
                for (side, scale) in figure::scales(&panels).into_iter().enumerate() {
                    let strand = &strands[side];
                    numbering::add(&mut panels[side], strand.side, strand.rna, backbones[side], scale);
                }
                Figure::side_by_side(&sides, panels)
            }
        }
    }

    /// One record, with no caption.
    pub fn record(&mut self, record: &Record) -> Figure {
        let viewed = Viewpoint::default().viewed(&record.body);
        let annotated = AnnotatedSide::alone(Side { record, viewed: &viewed, region: None, locus: None });
        let panel = match &record.body {
            Body::Rna(rna) => {
                let backbone = self.backbone(rna);
                let mut panel = loops::panel(&annotated, rna, backbone);
                let scale = figure::bare_scale(&panel);
                numbering::add(&mut panel, annotated.side, rna, backbone, scale);
                panel
            }
            Body::Sequence(sequence) => {
                return self.record(&Record::new(&record.name, Body::Rna(sequence.unpaired())));
            }
            Body::Tree(_) => tree::panel(&annotated),
        };
        Figure::bare(&record.name, panel)
    }

    fn backbone(&mut self, rna: &Rna) -> &Backbone {
        self.backbones.entry(rna.clone()).or_insert_with(|| layout(rna))
    }
}

fn is_joined_to_next(rna: &Rna, position: usize) -> bool {
    position + 1 < rna.len() && rna.strand_starts().binary_search(&(position as u32 + 1)).is_err()
}

/// The positions of every pair, pseudoknots too, and the line to draw between them.
fn pair_lines<'a>(
    rna: &'a Rna,
    annotations: &'a [Option<&Annotation>],
) -> impl Iterator<Item = (Line, [usize; 2])> + 'a {
    let nested = rna.nested_pairs().map(|pair| (Line::Pair(fate_of(annotations[pair.0 as usize])), pair));
    let pseudoknots = rna.pseudoknots().iter().map(|&pair| (Line::Pseudoknot, pair));
    nested.chain(pseudoknots).map(|(line, (a, b))| (line, [a as usize, b as usize]))
}
