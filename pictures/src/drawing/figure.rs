//! Panels put together with captions and a legend, as one SVG.

use super::annotation::AnnotatedSide;
use super::panel::{FAINT_INK, FateStyle, INK, Line, Panel, REGION, fate_style, shape};
use crate::comparison::Fate;
use crate::layout::Point;
use crate::markup::{Number, Text, counted, put, shortened, text_width};

/// The room for panels, in pixels.
const ROOM: Point = Point::new(1060.0, 760.0);
/// Leaves room for a caption over each panel, and for the legend.
const NARROWEST_PANEL: f64 = 340.0;
const LARGEST_SCALE: f64 = 1.4;
const MARGIN: f64 = 16.0;
const GUTTER: f64 = 24.0;
const CAPTION_HEIGHT: f64 = 42.0;
const LEGEND_HEIGHT: f64 = 34.0;
const SIDES: [&str; 2] = ["Query", "Target"];

pub struct Figure {
    pub svg: String,
    pub size: Point,
    /// The least scale of a panel; letters are easy to read at 1.
    pub scale: f64,
}

impl Figure {
    pub(super) fn side_by_side(sides: &[AnnotatedSide; 2], panels: [Panel; 2]) -> Figure {
        let sizes = panels.each_ref().map(|panel| panel.bounds.size());
        let scales = scales(&panels);
        // Roots of trees stand level; RNAs are centred.
        // The share of the spare height that goes above a panel: RNAs are centred, and trees hang from the top.
        let share_above = if sides[0].side.record.body.rna().is_some() { 0.5 } else { 0.0 };
        let drawn = [0, 1].map(|side| sizes[side] * scales[side]);
        let height = drawn[0].y.max(drawn[1].y);

        let mut body = String::new();
        let mut left = MARGIN;
        for side in 0..2 {
            let width = drawn[side].x.max(NARROWEST_PANEL);
            caption(&mut body, SIDES[side], &sides[side], Point::new(left, MARGIN), width);
            let spare = Point::new((width - drawn[side].x) / 2.0, (height - drawn[side].y) * share_above);
            panels[side].write(&mut body, Point::new(left, MARGIN + CAPTION_HEIGHT) + spare, scales[side]);
            left += width + GUTTER;
        }
        let corner = Point::new(left - GUTTER, MARGIN + CAPTION_HEIGHT + height);
        Figure::with_legend(sides, &panels, body, corner, scales[0].min(scales[1]))
    }

    /// One panel that has the query above the target.
    pub(super) fn stacked(sides: &[AnnotatedSide; 2], panel: Panel) -> Figure {
        let scale = fit(panel.bounds.size(), ROOM);
        let drawn = panel.bounds.size() * scale;
        let width = drawn.x.max(2.0 * NARROWEST_PANEL + GUTTER);
        let mut body = String::new();
        let top = MARGIN + CAPTION_HEIGHT;
        caption(&mut body, SIDES[0], &sides[0], Point::new(MARGIN, MARGIN), width);
        panel.write(&mut body, Point::new(MARGIN + (width - drawn.x) / 2.0, top), scale);
        caption(&mut body, SIDES[1], &sides[1], Point::new(MARGIN, top + drawn.y + 6.0), width);
        let corner = Point::new(MARGIN + width, top + drawn.y + CAPTION_HEIGHT);
        Figure::with_legend(sides, &[panel], body, corner, scale)
    }

    /// A panel with no caption, for a gallery.
    pub(super) fn bare(title: &str, panel: Panel) -> Figure {
        let scale = bare_scale(&panel);
        let mut body = String::new();
        panel.write(&mut body, Point::default(), scale);
        Figure::new(title, &body, panel.bounds.size() * scale, scale)
    }

    /// `corner` is the bottom right of what `body` draws.
    fn with_legend(
        sides: &[AnnotatedSide; 2],
        panels: &[Panel],
        mut body: String,
        corner: Point,
        scale: f64,
    ) -> Figure {
        legend(&mut body, panels, Point::new(MARGIN, corner.y + LEGEND_HEIGHT - 10.0));
        let title = format!("{} compared with {}", sides[0].side.record.name, sides[1].side.record.name);
        Figure::new(&title, &body, corner + Point::new(MARGIN, LEGEND_HEIGHT + MARGIN / 2.0), scale)
    }

