//! The labels, numbers and comments of Newick and NEXUS.

use super::error::{Parsed, ReadError};
use super::input::Input;
use super::notes::{COMMENTS, Notes};
use super::text::{clipped, strip_prefix_in_any_case};
use super::{is_number, nodes};
use crate::{Mark, TreeBuilder};

pub(crate) const OPEN_QUOTE: &str = "a quote is not closed";
pub(crate) const WRAPPED: &str = "a label goes on in the next line, and is read as one";
/// How far ahead the end of a wrapped label is looked for.
const WRAPPED_BYTES: usize = 256;
/// The NEXUS commands that may follow a tree whose `;` is missing.
const COMMANDS: [&str; 4] = ["end", "endblock", "tree", "utree"];

/// The file that a tree is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Host {
    Newick,
    Nexus,
}

/// A label as a file spells it.
#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) is_quoted: bool,
}

impl Word<'_> {
    /// Makes this the label of the innermost open node, and ends that.
    pub(crate) fn close(self, builder: &mut TreeBuilder) -> Parsed<()> {
        builder.close_as(nodes::label(self.text)?);
        if !self.is_quoted && self.text.contains('_') {
            builder.mark_latest(Mark::UnderscoresAreSpaces);
        }
        Ok(())
    }
}

/// What follows the comments and the white space that start `text`.
pub(crate) fn after_comments(text: &str) -> &str {
    let mut depth = 0usize;
    let is_past = |character: char| {
        let is_inside = depth > 0 || character == '[';
        depth = (depth + usize::from(character == '[')).saturating_sub(usize::from(character == ']'));
        !is_inside && !character.is_whitespace()
    };
    &text[text.find(is_past).unwrap_or(text.len())..]
}

/// Like [`skip_comments`], and notes that there were some.
pub(crate) fn skip_noted_comments(input: &mut Input, notes: &mut Notes) -> Parsed<Option<u8>> {
    let next = input.skip_space()?;
    if next != Some(b'[') {
        return Ok(next);
    }
    notes.leave_unread(COMMENTS);
    skip_comments(input)
}

/// Whether another tree or a NEXUS command starts here, first on its line, although no `;` came.
pub(crate) fn is_past_tree(input: &mut Input, host: Host) -> bool {
    if input.at_line_start() && input.buffered().starts_with('(') {
        return true;
    }
    if host != Host::Nexus || input.indentation().is_none() {
        return false;
    }
    let ahead = input.ahead_or_less(16);
    let ends_word = |rest: &str| rest.chars().next().is_none_or(|next| next == ';' || next.is_whitespace());
    COMMANDS.iter().any(|command| strip_prefix_in_any_case(ahead, command).is_some_and(ends_word))
}

/// Moves past white space and comments, and gives the next byte.
pub(crate) fn skip_comments(input: &mut Input) -> Parsed<Option<u8>> {
    while input.skip_space()? == Some(b'[') {
        skip_comment(input)?;
    }
    input.peek()
}

/// Moves past the comment that is next. Comments may nest.
pub(crate) fn skip_comment(input: &mut Input) -> Parsed<()> {
    let line = input.line();
    let mut depth = 0u64;
    loop {
        match input.skip_until(|byte| matches!(byte, b'[' | b']'))? {
            Some(b'[') => depth += 1,
            Some(_) => depth -= 1,
            None => return Err(ReadError::fatal("a comment is never closed").at(line, "[")),
        }
        input.consume(1);
        if depth == 0 {
            return Ok(());
        }
    }
}

/// Reads a quoted string into `text`, if one is next. A doubled quote stands for itself.
///
/// Line breaks inside it are those of a wrapped file, and no part of it. A line that ends in `;` ends it too.
pub(crate) fn read_quoted(input: &mut Input, text: &mut String) -> Parsed<bool> {
    text.clear();
    let Some(quote @ (b'\'' | b'"')) = skip_comments(input)? else { return Ok(false) };
    input.consume(1);
    read_to_quote(input, quote, text)?;
    Ok(true)
}

