//! One drawing under way: its lines, marks and labels, and the look of each.

use dendrex_trees::Rna;

use super::annotation::{Annotation, fate_of};
use crate::comparison::Fate;
use crate::layout::{Bounds, Point};
use crate::markup::{Number, Text, put, text_width};

/// The distance between neighbouring nucleotides, in a panel's own units.
pub const STEP: f64 = 16.0;
/// Half the height of a mark.
pub const RADIUS: f64 = 6.8;
pub const LETTER_SIZE: f64 = 9.5;
pub const INK: &str = "#1c2430";
pub const FAINT_INK: &str = "#5d6673";
pub const REGION: &str = "#e3f1d9";
pub const COVARYING: &str = "#f5b041";

/// The look of a fate. Shape and lightness tell the fates apart without colour.
pub struct FateStyle {
    pub fill: &'static str,
    pub outline: &'static str,
    pub letter: &'static str,
}

pub fn fate_style(fate: Fate) -> FateStyle {
    let (fill, outline, letter) = match fate {
        Fate::Matched => ("#c6e2f5", "#4a90bf", INK),
        Fate::Renamed => ("#f7c948", "#cf9700", INK),
        Fate::Deleted => ("#c8431a", "#9c2f0e", "#fff"),
        Fate::Inserted => ("#553a9e", "#3d2878", "#fff"),
        Fate::Outside => ("#fff", "#b4bac4", "#7d8590"),
    };
    FateStyle { fill, outline, letter }
}

/// The outline of a mark as a path, widened by `extra` each way for a long label.
pub fn shape(fate: Fate, centre: Point, extra: f64) -> String {
    let straight = Number(2.0 * extra);
    let back = Number(-2.0 * extra);
    let from = |x: f64, y: f64| centre + Point::new(x - extra, y);
    match fate {
        Fate::Matched | Fate::Outside => {
            let turn = |down: f64| format!("a{RADIUS} {RADIUS} 0 0 1 0 {}", Number(2.0 * RADIUS * down));
            format!("M{}h{straight}{}h{back}{}z", from(0.0, -RADIUS), turn(1.0), turn(-1.0))
        }
        Fate::Renamed => format!("M{}h{}v12h-{1}z", from(-6.0, -6.0), Number(12.0 + 2.0 * extra)),
        Fate::Deleted => format!("M{}h{straight}l8 8-8 8h{back}l-8-8z", from(0.0, -8.0)),
        Fate::Inserted => {
            format!(
                "M{}h{straight}l7.4 5.6-2.7 8.6h-{}l-2.7-8.6z",
                from(0.0, -7.8),
                Number(9.4 + 2.0 * extra)
            )
        }
    }
}

/// A kind of line. Later kinds are drawn over earlier ones.
#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    Region,
    /// A band behind a pair.
    Covarying,
    Pseudoknot,
    Link,
    Tick,
    /// Backbone or an edge outside the region.
    Muted,
    Backbone,
    Pair(Fate),
}

