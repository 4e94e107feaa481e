//! The output of RNALfold and RNALalifold: structures with their places, and below them the whole sequence.

use super::dot_bracket::{energy, is_remark};
use super::shared::error::{Parsed, ReadError};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notation::{self, is_sequence_word, without_codes};
use super::shared::notes::Notes;
use super::shared::ownership::Span;
use super::shared::{Parser, ParserOptions, content_lines, is_number, split_word};
use crate::Record;

/// With this many windows in a row, the file is taken for RNALfold's though its sequence is not yet in sight.
const SURE_WINDOWS: usize = 100;

pub(super) fn recognise(head: &str) -> bool {
    let mut windows = 0;
    let mut follows_sequence = false;
    for line in content_lines(head) {
        match classify(line) {
            Line::Sequence if windows > 0 => return true,
            Line::Window(_) if !follows_sequence => windows += 1,
            // A transcript may have no window at all.
            Line::Total if follows_sequence => return true,
            Line::Sequence if !follows_sequence => follows_sequence = true,
            Line::Title if windows == 0 && !follows_sequence => {}
            _ => break,
        }
    }
    windows >= SURE_WINDOWS
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<LocalFolds>::default()
}

enum Line<'a> {
    Title,
    Window(Window<'a>),
    Sequence,
    /// The energy of the whole transcript.
    Total,
    /// The structure of the whole transcript, which `--backtrack-global` adds.
    Whole(Window<'a>),
    Ignored,
    Other,
}

struct Window<'a> {
    brackets: &'a str,
    energy: &'a str,
    /// From 1.
    start: usize,
    z_score: &'a str,
    is_consensus: bool,
}

impl Window<'_> {
    /// Its letters and its structure, unless it lies outside `sequence`.
    fn within(&self, sequence: &str) -> Option<(String, &str)> {
        let following = sequence.get(self.start.checked_sub(1)?..)?;
        // A dangling base may be printed past the end of the sequence.
        let overhangs = self.brackets.len() == following.len() + 1;
        let brackets = self.brackets.strip_suffix('.').filter(|_| overhangs).unwrap_or(self.brackets);
        let letters = following.get(..brackets.len())?;
        Some((if self.is_consensus { letters.replace('_', "-") } else { letters.to_owned() }, brackets))
    }
}

fn classify(line: &str) -> Line<'_> {
    if line.starts_with('>') {
        Line::Title
    } else if line.is_empty() || line.starts_with('#') {
        Line::Ignored
    } else if line.starts_with('(') && energy(line).is_some_and(|(_, rest)| rest.is_empty()) {
        Line::Total
    } else if let Some(line) = structure_line(line).or_else(|| csv_window(line).map(Line::Window)) {
        line
    } else if is_sequence_word(line) {
        Line::Sequence
    } else if is_remark(line) {
        Line::Ignored
    } else {
        Line::Other
    }
}

fn is_structure(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| b".()+~".contains(&byte))
}

/// `((...)) ( -1.20)   51`, perhaps with `z= -2.1`, or with RNALalifold's `- 57`.
fn structure_line(line: &str) -> Option<Line<'_>> {
    let (brackets, trailer) = split_word(line);
    let (energy, place) = energy(trailer).filter(|_| trailer.starts_with('(') && is_structure(brackets))?;
    let (start, rest) = split_word(place);
    let mut window = Window { brackets, energy, start: 1, z_score: "", is_consensus: rest.starts_with('-') };
    if start.is_empty() {
        return Some(Line::Whole(window));
    }
    window.start = start.parse().ok()?;
    window.z_score = rest.strip_prefix("z=").map_or("", str::trim);
    (rest.is_empty() || window.is_consensus || !window.z_score.is_empty()).then_some(Line::Window(window))
}

