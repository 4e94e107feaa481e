//! Finding a file's format from its start.

use super::registry::names;
use super::shared::content_lines;
use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::notation::is_brackets;
use super::shared::notes::Notes;
use super::{Format, ReadOptions, fasta};

/// The bytes looked at: few at first, then enough for long comments and wide tables.
const HEADS: [usize; 2] = [1 << 15, 1 << 21];
const MOST_TITLE_LINES: usize = 5;

/// The format of `input`, which is moved past any title above the content.
pub(super) fn format(input: &mut Input, options: &ReadOptions, notes: &mut Notes) -> Parsed<Format> {
    let candidates = options.format.as_ref().map_or(Format::ALL, std::slice::from_ref);
    for size in HEADS {
        // An error further on waits until the records before it are read.
        let failure = input.ahead(size).err();
        let head = input.ahead_or_less(size);
        if let Some((format, title_bytes)) = below_title(head, candidates) {
            for (line, title) in
                (1..).zip(head[..title_bytes].lines()).filter(|(_, title)| !title.trim().is_empty())
            {
                notes.add(line, "ignored as a title", title.trim());
            }
            input.consume(title_bytes);
            let is_guessed_fasta = format == Format::Fasta && options.format.is_none();
            if is_guessed_fasta && fasta::has_structure_ahead(input) {
                return Ok(Format::Dbn);
            }
            return Ok(format);
        }
        if let Some(error) = failure {
            return Err(error);
        }
    }
    let head = input.buffered();
    let Some(first) = content_lines(head).next() else {
        let cause =
            if head.trim().is_empty() { "the input is empty" } else { "the input holds only comments" };
        return options.format.filter(|_| head.len() >= HEADS[1]).ok_or_else(|| ReadError::invalid(cause));
    };
    let hinted = options.structure_column.as_ref().map(|_| Format::Csv);
    let likely = first.starts_with(['(', ')', '.']).then_some(Format::Dbn);
    options.format.or(hinted).or(likely).ok_or_else(|| {
        let line = head.lines().position(|line| line.trim() == first).unwrap_or(0) as u64 + 1;
        let cause = format!("the format is not recognised; --from names one of {}", names(|_| true));
        ReadError::invalid(cause).at(line, first)
    })
}

/// The first of `candidates` that `head` is in, and the length of the title that had to be passed over.
fn below_title(head: &str, candidates: &[Format]) -> Option<(Format, usize)> {
    let mut rest = head;
    for _ in 0..=MOST_TITLE_LINES {
        if let Some(&format) = candidates.iter().find(|format| (format.entry().recognise)(rest)) {
            return Some((format, head.len() - rest.len()));
        }
        rest = rest.trim_start().split_once('\n').filter(|(line, _)| is_title(line))?.1;
    }
    None
}

/// A damaged first record must not pass for a title.
fn is_title(line: &str) -> bool {
    let starts_as_text =
        line.starts_with(|first: char| first.is_alphanumeric() || "#\"'*=-/%,;".contains(first));
    let holds_tree =
        line.contains(['{', '}']) || line.contains("((") || line.contains("))") || line.contains(");");
    let holds_structure = line.split([' ', '\t', ',', ';']).any(|word| word.len() > 4 && is_brackets(word));
    starts_as_text && !holds_tree && !holds_structure
}
