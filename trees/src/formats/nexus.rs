//! NEXUS: the `TREE` commands of its `TREES` blocks, with leaves renamed by `TRANSLATE` or the taxon list.

use rustc_hash::FxHashMap;

use super::ReadOptions;
use super::newick::{self, read_quoted, skip_comments};
use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::notes::Notes;
use super::shared::{Parser, nodes};
use crate::{Body, Record};

pub(super) fn recognise(head: &str) -> bool {
    head.trim_start().get(..6).is_some_and(|start| start.eq_ignore_ascii_case("#NEXUS"))
}

pub(super) fn parser(_: &ReadOptions) -> Box<dyn Parser> {
    Box::<Nexus>::default()
}

#[derive(Default)]
struct Nexus {
    in_trees: bool,
    translated: FxHashMap<String, String>,
    /// Each taxon by its name and, unless that is another's name, by its number.
    taxa: FxHashMap<String, String>,
}

impl Parser for Nexus {
    fn next(&mut self, input: &mut Input, _: &mut Notes) -> Parsed<Option<Record>> {
        while skip_comments(input)?.is_some() {
            input.start_record();
            // Without its tables, no later tree could be trusted.
            let fatal = |input: &Input, error: ReadError| input.locate(error).skippable(false);
            let command =
                word(input).map_err(|error| fatal(input, error))?.unwrap_or_default().to_ascii_lowercase();
            if self.in_trees && matches!(command.as_str(), "tree" | "utree") {
                return self.tree(input).map(Some);
            }
            self.obey(&command, input).map_err(|error| fatal(input, error))?;
        }
        Ok(None)
    }
}

impl Nexus {
    fn obey(&mut self, command: &str, input: &mut Input) -> Parsed<()> {
        match command {
            "#nexus" => return Ok(()),
            "begin" => {
                self.in_trees = word(input)?.is_some_and(|block| block.eq_ignore_ascii_case("trees"));
                self.translated.clear();
            }
            "end" | "endblock" => self.in_trees = false,
            "taxlabels" => {
                let names = words(input)?;
                let numbered = (1..).map(|number: usize| number.to_string()).zip(names.iter().cloned());
                self.taxa = numbered.chain(names.iter().map(|name| (name.clone(), name.clone()))).collect();
            }
            "translate" if self.in_trees => loop {
                match &mut words(input)?[..] {
                    [] => {}
                    [key, name] => drop(self.translated.insert(std::mem::take(key), std::mem::take(name))),
                    _ => {
                        return Err(ReadError::invalid("an entry of TRANSLATE is a key, a name and a comma"));
                    }
                }
                nodes::check_room(self.translated.len(), 0)?;
                if !input.eat(b',')? {
                    break;
                }
            },
            _ => {}
        }
        skip_command(input)
    }

    fn tree(&self, input: &mut Input) -> Parsed<Record> {
        let name = words(input).map_err(|error| input.locate(error).skippable(false))?.join(" ");
        if !input.eat(b'=')? {
            let error = input.invalid("expected `=` after the name of a tree");
            skip_command(input)?;
            return Err(error);
        }
        let tree = newick::tree(input, |leaf| {
            self.translated.get(leaf).or(self.taxa.get(leaf)).map(String::as_str)
        })?;
        // A star marks the default tree.
        Ok(Record::new(name.trim_start_matches('*').trim_start(), Body::Tree(tree)))
    }
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b';' | b',' | b'=' | b'[')
}

/// The next word, or `None` before punctuation and at the end.
fn word(input: &mut Input) -> Parsed<Option<String>> {
    let mut text = String::new();
    if !read_quoted(input, &mut text)? {
        input.take_until(&mut text, ends_word)?;
        return Ok((!text.is_empty()).then_some(text));
    }
    Ok(Some(text))
}

fn words(input: &mut Input) -> Parsed<Vec<String>> {
    let mut words = Vec::new();
    while let Some(word) = word(input)? {
        nodes::check_room(words.len(), 0)?;
        words.push(word);
    }
    Ok(words)
}

/// Moves past the next `;` outside quotes and comments. Matrices and notes may be of any length.
fn skip_command(input: &mut Input) -> Parsed<()> {
    while let Some(byte) = skip_comments(input)? {
        match byte {
            b';' => return input.eat(byte).map(drop),
            b',' | b'=' => input.consume(1),
            b'\'' => {
                input.consume(1);
                let line = input.line();
                input
                    .skip_until(|byte| byte == b'\'')?
                    .ok_or_else(|| ReadError::fatal("a quote is never closed").at(line, "'"))?;
                input.consume(1);
            }
            _ => drop(input.skip_until(ends_word)?),
        }
    }
    Ok(())
}
