//! Penn treebank: `(S (NP (NN rain)) (VP (VBZ falls)))`, a node for each constituent and a leaf for each word.

use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::notes::{COMMENTS, Notes};
use super::shared::output::{Output, Page, tree_of};
use super::shared::parentheses::{Dialect, dialect};
use super::shared::text::clipped;
use super::shared::{Parser, ParserOptions, nodes};
use crate::{Body, Mark, Record, Step, Tree, TreeBuilder};

/// How far ahead the end of the first tree is looked for.
const FIRST_TREE_BYTES: usize = 1 << 20;
/// The treebank's own files start with a banner of `*x*` lines.
const COMMENT_STARTS: [char; 4] = ['#', '*', ';', '%'];

pub(super) fn recognise(head: &str) -> bool {
    let mut text = head.trim_start();
    while let Some((_, rest)) = text.split_once('\n').filter(|_| text.starts_with(COMMENT_STARTS)) {
        text = rest.trim_start();
    }
    text.starts_with('(') && dialect(text) == Some(Dialect::Penn)
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Penn { indented: None })
}

struct Penn {
    /// Only a tree's first `(` starts a line, so a missing `)` is found before it swallows the trees below.
    indented: Option<bool>,
}

impl Parser for Penn {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        while input.skip_space()?.is_some_and(|byte| COMMENT_STARTS.contains(&char::from(byte))) {
            notes.leave_unread(COMMENTS);
            input.skip_rest_of_line()?;
        }
        input.start_record();
        if input.peek()?.is_none() {
            return Ok(None);
        }
        let indented =
            *self.indented.get_or_insert_with(|| is_indented(input.ahead_or_less(FIRST_TREE_BYTES)));
        let mut starts =
            TreeStarts { indentation: input.indentation().unwrap_or(0), ..TreeStarts::default() };
        match tree(input, indented, &mut starts).map_err(|error| input.locate(error)) {
            Ok(tree) => Ok(Some(Record::new("", Body::Tree(tree)))),
            Err(error) if error.is_skippable() => Err(error.also_losing(starts.skip_to_next_tree(input)?)),
            Err(error) => Err(error),
        }
    }
}

/// Counts the other trees that a bad one takes with it.
#[derive(Default)]
struct TreeStarts {
    /// That of the bad tree's first line.
    indentation: usize,
    root: String,
    swallowed: usize,
}

impl TreeStarts {
    /// Takes note of a `(` inside the tree. Where inner brackets may start lines too, only the label tells.
    fn add(&mut self, indentation: Option<usize>, label: &str, indented: bool) {
        let is_level = indentation.is_some_and(|blanks| blanks <= self.indentation);
        self.swallowed += usize::from(is_level && (indented || label == self.root));
    }

    /// Moves to the next `(` that starts a line, and gives the number of trees that are lost besides the bad one.
    fn skip_to_next_tree(mut self, input: &mut Input) -> Parsed<usize> {
        let first_line = input.line();
        let mut depth = 0usize;
        while let Some(bracket) = input.skip_until(|byte| matches!(byte, b'(' | b')'))? {
            if bracket == b')' {
                depth = depth.saturating_sub(1);
            } else if input.at_line_start() {
                break;
            } else {
                let is_level = input.indentation().is_some_and(|blanks| blanks <= self.indentation);
                self.swallowed += usize::from(is_level || (depth == 0 && input.line() == first_line));
                depth += 1;
            }
            input.consume(1);
        }
        Ok(self.swallowed)
    }
}

/// False if the first tree has a line that starts with an inner `(`, and closes all the same.
fn is_indented(text: &str) -> bool {
    let mut depth = 0;
    let end = text.bytes().position(|byte| {
        depth += i64::from(byte == b'(') - i64::from(byte == b')');
        depth == 0 && byte == b')'
    });
    end.is_none_or(|end| !text[..end].contains("\n("))
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'(' | b')')
}

fn tree(input: &mut Input, indented: bool, starts: &mut TreeStarts) -> Parsed<Tree> {
    if input.peek()? != Some(b'(') {
        return Err(ReadError::invalid("text outside any tree"));
    }
    let mut builder = TreeBuilder::default();
    let mut word = String::new();
    let mut start = String::new();
    start.extend(input.buffered().chars().take_while(|&character| character != '\n').take(80));
    while builder.depth() > 0 || builder.nodes() == 0 {
        let next = input.skip_space()?;
        if next.is_none() || (next == Some(b'(') && indented && builder.depth() > 0 && input.at_line_start())
        {
            let error = ReadError::invalid("a `(` is never closed: the brackets are unbalanced");
            return Err(error.at(input.record_line(), &start));
        }
        if input.eat(b')')? {
            builder.close_container();
            continue;
        }
        let indentation = input.indentation();
        let opens = input.eat(b'(')?;
        input.skip_space()?;
        word.clear();
        input.take_until(&mut word, ends_word)?;
        if builder.nodes() == 0 {
            starts.root.clone_from(&word);
        } else if opens {
            starts.add(indentation, &word, indented);
        }
        nodes::open(&mut builder, &word)?;
        if !opens {
            builder.close();
        }
    }
    if input.skip_until(|byte| !matches!(byte, b' ' | b'\t'))? == Some(b')') {
        return Err(ReadError::invalid("`)` closes nothing: the brackets are unbalanced"));
    }
    builder.finish().ok_or_else(|| ReadError::invalid("no tree"))
}

pub(super) const OUTPUT: Output = Output { write, keeps: &[] };

/// One tree a line. A leaf is a bare word if it is the only child of a node with a label, as in a treebank.
fn write(record: &Record, Page { text, .. }: &mut Page) -> Result<(), String> {
    let tree = tree_of(record);
    let mut steps = tree.walk().peekable();
    let mut follows_label = false;
    while let Some(step) = steps.next() {
        let Step::Enter(node) = step else {
            text.push(')');
            follows_label = false;
            continue;
        };
        let label = tree.label(node).text();
        if label.bytes().any(|byte| ends_word(byte) || byte == 0) {
            return Err(format!(
                "the label \"{}\" holds white space, a round bracket or a NUL",
                clipped(label)
            ));
        }
        let separator = if text.is_empty() { "" } else { " " };
        if tree.is_leaf(node) {
            steps.next();
            let is_word = follows_label
                && !label.is_empty()
                && !tree.has_mark(node, Mark::Empty)
                && matches!(steps.peek(), Some(Step::Leave(_)));
            text.extend(if is_word { [separator, "", label, ""] } else { [separator, "(", label, ")"] });
        } else {
            text.extend([separator, "(", label]);
        }
        follows_label = !tree.is_leaf(node) && !label.is_empty();
    }
    text.push('\n');
    Ok(())
}