impl Line {
    /// A picture shown at a small `scale` gets heavier lines, or they would vanish.
    pub fn attributes(self, scale: f64) -> String {
        let width = |normal: f64, least_pixels: f64| normal.max(least_pixels / scale);
        // Neighbouring pairs must stay apart.
        let pair = width(2.0, 0.9).min(0.75 * STEP);
        let (colour, width) = match self {
            Line::Region => (REGION, width(27.0, 13.0)),
            Line::Covarying => (COVARYING, STEP + 1.5),
            Line::Pseudoknot => ("#9aa1ab", width(0.9, 0.4).min(pair)),
            Line::Link => ("#aab0b9", width(1.0, 0.3).min(pair)),
            Line::Tick => (FAINT_INK, width(0.8, 0.5)),
            Line::Backbone => ("#6b7380", width(1.3, 0.7)),
            Line::Muted => (fate_style(Fate::Outside).outline, width(1.2, 0.6)),
            Line::Pair(Fate::Outside) => (fate_style(Fate::Outside).outline, 0.7 * pair),
            Line::Pair(fate) => (fate_style(fate).outline, pair),
        };
        let more = match self {
            Line::Region | Line::Covarying => r#" stroke-linecap="round" stroke-linejoin="round""#.to_owned(),
            Line::Pseudoknot => {
                format!(r#" stroke-dasharray="{} {}""#, Number(5.0 * width), Number(3.0 * width))
            }
            _ => String::new(),
        };
        format!(r#"fill="none" stroke="{colour}" stroke-width="{}"{more}"#, Number(width))
    }
}

pub struct Panel {
    pub bounds: Bounds,
    lines: Vec<(Line, String)>,
    /// By fate: the shapes, and the letters on them.
    marks: [(String, String); 5],
    labels: String,
}

impl Panel {
    pub fn new() -> Panel {
        let kinds = [
            Line::Region,
            Line::Covarying,
            Line::Pseudoknot,
            Line::Link,
            Line::Tick,
            Line::Muted,
            Line::Backbone,
        ];
        let lines = kinds.into_iter().chain(Fate::ALL.map(Line::Pair)).map(|line| (line, String::new()));
        Panel {
            bounds: Bounds::EMPTY,
            lines: lines.collect(),
            marks: Default::default(),
            labels: String::new(),
        }
    }

    /// The path that holds all lines of a kind.
    pub fn path(&mut self, kind: Line) -> &mut String {
        &mut self.lines.iter_mut().find(|line| line.0 == kind).expect("every kind has a path").1
    }

    pub fn line(&mut self, kind: Line, from: Point, to: Point) {
        put!(*self.path(kind), "M{from}L{to}");
    }

    pub fn has_line(&self, kind: Line) -> bool {
        self.lines.iter().any(|line| line.0 == kind && !line.1.is_empty())
    }

    pub fn has_mark(&self, fate: Fate) -> bool {
        !self.marks[fate as usize].0.is_empty()
    }

    /// A node or a nucleotide, widened by `extra` each way.
    pub fn mark(&mut self, centre: Point, extra: f64, label: &str, annotation: Option<&Annotation>) {
        let fate = fate_of(annotation);
        let (shapes, letters) = &mut self.marks[fate as usize];
        put!(*shapes, r#"<path d="{}""#, shape(fate, centre, extra));
        if let Some(fill) = annotation.and_then(|annotation| annotation.fill) {
            put!(*shapes, r#" fill="{fill}""#);
        }
        match annotation {
            Some(annotation) => {
                put!(
                    *shapes,
                    r#" data-node="{}"><title>{}</title></path>"#,
                    annotation.key,
                    Text(&annotation.tooltip)
                )
            }
            None => shapes.push_str("/>"),
        }
        if !label.is_empty() {
            let baseline = centre.y + 0.36 * LETTER_SIZE;
            put!(
                *letters,
                r#"<text x="{}" y="{}">{}</text>"#,
                Number(centre.x),
                Number(baseline),
                Text(label)
            );
        }
        self.bounds.include(centre, Point::new(STEP + extra, STEP));
    }

    pub fn nucleotide(&mut self, centre: Point, rna: &Rna, position: usize, annotation: Option<&Annotation>) {
        let letter = rna.sequence().map(|letters| char::from(letters[position]).to_string());
        self.mark(centre, 0.0, &letter.unwrap_or_default(), annotation);
    }

    /// A position or the name of an end.
    pub fn label(&mut self, centre: Point, size: f64, text: &str) {
        let x = Number(centre.x);
        let y = Number(centre.y + 0.36 * size);
        put!(self.labels, r#"<text x="{x}" y="{y}" font-size="{}">{}</text>"#, Number(size), Text(text));
        self.bounds.include(centre, Point::new(text_width(text) / 2.0, 0.6) * size);
    }

    /// Writes the panel with its top left corner at `corner`.
    pub fn write(&self, out: &mut String, corner: Point, scale: f64) {
        let origin = corner - self.bounds.min * scale;
        put!(*out, r#"<g transform="translate({origin}) scale({})" text-anchor="middle">"#, scale as f32);
        for (line, path) in self.lines.iter().filter(|line| !line.1.is_empty()) {
            put!(*out, "\n<path {} d=\"{path}\"/>", line.attributes(scale));
        }
        let edge = Number((0.35 / scale).clamp(0.8, 2.0));
        for fate in Fate::ALL.into_iter().rev().filter(|&fate| self.has_mark(fate)) {
            let (FateStyle { fill, outline, letter }, (shapes, letters)) =
                (fate_style(fate), &self.marks[fate as usize]);
            put!(*out, "\n<g fill=\"{fill}\" stroke=\"{outline}\" stroke-width=\"{edge}\">{shapes}</g>");
            put!(
                *out,
                "\n<g fill=\"{letter}\" font-size=\"{LETTER_SIZE}\" pointer-events=\"none\">{letters}</g>"
            );
        }
        put!(*out, "\n<g fill=\"{FAINT_INK}\">{}</g></g>\n", self.labels);
    }
}
