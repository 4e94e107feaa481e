//! NEXUS: the `TREE` commands of its `TREES` blocks, with leaves renamed by `TRANSLATE` or the taxon list.

use rustc_hash::{FxHashMap, FxHashSet};

use super::newick;
use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::newick_words::{
    Host, Word, after_comments, read_quoted, skip_comment, skip_comments, skip_noted_comments,
};
use super::shared::notes::Notes;
use super::shared::ownership::Joining;
use super::shared::text::{clipped, strip_prefix_in_any_case};
use super::shared::{Parser, ParserOptions, nodes};
use crate::{Body, Record};

pub(super) fn recognise(head: &str) -> bool {
    strip_prefix_in_any_case(after_comments(head), "#NEXUS").is_some()
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<Nexus>::default()
}

#[derive(Default)]
struct Nexus {
    in_trees: bool,
    /// The `TITLE` of the current block, folded.
    title: String,
    translated: Taxa,
    /// Each `TAXLABELS` list, by the title of its block.
    lists: FxHashMap<String, Taxa>,
    /// The title of the list that trees use: the one that their block links to, or else the latest.
    linked: Option<String>,
    latest: String,
}

/// A word of a command.
#[derive(Clone, Default)]
struct Token {
    text: String,
    is_quoted: bool,
}

/// Taxa by the words that may stand for them, as typed and folded.
#[derive(Default)]
struct Taxa(FxHashMap<String, Token>);

impl Taxa {
    /// Where two entries have one word, the later wins.
    fn new(entries: &[(String, Token)]) -> Taxa {
        let folded = entries.iter().map(|(word, name)| (folded(word), name.clone()));
        Taxa(folded.chain(entries.iter().cloned()).collect())
    }

    fn get(&self, word: &str) -> Option<Word<'_>> {
        let name = self.0.get(word).or_else(|| self.0.get(&folded(word)))?;
        Some(Word { text: &name.text, is_quoted: name.is_quoted })
    }
}

/// In NEXUS, case does not matter and an underscore is a space.
fn folded(word: &str) -> String {
    word.to_lowercase().replace('_', " ")
}

impl Parser for Nexus {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        while skip_noted_comments(input, notes)?.is_some() {
            input.start_record();
            // Without its tables, no later tree could be trusted.
            let fatal = |input: &Input, error: ReadError| input.locate(error).skippable(false);
            let command =
                word(input).map_err(|error| fatal(input, error))?.unwrap_or_default().to_ascii_lowercase();
            if matches!(command.as_str(), "tree" | "utree") {
                if self.in_trees {
                    let record = self.tree(input, notes);
                    input.ownership.claim_whole(input.record_span());
                    return record.map(Some);
                }
                notes.add(input.line(), "a tree outside a TREES block is not read", "");
            }
            self.obey(&command, input, notes).map_err(|error| fatal(input, error))?;
        }
        Ok(None)
    }

    fn claims_text(&self) -> bool {
        true
    }

    fn joining(&self) -> Joining {
        Joining::Never
    }
}

impl Nexus {
    /// A `;` that a known command leaves is an empty command, so a forgotten one hides nothing.
    fn obey(&mut self, command: &str, input: &mut Input, notes: &mut Notes) -> Parsed<()> {
        match command {
            "#nexus" => {}
            "begin" => {
                self.in_trees = word(input)?.is_some_and(|block| block.eq_ignore_ascii_case("trees"));
                self.title.clear();
                self.translated = Taxa::default();
                self.linked = None;
            }
            "end" | "endblock" => self.in_trees = false,
            "title" => self.title = folded(&word(input)?.unwrap_or_default()),
            "link" if self.in_trees => {
                while let Some(block) = word(input)? {
                    skip_comments(input)?;
                    input.eat(b'=')?;
                    let title = word(input)?;
                    if block.eq_ignore_ascii_case("taxa") {
                        self.linked = title.as_deref().map(folded);
                    }
                }
            }
            "taxlabels" => {
                self.lists.insert(self.title.clone(), taxon_list(input)?);
                self.latest.clone_from(&self.title);
            }
            "translate" if self.in_trees => self.translated = translation(input)?,
            "" | "dimensions" => skip_command(input)?,
            _ => {
                notes.leave_unread("NEXUS commands other than trees, such as a character matrix");
                skip_command(input)?;
            }
        }
        Ok(())
    }

