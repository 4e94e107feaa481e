//! The formats of a matrix.

use std::path::Path;

use dendrex::{Collection, Quantity, Result, Value, printable};

use super::table::tsv_cell;
use super::{Sink, Table, put, put_number, put_text};
use crate::options::{Style, extension};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum MatrixStyle {
    Table,
    Tsv,
    Csv,
    Jsonl,
    Phylip,
    Lower,
    Npy,
}

impl MatrixStyle {
    pub fn default_for(output: Option<&Path>, sink: &Sink) -> MatrixStyle {
        match output.and_then(extension).as_deref() {
            Some("npy") => MatrixStyle::Npy,
            Some("phy" | "phylip") => MatrixStyle::Phylip,
            Some("json" | "jsonl") => MatrixStyle::Jsonl,
            Some("csv") => MatrixStyle::Csv,
            _ if sink.is_terminal() => MatrixStyle::Table,
            _ => MatrixStyle::Tsv,
        }
    }
}

pub struct MatrixWriter {
    place: RowOutput,
    quantity: Quantity,
    line: String,
}

enum RowOutput {
    Table(Table),
    Lines(Sink, MatrixStyle),
}

impl MatrixWriter {
    /// Writes whatever comes before the first row.
    pub fn new(
        mut sink: Sink,
        style: MatrixStyle,
        quantity: Quantity,
        rows: usize,
        columns: &Collection,
        no_header: bool,
    ) -> Result<MatrixWriter> {
        let headings = || -> Result<Vec<String>> {
            let names = (0..columns.len()).map(|column| Ok(printable(columns.name(column)?).into_owned()));
            [Ok("name".to_owned())].into_iter().chain(names).collect()
        };
        match style {
            MatrixStyle::Tsv if !no_header => {
                let cells: Vec<String> =
                    headings()?.iter().map(|heading| tsv_cell(heading).into_owned()).collect();
                sink.write(cells.join("\t") + "\n")?;
            }
            MatrixStyle::Phylip => sink.write(format!("{rows}\n"))?,
            MatrixStyle::Npy => sink.write(npy_header(rows, columns.len()))?,
            _ => {}
        }
        let place = match style {
            MatrixStyle::Table => {
                RowOutput::Table(Table::new(sink, Some(Style::Table), headings()?, no_header)?)
            }
            MatrixStyle::Csv => RowOutput::Table(Table::new(sink, Some(Style::Csv), headings()?, no_header)?),
            _ => {
                sink.declare_choice(style);
                RowOutput::Lines(sink, style)
            }
        };
        Ok(MatrixWriter { place, quantity, line: String::new() })
    }

    pub fn row(&mut self, name: &str, cells: &[f64]) -> Result<()> {
        let MatrixWriter { place, quantity, line } = self;
        let values = cells.iter().map(|&cell| Value::Number(*quantity, cell));
        let (sink, style) = match place {
            RowOutput::Lines(sink, style) => (sink, *style),
            RowOutput::Table(table) => {
                return table
                    .row(&[Value::Text(name.into())].into_iter().chain(values).collect::<Vec<_>>(), None);
            }
        };
        line.clear();
        let separator = match style {
            MatrixStyle::Npy => return cells.iter().try_for_each(|cell| sink.write(cell.to_le_bytes())),
            MatrixStyle::Jsonl => return sink.write(json_row(name, cells)),
            MatrixStyle::Lower if cells.is_empty() => return Ok(()),
            MatrixStyle::Lower => ' ',
            // Padded, a name of up to ten characters suits strict readers too.
            MatrixStyle::Phylip => {
                put!(line, "{:<10}", printable(name).replace(char::is_whitespace, "_"));
                ' '
            }
            MatrixStyle::Table | MatrixStyle::Tsv | MatrixStyle::Csv => {
                *line += &tsv_cell(name);
                '\t'
            }
        };
        let mut digits = itoa::Buffer::new();
        for (&cell, value) in cells.iter().zip(values) {
            line.push(separator);
            // Most of a large matrix's time would otherwise go to the formatting machinery.
            match cell as u32 {
                whole if f64::from(whole) == cell => *line += digits.format(whole),
                _ => put!(line, "{value}"),
            }
        }
        line.push('\n');
        sink.write(&line[usize::from(style == MatrixStyle::Lower)..])
    }

    pub fn into_sink(self) -> Result<Sink> {
        match self.place {
            RowOutput::Table(table) => table.into_sink(),
            RowOutput::Lines(sink, _) => Ok(sink),
        }
    }
}

fn json_row(name: &str, cells: &[f64]) -> String {
    let mut line = String::from(r#"{"name":"#);
    put_text(&mut line, name);
    line += r#","values":["#;
    for (at, &cell) in cells.iter().enumerate() {
        line.extend((at > 0).then_some(','));
        put_number(&mut line, cell);
    }
    line + "]}\n"
}

/// Version 1.0 of NumPy's format: magic, the length of what follows, and a description padded to 64 bytes.
fn npy_header(rows: usize, columns: usize) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let description = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    let before = MAGIC.len() + size_of::<u16>();
    let length = (before + description.len() + 1).next_multiple_of(64) - before;
    [MAGIC, &(length as u16).to_le_bytes(), format!("{description:<0$}\n", length - 1).as_bytes()].concat()
}
