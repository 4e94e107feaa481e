//! Records as the rows of a table.

use crate::Record;
use crate::formats::shared::notation::{written_sequence, written_structure};
use crate::formats::shared::output::{Output, Page, RecordPart, rna_of};
use crate::formats::shared::text::clipped;

const KEEPS: &[RecordPart] =
    &[RecordPart::Titles, RecordPart::Metadata, RecordPart::Pseudoknots, RecordPart::Strands];
pub(crate) const CSV_OUTPUT: Output = Output { write: |record, page| write(record, page, ','), keeps: KEEPS };
pub(crate) const TSV_OUTPUT: Output =
    Output { write: |record, page| write(record, page, '\t'), keeps: KEEPS };

/// The first record decides the columns.
fn write(record: &Record, Page { text, columns }: &mut Page, delimiter: char) -> Result<(), String> {
    const OWN: [&str; 4] = ["name", "description", "sequence", "structure"];
    let rna = rna_of(record)?;
    let sequence = rna.sequence().map(|_| written_sequence(rna)).unwrap_or_default();
    let structure = written_structure(rna)?;
    let first_keys = OWN.into_iter().chain(record.metadata.iter().map(|(key, _)| key.as_str()));
    let keys: Vec<&str> =
        if columns.is_empty() { first_keys.collect() } else { columns.iter().map(String::as_str).collect() };
    let mut row = vec![None; keys.len()];
    row[..OWN.len()].copy_from_slice(
        &[&record.name, &record.description, &sequence, &structure].map(|cell| Some(cell.as_str())),
    );
    for (key, value) in &record.metadata {
        let column = keys.iter().position(|known| known == key).filter(|&column| row[column].is_none());
        row[column
            .ok_or_else(|| format!("the table has no free column for its field \"{}\"", clipped(key)))?] =
            Some(value);
    }
    if columns.is_empty() {
        add_row(keys.iter().copied(), delimiter, text)?;
    }
    add_row(row.into_iter().map(Option::unwrap_or_default), delimiter, text)?;
    if columns.is_empty() {
        *columns = keys.into_iter().map(str::to_owned).collect();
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
        if cell.contains([delimiter, '"', '\n']) {
            text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        } else {
            text.push_str(cell);
        }
    }
    text.push('\n');
    Ok(())
}
