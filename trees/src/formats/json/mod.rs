//! JSON and JSON Lines.

mod meaning;
mod syntax;
mod write;

use super::shared::error::Parsed;
use super::shared::input::Input;
use super::shared::notes::Notes;
use super::shared::output::{Output, RecordPart};
use super::shared::ownership::{Joining, Span};
use super::shared::parentheses::dialect;
use super::shared::{Parser, ParserOptions, content_lines};
use crate::Record;
use syntax::{Document, JsonValue, ValueKind, is_word};

const LAYOUT_BYTES: usize = 1 << 16;

pub(super) const OUTPUT: Output = Output { write: write::write, keeps: &RecordPart::ALL };

pub(super) fn recognise(head: &str) -> bool {
    // `{}` is bracket notation too, so the lines after it decide.
    let Some(first) = content_lines(head).find(|line| *line != "{}") else { return false };
    let text = &head[first.as_ptr().addr() - head.as_ptr().addr()..];
    if let Some(members) = text.strip_prefix('{') {
        return first == "{"
            || after_string(members.trim_start()).is_some_and(|rest| rest.trim_start().starts_with(':'));
    }
    let items = text.trim_start_matches(|character: char| character == '[' || character.is_whitespace());
    let word = items.split([',', ']', ' ', '\n', '\t']).next().unwrap_or_default();
    let is_empty = items.strip_prefix(']').is_some_and(|rest| !rest.starts_with(['.', '(', ')']));
    // A Newick tree may follow a comment such as `[1]`.
    text.starts_with('[')
        && (items.starts_with(['{', '"']) || is_word(word) || is_empty)
        && !is_commented_tree(text)
}

fn is_commented_tree(text: &str) -> bool {
    text.split_once(']')
        .is_some_and(|(comment, rest)| !comment.contains('"') && rest.trim_start().starts_with('('))
        && dialect(text).is_some()
}

/// What follows the string that starts `text`.
fn after_string(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('"')?;
    let mut escaped = false;
    let end = inside.bytes().position(|byte| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = byte == b'\\' && !was_escaped;
        byte == b'\n' || (byte == b'"' && !was_escaped)
    })?;
    inside[end..].strip_prefix('"')
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Json { finds_records: true, ..Json::default() })
}

pub(super) fn document_parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<Json>::default()
}

#[derive(Default)]
struct Json {
    finds_records: bool,
    /// Each value has a line to itself, so one that is cut short does not swallow the next.
    by_lines: Option<bool>,
    /// A list of records or a value of several lines was read, which JSON Lines cannot hold.
    is_one_document: bool,
    document: Document,
    /// The values of `document` that are still to be read as records.
    waiting: std::vec::IntoIter<usize>,
}

impl Parser for Json {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        if self.waiting.len() == 0 {
            if input.skip_comment_lines(notes)?.is_none() {
                return Ok(None);
            }
            if let Err(error) = self.read_value(input) {
                input.ownership.claim_since_last(input.record_span());
                return Err(error);
            }
            let items = self.finds_records.then(|| listed_records(self.document.value(0), notes));
            let items = items.flatten();
            self.is_one_document |= items.is_some() || input.line() > input.record_line();
            match items {
                Some(_) => claim_items(&self.document.items, input),
                None => input.ownership.claim_since_last(input.record_span()),
            }
            self.waiting = items.unwrap_or_else(|| vec![0]).into_iter();
        }
        let value = self.document.value(self.waiting.next().unwrap_or(0));
        input.set_record_line(value.line());
        if self.finds_records {
            meaning::record(value, notes).map(Some)
        } else {
            meaning::document(value, notes).map(Some)
        }
    }

    fn claims_text(&self) -> bool {
        true
    }

    fn joining(&self) -> Joining {
        if self.is_one_document { Joining::Never } else { Joining::Appended }
    }
}

impl Json {
    fn read_value(&mut self, input: &mut Input) -> Parsed<()> {
        input.start_record();
        let by_lines = *self.by_lines.get_or_insert_with(|| is_by_lines(input.ahead_or_less(LAYOUT_BYTES)));
        let Err(error) = self.document.read(input, by_lines) else { return Ok(()) };
        let error = input.locate(error);
        if !error.is_skippable() {
            return Err(error);
        }
        // Inside a value of several lines, nothing tells its remains from the next value.
        let on_first_line = input.line() == input.record_line();
        input.skip_rest_of_line()?;
        input.eat(b'\n')?;
        let next_starts_value = matches!(input.peek()?, Some(b'{' | b'[' | b'\n') | None);
        Err(error.skippable(by_lines || (on_first_line && next_starts_value)))
    }
}

/// A comma stays only if the item after it does, and some item before it.
fn claim_items(items: &[Span], input: &mut Input) {
    let first = input.ownership.next_record();
    let mut previous_end = None;
    for (record, item) in (first..).zip(items) {
        input.ownership.claim_for(item.clone(), record);
        if let Some(end) = previous_end.replace(item.end) {
            input.ownership.claim_for(end..item.start, record);
            input.ownership.claim(end..item.start, first..record);
        }
    }
    input.ownership.claim_shared_since_last(input.record_span(), first..first + items.len());
}

/// The numbers of the items of `root`, if it is a list of records.
fn listed_records(root: JsonValue, notes: &mut Notes) -> Option<Vec<usize>> {
    if root.kind() != ValueKind::Array || !root.inside().any(meaning::is_record) {
        return None;
    }
    if let Some(item) = root.inside().find(|&item| !meaning::is_record(item)) {
        notes.add(
            item.line(),
            "an item is no RNA and no explicit tree, so its array is read as one document",
            "",
        );
        return None;
    }
    Some(root.inside().map(JsonValue::number).collect())
}

/// No single value has one object directly after another.
fn is_by_lines(head: &str) -> bool {
    let lines = || content_lines(head);
    let mut neighbours = lines().zip(lines().skip(1));
    let is_list = neighbours.any(|(line, next)| line.ends_with(['}', ']']) && next.starts_with(['{', '[']));
    let whole = lines().filter(|line| line.starts_with(['{', '[']) && line.ends_with(['}', ']'])).count();
    is_list && 2 * whole >= lines().count()
}
