//! The hybrids of RNAduplex, RNAaliduplex, RNAplex, RNAup and RNAsnoop: two strands, and where each lies.

use super::dot_bracket::{energy, is_remark};
use super::shared::error::{Parsed, ReadError};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notation::{self, is_sequence_word};
use super::shared::notes::Notes;
use super::shared::ownership::{Rule, Span};
use super::shared::{Parser, ParserOptions, content_lines, split_word};
use crate::Record;

const PLACES: [&str; 4] = ["start1", "end1", "start2", "end2"];

pub(super) fn recognise(head: &str) -> bool {
    content_lines(head).find(|line| !line.starts_with('>') && !is_ignored(line)).and_then(hybrid).is_some()
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<Duplexes>::default()
}

/// Whether `line` is neither a title nor part of a hybrid.
fn is_ignored(line: &str) -> bool {
    let messages = ["RNAup output in file", "no target found", "lengths ="];
    line.is_empty()
        || line.starts_with('#')
        || messages.iter().any(|start| line.starts_with(start))
        || line.contains("for u=")
        || is_remark(line)
}

struct Hybrid<'a> {
    brackets: &'a str,
    places: [&'a str; 4],
    energy: &'a str,
    /// All that follows the structure.
    trailer: &'a str,
    is_snorna: bool,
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
    let (energy, _) = energy(energies)?;
    let places = [start1, end1, start2, end2];
    Some(Hybrid { brackets, places, energy, trailer, is_snorna: first.contains(';') })
}

/// The header `target&query`, from the title lines of the two.
fn joint_header(titles: &[String]) -> Header {
    let mut joint = Header::default();
    let append = |whole: &mut String, separator: &str, part: &str| {
        whole.extend([if whole.is_empty() || part.is_empty() { "" } else { separator }, part]);
    };
    for title in titles {
        let mut header = Header::default();
        header.set_title(&title[1..]);
        append(&mut joint.name, "&", &header.name);
        append(&mut joint.description, " & ", &header.description);
    }
    joint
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
    /// The first of the latest two title lines.
    target_title: Option<String>,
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
        let mut titles: Vec<String> = Vec::new();
        let mut entries: Vec<Entry> = Vec::new();
        loop {
            let start = input.offset();
            let Some((line, untrimmed)) = input.peek_line()? else { break };
            let span = start..start + untrimmed.len();
            let text = untrimmed.trim();
            match entries.last_mut() {
                Some(_) if text.starts_with('>') => break,
                None if text.starts_with('>') => {
                    // A pair without a hybrid leaves its titles behind, so only the last two count.
                    titles.drain(..titles.len().saturating_sub(1));
                    titles.push(text.to_owned());
                }
                _ if text.is_empty() => {}
                _ if is_ignored(text) => notes.leave_unread("the further output of a folding program"),
                Some(entry) if entry.sequence.is_none() && is_sequence_word(text) => {
                    entry.sequence = Some(text.to_owned());
                    entry.span.end = span.end;
                }
                _ => entries.push(Entry { line, span, text: text.to_owned(), sequence: None }),
            }
            input.next_line()?;
        }
        if let Some(first) = entries.first() {
            // With `-b`, RNAup pairs its first sequence with each of the others, and prints that title only once.
            if let Some(target) = &self.target_title
                && titles.len() == 1
                && first.sequence.is_some()
            {
                let start = input.record_span().start;
                let record = input.ownership.next_record();
                let rule = Rule::Supply(format!("{target}\n").into());
                input.ownership.claim_by_rule(start..start, record..record + entries.len(), rule);
                titles.insert(0, target.clone());
            }
            self.target_title = titles.first().filter(|_| titles.len() == 2).cloned();
            // RNAsnoop names the snoRNA first, but its structure starts with the target.
            if hybrid(&first.text).is_some_and(|hybrid| hybrid.is_snorna) {
                titles.reverse();
            }
            self.header = joint_header(&titles);
        }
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