/// RNALalifold's `--csv`: the structure, the energy or its parts, the start and the end.
fn csv_window(line: &str) -> Option<Window<'_>> {
    let cells: Vec<&str> = line.splitn(7, ',').map(str::trim).collect();
    let [brackets, energy, .., start, end] = cells[..] else { return None };
    let is_window = is_structure(brackets) && is_number(energy) && end.parse::<usize>().is_ok();
    let start = start.parse().ok().filter(|_| is_window)?;
    Some(Window { brackets, energy, start, z_score: "", is_consensus: true })
}

/// A line that is a record, good or bad.
struct RecordLine {
    number: u64,
    span: Span,
    text: String,
}

/// The current transcript.
#[derive(Default)]
struct LocalFolds {
    header: Header,
    sequence: String,
    lines: std::vec::IntoIter<RecordLine>,
}

impl Parser for LocalFolds {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        loop {
            if let Some(RecordLine { number, text, .. }) = self.lines.next() {
                input.set_record_line(number);
                return self.record(&text, number, notes).map(Some).map_err(|error| error.at(number, &text));
            }
            input.skip_lines(str::is_empty)?;
            if input.peek_line()?.is_none() {
                return Ok(None);
            }
            self.read_transcript(input, notes)?;
        }
    }

    fn claims_text(&self) -> bool {
        true
    }
}

impl LocalFolds {
    fn read_transcript(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<()> {
        input.start_record();
        self.header = Header::default();
        self.sequence.clear();
        let mut lines = Vec::new();
        let mut has_begun = false;
        loop {
            let start = input.offset();
            let Some((number, untrimmed)) = input.peek_line()? else { break };
            let text = untrimmed.trim();
            let line = classify(text);
            match line {
                Line::Title if has_begun => break,
                Line::Window(_) | Line::Sequence if !self.sequence.is_empty() => break,
                Line::Title => self.header.set_title(&text[1..]),
                Line::Sequence => self.sequence.push_str(&without_codes(text, false, number, notes)),
                Line::Total => notes.leave_unread("the energy of a whole transcript"),
                Line::Ignored => {}
                Line::Window(_) | Line::Whole(_) | Line::Other => {
                    lines.push(RecordLine {
                        number,
                        span: start..start + untrimmed.len(),
                        text: text.to_owned(),
                    });
                }
            }
            has_begun |= !matches!(line, Line::Ignored);
            input.next_line()?;
        }
        if lines.is_empty() && has_begun {
            notes.add(
                input.record_line(),
                "a transcript has no local structure, and so no record",
                &self.header.name,
            );
        } else if has_begun {
            let spans = lines.iter().map(|line| line.span.clone());
            input.ownership.claim_group(input.record_span(), spans);
        }
        self.lines = lines.into_iter();
        Ok(())
    }

    fn record(&self, text: &str, line: u64, notes: &mut Notes) -> Parsed<Record> {
        let (Line::Window(window) | Line::Whole(window)) = classify(text) else {
            return Err(ReadError::invalid(notation::why_unreadable(text)));
        };
        let (letters, brackets) = if self.sequence.is_empty() {
            notes.add(line, "no sequence lies below these windows, so they are compared by shape", "");
            (None, window.brackets)
        } else {
            let (letters, brackets) = window.within(&self.sequence).ok_or_else(|| {
                let length = self.sequence.len();
                ReadError::invalid(format!("the structure lies outside its sequence of {length} bases"))
            })?;
            (Some(letters), brackets)
        };
        let end = window.start.saturating_add(brackets.len()).saturating_sub(1);
        let mut header = self.header.clone();
        let transcript = if header.name.is_empty() { "unnamed" } else { &self.header.name };
        header.name = format!("{transcript}/{}-{end}", window.start);
        header.add_field("transcript", transcript);
        header.add_field("start", &window.start.to_string());
        header.add_field("end", &end.to_string());
        header.add_field("energy", window.energy);
        if !window.z_score.is_empty() {
            header.add_field("z_score", window.z_score);
        }
        Ok(header.record(notation::rna(letters.as_deref(), brackets, line, notes)?))
    }
}
