//! A reference, coloured by how many of the rows aligned to it keep each part.

use dendrex_trees::{Body, Record, Rna, Viewpoint};

use super::annotation::AnnotatedSide;
use super::figure::{Figure, fit};
use super::panel::{COVARYING, INK, Line, Panel, STEP, fate_style, shape};
use super::{Painter, loops, numbering, tree};
use crate::comparison::Fate;
use crate::family::Covariation;
use crate::layout::Point;
use crate::markup::{Number, put, text_width};
use crate::{Family, Row, Side};

/// The least percentage of rows for each colour, with its name. Dark letters can be read on all of them.
const SHADES: [(usize, &str, &str); 5] = [
    (100, "#4f9fd8", "all"),
    (90, "#86bde5", "90%"),
    (75, "#b5d7ef", "75%"),
    (50, "#e0eef9", "50%"),
    (0, "#ffffff", "fewer"),
];
/// The largest size of the drawing.
const ROOM: Point = Point::new(540.0, 560.0);
const LEGEND_HEIGHT: f64 = 36.0;

impl Painter {
    /// The reference of `family`, with a band behind each pair that covaries.
    pub fn conservation(&mut self, family: &Family) -> Figure {
        let rna = &family.reference;
        // Without pairs, the tree has a node for each nucleotide, so that each gets a colour of its own.
        let unpaired = Rna::new(rna.sequence(), rna.len(), &[]).expect("the letters are an RNA's");
        let record = Record::new(&family.name, Body::Rna(unpaired));
        let viewed = Viewpoint::default().viewed(&record.body);
        let side = Side { record: &record, viewed: &viewed, region: None, locus: None };
        let mut annotated = shaded(side, &family.conserving_rows(), family.rows.len());
        let covariations = family.covariations();
        for covariation in &covariations {
            describe_pair(&mut annotated, covariation);
        }

        let backbone = self.backbone(rna);
        let mut panel = loops::panel(&annotated, rna, backbone);
        for Covariation { five, three, .. } in covariations {
            panel.line(Line::Covarying, backbone.points[five] * STEP, backbone.points[three] * STEP);
        }
        let scale = fit(panel.bounds.size(), ROOM);
        numbering::add(&mut panel, side, rna, backbone, scale);
        with_legend(&family.name, &panel)
    }
}

/// A plain tree, coloured by how many `rows` match each node.
pub fn tree_conservation(record: &Record, rows: &[Row]) -> Figure {
    let viewed = Viewpoint::default().viewed(&record.body);
    let mut counts = vec![0; viewed.tree.len()];
    for &(position, _) in rows.iter().flat_map(|row| &row.columns) {
        counts[position as usize] += 1;
    }
    let side = Side { record, viewed: &viewed, region: None, locus: None };
    with_legend(&record.name, &tree::panel(&shaded(side, &counts, rows.len())))
}

/// `counts` has, for each position, how many of all `rows` keep it.
fn shaded<'a>(side: Side<'a>, counts: &[usize], rows: usize) -> AnnotatedSide<'a> {
    let mut annotated = AnnotatedSide::alone(side);
    for (node, annotation) in annotated.annotations.iter_mut().enumerate() {
        if let Some(span) = side.viewed.spans(node).next() {
            let count = counts[span.start as usize - 1];
            let shade = SHADES.iter().find(|(percentage, ..)| 100 * count >= percentage * rows.max(1));
            annotation.fill = shade.map(|&(_, fill, _)| fill);
            put!(annotation.tooltip, " is kept by {count} of {rows}");
        }
    }
    annotated
}

fn describe_pair(annotated: &mut AnnotatedSide, Covariation { five, three, counts }: &Covariation) {
    let count = |(pair, count): &([u8; 2], usize)| format!("{} {count}", String::from_utf8_lossy(pair));
    let counts = counts.iter().map(count).collect::<Vec<_>>().join(", ");
    for end in [*five, *three] {
        annotated.annotations[end].key = *five;
        put!(annotated.annotations[end].tooltip, "; its pair covaries: {counts}");
    }
}

fn with_legend(name: &str, panel: &Panel) -> Figure {
    let scale = fit(panel.bounds.size(), ROOM);
    let drawn = panel.bounds.size() * scale;
    let mut body = String::new();
    panel.write(&mut body, Point::new((ROOM.x - drawn.x) / 2.0, 0.0), scale);

    let mut at = Point::new(8.0, drawn.y + LEGEND_HEIGHT / 2.0);
    let mut entry = |symbol: &dyn Fn(Point) -> String, name: &str| {
        let symbol = symbol(at + Point::new(7.0, 0.0));
        at.x += if symbol.is_empty() { 0.0 } else { 19.0 };
        let x = Number(at.x);
        let y = Number(at.y + 4.3);
        put!(body, "{symbol}<text x=\"{x}\" y=\"{y}\" font-size=\"12\" fill=\"{INK}\">{name}</text>\n");
        at.x += 10.0 + 12.0 * text_width(name);
    };
    let mark = |centre, fill: &str, outline: &str| {
        format!(r#"<path d="{}" fill="{fill}" stroke="{outline}"/>"#, shape(Fate::Matched, centre, 0.0))
    };
    entry(&|_| String::new(), "Kept by");
    for (_, fill, name) in SHADES {
        entry(&|centre| mark(centre, fill, fate_style(Fate::Matched).outline), name);
    }
    if panel.has_line(Line::Covarying) {
        entry(&|centre| mark(centre, COVARYING, COVARYING), "covarying pair");
    }
    Figure::new(&format!("Conservation of {name}"), &body, Point::new(ROOM.x, drawn.y + LEGEND_HEIGHT), scale)
}
