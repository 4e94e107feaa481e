//! Newick: `(b:0.1,c:0.2)a;`. Branch lengths and comments are no part of the tree.

use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::notes::{COMMENTS, Notes};
use super::shared::output::{Output, Page, tree_of};
use super::shared::parentheses::{Dialect, dialect};
use super::shared::text::clipped;
use super::shared::{Parser, ParserOptions, content_lines, nodes};
use crate::{Body, Record, Step, Tree, TreeBuilder};

const OPEN_QUOTE: &str = "a quote is not closed on its line";

pub(super) fn recognise(head: &str) -> bool {
    // A first tree of one node has no brackets.
    let is_lone_node = |line: &str| {
        line.strip_suffix(';').is_some_and(|label| {
            let quoted = label.len() > 1 && label.starts_with('\'') && label.ends_with('\'');
            quoted || !(label.is_empty() || label.contains(needs_quotes))
        })
    };
    let mut lines = content_lines(head);
    dialect(head) == Some(Dialect::Newick)
        || (lines.next().is_some_and(is_lone_node) && lines.next().is_none_or(|line| line.ends_with(';')))
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Newick)
}

struct Newick;

impl Parser for Newick {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        input.skip_comment_lines(notes)?;
        // A comment such as `[&R]` belongs to the tree after it.
        input.start_record();
        while input.skip_comment_lines(notes)? == Some(b'[') {
            skip_noted_comments(input, notes)?;
        }
        input.set_record_line(input.line());
        if input.peek()?.is_none() {
            return Ok(None);
        }
        Ok(Some(Record::new("", Body::Tree(tree(input, notes, |_| None)?))))
    }
}

/// Reads a tree and its `;`, or after an error moves past that. `translate` may rename leaves.
pub(super) fn tree<'a>(
    input: &mut Input,
    notes: &mut Notes,
    translate: impl FnMut(&str) -> Option<&'a str>,
) -> Parsed<Tree> {
    let result = nested(input, notes, translate).map_err(|error| input.locate(error));
    // An open quote has taken the `;` of its line with it.
    let is_past_end = |error: &ReadError| error.cause() == OPEN_QUOTE && input.follows(';');
    if result.as_ref().is_err_and(|error| error.is_skippable() && !is_past_end(error)) {
        let passed = skip_to_semicolon(input)?;
        return result.map_err(|error| error.also_losing(passed));
    }
    result
}

/// Moves past the next `;`, and gives the number of lines on the way that start another tree.
fn skip_to_semicolon(input: &mut Input) -> Parsed<usize> {
    let mut trees = 0;
    let mut expects_subtree = false;
    loop {
        let starts_line = input.at_line_start();
        let ahead = input.ahead_or_less(5);
        let starts_tree = ahead.eq_ignore_ascii_case("tree ") || (ahead.starts_with('(') && !expects_subtree);
        trees += usize::from(starts_line && starts_tree);
        let stop = input.scan(
            |byte| matches!(byte, b';' | b'\n'),
            |text| {
                if let Some(last) = text.trim_end().chars().next_back() {
                    expects_subtree = matches!(last, ',' | '(');
                }
                Ok(())
            },
        )?;
        input.consume(usize::from(stop.is_some()));
        if stop != Some(b'\n') {
            return Ok(trees);
        }
    }
}

/// Like [`skip_comments`], and notes that there were some.
pub(super) fn skip_noted_comments(input: &mut Input, notes: &mut Notes) -> Parsed<Option<u8>> {
    let next = input.skip_space()?;
    if next != Some(b'[') {
        return Ok(next);
    }
    notes.leave_unread(COMMENTS);
    skip_comments(input)
}

