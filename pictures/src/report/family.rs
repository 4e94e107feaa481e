//! The pictures of a whole family: what it conserves, and where each member lies.

use dendrex_trees::Record;

use super::page::{self, LARGEST_DRAWN};
use crate::drawing::{Figure, Painter, Track, coverage, tree_conservation};
use crate::markup::grouped;
use crate::{Family, Row};

/// The two pictures side by side. `weak_rows` are in the chart, but do not count towards conservation. The pictures
/// are compressed unless they are the first of their page, which must show without a script.
pub fn family_pictures(painter: &mut Painter, family: &Family, weak_rows: &[Row], is_first: bool) -> String {
    let length = family.reference.len();
    if length > LARGEST_DRAWN {
        return too_large();
    }
    let tracks = tracks(&family.rows, weak_rows, |row| family.kept_positions(row).collect());
    side_by_side(&painter.conservation(family), &coverage(&family.name, length, &tracks), is_first)
}

/// The same for a plain tree, and rows made by [`Row::of`].
pub fn tree_pictures(reference: &Record, rows: &[Row], weak_rows: &[Row], is_first: bool) -> String {
    let length = reference.body.length();
    if length > LARGEST_DRAWN {
        return too_large();
    }
    let matched = |row: &Row| row.columns.iter().map(|&(node, _)| node as usize).collect();
    let tracks = tracks(rows, weak_rows, matched);
    side_by_side(&tree_conservation(reference, rows), &coverage(&reference.name, length, &tracks), is_first)
}

fn tracks<'a>(rows: &'a [Row], weak_rows: &'a [Row], kept: impl Fn(&Row) -> Vec<usize>) -> Vec<Track<'a>> {
    let all = rows.iter().map(|row| (row, false)).chain(weak_rows.iter().map(|row| (row, true)));
    all.map(|(row, is_weak)| Track { row, kept: kept(row), is_weak }).collect()
}

fn side_by_side(conservation: &Figure, coverage: &Figure, is_first: bool) -> String {
    let picture = if is_first { page::picture } else { page::packed_picture };
    let conservation = picture(conservation, "conservation");
    format!("<div class=\"family\">\n{conservation}{}</div>\n", picture(coverage, "coverage"))
}

fn too_large() -> String {
    page::note(&format!("Not drawn: it is larger than {}.", grouped(LARGEST_DRAWN)))
}
