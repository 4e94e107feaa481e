//! Reading a format on all threads.

use rayon::prelude::*;

use super::Parser;
use super::error::Parsed;
use super::input::Input;
use super::notes::Notes;
use crate::Record;

/// A batch ends once its drafts hold this many bytes, or after this many records.
const BATCH_BYTES: usize = 1 << 17;
const BATCH_RECORDS: usize = 4096;
/// An input of fewer records, such as a typed one, does not start a pool of threads.
const FEW: usize = 64;

/// A format whose records can be cut out of the text first, and made sense of later.
pub(crate) trait Drafter: Send {
    type Draft: Send;

    /// As [`Parser::next`], but leaving whatever it can to [`finish`](Self::finish).
    fn draft(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Self::Draft>>;
    fn finish(draft: Self::Draft, notes: &mut Notes) -> Parsed<Record>;
    /// As [`Parser::claims_text`].
    const CLAIMS_TEXT: bool = false;
    /// About how much text the draft holds, which may be far more than was read for it.
    fn bytes(draft: &Self::Draft) -> usize;
}

/// A draft or a record, with its line and the remarks on it. `None` stands for the end of the text.
struct BatchItem<T> {
    line: u64,
    notes: Notes,
    item: Parsed<Option<T>>,
}

/// Finishes one batch of drafts on the other threads while the calling one cuts out the next.
pub(crate) struct Batches<D: Drafter> {
    drafter: D,
    drafts: Vec<BatchItem<D::Draft>>,
    records: std::vec::IntoIter<BatchItem<Record>>,
    has_ended: bool,
}

impl<D: Drafter> Batches<D> {
    pub fn new(drafter: D) -> Batches<D> {
        Batches { drafter, drafts: Vec::new(), records: Vec::new().into_iter(), has_ended: false }
    }

    fn draft_batch(&mut self, input: &mut Input) {
        let mut bytes = 0;
        while !self.has_ended && bytes < BATCH_BYTES && self.drafts.len() < BATCH_RECORDS {
            let mut notes = Notes::default();
            let item = self.drafter.draft(input, &mut notes);
            if let Ok(Some(draft)) = &item {
                bytes += D::bytes(draft);
            }
            if !matches!(item, Ok(None)) {
                input.end_record(D::CLAIMS_TEXT);
            }
            self.has_ended = item.as_ref().map_or_else(|error| !error.is_skippable(), Option::is_none);
            self.drafts.push(BatchItem { line: input.record_line(), notes, item });
        }
    }

    fn next_batch(&mut self, input: &mut Input) -> Vec<BatchItem<Record>> {
        if self.drafts.is_empty() {
            self.draft_batch(input);
        }
        let drafts = std::mem::take(&mut self.drafts);
        let mut records = Vec::new();
        let finish = |BatchItem { line, mut notes, item }: BatchItem<D::Draft>| {
            let item = item.and_then(|draft| draft.map(|draft| D::finish(draft, &mut notes)).transpose());
            BatchItem { line, notes, item }
        };
        if self.has_ended && drafts.len() < FEW {
            return drafts.into_iter().map(finish).collect();
        }
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                drafts.into_par_iter().with_max_len(16).map(finish).collect_into_vec(&mut records)
            });
            self.draft_batch(input);
        });
        records
    }
}

impl<D: Drafter> Parser for Batches<D> {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        if self.records.as_slice().is_empty() {
            self.records = self.next_batch(input).into_iter();
        }
        let Some(entry) = self.records.next() else { return Ok(None) };
        input.set_record_line(entry.line);
        notes.absorb(entry.notes);
        entry.item
    }

    fn reads_ahead(&self) -> bool {
        true
    }
}
