//! bpRNA's structure-type files: a header, a sequence, a structure, then annotations that follow from it.

use super::shared::error::{Parsed, ReadError};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notation::{self, is_nucleotides};
use super::shared::notes::Notes;
use super::shared::{Parser, ParserOptions, content_lines};
use crate::Record;

pub(super) fn recognise(head: &str) -> bool {
    let lines: Vec<&str> = content_lines(head).take(4).collect();
    let only =
        |line: &str, letters: &[u8]| line.bytes().all(|byte| letters.contains(&byte.to_ascii_uppercase()));
    matches!(lines[..], [sequence, structure, loops, knots]
        if is_nucleotides(sequence) && !is_nucleotides(structure) && only(loops, b"EHSBIMX") && only(knots, b"NK"))
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(St)
}

struct St;

impl Parser for St {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        input.skip_lines(str::is_empty)?;
        input.start_record();
        if input.peek_line()?.is_none() {
            return Ok(None);
        }
        let mut header = Header::default();
        let mut lines = Vec::new();
        while let Some((number, text)) = input.peek_line()? {
            match text.trim() {
                "" => {}
                name if name.starts_with("#Name") && !(lines.is_empty() && header.name.is_empty()) => break,
                comment if comment.starts_with('#') && lines.is_empty() => header.add_comment(comment, notes),
                text if lines.len() < 2 => lines.push((number, text.to_owned())),
                text if text.starts_with(['(', '.']) => notes.add(number, "ignored", text),
                _ => notes.leave_unread("the annotations of loops and stems"),
            }
            input.next_line()?;
        }
        let [(_, sequence), (line, brackets)] = &lines[..] else {
            return Err(
                ReadError::invalid("a header without a sequence and a structure").showing(&header.name, 0)
            );
        };
        let rna = notation::rna(Some(sequence), brackets, *line, notes)
            .map_err(|error| error.at(*line, brackets))?;
        Ok(Some(header.record(rna)))
    }
}
