//! Records as the rows of a table.

use crate::Record;
use crate::formats::shared::formula::spreadsheet_text;
use crate::formats::shared::notation::{written_sequence, written_structure};
use crate::formats::shared::output::{Output, Page, RecordPart, rna_of};
use crate::formats::shared::text::clipped;

const KEEPS: &[RecordPart] =
    &[RecordPart::Titles, RecordPart::Metadata, RecordPart::Pseudoknots, RecordPart::Strands];
pub(crate) const CSV_OUTPUT: Output = Output { write: |record, page| write(record, page, ','), keeps: KEEPS };
pub(crate) const TSV_OUTPUT: Output =
    Output { write: |record, page| write(record, page, '\t'), keeps: KEEPS };

/// The headings of a record's own parts, which come before those of its metadata.
const OWN_HEADINGS: [&str; 4] = ["name", "description", "sequence", "structure"];

/// The first record decides the columns, unless the page may widen.
fn write(record: &Record, page: &mut Page, delimiter: char) -> Result<(), String> {
    let rna = rna_of(record)?;
    let sequence = rna.sequence().map(|_| written_sequence(rna)).unwrap_or_default();
    let structure = written_structure(rna)?;
    let is_first = page.columns.is_empty();
    let mut headings: Vec<&str> =
        if is_first { OWN_HEADINGS.to_vec() } else { page.columns.iter().map(String::as_str).collect() };
    let own_cells = [&record.name, &record.description, &sequence, &structure];
    let mut row: Vec<Option<&str>> = own_cells.into_iter().map(|cell| Some(cell.as_str())).collect();
    row.resize(headings.len(), None);
    for (key, value) in &record.metadata {
        let free = (0..row.len()).find(|&column| headings[column] == key && row[column].is_none());
        if let Some(column) = free {
            row[column] = Some(value);
        } else if (is_first || page.may_widen) && !OWN_HEADINGS.contains(&key.as_str()) {
            headings.push(key);
            row.push(Some(value));
        } else {
            return Err(format!("the table has no free column for its field \"{}\"", clipped(key)));
        }
    }
    add_row(row.into_iter().map(Option::unwrap_or_default), delimiter, &mut page.text)?;
    if headings.len() > page.columns.len() {
        let mut header = String::new();
        add_row(headings.iter().copied(), delimiter, &mut header)?;
        page.columns = headings.into_iter().map(str::to_owned).collect();
        page.header = header;
        page.delimiter = delimiter;
        if !page.may_widen {
            page.text.insert_str(0, &page.header);
        }
    }
    Ok(())
}

fn add_row<'a>(
    cells: impl Iterator<Item = &'a str>,
    delimiter: char,
    text: &mut String,
) -> Result<(), String> {
    for (column, cell) in cells.enumerate() {
        if cell.contains(['\r', '\0']) || cell.trim() != cell {
            return Err(format!(
                "\"{}\" holds a carriage return, a NUL or white space at an end",
                clipped(cell)
            ));
        }
        text.extend((column > 0).then_some(delimiter));
        let cell = if delimiter == ',' { spreadsheet_text(cell) } else { cell.into() };
        if cell.contains([delimiter, '"', '\n']) {
            text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        } else {
            text.push_str(&cell);
        }
    }
    text.push('\n');
    Ok(())
}