    fn tree(&self, input: &mut Input, notes: &mut Notes) -> Parsed<Record> {
        let tokens = tokens(input).map_err(|error| input.locate(error).skippable(false))?;
        let name = tokens.into_iter().map(|token| token.text).collect::<Vec<_>>().join(" ");
        if !input.eat(b'=')? {
            let error = input.invalid("expected `=` after the name of a tree");
            skip_command(input)?;
            return Err(error);
        }
        let listed = self.lists.get(self.linked.as_ref().unwrap_or(&self.latest));
        let mut unknown_number = None;
        let tree = newick::tree(input, notes, Host::Nexus, |leaf| {
            let taxon = self.translated.get(leaf).or_else(|| listed?.get(leaf));
            if taxon.is_none() && leaf.parse::<u32>().is_ok() {
                unknown_number.get_or_insert_with(|| leaf.to_owned());
            }
            taxon
        })?;
        if let Some(number) = unknown_number {
            let what = "a leaf's number is in neither TRANSLATE nor TAXLABELS, so it is the leaf's label";
            notes.add(input.record_line(), what, &number);
        }
        // A star marks the default tree.
        Ok(Record::new(name.trim_start_matches('*').trim_start(), Body::Tree(tree)))
    }
}

/// The taxa of `TAXLABELS`, each by its name and, unless that is another's name, by its number.
fn taxon_list(input: &mut Input) -> Parsed<Taxa> {
    let mut names = tokens(input)?;
    while input.eat(b',')? {
        names.extend(tokens(input)?);
        nodes::check_room(names.len(), 0)?;
    }
    let numbered = (1..).map(|number: usize| number.to_string()).zip(names.iter().cloned());
    let named = names.iter().map(|name| (name.text.clone(), name.clone()));
    Ok(Taxa::new(&numbered.chain(named).collect::<Vec<_>>()))
}

/// The taxa of `TRANSLATE`, by their keys.
fn translation(input: &mut Input) -> Parsed<Taxa> {
    let mut entries = Vec::new();
    let mut keys = FxHashSet::default();
    loop {
        match &tokens(input)?[..] {
            [] => {}
            [key, name] if keys.insert(key.text.clone()) => entries.push((key.text.clone(), name.clone())),
            [key, _] => {
                return Err(ReadError::invalid(format!(
                    "TRANSLATE has the key \"{}\" twice",
                    clipped(&key.text)
                )));
            }
            _ => return Err(ReadError::invalid("an entry of TRANSLATE is a key, a name and a comma")),
        }
        nodes::check_room(entries.len(), 0)?;
        if !input.eat(b',')? {
            return Ok(Taxa::new(&entries));
        }
    }
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b';' | b',' | b'=' | b'[')
}

/// The next word, or `None` before punctuation and at the end. A comment does not end a word.
fn token(input: &mut Input) -> Parsed<Option<Token>> {
    let mut text = String::new();
    let is_quoted = read_quoted(input, &mut text)?;
    while !is_quoted && input.take_until(&mut text, ends_word)? == Some(b'[') {
        skip_comment(input)?;
        if matches!(input.peek()?, Some(b'\'' | b'"')) {
            break;
        }
    }
    Ok((is_quoted || !text.is_empty()).then_some(Token { text, is_quoted }))
}

fn word(input: &mut Input) -> Parsed<Option<String>> {
    Ok(token(input)?.map(|token| token.text))
}

fn tokens(input: &mut Input) -> Parsed<Vec<Token>> {
    let mut tokens = Vec::new();
    while let Some(token) = token(input)? {
        nodes::check_room(tokens.len(), 0)?;
        tokens.push(token);
    }
    Ok(tokens)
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
