//! Bracket notation: `{a{b}{c}}`, one tree a line.

use super::shared::batches::{Batches, Drafter};
use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::notation::{Structure, is_brackets};
use super::shared::notes::{COMMENTS, Notes};
use super::shared::output::{Output, Page, tree_of};
use super::shared::text::clipped;
use super::shared::{Parser, ParserOptions, content_lines, nodes};
use crate::{Body, Record, Step, Tree, TreeBuilder};

pub(super) fn recognise(head: &str) -> bool {
    content_lines(head).next().and_then(split_name).is_some_and(|(name, tree)| {
        let knotted_rna = !tree.ends_with('}') && is_brackets(tree) && Structure::parse(tree, false).is_ok();
        !knotted_rna && (name.is_empty() || (!name.starts_with('>') && tree.ends_with('}')))
    })
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Batches::new(Bracket))
}

struct Bracket;

impl Drafter for Bracket {
    /// A line and its number.
    type Draft = (u64, String);

    fn draft(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<(u64, String)>> {
        input.skip_lines(|line| {
            let is_comment = line.starts_with('#');
            if is_comment {
                notes.leave_unread(COMMENTS);
            }
            is_comment || line.is_empty()
        })?;
        input.start_record();
        Ok(input.next_line()?.map(|(number, line)| (number, line.to_owned())))
    }

    fn finish((number, line): (u64, String), _: &mut Notes) -> Parsed<Record> {
        let record = match split_name(line.trim()) {
            Some((name, text)) => tree(text).map(|tree| Record::new(name, Body::Tree(tree))),
            None => Err(ReadError::invalid("a tree in bracket notation starts with `{`")),
        };
        record.map_err(|error| error.at(number, &line))
    }

    fn bytes((_, line): &(u64, String)) -> usize {
        line.len()
    }
}

/// A tree may follow its name and a colon or a tab.
fn split_name(line: &str) -> Option<(&str, &str)> {
    let (before, tree) = line.split_at(line.find('{')?);
    let name =
        if before.is_empty() { before } else { before.trim_end_matches(' ').strip_suffix([':', '\t'])? };
    Some((name.trim(), tree))
}

fn tree(text: &str) -> Parsed<Tree> {
    let bytes = text.as_bytes();
    let fault = |offset: usize, cause: &str| ReadError::invalid(cause).showing(text, offset);
    let mut builder = TreeBuilder::with_capacity(memchr::memchr_iter(b'{', bytes).count().min(1 << 20));
    let mut unescaped = String::new();
    let mut offset = 0;
    while let Some(&byte) = bytes.get(offset) {
        offset += 1;
        match byte {
            b' ' | b'\t' => {}
            b'}' if builder.close().is_some() => {}
            b'}' => return Err(fault(offset, "`}` closes nothing: the brackets are unbalanced")),
            _ if builder.depth() == 0 && builder.nodes() > 0 => {
                return Err(fault(offset, "text follows the end of the tree; a line holds one tree"));
            }
            b'{' => {
                let (label, length) = label(&text[offset..], &mut unescaped);
                nodes::open(&mut builder, label)?;
                offset += length;
            }
            _ => return Err(fault(offset, "text follows a `}`; a label comes right after its `{`")),
        }
    }
    builder.finish().ok_or_else(|| fault(offset, "a `{` is never closed: the brackets are unbalanced"))
}

/// The label that starts `text`, and its length there. A backslash that escapes nothing is itself.
#[inline]
fn label<'a>(text: &'a str, unescaped: &'a mut String) -> (&'a str, usize) {
    let special = |byte: &u8| matches!(byte, b'{' | b'}' | b'\\');
    let bytes = text.as_bytes();
    let mut start = 0;
    let mut end = 0;
    unescaped.clear();
    loop {
        end += bytes[end..].iter().position(special).unwrap_or(bytes.len() - end);
        if bytes.get(end) != Some(&b'\\') {
            break;
        }
        if bytes.get(end + 1).is_some_and(special) {
            unescaped.push_str(&text[start..end]);
            end += 1;
            start = end;
        }
        end += 1;
    }
    if start == 0 {
        return (&text[..end], end);
    }
    unescaped.push_str(&text[start..end]);
    (unescaped, end)
}

pub(super) const OUTPUT: Output = Output { write, keeps: &[] };

fn write(record: &Record, Page { text, .. }: &mut Page) -> Result<(), String> {
    let tree = tree_of(record);
    for step in tree.walk() {
        let Step::Enter(node) = step else {
            text.push('}');
            continue;
        };
        let label = tree.label(node).text();
        text.push('{');
        for character in label.chars() {
            match character {
                '\n' | '\r' | '\0' => {
                    return Err(format!("the label \"{}\" holds a line break or a NUL", clipped(label)));
                }
                '{' | '}' | '\\' => text.extend(['\\', character]),
                _ => text.push(character),
            }
        }
    }
    text.push('\n');
    Ok(())
}
