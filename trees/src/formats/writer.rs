//! Records to text.

use std::io::{self, Write};

use super::Format;
use super::registry::names;
use super::shared::output::{Output, Page, RecordPart};
use super::shared::spool::RowSpool;
use super::shared::text::clipped;
use crate::Record;

/// Why a record was not written.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// The format is only read.
    #[error("{0} is read but not written; the formats written are {all}", all = names(Format::is_writable))]
    NotWritable(Format),
    /// The format cannot hold the record. None of it was written.
    #[error("\"{}\" cannot be written as {format}: {cause}; json holds any record", clipped(.name))]
    Unfit {
        /// The record's name.
        name: String,
        /// The format.
        format: Format,
        /// What does not fit.
        cause: String,
    },
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes records in one format, with one `write_all` each: give it a buffered output.
pub struct Writer<W: Write> {
    output: W,
    format: Format,
    style: Output,
    page: Page,
    left_out: [bool; RecordPart::ALL.len()],
    written: u64,
    spool: Option<RowSpool>,
}

impl<W: Write> Writer<W> {
    /// A writer of `format`, if that [is writable](Format::is_writable).
    pub fn new(output: W, format: Format) -> Result<Writer<W>, WriteError> {
        let style = format.entry().output.ok_or(WriteError::NotWritable(format))?;
        Ok(Writer {
            output,
            format,
            style,
            page: Page::default(),
            left_out: Default::default(),
            written: 0,
            spool: None,
        })
    }

    /// Gives a table a column for every field of any record, by holding its rows back until
    /// [`finish`](Self::finish). It has no effect after the first record.
    pub fn all_columns(mut self) -> Writer<W> {
        self.page.may_widen |= self.written == 0;
        self
    }

    /// Writes one record. A tree format holds an RNA as its `bases` tree.
    pub fn write(&mut self, record: &Record) -> Result<(), WriteError> {
        self.page.text.clear();
        let holds_bare = matches!(self.format, Format::Fasta | Format::Dbn | Format::Json);
        let outcome = if record.body.is_bare() && !holds_bare {
            Err("it is a sequence without a structure, which fasta holds".to_owned())
        } else {
            (self.style.write)(record, &mut self.page)
        };
        outcome.map_err(|cause| WriteError::Unfit {
            name: record.name.clone(),
            format: self.format,
            cause,
        })?;
        self.written += 1;
        let is_kept = |part: &RecordPart| match part {
            RecordPart::Structures => self.format != Format::Fasta,
            _ => self.style.keeps.contains(part),
        };
        for part in RecordPart::ALL.into_iter().filter(|part| !is_kept(part)) {
            self.left_out[part as usize] |= part.is_in(record, self.written);
        }
        if self.page.may_widen && !self.page.columns.is_empty() {
            let spool = self.spool.get_or_insert_with(RowSpool::new);
            return Ok(spool.push(&self.page.text, self.page.columns.len())?);
        }
        Ok(self.output.write_all(self.page.text.as_bytes())?)
    }

    /// A remark for the user, if the records so far had parts that the format has no place for.
    pub fn note(&self) -> Option<String> {
        let parts: Vec<&str> = RecordPart::ALL
            .into_iter()
            .filter(|&part| self.left_out[part as usize])
            .map(RecordPart::name)
            .collect();
        (!parts.is_empty())
            .then(|| format!("{} has no place for {}; json keeps everything", self.format, parts.join(", ")))
    }

    /// Flushes the output and gives it back.
    pub fn finish(mut self) -> Result<W, WriteError> {
        if let Some(spool) = self.spool {
            self.output.write_all(self.page.header.as_bytes())?;
            spool.drain(self.page.columns.len(), self.page.delimiter, &mut self.output)?;
        }
        self.output.flush()?;
        Ok(self.output)
    }
}

/// One record as `format` spells it, with its last line break.
pub fn to_text(record: &Record, format: Format) -> Result<String, WriteError> {
    let mut writer = Writer::new(io::sink(), format)?;
    writer.write(record)?;
    Ok(writer.page.text)
}
