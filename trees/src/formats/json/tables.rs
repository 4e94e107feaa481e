//! Tables inside JSON, in the layouts that pandas writes.

use super::rna::{Member, holds_structure};
use super::syntax::{JsonValue, ValueKind};
use crate::formats::shared::fields::{Role, rank};
use crate::formats::shared::is_number;
use crate::formats::shared::notation::is_nucleotides;

/// A table that is stored row by row.
#[derive(Clone, Copy)]
pub(super) struct RowTable<'a> {
    pub(super) rows: JsonValue<'a>,
    /// The list of headings, which only `orient="split"` has.
    headings: Option<JsonValue<'a>>,
    /// The list of the rows' names, likewise.
    pub(super) index: Option<JsonValue<'a>>,
}

impl<'a> RowTable<'a> {
    /// `value` as `{"columns":[...],"data":[[...]]}`, as a list of lists, or as a whole document of one column.
    pub(super) fn of(value: JsonValue<'a>) -> Option<RowTable<'a>> {
        let is_list = |value: &JsonValue| value.kind() == ValueKind::Array;
        let is_rows = |rows: &JsonValue| is_list(rows) && rows.inside().all(|row| is_list(&row));
        let headings = value.get("columns").filter(|&headings| is_list(&headings) && is_column(headings));
        if let Some(rows) = headings.and_then(|_| value.get("data")).filter(is_rows) {
            return Some(RowTable { rows, headings, index: value.get("index").filter(is_list) });
        }
        let is_series = || value.number() == 0 && is_indexed(value);
        let is_values = is_rows(&value) && value.inside().all(is_column);
        (is_values || is_series()).then_some(RowTable { rows: value, headings: None, index: None })
    }

    pub(super) fn cells(row: JsonValue<'a>) -> impl Iterator<Item = JsonValue<'a>> {
        row.scalar().map(|_| row).into_iter().chain(row.inside())
    }

    /// The heading of each column, or `column1` and so on.
    pub(super) fn keys(self) -> Vec<String> {
        if let Some(headings) = self.headings {
            return headings
                .inside()
                .map(|heading| heading.scalar().unwrap_or_default().to_owned())
                .collect();
        }
        let width = self.rows.inside().map(|row| RowTable::cells(row).count()).max().unwrap_or(0);
        (1..=width).map(|number| format!("column{number}")).collect()
    }

    pub(super) fn has_headings(self) -> bool {
        self.headings.is_some()
    }

    /// The columns that look like the sequence and the name in the first row, for a table without headings.
    pub(super) fn guess_sequence_and_name(self, structure: usize) -> [Option<usize>; 2] {
        let has_structure =
            |row: &JsonValue| RowTable::cells(*row).nth(structure).is_some_and(holds_structure);
        let Some(row) = self.rows.inside().find(has_structure) else { return [None; 2] };
        let texts: Vec<Option<&str>> = RowTable::cells(row)
            .map(|cell| cell.scalar().filter(|_| cell.kind() == ValueKind::String))
            .collect();
        let length = texts[structure].map(str::len);
        let is_sequence = |text: &str| is_nucleotides(text) && Some(text.len()) == length;
        let sequence = texts.iter().position(|text| text.is_some_and(is_sequence));
        let is_name =
            |&column: &usize| texts[column].is_some() && column != structure && Some(column) != sequence;
        [sequence, (0..texts.len()).find(is_name)]
    }
}

/// Whether `value` is a list or an object of nothing but strings and words.
pub(super) fn is_column(value: JsonValue) -> bool {
    value.scalar().is_none() && value.inside().all(|cell| cell.scalar().is_some())
}

/// Whether `column` holds the structures of several rows, and not the parts of one record.
pub(super) fn is_indexed(column: JsonValue) -> bool {
    let is_row = |cell: JsonValue| {
        is_number(cell.key())
            || (rank(Role::Structure, cell.key()).is_none() && (cell.is_null() || holds_structure(cell)))
    };
    is_column(column) && column.inside().all(is_row)
}

/// The columns of pandas' default layout: the members of `table` that have the same keys as `structures`.
/// Lists of one length do as well.
pub(super) fn columns_like<'a>(table: JsonValue<'a>, structures: JsonValue<'a>) -> Vec<JsonValue<'a>> {
    let row_keys = |column: JsonValue<'a>| column.inside().map(JsonValue::key);
    table.inside().filter(|&column| row_keys(column).eq(row_keys(structures))).collect()
}

/// The cells of each row of these `columns`.
pub(super) fn rows_of<'a>(columns: &[JsonValue<'a>]) -> Vec<Vec<Member<'a>>> {
    let count = columns.first().map_or(0, |column| column.inside().count());
    let mut rows = vec![Vec::new(); count];
    for column in columns {
        for (row, value) in rows.iter_mut().zip(column.inside()) {
            row.push(Member { key: column.key(), value });
        }
    }
    rows
}
