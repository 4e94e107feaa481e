//! Finding a table's delimiter and its headings.

use super::cells::{Splitter, width};
use super::pair_list::is_pair_list;
use crate::formats::shared::fields::{Role, rank};
use crate::formats::shared::is_number;
use crate::formats::shared::notation::{is_brackets, is_nucleotides};

const DELIMITERS: [u8; 4] = *b"\t,;|";
const SAMPLE_ROWS: usize = 30;
/// Shorter runs of nucleotide letters may be words or codes.
pub(super) const SURE_SEQUENCE: usize = 12;

/// The number of lines above a row, and its cells.
type SampledRow = (usize, Vec<String>);

pub(super) struct TableLayout {
    pub(super) delimiter: u8,
    /// The lines above the headings, or without headings above the first row.
    pub(super) title_lines: usize,
    pub(super) headings: Option<Vec<String>>,
    /// The first rows below the headings.
    pub(super) sample: Vec<Vec<String>>,
}

pub(super) fn is_structure(cell: &str) -> bool {
    (cell.len() > 3 && cell.contains("..") && !cell.contains([' ', '\t']) && is_brackets(cell))
        || is_pair_list(cell)
}

fn filled(row: &[String]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

fn has_known_heading(row: &[String]) -> bool {
    row.iter().any(|cell| {
        [Role::Structure, Role::Pairs, Role::Sequence].iter().any(|&role| rank(role, cell).is_some())
    })
}

impl TableLayout {
    /// The layout of the table that `head` starts, if it shows structures or the usual headings. With
    /// `assumed`, any rows of several cells will do.
    pub(super) fn of(head: &str, assumed: bool) -> Option<TableLayout> {
        let delimiters = DELIMITERS.into_iter().filter(|&delimiter| head.as_bytes().contains(&delimiter));
        let splits: Vec<_> = delimiters
            .chain(assumed.then_some(b','))
            .map(|delimiter| (delimiter, rows(head, delimiter)))
            .collect();
        // The best layout that starts at the first row for which `is_start` holds.
        let starting_at = |is_start: &dyn Fn(&[String]) -> bool, is_data: bool| {
            let layouts = splits.iter().filter_map(|(delimiter, rows)| {
                let start = rows.iter().position(|(_, row)| is_start(row))?;
                Some(TableLayout::starting(*delimiter, rows, start, is_data))
            });
            layouts.min_by_key(|layout| (layout.headings.is_none(), layout.title_lines))
        };
        let has_structure = |row: &[String]| row.iter().any(|cell| is_structure(cell));
        let is_usual_heading =
            |row: &[String]| filled(row) > 1 && has_known_heading(row) && !has_structure(row);
        starting_at(&is_usual_heading, false)
            .filter(|layout| layout.sample.first().is_none_or(|row| row.len() > 1))
            .or_else(|| starting_at(&|row| filled(row) > 1 && has_structure(row), true))
            .or_else(|| starting_at(&|row| assumed && filled(row) > 1, false))
            .or_else(|| starting_at(&|row| assumed && !row.is_empty(), row_is_data(&splits)))
    }

    /// The layout whose row `start` holds the headings or, if `is_data`, the first structure.
    fn starting(delimiter: u8, rows: &[SampledRow], start: usize, is_data: bool) -> TableLayout {
        // Rows with a missing or damaged structure may lie between the headings and the first good one.
        let is_as_wide =
            |row: &[String]| row.len() >= width(&rows[start].1) && 2 * filled(row) > filled(&rows[start].1);
        let is_value = |cell: &String| {
            is_number(cell) || is_brackets(cell) || (cell.len() >= SURE_SEQUENCE && is_nucleotides(cell))
        };
        let is_heading = |row: &[String]| {
            is_as_wide(row) && width(row) >= width(&rows[start].1) && !row.iter().any(is_value)
        };
        let heading = if is_data { (0..start).rfind(|&row| is_heading(&rows[row].1)) } else { Some(start) };
        let first =
            heading.unwrap_or_else(|| (0..start).find(|&row| is_as_wide(&rows[row].1)).unwrap_or(start));
        TableLayout {
            delimiter,
            title_lines: rows[first].0,
            headings: heading.map(|row| rows[row].1.clone()),
            sample: rows[first + usize::from(heading.is_some())..]
                .iter()
                .map(|(_, row)| row.clone())
                .collect(),
        }
    }

    pub(super) fn has_usual_headings(&self) -> bool {
        self.headings.as_deref().is_some_and(has_known_heading)
    }
}

/// Whether a table of one column starts without a heading.
fn row_is_data(splits: &[(u8, Vec<SampledRow>)]) -> bool {
    splits.iter().filter_map(|(_, rows)| rows.first()).any(|(_, row)| is_brackets(&row[0]))
}

/// The first rows that hold something.
fn rows(head: &str, delimiter: u8) -> Vec<SampledRow> {
    let mut splitter = Splitter::new(delimiter);
    let mut rows = Vec::new();
    let mut start = 0;
    for (number, line) in head.lines().enumerate() {
        start = if splitter.is_inside_row() { start } else { number };
        match splitter.add(line) {
            Ok(Some(row)) if filled(&row) > 1 || (filled(&row) == 1 && !row[0].starts_with('#')) => {
                rows.push((start, row))
            }
            Ok(_) => {}
            Err(_) => break,
        }
        if rows.len() == SAMPLE_ROWS {
            break;
        }
    }
    rows
}
