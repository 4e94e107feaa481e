//! CSV and TSV: an RNA in each row, as dot-bracket or as a list of pairs. Other columns are its metadata.

mod cells;
mod layout;

use super::ReadOptions;
use super::shared::error::{Parsed, ReadError, clipped};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notation::{self, Structure, is_brackets, written_sequence, written_structure};
use super::shared::notes::Notes;
use super::shared::{Parser, content_lines};
use super::writer::{Output, Page, Part, rna_of};
use crate::{Record, Rna};
use cells::{Splitter, width};
use layout::{Columns, Layout};

/// The text from which the layout is found.
const SAMPLE_BYTES: usize = 1 << 21;

pub(super) fn recognise_tsv(head: &str) -> bool {
    head.contains('\t') && delimiter(head) == Some(b'\t')
}

pub(super) fn recognise_csv(head: &str) -> bool {
    delimiter(head).is_some()
}

/// Detection passes over titles itself, after other formats have had their turn.
fn delimiter(head: &str) -> Option<u8> {
    let is_other_format = |line: &str| {
        let cell = line.split(['\t', ',', ';', '|']).next().unwrap_or_default();
        let is_structure = cell.contains("..")
            && Structure::parse(cell, false).is_ok()
            && !line.starts_with('>')
            && !line.ends_with(';');
        line.starts_with(['(', '{', '[', '<', '>', '\'']) && !is_structure
    };
    let mut lines = content_lines(head);
    if is_other_format(lines.next()?) {
        return None;
    }
    let layout = Layout::of(head, false)?;
    let is_at_top = head
        .lines()
        .take(layout.title_lines)
        .all(|line| line.starts_with('#') || !line.contains(char::is_alphanumeric));
    (is_at_top && (layout.has_usual_headings() || !lines.take(3).any(is_other_format)))
        .then_some(layout.delimiter)
}

pub(super) fn parser(options: &ReadOptions) -> Box<dyn Parser> {
    Box::new(Unopened { options: options.clone(), table: None })
}

struct Unopened {
    options: ReadOptions,
    table: Option<Table>,
}

impl Parser for Unopened {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        match &mut self.table {
            Some(table) => table.next(input, notes),
            None => self.table.insert(Table::open(input, notes, &self.options)?).next(input, notes),
        }
    }
}

struct Table {
    splitter: Splitter,
    headings: Option<Vec<String>>,
    columns: Columns,
}

impl Table {
    fn open(input: &mut Input, notes: &mut Notes, options: &ReadOptions) -> Parsed<Table> {
        let layout =
            Layout::of(input.ahead_or_less(SAMPLE_BYTES), true).ok_or_else(|| ReadError::fatal("no rows"))?;
        for _ in 0..layout.title_lines {
            let title = input
                .next_line()?
                .filter(|(_, text)| text.contains(char::is_alphanumeric) && !text.starts_with('#'));
            title.into_iter().for_each(|(line, text)| notes.add(line, "ignored as a title", text));
        }
        input.start_record();
        let columns = layout.columns(options)?;
        Ok(Table { splitter: Splitter::new(layout.delimiter), headings: layout.headings, columns })
    }

    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        loop {
            if !self.splitter.is_inside_row() {
                input.skip_lines(str::is_empty)?;
                input.start_record();
            }
            let Some((_, line)) = input.next_line()? else {
                return if self.splitter.is_inside_row() {
                    Err(ReadError::fatal("a quote is never closed"))
                } else {
                    Ok(None)
                };
            };
            let Some(row) = self.splitter.add(line)? else { continue };
            let is_comment = row[0].starts_with('#')
                && row.get(self.columns.structure).is_none_or(|cell| !is_brackets(cell))
                && width(&row) < self.columns.keys.len();
            // Joined files repeat their headings.
            if width(&row) > 0 && !is_comment && self.headings.as_ref() != Some(&row) {
                let line = line.get(..200).unwrap_or(line).to_owned();
                return self
                    .record(row, input.record_line(), notes)
                    .map(Some)
                    .map_err(|error| error.showing(&line, 0));
            }
        }
    }

    fn record(&self, mut row: Vec<String>, line: u64, notes: &mut Notes) -> Parsed<Record> {
        let Columns { keys, structure, sequence, name, description } = &self.columns;
        if width(&row) > keys.len() {
            return Err(ReadError::invalid(format!(
                "the row has {} cells but the table has {} columns",
                width(&row),
                keys.len()
            )));
        }
        row.resize(keys.len(), String::new());
        let letters = sequence.map(|column| row[column].as_str()).filter(|letters| !letters.is_empty());
        let rna = match row[*structure].as_str() {
            "" => Err(ReadError::invalid(format!("the column \"{}\" is empty", clipped(&keys[*structure])))),
            list if list == "[]" && letters.is_some_and(|letters| letters.len() != 2) => {
                paired(letters, "", line, notes)
            }
            list if list.contains(|digit: char| digit.is_ascii_digit()) && !list.contains('.') => {
                paired(letters, list, line, notes)
            }
            brackets => notation::rna(letters, brackets, line, notes),
        }?;
        let mut header = Header::default();
        for (column, cell) in row.into_iter().enumerate() {
            match Some(column) {
                role if role == *name => header.name = cell,
                role if role == *description => header.description = cell,
                role if role == *sequence || column == *structure => {}
                _ => header.metadata.push((keys[column].clone(), cell)),
            }
        }
        Ok(header.record(rna))
    }
}

