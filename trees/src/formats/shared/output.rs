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
    /// A table's headings so far.
    pub(crate) columns: Vec<String>,
    /// Those headings as a line.
    pub(crate) header: String,
    pub(crate) delimiter: char,
    /// Whether the header is written last, so that any record may add columns.
    pub(crate) may_widen: bool,
}

/// The parts of a record that some formats have no place for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RecordPart {
    Titles,
    Metadata,
    Pseudoknots,
    Strands,
    Classes,
    Structures,
}

impl RecordPart {
    pub(crate) const ALL: [RecordPart; 6] = [
        RecordPart::Titles,
        RecordPart::Metadata,
        RecordPart::Pseudoknots,
        RecordPart::Strands,
        RecordPart::Classes,
        RecordPart::Structures,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            RecordPart::Titles => "names",
            RecordPart::Metadata => "metadata",
            RecordPart::Pseudoknots => "pseudoknots",
            RecordPart::Strands => "strand breaks",
            RecordPart::Classes => "classes",
            RecordPart::Structures => "structures",
        }
    }

    /// Whether `record`, which is written at `position` from 1, has this part.
    pub(crate) fn is_in(self, record: &Record, position: u64) -> bool {
        match (self, &record.body) {
            (RecordPart::Titles, _) => {
                !is_generated_name(&record.name, position) || !record.description.is_empty()
            }
            (RecordPart::Metadata, _) => !record.metadata.is_empty(),
            (RecordPart::Pseudoknots, Body::Rna(rna)) => !rna.pseudoknots().is_empty(),
            (RecordPart::Strands, Body::Rna(rna)) => !rna.strand_starts().is_empty(),
            (RecordPart::Classes, Body::Tree(tree)) => tree.joins().is_some(),
            (RecordPart::Structures, Body::Rna(_)) => true,
            _ => false,
        }
    }
}

pub(crate) fn tree_of(record: &Record) -> Cow<'_, Tree> {
    match &record.body {
        Body::Tree(tree) => Cow::Borrowed(tree),
        Body::Rna(rna) => Cow::Owned(rna.bases_tree()),
        Body::Sequence(_) => unreachable!("the writer refuses a bare record for a format of trees"),
    }
}

pub(crate) fn rna_of(record: &Record) -> Result<&Rna, String> {
    record.body.rna().ok_or_else(|| "it is a plain tree, not an RNA structure".to_owned())
}

/// Whether `name` looks like the `FILE:N` of a nameless record. A locus such as `chr1:100` does not.
fn is_generated_name(name: &str, position: u64) -> bool {
    let Some((file, Ok(number))) = name.rsplit_once(':').map(|(file, number)| (file, number.parse::<u64>()))
    else {
        return false;
    };
    let has_extension =
        file.rsplit_once('.').is_some_and(|(_, extension)| extension.starts_with(char::is_alphabetic));
    number == position || has_extension || file.contains('/') || ["-", "argument", "stream"].contains(&file)
}
