//! A chart of where each row lies on its reference.

use super::figure::Figure;
use super::numbering;
use super::panel::{FAINT_INK, INK};
use crate::Row;
use crate::layout::Point;
use crate::markup::{Number, Text, put, shortened};

const WIDTH: f64 = 540.0;
const NAMES_WIDTH: f64 = 175.0;
const BARS_WIDTH: f64 = WIDTH - NAMES_WIDTH - 14.0;
const AXIS_HEIGHT: f64 = 24.0;
const LEGEND_HEIGHT: f64 = 30.0;
const NAME_SIZE: f64 = 10.5;
const ROW_HEIGHT: f64 = 15.0;
/// More rows than fit in this height are drawn thinner, and only their tooltips name them.
const NAMED_HEIGHT: f64 = 600.0;
const SIGNIFICANT: Colours = Colours { kept: "#3585c0", changed: "#b5d7ef" };
const WEAK: Colours = Colours { kept: "#9aa1ab", changed: "#d9dde3" };

/// The colours of the aligned positions of a row.
struct Colours {
    kept: &'static str,
    changed: &'static str,
}

/// One row of the chart.
pub struct Track<'a> {
    pub row: &'a Row,
    /// The positions of the reference that the row keeps, rising.
    pub kept: Vec<usize>,
    /// Whether the row may be a chance hit.
    pub is_weak: bool,
}

/// A bar for each track, along the `length` positions of the reference called `name`.
pub fn coverage(name: &str, length: usize, tracks: &[Track]) -> Figure {
    let row_height = (NAMED_HEIGHT / tracks.len() as f64).clamp(1.0, ROW_HEIGHT);
    let bottom = AXIS_HEIGHT + row_height * tracks.len() as f64;
    let chart = Chart { length, row_height, bottom };

    let mut body = String::new();
    chart.write_axis(&mut body);
    put!(body, r#"<g font-size="{NAME_SIZE}" fill="{INK}">"#);
    for (number, track) in tracks.iter().enumerate() {
        chart.write_track(&mut body, number, track);
    }
    body.push_str("</g>\n");
    chart.write_legend(&mut body, tracks.iter().any(|track| track.is_weak));
    let size = Point::new(WIDTH, bottom + LEGEND_HEIGHT);
    Figure::new(&format!("Where the hits lie on {name}"), &body, size, 1.0)
}

struct Chart {
    /// The positions of the reference.
    length: usize,
    row_height: f64,
    /// Where the last row ends.
    bottom: f64,
}

impl Chart {
    /// Where the first `positions` of the reference end.
    fn x(&self, positions: usize) -> Number {
        Number(NAMES_WIDTH + BARS_WIDTH * positions as f64 / self.length as f64)
    }

    fn write_axis(&self, out: &mut String) {
        put!(*out, r#"<g font-size="{NAME_SIZE}" fill="{FAINT_INK}" text-anchor="middle">"#);
        let interval = numbering::interval(2 * self.length);
        for position in [1].into_iter().chain((interval..=self.length).step_by(interval)) {
            let x = self.x(position);
            put!(*out, r#"<text x="{x}" y="14">{position}</text>"#);
            put!(*out, r##"<path d="M{x} 18V{}" stroke="#e6e9ed"/>"##, Number(self.bottom));
        }
        out.push_str("</g>\n");
    }

    /// A thin line from the first aligned position to the last, and bars on it for those that are aligned and kept.
    fn write_track(&self, out: &mut String, number: usize, track: &Track) {
        let row = track.row;
        let aligned: Vec<usize> = row.columns.iter().map(|&(position, _)| position as usize).collect();
        let Some((&first, &last)) = aligned.first().zip(aligned.last()) else { return };
        let middle = AXIS_HEIGHT + self.row_height * (number as f64 + 0.5);
        let bar =
            |first: usize, last: usize| format!("M{} {}H{}", self.x(first), Number(middle), self.x(last + 1));
        let bars = |positions: &[usize]| -> String {
            let runs = positions.chunk_by(|position, next| position + 1 == *next);
            runs.map(|run| bar(run[0], run[run.len() - 1])).collect()
        };
        let Colours { kept, changed } = if track.is_weak { WEAK } else { SIGNIFICANT };
        let thickness = Number((0.7 * self.row_height).max(1.0));
        put!(*out, r#"<g data-node="{number}" stroke-width="{thickness}">"#);
        put!(
            *out,
            "<title>{} lies on {}–{}. {}</title>",
            Text(&row.name),
            first + 1,
            last + 1,
            Text(&row.note)
        );
        put!(*out, r#"<path d="{}" stroke="{kept}" stroke-width="0.8"/>"#, bar(first, last));
        put!(*out, r#"<path d="{}" stroke="{changed}"/>"#, bars(&aligned));
        put!(*out, r#"<path d="{}" stroke="{kept}"/></g>"#, bars(&track.kept));
        if self.row_height == ROW_HEIGHT {
            let name = shortened(&row.name, NAMES_WIDTH / NAME_SIZE - 1.0);
            put!(*out, r#"<text x="0" y="{}">{}</text>"#, Number(middle + 0.36 * NAME_SIZE), Text(&name));
        }
        out.push('\n');
    }

    fn write_legend(&self, out: &mut String, has_weak_rows: bool) {
        let mut entries = vec![(SIGNIFICANT.kept, "kept"), (SIGNIFICANT.changed, "changed")];
        if has_weak_rows {
            entries.push((WEAK.kept, "not significant"));
        }
        let middle = Number(self.bottom + 18.0);
        let baseline = Number(self.bottom + 22.3);
        for (number, (colour, meaning)) in entries.into_iter().enumerate() {
            let left = NAMES_WIDTH + 85.0 * number as f64;
            let text_left = left + 19.0;
            put!(*out, r#"<path d="M{left} {middle}h14" stroke="{colour}" stroke-width="10"/>"#);
            put!(
                *out,
                r#"<text x="{text_left}" y="{baseline}" font-size="12" fill="{INK}">{meaning}</text>"#
            );
        }
    }
}
