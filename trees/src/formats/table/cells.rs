//! Rows of cells from lines of text.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::limits::LINE_BYTES;

const MOST_CELLS: usize = 100_000;

pub(super) struct Splitter {
    reader: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    written: usize,
    cells: usize,
}

impl Splitter {
    pub(super) fn new(delimiter: u8) -> Splitter {
        let reader = ReaderBuilder::new().delimiter(delimiter).build();
        Splitter { reader, text: Vec::new(), ends: vec![0; 16], written: 0, cells: 0 }
    }

    /// Whether a quoted cell goes on in the next line.
    pub(super) fn is_inside_row(&self) -> bool {
        self.written > 0 || self.cells > 0
    }

    /// Adds a line, and gives the trimmed cells of the row that it ends, if it ends one.
    pub(super) fn add(&mut self, line: &str) -> Parsed<Option<Vec<String>>> {
        if self.written > LINE_BYTES {
            return Err(ReadError::limit("the row", LINE_BYTES, "bytes"));
        }
        self.text.resize(self.text.len().max(self.written + line.len() + 2), 0);
        for mut rest in [line.as_bytes(), b"\n"] {
            while !rest.is_empty() {
                let (result, read, written, cells) = self.reader.read_record(
                    rest,
                    &mut self.text[self.written..],
                    &mut self.ends[self.cells..],
                );
                rest = &rest[read..];
                self.written += written;
                self.cells += cells;
                match result {
                    ReadRecordResult::Record => return Ok(Some(self.take())),
                    ReadRecordResult::OutputEndsFull if self.cells > MOST_CELLS => {
                        return Err(ReadError::limit("the row", MOST_CELLS, "cells"));
                    }
                    ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    fn take(&mut self) -> Vec<String> {
        let ends = &self.ends[..std::mem::take(&mut self.cells)];
        self.written = 0;
        let starts = [0].into_iter().chain(ends.iter().copied());
        starts
            .zip(ends)
            .map(|(start, &end)| String::from_utf8_lossy(&self.text[start..end]).trim().to_owned())
            .collect()
    }
}

/// The number of cells up to the last that holds something.
pub(super) fn width(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}
