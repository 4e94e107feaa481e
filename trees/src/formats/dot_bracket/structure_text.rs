//! The text of one structure, which may be wrapped over several lines.

use super::line::{Line, StructureLine, classify, energy};
use crate::formats::shared::error::Parsed;
use crate::formats::shared::input::Input;
use crate::formats::shared::notation::{Structure, UNPAIRED, check_length};
use crate::formats::shared::notes::Notes;
use crate::formats::shared::split_word;

/// Programs wrap their lines at a multiple of ten columns, and at no fewer than this.
const NARROWEST_WRAP: usize = 50;

#[derive(Default)]
pub(super) struct StructureText {
    /// The number of its first line.
    pub(super) line: u64,
    /// Where the text that belongs to it starts in the file.
    pub(super) offset: usize,
    pub(super) brackets: String,
    pub(super) energy: String,
    /// Whatever else follows the structure on its line.
    pub(super) rest: String,
}

impl StructureText {
    pub(super) fn new(first_line: &StructureLine, line: u64, offset: usize) -> StructureText {
        StructureText {
            line,
            offset,
            brackets: first_line.brackets.to_owned(),
            energy: first_line.energy.to_owned(),
            rest: first_line.rest.to_owned(),
        }
    }

    /// Takes the energy, if there is one, and the rest from the text that follows the structure.
    pub(super) fn set_trailer(&mut self, trailer: &str) {
        let (energy, rest) = energy(trailer).unwrap_or(("", trailer));
        self.energy = energy.to_owned();
        self.rest = rest.to_owned();
    }

    /// Replaces this constraint with the structure that was folded under it, if that is on the next line.
    pub(super) fn replace_constraint(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<()> {
        input.skip_lines(str::is_empty)?;
        let Some((number, text)) = input.peek_line()? else { return Ok(()) };
        let Line::Structure(line) = classify(text) else { return Ok(()) };
        *self = StructureText::new(&line, number, self.offset);
        notes.leave_unread("constraints");
        input.next_line()?;
        Ok(())
    }

    /// Appends the lines that continue the structure, up to the `length` of its sequence.
    pub(super) fn read_wrapped(&mut self, input: &mut Input, length: usize) -> Parsed<()> {
        let width = self.brackets.len();
        let mut missing = length.saturating_sub(positions(&self.brackets));
        let mut open_angles = if missing > 0 { unclosed_angles(&self.brackets) } else { 0 };
        while missing > 0 {
            input.skip_lines(str::is_empty)?;
            let Some((_, text)) = input.peek_line()? else { break };
            let (word, trailer) = split_word(text.trim());
            // A wrapped line may start with `>` or hold only a pseudoknot's letters.
            let fits = is_continuation(word) && positions(word) <= missing;
            let continues = match classify(text) {
                Line::Structure(line) => line.sequence.is_empty() && line.brackets == word,
                Line::Title(_) => fits && open_angles > 0,
                Line::Sequence(_) => fits && word.len() <= width,
                _ => false,
            };
            if !continues {
                break;
            }
            missing = missing.saturating_sub(positions(word));
            open_angles += unclosed_angles(word);
            self.brackets.push_str(word);
            check_length(self.brackets.len())?;
            if !trailer.is_empty() {
                self.set_trailer(trailer);
                missing = 0;
            }
            input.next_line()?;
        }
        Ok(())
    }

    /// Reads the lines of brackets that follow, when no sequence gives the length. They either continue this
    /// structure, or are structures of their own and are returned.
    pub(super) fn read_without_sequence(&mut self, input: &mut Input) -> Parsed<Vec<StructureText>> {
        let mut below = Vec::new();
        let mut joined = self.brackets.clone();
        let mut open_angles = unclosed_angles(&joined);
        loop {
            let offset = input.offset();
            let Some((line, text)) = input.peek_line()? else { break };
            let text = text.trim();
            let is_brackets = matches!(classify(text), Line::Structure(line) if line.has_only_brackets());
            let closes_angles = text.starts_with('>') && open_angles > 0 && is_continuation(text);
            if !is_brackets && !closes_angles {
                break;
            }
            joined.push_str(text);
            check_length(joined.len()).map_err(|error| error.at(line, text))?;
            open_angles += unclosed_angles(text);
            below.push(StructureText { line, offset, brackets: text.to_owned(), ..StructureText::default() });
            input.next_line()?;
        }
        if self.is_wrapped_into(&below, &joined) {
            self.brackets = joined;
            below.clear();
        }
        Ok(below)
    }

    /// Whether this line and those `below` are one structure. If each is balanced by itself, they must be cut as
    /// a program would wrap them.
    fn is_wrapped_into(&self, below: &[StructureText], joined: &str) -> bool {
        let Some((last, middle)) = below.split_last() else { return false };
        let width = self.brackets.len();
        let is_even = middle.iter().all(|line| line.brackets.len() == width) && last.brackets.len() <= width;
        if is_balanced(&self.brackets) && below.iter().all(|line| is_balanced(&line.brackets)) {
            is_even && last.brackets.len() < width && width >= NARROWEST_WRAP && width.is_multiple_of(10)
        } else {
            is_even || is_balanced(joined)
        }
    }
}

/// The number of bases that a sequence or a structure spells.
pub(super) fn positions(text: &str) -> usize {
    text.chars().count() - memchr::memchr_iter(b'&', text.as_bytes()).count()
}

pub(super) fn is_balanced(brackets: &str) -> bool {
    Structure::parse(brackets, false).is_ok()
}

/// Whether `word` has only characters that a structure may have.
pub(super) fn is_continuation(word: &str) -> bool {
    word.bytes()
        .all(|byte| byte.is_ascii_alphabetic() || UNPAIRED.contains(&byte) || b"()[]{}<>&".contains(&byte))
}

fn unclosed_angles(text: &str) -> isize {
    unclosed(text, b'<', b'>')
}

/// How many more times `opening` occurs than `closing`.
pub(super) fn unclosed(text: &str, opening: u8, closing: u8) -> isize {
    text.bytes().map(|byte| isize::from(byte == opening) - isize::from(byte == closing)).sum()
}
