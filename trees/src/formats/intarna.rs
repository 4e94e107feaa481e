//! The drawings of interactions that IntaRNA prints by default. Its CSV is a table like any other.
//!
//! ```text
//! target
//!           4      11
//!           |      |
//!     5'-AAA   CC   GUU-3'
//!           CAC  GGU
//!           |||  |||
//!           GUG  CCA
//!     3'-UUG   C    AAA-5'
//!           |      |
//!          10      4
//! query
//!
//! interaction energy = -4.1 kcal/mol
//! ```

use super::shared::error::{Parsed, ReadError};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notes::Notes;
use super::shared::{Parser, ParserOptions, notation, split_word};
use crate::Record;

/// The lines of a drawing that hold anything, with both names.
const DRAWING_LINES: usize = 11;

pub(super) fn recognise(head: &str) -> bool {
    let lines: Vec<&str> =
        head.lines().filter(|line| !is_outside_drawing(line)).take(DRAWING_LINES).collect();
    Drawing::of(&lines).is_some()
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Intarna)
}

/// Whether `line` is blank, a message of the log, or one of the `key = value` lines below a drawing.
fn is_outside_drawing(line: &str) -> bool {
    let line = line.trim();
    line.is_empty() || line.starts_with('#') || line.contains(" = ") || line.starts_with("no favorable")
}

struct Drawing<'a> {
    target: Strand<'a>,
    query: Strand<'a>,
}

struct Strand<'a> {
    name: &'a str,
    /// The positions of its first and last paired base, from left to right.
    positions: &'a str,
    unpaired: &'a str,
    paired: &'a str,
}

impl<'a> Drawing<'a> {
    fn of(lines: &[&'a str]) -> Option<Drawing<'a>> {
        let &[name, positions, _, unpaired, paired, _, ref lower @ ..] = lines else { return None };
        let target = Strand { name, positions, unpaired, paired };
        let &[paired, unpaired, _, positions, name] = lower else { return None };
        let query = Strand { name, positions, unpaired, paired };
        let has_ends =
            target.unpaired.trim_start().starts_with("5'-") && query.unpaired.trim_start().starts_with("3'-");
        has_ends.then_some(Drawing { target, query })
    }
}

impl Strand<'_> {
    /// The letters from the first paired base to the last, and `bracket` or a dot for each.
    fn site(&self, bracket: char) -> (String, String) {
        let paired = self.paired.trim_end();
        let mut letters = String::new();
        let mut brackets = String::new();
        let unpaired = self.unpaired.chars().chain(std::iter::repeat(' '));
        for column in paired.chars().zip(unpaired).skip_while(|&(paired, _)| paired == ' ') {
            let (letter, mark) = match column {
                (' ', ' ' | '-') => continue,
                (' ', letter) => (letter, '.'),
                (letter, _) => (letter, bracket),
            };
            letters.push(letter);
            brackets.push(mark);
        }
        (letters, brackets)
    }

    /// The lower and the higher position.
    fn range(&self) -> Option<[i64; 2]> {
        let mut positions = self.positions.split_whitespace().map(|position| position.parse::<i64>().ok());
        let first = positions.next()??;
        // There is no room for the second position if the site has only two bases. No position is 0.
        let next = if first == -1 { 1 } else { first.saturating_add(1) };
        let last =
            positions.next().unwrap_or(Some(if self.paired.trim().len() > 1 { next } else { first }))?;
        Some([first.min(last), first.max(last)])
    }
}

struct Intarna;

impl Parser for Intarna {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        input.skip_lines(is_outside_drawing)?;
        input.start_record();
        let mut lines = Vec::new();
        let mut energy = None;
        while let Some((_, text)) = input.peek_line()? {
            if let Some((_, value)) = text.split_once("interaction energy =") {
                energy = Some(split_word(value.trim()).0.to_owned());
            } else if !is_outside_drawing(text) {
                if energy.is_some() || lines.len() == DRAWING_LINES {
                    break;
                }
                lines.push(text.to_owned());
            }
            input.next_line()?;
        }
        let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
        let Some(first) = lines.first() else { return Ok(None) };
        let damaged = || ReadError::invalid("not the eleven lines in which IntaRNA draws an interaction");
        let Drawing { target, query } = Drawing::of(&lines).ok_or_else(|| damaged().showing(first, 0))?;
        let mut header =
            Header { name: format!("{}&{}", target.name.trim(), query.name.trim()), ..Header::default() };
        if let Some(energy) = energy {
            header.add_field("energy", &energy);
        }
        for (strand, keys) in [(&target, ["start1", "end1"]), (&query, ["start2", "end2"])] {
            let range = strand.range().ok_or_else(|| damaged().showing(strand.positions, 0))?;
            for (key, position) in keys.into_iter().zip(range) {
                header.add_field(key, &position.to_string());
            }
        }
        notes.leave_unread("the flanks and seeds of interactions");
        let (mut letters, mut brackets) = target.site('(');
        // The query is drawn from its 3' end.
        let (query_letters, query_brackets) = query.site(')');
        letters.extend(['&'].into_iter().chain(query_letters.chars().rev()));
        brackets.extend(['&'].into_iter().chain(query_brackets.chars().rev()));
        Ok(Some(header.record(notation::rna(Some(&letters), &brackets, input.record_line(), notes)?)))
    }
}