    pub(super) fn new(title: &str, body: &str, size: Point, scale: f64) -> Figure {
        let size = Point::new(size.x.ceil(), size.y.ceil());
        let title = Text(title);
        let Point { x: width, y: height } = size;
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {size}\" \
             font-family=\"Helvetica, Arial, sans-serif\" role=\"img\" aria-label=\"{title}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
        );
        Figure { svg, size, scale }
    }
}

/// The scales of two panels side by side: the same, unless that would shrink one of them to a speck.
pub(super) fn scales(panels: &[Panel; 2]) -> [f64; 2] {
    let sizes = panels.each_ref().map(|panel| panel.bounds.size());
    let beside_narrowest = sizes.map(|size| fit(size, Point::new(ROOM.x - NARROWEST_PANEL, ROOM.y)));
    let together = ROOM.x / (sizes[0].x + sizes[1].x);
    let shared = together.min(beside_narrowest[0]).min(beside_narrowest[1]);
    sizes.map(|size| {
        let own = fit(size, Point::new(NARROWEST_PANEL, ROOM.y / 2.0));
        if own > 1.5 * shared { own } else { shared }
    })
}

pub(super) fn bare_scale(panel: &Panel) -> f64 {
    fit(panel.bounds.size(), Point::new(NARROWEST_PANEL, NARROWEST_PANEL))
}

pub(super) fn fit(size: Point, room: Point) -> f64 {
    (room.x / size.x).min(room.y / size.y).min(LARGEST_SCALE)
}

fn caption(out: &mut String, side: &str, annotated: &AnnotatedSide, corner: Point, width: f64) {
    let record = annotated.side.record;
    let mut facts = match record.body.rna() {
        Some(rna) => format!("{side}, {} nt", rna.len()),
        None => format!("{side}, {}", counted(annotated.side.viewed.tree.len(), "node")),
    };
    if annotated.side.locus.is_some_and(|locus| locus.is_minus) {
        facts.push_str(", minus strand");
    }
    if let Some(region) = annotated.region() {
        put!(facts, ", region {region}");
    }
    let name = shortened(&record.name, width / 15.0 - 1.0);
    let facts = shortened(&facts, width / 12.0 - 1.0);
    let x = Number(corner.x);
    let y = |down: f64| Number(corner.y + down);
    put!(
        *out,
        r#"<text x="{x}" y="{}" font-size="14" font-weight="bold" fill="{INK}">{}</text>"#,
        y(12.0),
        Text(&name)
    );
    put!(
        *out,
        "<text x=\"{x}\" y=\"{}\" font-size=\"12\" fill=\"{FAINT_INK}\">{}</text>\n",
        y(29.0),
        Text(&facts)
    );
}

/// One row, from the middle of its left edge. What only some pictures have is listed only for those.
fn legend(out: &mut String, panels: &[Panel], mut at: Point) {
    let mut entry = |name: &str, symbol: &dyn Fn(Point) -> String| {
        let x = Number(at.x + 23.0);
        let y = Number(at.y + 4.3);
        put!(*out, "{}", symbol(at + Point::new(9.0, 0.0)));
        put!(*out, "<text x=\"{x}\" y=\"{y}\" font-size=\"12\" fill=\"{INK}\">{name}</text>\n");
        at.x += 36.0 + 12.0 * text_width(name);
    };
    for fate in Fate::ALL {
        let FateStyle { fill, outline, .. } = fate_style(fate);
        if fate != Fate::Outside || panels.iter().any(|panel| panel.has_mark(fate)) {
            let path = |centre| shape(fate, centre, 0.0);
            entry(fate.name(), &|centre| {
                format!(r#"<path d="{}" fill="{fill}" stroke="{outline}"/>"#, path(centre))
            });
        }
    }
    let has = |line| panels.iter().any(|panel| panel.has_line(line));
    let left = |centre: Point, up: f64| centre - Point::new(9.0, up);
    if has(Line::Region) {
        entry("region", &|centre| {
            format!(r#"<path d="M{}h18v16h-18z" fill="{REGION}"/>"#, left(centre, 8.0))
        });
    }
    if has(Line::Pseudoknot) {
        let look = Line::Pseudoknot.attributes(1.0);
        entry("pseudoknot", &|centre| format!(r#"<path d="M{}h18" {look}/>"#, left(centre, 0.0)));
    }
}
