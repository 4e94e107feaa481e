//! Newick: `(b:0.1,c:0.2)a;`. Branch lengths and comments are no part of the tree.

use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::newick_words::{
    Host, OPEN_QUOTE, Word, after_comments, is_past_tree, read_label, skip_branch_length, skip_comments,
    skip_noted_comments,
};
use super::shared::notes::Notes;
use super::shared::output::{Output, Page, tree_of};
use super::shared::parentheses::{Dialect, dialect};
use super::shared::text::clipped;
use super::shared::{Parser, ParserOptions, content_lines, is_number, nodes};
use crate::{Body, Mark, Record, Step, Tree, TreeBuilder};

pub(super) fn recognise(head: &str) -> bool {
    let mut lines = content_lines(after_comments(head));
    dialect(head) == Some(Dialect::Newick)
        || (lines.next().is_some_and(is_lone_node) && lines.next().is_none_or(|line| line.ends_with(';')))
}

/// Whether `line` is a tree of one node, which has no brackets: a label, perhaps a length and comments, and `;`.
fn is_lone_node(line: &str) -> bool {
    let Some(node) = line.strip_suffix(';') else { return false };
    let node = node.split_once('[').filter(|_| node.ends_with(']')).map_or(node, |(node, _)| node).trim_end();
    let label =
        node.rsplit_once(':').filter(|(_, length)| is_number(length.trim())).map_or(node, |(label, _)| label);
    let label = label.split_once('[').filter(|_| label.ends_with(']')).map_or(label, |(label, _)| label);
    let is_quoted = label.len() > 1 && label.starts_with('\'') && label.ends_with('\'');
    is_quoted || !(node.is_empty() || label.contains(needs_quotes))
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
        Ok(Some(Record::new("", Body::Tree(tree(input, notes, Host::Newick, |_| None)?))))
    }
}

/// Reads a tree and its `;`, or after an error moves past that. `translate` may rename leaves.
pub(super) fn tree<'a>(
    input: &mut Input,
    notes: &mut Notes,
    host: Host,
    translate: impl FnMut(&str) -> Option<Word<'a>>,
) -> Parsed<Tree> {
    let result = nested(input, notes, host, translate).map_err(|error| input.locate(error));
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

fn nested<'a>(
    input: &mut Input,
    notes: &mut Notes,
    host: Host,
    mut translate: impl FnMut(&str) -> Option<Word<'a>>,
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
        let outermost = |builder: &TreeBuilder, depth: usize| (builder.depth() == depth).then_some(host);
        let is_quoted = read_label(input, notes, outermost(&builder, 0), &mut text)?;
        nodes::open(&mut builder, "")?;
        translate(&text).unwrap_or(Word { text: &text, is_quoted }).close(&mut builder)?;
        loop {
            skip_branch_length(input, notes, outermost(&builder, 0), &mut text)?;
            let cause = match (skip_comments(input)?, builder.depth()) {
                (Some(b','), 1..) => break input.consume(1),
                (Some(b')'), 1..) => {
                    input.consume(1);
                    skip_noted_comments(input, notes)?;
                    let is_quoted = read_label(input, notes, outermost(&builder, 1), &mut text)?;
                    Word { text: &text, is_quoted }.close(&mut builder)?;
                    continue;
                }
                (next, 0) if matches!(next, Some(b';') | None) || is_past_tree(input, host) => {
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
                // Readers that follow NEXUS take a backslash for punctuation, and all take a bare underscore for a space.
                if label.contains(needs_quotes)
                    || label.contains('\\')
                    || label.contains("..")
                    || (label.contains('_') && !tree.has_mark(node, Mark::UnderscoresAreSpaces))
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
