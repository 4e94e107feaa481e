//! What a format supplies in order to be written.

use std::borrow::Cow;

use crate::{Body, Record, Rna, Tree};

/// How a format is written.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    /// Appends a record, or says why the format cannot hold it.
    pub(crate) write: fn(&Record, &mut Page) -> Result<(), String>,
    pub(crate) keeps: &'static [RecordPart],
}

#[derive(Default)]
pub(crate) struct Page {
    /// The current record.
    pub(crate) text: String,
    /// A table's headings, once they are written.
    pub(crate) columns: Vec<String>,
}

/// The parts of a record that some formats have no place for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RecordPart {
    Titles,
    Metadata,
    Pseudoknots,
    Strands,
    Classes,
}

impl RecordPart {
    pub(crate) const ALL: [RecordPart; 5] = [
        RecordPart::Titles,
        RecordPart::Metadata,
        RecordPart::Pseudoknots,
        RecordPart::Strands,
        RecordPart::Classes,
    ];

    pub(crate) fn name(self) -> &'static str {
        ["names", "metadata", "pseudoknots", "strand breaks", "classes"][self as usize]
    }

    pub(crate) fn is_in(self, record: &Record) -> bool {
        // A name that ends in `:N` is taken for one that the reader made up.
        let is_made_up =
            |name: &str| name.rsplit_once(':').is_some_and(|(_, number)| number.parse::<u64>().is_ok());
        match (self, &record.body) {
            (RecordPart::Titles, _) => !is_made_up(&record.name) || !record.description.is_empty(),
            (RecordPart::Metadata, _) => !record.metadata.is_empty(),
            (RecordPart::Pseudoknots, Body::Rna(rna)) => !rna.pseudoknots().is_empty(),
            (RecordPart::Strands, Body::Rna(rna)) => !rna.strand_starts().is_empty(),
            (RecordPart::Classes, Body::Tree(tree)) => tree.joins().is_some(),
            _ => false,
        }
    }
}

pub(crate) fn tree_of(record: &Record) -> Cow<'_, Tree> {
    match &record.body {
        Body::Tree(tree) => Cow::Borrowed(tree),
        Body::Rna(rna) => Cow::Owned(rna.bases_tree()),
    }
}

pub(crate) fn rna_of(record: &Record) -> Result<&Rna, String> {
    record.body.rna().ok_or_else(|| "it is a plain tree, not an RNA structure".to_owned())
}
