//! Records to text.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Format;
use super::registry::{WriteRecord, names};
use super::shared::error::clipped;
use crate::{Body, Record, Rna, Tree};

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
    write: WriteRecord,
    text: String,
}

impl<W: Write> Writer<W> {
    /// A writer of `format`, if that [is writable](Format::is_writable).
    pub fn new(output: W, format: Format) -> Result<Writer<W>, WriteError> {
        let write = format.entry().write.ok_or(WriteError::NotWritable(format))?;
        Ok(Writer { output, format, write, text: String::new() })
    }

    /// Writes one record. A tree format holds an RNA as its `bases` tree.
    pub fn write(&mut self, record: &Record) -> Result<(), WriteError> {
        self.text.clear();
        (self.write)(record, &mut self.text).map_err(|cause| WriteError::Unfit {
            name: record.name.clone(),
            format: self.format,
            cause,
        })?;
        Ok(self.output.write_all(self.text.as_bytes())?)
    }

    /// Flushes the output and gives it back.
    pub fn finish(mut self) -> Result<W, WriteError> {
        self.output.flush()?;
        Ok(self.output)
    }
}

/// One record as `format` spells it, with its last line break.
pub fn to_text(record: &Record, format: Format) -> Result<String, WriteError> {
    let mut writer = Writer::new(io::sink(), format)?;
    writer.write(record)?;
    Ok(writer.text)
}

pub(super) fn tree_of(record: &Record) -> Cow<'_, Tree> {
    match &record.body {
        Body::Tree(tree) => Cow::Borrowed(tree),
        Body::Rna(rna) => Cow::Owned(rna.bases_tree()),
    }
}

pub(super) fn rna_of(record: &Record) -> Result<&Rna, String> {
    record.body.rna().ok_or_else(|| "it is a plain tree, not an RNA structure".to_owned())
}
