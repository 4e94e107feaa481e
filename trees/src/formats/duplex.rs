//! The hybrids of RNAduplex, RNAaliduplex, RNAplex, RNAup and RNAsnoop: two strands, and where each lies.

use super::dot_bracket::{energy, is_remark};
use super::shared::error::{Parsed, ReadError};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notation::{self, is_sequence_word};
use super::shared::notes::Notes;
use super::shared::ownership::Span;
use super::shared::{Parser, ParserOptions, content_lines, split_word};
use crate::Record;

const PLACES: [&str; 4] = ["start1", "end1", "start2", "end2"];

pub(super) fn recognise(head: &str) -> bool {
    content_lines(head).find(|line| !line.starts_with('>') && !is_ignored(line)).and_then(hybrid).is_some()
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<Duplexes>::default()
}

fn is_ignored(line: &str) -> bool {
    let says_nothing = ["RNAup output in file", "no target found", "lengths ="];
    line.is_empty()
        || line.starts_with('#')
        || says_nothing.iter().any(|start| line.starts_with(start))
        || line.contains("for u=")
        || is_remark(line)
}

struct Hybrid<'a> {
    brackets: &'a str,
    places: [&'a str; 4],
    energy: &'a str,
    /// All that follows the structure.
    trailer: &'a str,
}

/// `.(((&))).   2,5  :   1,4  (-4.80)`. RNAsnoop puts `;` and one more position before the colon.
fn hybrid(line: &str) -> Option<Hybrid<'_>> {
    fn range(text: &str) -> Option<[&str; 2]> {
        let (start, end) = text.split(';').next()?.split_once(',')?;
        let ends = [start.trim(), end.trim()];
        ends.iter().all(|end| end.parse::<i64>().is_ok()).then_some(ends)
    }
    let (brackets, trailer) = split_word(line);
    let (ranges, energies) = trailer.split_at(trailer.find('(')?);
    let (first, second) = ranges.split_once(':').filter(|_| brackets.contains('&'))?;
    let [start1, end1] = range(first)?;
    let [start2, end2] = range(second)?;
    Some(Hybrid { brackets, places: [start1, end1, start2, end2], energy: energy(energies)?.0, trailer })
}

/// The lines of one record, good or bad.
struct Entry {
    line: u64,
    span: Span,
    text: String,
    /// RNAup and RNAsnoop print it below the structure.
    sequence: Option<String>,
}

/// The hybrids of one pair of sequences.
#[derive(Default)]
struct Duplexes {
    header: Header,
    entries: std::iter::Enumerate<std::vec::IntoIter<Entry>>,
}

impl Parser for Duplexes {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        if self.entries.len() == 0 {
            self.read_pair(input, notes)?;
        }
        let Some((number, entry)) = self.entries.next() else { return Ok(None) };
        input.set_record_line(entry.line);
        self.record(number, &entry, notes).map(Some).map_err(|error| error.at(entry.line, &entry.text))
    }

    fn claims_text(&self) -> bool {
        true
    }
}

impl Duplexes {
    fn read_pair(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<()> {
        input.skip_lines(str::is_empty)?;
        input.start_record();
        // A pair without a hybrid leaves its titles behind, so only the last two count.
        let mut titles = [Header::default(), Header::default()];
        let mut entries: Vec<Entry> = Vec::new();
        loop {
            let start = input.offset();
            let Some((line, untrimmed)) = input.peek_line()? else { break };
            let span = start..start + untrimmed.len();
            let text = untrimmed.trim();
            match (text.strip_prefix('>'), entries.last_mut()) {
                (Some(_), Some(_)) => break,
                (Some(title), None) => {
                    titles.swap(0, 1);
                    titles[1].set_title(title);
                }
                _ if text.is_empty() => {}
                _ if is_ignored(text) => notes.leave_unread("the further output of a folding program"),
                (_, Some(entry)) if entry.sequence.is_none() && is_sequence_word(text) => {
                    entry.sequence = Some(text.to_owned());
                    entry.span.end = span.end;
                }
                _ => entries.push(Entry { line, span, text: text.to_owned(), sequence: None }),
            }
            input.next_line()?;
        }
        let [first, second] = titles;
        let joined = |first: &str, second: &str, separator: &str| {
            let separator = if first.is_empty() || second.is_empty() { "" } else { separator };
            format!("{first}{separator}{second}")
        };
        self.header.name = joined(&first.name, &second.name, "&");
        self.header.description = joined(&first.description, &second.description, " & ");
        input.ownership.claim_group(input.record_span(), entries.iter().map(|entry| entry.span.clone()));
        self.entries = entries.into_iter().enumerate();
        Ok(())
    }

    fn record(&self, number: usize, entry: &Entry, notes: &mut Notes) -> Parsed<Record> {
        let hybrid = hybrid(&entry.text)
            .ok_or_else(|| ReadError::invalid("expected a hybrid: `((&))  1,2 : 1,2  (energy)`"))?;
        let mut header = self.header.clone();
        if number > 0 && !header.name.is_empty() {
            header.name = format!("{}:{}", header.name, number + 1);
        }
        header.add_field("energy", hybrid.energy);
        for (key, place) in PLACES.into_iter().zip(hybrid.places) {
            header.add_field(key, place);
        }
        header.add_field("remark", hybrid.trailer);
        // RNAsnoop marks the base that is modified, which is unpaired.
        let brackets = hybrid.brackets.replace('|', ".");
        Ok(header.record(notation::rna(entry.sequence.as_deref(), &brackets, entry.line, notes)?))
    }
}
