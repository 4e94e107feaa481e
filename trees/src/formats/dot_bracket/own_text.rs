//! Which lines of a dot-bracket file belong to which records.
//!
//! A structure owns its lines and the remarks below it. The structures of an entry share its title and sequence.

use rustc_hash::FxHashSet;

use crate::formats::shared::input::Input;
use crate::formats::shared::ownership::{Rule, Span};

/// The text of the latest entry, which is claimed when the next one starts.
#[derive(Default)]
pub(super) struct EntryText {
    start: usize,
    first_record: usize,
    /// Where each of its structures starts.
    structures: Vec<usize>,
    /// The sequence line to insert if the record above is dropped. It is a copy of the sequence that the entry
    /// borrows from that record, or else a blank sequence, which keeps it from borrowing an earlier one.
    supply: Option<Box<str>>,
    /// The lengths of the sequences so far. Only a structure of such a length could borrow a wrong sequence.
    lengths: FxHashSet<usize>,
}

impl EntryText {
    /// Ends the latest entry, and starts another at `offset`.
    pub(super) fn start(&mut self, offset: usize, input: &mut Input) {
        let owners = self.first_record..self.first_record + self.structures.len();
        if let Some(line) = self.supply.take()
            && let Some(&first) = self.structures.first()
        {
            input.ownership.claim_by_rule(first..first, owners.clone(), Rule::Supply(line));
        }
        match self.structures.len() {
            0 => {}
            1 => input.ownership.claim_whole_for(self.start..offset, owners.start),
            _ => {
                let ends = self.structures[1..].iter().chain([&offset]);
                for ((record, &start), &end) in owners.clone().zip(&self.structures).zip(ends) {
                    input.ownership.claim_for(start..end, record);
                }
                input.ownership.claim(self.start..offset, owners);
            }
        }
        self.structures.clear();
        self.start = offset;
    }

    /// Adds the structure of the next record, which starts at `offset`.
    pub(super) fn add_structure(&mut self, offset: usize, input: &Input) {
        if self.structures.is_empty() {
            self.first_record = input.ownership.next_record();
        }
        self.structures.push(offset);
    }

    /// Gives `span` to the next record, which is bad or bare, and ends the entry.
    pub(super) fn add_lone_record(&mut self, span: Span, input: &mut Input) {
        self.start(span.start, input);
        input.ownership.claim_whole(span.clone());
        self.start = span.end;
    }

    /// Says which sequence the latest structure has, of `length` positions, and whether the entry has it itself.
    pub(super) fn set_sequence(&mut self, sequence: Option<&str>, length: usize, is_own: bool) {
        if self.structures.len() > 1 {
            return;
        }
        match sequence {
            Some(_) if is_own => drop(self.lengths.insert(length)),
            Some(borrowed) => self.supply = Some(format!("{borrowed}\n").into()),
            None if self.lengths.contains(&length) => self.supply = Some(("n".repeat(length) + "\n").into()),
            None => {}
        }
    }
}