/// The RNA of a list of positions from 1, taken two at a time: `[[1, 9], [2, 8]]` or `1-9 2-8`.
fn paired(sequence: Option<&str>, list: &str, line: u64, notes: &mut Notes) -> Parsed<Rna> {
    let letters = sequence
        .ok_or_else(|| ReadError::invalid("a list of pairs needs a sequence to give the length"))?
        .as_bytes();
    let fault = |cause: &str| ReadError::invalid(cause).showing(list, 0);
    let numbers =
        list.split(|character| "[](){},;:- ".contains(character)).filter(|number| !number.is_empty());
    let numbers: Vec<u32> = numbers
        .map(str::parse)
        .collect::<Result<_, _>>()
        .map_err(|_| fault("neither dot-bracket nor a list of pairs"))?;
    let (pairs, []) = numbers.as_chunks::<2>() else {
        return Err(fault("a list of pairs has an odd number of positions"));
    };
    let canonical = |first: u32| {
        let letter =
            |number: u32| letters.get(number.checked_sub(first)? as usize).map(u8::to_ascii_uppercase);
        let pair = |&[five, three]: &[u32; 2]| {
            Some([letter(five)?, letter(three)?].map(|base| if base == b'T' { b'U' } else { base }))
        };
        pairs
            .iter()
            .filter_map(pair)
            .filter(|pair| [b"AU", b"UA", b"GC", b"CG", b"GU", b"UG"].contains(&pair))
            .count()
    };
    let fits_from_zero = pairs.len() >= 6 && canonical(0) == pairs.len() && 2 * canonical(1) <= pairs.len();
    if numbers.contains(&0) || fits_from_zero {
        return Err(fault("the pairs count positions from 0, and must count from 1"));
    }
    let mut pairs: Vec<(u32, u32)> =
        pairs.iter().map(|&[one, other]| (one.min(other) - 1, one.max(other) - 1)).collect();
    // Some lists give each pair from both sides.
    pairs.sort_unstable();
    pairs.dedup();
    Structure { length: letters.len(), pairs, strand_starts: Vec::new() }.with_letters(
        Some(letters),
        line,
        notes,
    )
}

const KEEPS: &[Part] = &[Part::Titles, Part::Metadata, Part::Pseudoknots, Part::Strands];
pub(super) const CSV_OUTPUT: Output = Output { write: |record, page| write(record, page, ','), keeps: KEEPS };
pub(super) const TSV_OUTPUT: Output =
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