fn nested<'a>(
    input: &mut Input,
    notes: &mut Notes,
    mut translate: impl FnMut(&str) -> Option<&'a str>,
) -> Parsed<Tree> {
    let mut builder = TreeBuilder::default();
    let mut text = String::new();
    loop {
        while skip_noted_comments(input, notes)? == Some(b'(') {
            input.consume(1);
            nodes::open(&mut builder, "")?;
        }
        if builder.nodes() == 0 && input.peek()? == Some(b';') {
            return Err(ReadError::invalid("no tree before the `;`"));
        }
        read_label(input, &mut text)?;
        nodes::open(&mut builder, translate(&text).unwrap_or(&text))?;
        builder.close();
        loop {
            skip_branch_length(input, notes, &mut text)?;
            let cause = match (skip_comments(input)?, builder.depth()) {
                (Some(b','), 1..) => break input.consume(1),
                (Some(b')'), 1..) => {
                    input.consume(1);
                    skip_noted_comments(input, notes)?;
                    read_label(input, &mut text)?;
                    builder.close_as(nodes::label(&text)?);
                    continue;
                }
                (next @ (Some(b';' | b'(') | None), 0) if next != Some(b'(') || input.at_line_start() => {
                    input.eat(b';')?;
                    return builder.finish().ok_or_else(|| ReadError::invalid("no tree"));
                }
                (Some(b';') | None, _) => "a `(` is never closed: the brackets are unbalanced",
                (Some(b')'), 0) => "`)` closes nothing: the brackets are unbalanced",
                (_, 0) => "expected the `;` that ends a tree",
                _ => "expected `,` or `)`; a label with special characters needs single quotes",
            };
            return Err(ReadError::invalid(cause));
        }
    }
}

/// Moves past white space and comments, which may nest, and gives the next byte.
pub(super) fn skip_comments(input: &mut Input) -> Parsed<Option<u8>> {
    while input.skip_space()? == Some(b'[') {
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
                break;
            }
        }
    }
    input.peek()
}

/// Reads a quoted string into `text`, if one is next. A doubled quote stands for itself.
pub(super) fn read_quoted(input: &mut Input, text: &mut String) -> Parsed<bool> {
    text.clear();
    let Some(quote @ (b'\'' | b'"')) = skip_comments(input)? else { return Ok(false) };
    input.consume(1);
    loop {
        if input.take_until(text, |byte| byte == quote || byte == b'\n')? != Some(quote) {
            return Err(ReadError::invalid(OPEN_QUOTE));
        }
        input.consume(1);
        if !input.eat(quote)? {
            return Ok(true);
        }
        text.push(char::from(quote));
    }
}

fn ends_label(byte: u8) -> bool {
    matches!(byte, b'(' | b')' | b',' | b':' | b';' | b'[' | b'\n')
}

fn read_label(input: &mut Input, text: &mut String) -> Parsed<()> {
    if !read_quoted(input, text)? {
        input.take_until(text, ends_label)?;
        text.truncate(text.trim_ascii_end().len());
    }
    Ok(())
}

/// Extended Newick has up to three numbers, and some programs add a tag in braces or after `#`.
fn skip_branch_length(input: &mut Input, notes: &mut Notes, text: &mut String) -> Parsed<()> {
    while skip_noted_comments(input, notes)? == Some(b':') {
        notes.leave_unread("branch lengths");
        input.consume(1);
        skip_noted_comments(input, notes)?;
        text.clear();
        input.take_until(text, ends_label)?;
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

fn needs_quotes(character: char) -> bool {
    character.is_whitespace() || character.is_control() || "()[]{}<>,:;'\"#=\u{feff}".contains(character)
}

pub(super) const OUTPUT: Output = Output { write, keeps: &[] };

fn write(record: &Record, Page { text, .. }: &mut Page) -> Result<(), String> {
    let tree = tree_of(record);
    let mut follows_sibling = false;
    for step in tree.walk() {
        match step {
            Step::Enter(node) => {
                text.extend(std::mem::take(&mut follows_sibling).then_some(','));
                text.extend((!tree.is_leaf(node)).then_some('('));
            }
            Step::Leave(node) => {
                text.extend((!tree.is_leaf(node)).then_some(')'));
                let label = tree.label(node).text();
                if label.contains(['\n', '\r', '\0']) {
                    return Err(format!("the label \"{}\" holds a line break or a NUL", clipped(label)));
                }
                // Readers that follow NEXUS take a backslash for punctuation.
                if label.contains(needs_quotes)
                    || label.contains('\\')
                    || label.contains("..")
                    || (label.is_empty() && tree.len() == 1)
                {
                    text.extend(["'", &label.replace('\'', "''"), "'"]);
                } else {
                    text.push_str(label);
                }
                follows_sibling = true;
            }
        }
    }
    text.push_str(";\n");
    Ok(())
}
