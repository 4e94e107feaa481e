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
/// The colours of the positions that are kept, and of the others that are aligned.
const STRONG: [&str; 2] = ["#3585c0", "#b5d7ef"];
const WEAK: [&str; 2] = ["#9aa1ab", "#d9dde3"];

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
    let x = |position: usize| Number(NAMES_WIDTH + BARS_WIDTH * position as f64 / length as f64);

    let mut body = format!(r#"<g font-size="{NAME_SIZE}" fill="{FAINT_INK}" text-anchor="middle">"#);
    let interval = numbering::interval(2 * length);
    for position in [1].into_iter().chain((interval..=length).step_by(interval)) {
        put!(body, r#"<text x="{}" y="14">{position}</text>"#, x(position));
        put!(body, r##"<path d="M{} 18V{}" stroke="#e6e9ed"/>"##, x(position), Number(bottom));
    }
    put!(body, "</g>\n<g font-size=\"{NAME_SIZE}\" fill=\"{INK}\">");
    for (number, Track { row, kept, is_weak }) in tracks.iter().enumerate() {
        let middle = AXIS_HEIGHT + row_height * (number as f64 + 0.5);
        let y = Number(middle);
        let aligned: Vec<usize> = row.columns.iter().map(|column| column.0 as usize).collect();
        let Some((first, last)) = aligned.first().zip(aligned.last()) else { continue };
        let bars = |positions: &[usize]| -> String {
            let bar = |run: &[usize]| format!("M{} {y}H{}", x(run[0]), x(run[run.len() - 1] + 1));
            positions.chunk_by(|a, b| a + 1 == *b).map(bar).collect()
        };
        let [dark, light] = if *is_weak { WEAK } else { STRONG };
        put!(body, r#"<g data-node="{number}" stroke-width="{}">"#, Number((0.7 * row_height).max(1.0)));
        put!(
            body,
            "<title>{} lies on {}–{}. {}</title>",
            Text(&row.name),
            first + 1,
            last + 1,
            Text(&row.note)
        );
        put!(body, r#"<path d="M{} {y}H{}" stroke="{dark}" stroke-width="0.8"/>"#, x(*first), x(last + 1));
        put!(
            body,
            r#"<path d="{}" stroke="{light}"/><path d="{}" stroke="{dark}"/></g>"#,
            bars(&aligned),
            bars(kept)
        );
        if row_height == ROW_HEIGHT {
            let name = shortened(&row.name, NAMES_WIDTH / NAME_SIZE - 1.0);
            put!(body, r#"<text x="0" y="{}">{}</text>"#, Number(middle + 0.36 * NAME_SIZE), Text(&name));
        }
        body.push('\n');
    }
    body.push_str("</g>\n");

    let mut entries = vec![(STRONG[0], "kept"), (STRONG[1], "changed")];
    if tracks.iter().any(|track| track.is_weak) {
        entries.push((WEAK[0], "not significant"));
    }
    for (number, (colour, meaning)) in entries.into_iter().enumerate() {
        let left = NAMES_WIDTH + 85.0 * number as f64;
        put!(body, r#"<path d="M{left} {}h14" stroke="{colour}" stroke-width="10"/>"#, Number(bottom + 18.0));
        let baseline = Number(bottom + 22.3);
        put!(
            body,
            r#"<text x="{}" y="{baseline}" font-size="12" fill="{INK}">{meaning}</text>"#,
            left + 19.0
        );
    }
    Figure::new(
        &format!("Where the hits lie on {name}"),
        &body,
        Point::new(WIDTH, bottom + LEGEND_HEIGHT),
        1.0,
    )
}
