//! The two tables that name the leaves of a NEXUS tree: `TAXLABELS` and `TRANSLATE`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Token, joined, tokens};
use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::input::Input;
use crate::formats::shared::newick_words::{WRAPPED, Word};
use crate::formats::shared::nodes;
use crate::formats::shared::notes::Notes;
use crate::formats::shared::text::clipped;

/// Taxa by the words that may stand for them, as typed and folded.
#[derive(Default)]
pub(super) struct Taxa(FxHashMap<String, Token>);

impl Taxa {
    /// Where two entries have one word, the later wins.
    fn new(entries: &[(String, Token)]) -> Taxa {
        let folded = entries.iter().map(|(word, name)| (folded(word), name.clone()));
        Taxa(folded.chain(entries.iter().cloned()).collect())
    }

    pub(super) fn get(&self, word: &str) -> Option<Word<'_>> {
        let name = self.0.get(word).or_else(|| self.0.get(&folded(word)))?;
        Some(Word { text: &name.text, is_quoted: name.is_quoted })
    }
}

/// In NEXUS, case does not matter and an underscore is a space.
pub(super) fn folded(word: &str) -> String {
    word.to_lowercase().replace('_', " ")
}

/// Where the longest lines of a file's start end. If the file is hard-wrapped, it was cut there.
#[derive(Default)]
pub(super) struct FullLines {
    /// The offsets of their line breaks, rising.
    ends: Vec<usize>,
}

impl FullLines {
    /// `head` starts at `offset`.
    pub(super) fn of(head: &str, offset: usize) -> FullLines {
        let width = head.lines().map(str::len).max().unwrap_or(0);
        let mut ends = Vec::new();
        let mut start = offset;
        for line in head.split('\n') {
            if line.len() == width {
                ends.push(start + width);
            }
            start += line.len() + 1;
        }
        FullLines { ends }
    }

    fn ends_at(&self, offset: usize) -> bool {
        self.ends.binary_search(&offset).is_ok()
    }
}

/// A `TAXLABELS` command. A name at the start of a line may be the rest of the one above, and only the number of
/// taxa can tell.
pub(super) struct TaxonList {
    line: u64,
    words: Vec<Token>,
    /// The `NTAX` of its block.
    declared: Option<usize>,
}

/// The taxa of a [`TaxonList`], each by its name and, unless that is another's name, by its number.
pub(super) struct ListedTaxa {
    pub(super) taxa: Taxa,
    /// Some names may be wrapped, and it is not known which. Then their numbers cannot be trusted.
    pub(super) is_ambiguous: bool,
}

impl TaxonList {
    pub(super) fn read(input: &mut Input, declared: Option<usize>) -> Parsed<TaxonList> {
        let line = input.line();
        let mut words = tokens(input)?;
        while input.eat(b',')? {
            words.extend(tokens(input)?);
            nodes::check_room(words.len(), 0)?;
        }
        Ok(TaxonList { line, words, declared })
    }

    /// Joins the wrapped names. Without `NTAX`, the number of taxa is taken from the `leaves` of the first tree.
    pub(super) fn resolve(self, leaves: usize, full_lines: &FullLines, notes: &mut Notes) -> ListedTaxa {
        let expected = self.declared.unwrap_or(leaves);
        let mut readings = vec![joined(&self.words, |offset| full_lines.ends_at(offset))];
        // A tree may lack some taxa, so only a declared number justifies joining lines of any length.
        if self.declared.is_some() {
            readings.push(joined(&self.words, |_| true));
        }
        readings.retain(|names| names.len() < self.words.len());
        if self.declared.is_some_and(|declared| self.words.len() > declared) && readings.is_empty() {
            notes.add(self.line, "TAXLABELS has more names than NTAX says, and each is read as a taxon", "");
        }
        if self.words.len() <= expected || readings.is_empty() {
            return ListedTaxa::new(&self.words, false);
        }
        let Some(names) = readings.iter().find(|names| names.len() == expected) else {
            // Every file has one longest line, so that alone is too weak a sign to refuse a tree for.
            let is_ambiguous = self.declared.is_some() || full_lines.ends.len() > 1;
            if !is_ambiguous {
                notes.add(self.line, "TAXLABELS has no NTAX, so its names are taken to be unwrapped", "");
            }
            return ListedTaxa::new(&self.words, is_ambiguous);
        };
        if let Some((name, _)) = names.iter().zip(&self.words).find(|(name, word)| name.text != word.text) {
            notes.add(self.line, WRAPPED, &name.text);
        }
        ListedTaxa::new(names, false)
    }
}

impl ListedTaxa {
    fn new(names: &[Token], is_ambiguous: bool) -> ListedTaxa {
        let numbered = (1..).map(|number: usize| number.to_string()).zip(names.iter().cloned());
        let named = names.iter().map(|name| (name.text.clone(), name.clone()));
        ListedTaxa { taxa: Taxa::new(&numbered.chain(named).collect::<Vec<_>>()), is_ambiguous }
    }
}

/// The taxa of `TRANSLATE`, by their keys.
pub(super) fn translation(input: &mut Input, notes: &mut Notes) -> Parsed<Taxa> {
    let mut entries = Vec::new();
    let mut keys = FxHashSet::default();
    loop {
        let mut entry = tokens(input)?;
        if entry.len() > 2 {
            entry = joined(&entry, |_| true);
            if let [_, name] = &entry[..] {
                notes.add(input.line(), WRAPPED, &name.text);
            }
        }
        match &entry[..] {
            [] => {}
            [key, name] if keys.insert(key.text.clone()) => entries.push((key.text.clone(), name.clone())),
            [key, _] => {
                let key = clipped(&key.text);
                return Err(ReadError::invalid(format!("TRANSLATE has the key \"{key}\" twice")));
            }
            _ => return Err(ReadError::invalid("an entry of TRANSLATE is a key, a name and a comma")),
        }
        nodes::check_room(entries.len(), 0)?;
        if !input.eat(b',')? {
            return Ok(Taxa::new(&entries));
        }
    }
}
