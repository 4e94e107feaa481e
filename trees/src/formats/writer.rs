//! Records to text.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Format;
use super::registry::names;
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

/// How a format is written.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    /// Appends a record, or says why the format cannot hold it.
    pub(super) write: fn(&Record, &mut Page) -> Result<(), String>,
    pub(super) keeps: &'static [Part],
}

#[derive(Default)]
pub(super) struct Page {
    /// The current record.
    pub(super) text: String,
    /// A table's headings, once they are written.
    pub(super) columns: Vec<String>,
}

/// The parts of a record that some formats have no place for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Titles,
    Metadata,
    Pseudoknots,
    Strands,
    Classes,
}

impl Part {
    pub(super) const ALL: [Part; 5] =
        [Part::Titles, Part::Metadata, Part::Pseudoknots, Part::Strands, Part::Classes];

    fn name(self) -> &'static str {
        ["names", "metadata", "pseudoknots", "strand breaks", "classes"][self as usize]
    }

    fn is_in(self, record: &Record) -> bool {
        // A name that ends in `:N` is taken for one that the reader made up.
        let is_made_up =
            |name: &str| name.rsplit_once(':').is_some_and(|(_, number)| number.parse::<u64>().is_ok());
        match (self, &record.body) {
            (Part::Titles, _) => !is_made_up(&record.name) || !record.description.is_empty(),
            (Part::Metadata, _) => !record.metadata.is_empty(),
            (Part::Pseudoknots, Body::Rna(rna)) => !rna.pseudoknots().is_empty(),
            (Part::Strands, Body::Rna(rna)) => !rna.strand_starts().is_empty(),
            (Part::Classes, Body::Tree(tree)) => tree.joins().is_some(),
            _ => false,
        }
    }
}

/// Writes records in one format, with one `write_all` each: give it a buffered output.
pub struct Writer<W: Write> {
    output: W,
    format: Format,
    style: Output,
    page: Page,
    left_out: [bool; Part::ALL.len()],
}

impl<W: Write> Writer<W> {
    /// A writer of `format`, if that [is writable](Format::is_writable).
    pub fn new(output: W, format: Format) -> Result<Writer<W>, WriteError> {
        let style = format.entry().output.ok_or(WriteError::NotWritable(format))?;
        Ok(Writer { output, format, style, page: Page::default(), left_out: Default::default() })
    }

    /// Writes one record. A tree format holds an RNA as its `bases` tree.
    pub fn write(&mut self, record: &Record) -> Result<(), WriteError> {
        self.page.text.clear();
        (self.style.write)(record, &mut self.page).map_err(|cause| WriteError::Unfit {
            name: record.name.clone(),
            format: self.format,
            cause,
        })?;
        for part in Part::ALL.into_iter().filter(|part| !self.style.keeps.contains(part)) {
            self.left_out[part as usize] |= part.is_in(record);
        }
        Ok(self.output.write_all(self.page.text.as_bytes())?)
    }

    /// A remark for the user, if the records so far had parts that the format has no place for.
    pub fn note(&self) -> Option<String> {
        let parts: Vec<&str> =
            Part::ALL.into_iter().filter(|&part| self.left_out[part as usize]).map(Part::name).collect();
        (!parts.is_empty())
            .then(|| format!("{} has no place for {}; json keeps everything", self.format, parts.join(", ")))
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
    Ok(writer.page.text)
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