fn read_to_quote(input: &mut Input, quote: u8, text: &mut String) -> Parsed<()> {
    loop {
        let stop = input.take_until(text, |byte| byte == quote || byte == b'\n')?;
        if stop.is_none() || (stop != Some(quote) && input.follows(';')) {
            return Err(ReadError::invalid(OPEN_QUOTE));
        }
        input.consume(1);
        if stop == Some(quote) {
            if !input.eat(quote)? {
                return Ok(());
            }
            text.push(char::from(quote));
        }
    }
}

fn ends_label(byte: u8) -> bool {
    matches!(byte, b'(' | b')' | b',' | b':' | b';' | b'[' | b'\n')
}

/// Reads a label into `text`, and tells whether it was quoted.
///
/// `outermost` is `Some` for the label of the root, where a missing `;` lets the next line start something new.
pub(crate) fn read_label(
    input: &mut Input,
    notes: &mut Notes,
    outermost: Option<Host>,
    text: &mut String,
) -> Parsed<bool> {
    text.clear();
    if outermost.is_some_and(|host| is_past_tree(input, host)) {
        return Ok(false);
    }
    let first_line = input.line();
    let is_quoted = read_quoted(input, text)?;
    if !is_quoted {
        read_unquoted(input, notes, outermost, text)?;
    }
    // A wrapped line may end between the halves of a doubled quote.
    while is_quoted && input.peek()? == Some(b'\n') && input.ahead_or_less(2) == "\n'" && outermost.is_none()
    {
        input.consume(2);
        text.push('\'');
        read_to_quote(input, b'\'', text)?;
    }
    if is_quoted && input.line() > first_line {
        notes.add(first_line, WRAPPED, text);
    }
    Ok(is_quoted)
}

/// Appends a label or a number to `text`. Neither a comment nor the end of a wrapped line ends it.
fn read_unquoted(
    input: &mut Input,
    notes: &mut Notes,
    outermost: Option<Host>,
    text: &mut String,
) -> Parsed<()> {
    let mut wrapped_line = None;
    loop {
        let stop = input.take_until(text, ends_label)?;
        if stop == Some(b'[') {
            notes.leave_unread(COMMENTS);
            skip_comment(input)?;
        } else if stop == Some(b'\n') && goes_on_below(input, outermost) {
            wrapped_line.get_or_insert(input.line());
            input.consume(1);
        } else {
            break;
        }
    }
    text.truncate(text.trim_ascii_end().len());
    if let Some(line) = wrapped_line.filter(|_| !is_number(text)) {
        notes.add(line, WRAPPED, text);
    }
    Ok(())
}

/// Whether the line after the break that is next continues a word. An indented line starts something new.
fn goes_on_below(input: &mut Input, outermost: Option<Host>) -> bool {
    let below = &input.ahead_or_less(WRAPPED_BYTES)[1..];
    let word = below.strip_prefix(' ').unwrap_or(below);
    let goes_on = word.bytes().next().is_some_and(|first| !ends_label(first) && !first.is_ascii_whitespace());
    let Some(host) = outermost.filter(|_| goes_on) else { return goes_on };
    // Below a tree without its `;`, anything may follow.
    let (word, rest) = word.split_at(word.find([':', ';', '[', ' ']).unwrap_or(word.len()));
    let is_command =
        host == Host::Nexus && COMMANDS.iter().any(|command| word.trim_end().eq_ignore_ascii_case(command));
    rest.starts_with([':', ';', '[']) && !is_command && !word.contains(['(', '#'])
}

/// Extended Newick has up to three numbers, and some programs add a tag in braces or after `#`.
pub(crate) fn skip_branch_length(
    input: &mut Input,
    notes: &mut Notes,
    outermost: Option<Host>,
    text: &mut String,
) -> Parsed<()> {
    while skip_noted_comments(input, notes)? == Some(b':') {
        notes.leave_unread("branch lengths");
        input.consume(1);
        skip_noted_comments(input, notes)?;
        text.clear();
        read_unquoted(input, notes, outermost, text)?;
        let number = text.split(['{', '#']).next().unwrap_or_default().trim();
        if !number.is_empty() && number.parse::<f64>().is_err() {
            return Err(ReadError::invalid(format!(
                "the branch length \"{}\" is not a number",
                clipped(number)
            )));
        }
    }
    Ok(())
}
