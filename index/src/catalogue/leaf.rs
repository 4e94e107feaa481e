//! One condition on one key, as tantivy queries of which any may match.

use std::ops::Bound;

use tantivy::Term;
use tantivy::query::{InvertedIndexRangeQuery, PhraseQuery, Query, RegexPhraseQuery, RegexQuery, TermQuery};
use tantivy::query_grammar::{Delimiter, UserInputBound, UserInputLeaf, UserInputLiteral};
use tantivy::schema::{Field, IndexRecordOption};

use super::{KEYS, LENGTH, METADATA, NUMBERS, SIZE, WHOLE, WORDS, folded, number, sortable, words};

/// The queries, or why the condition makes no sense.
type Queries = Result<Vec<Box<dyn Query>>, String>;

#[derive(Clone, Copy)]
pub(super) struct Key<'a>(pub &'a str);

impl Key<'_> {
    pub fn queries(self, leaf: &UserInputLeaf) -> Queries {
        match leaf {
            UserInputLeaf::All | UserInputLeaf::Exists { .. } => Ok(vec![self.present()]),
            UserInputLeaf::Literal(literal) => self.literal(literal),
            UserInputLeaf::Range { lower, upper, .. } => self.range(lower, upper),
            UserInputLeaf::Regex { pattern, .. } => self.regex(&format!("(?i:{pattern})")),
            UserInputLeaf::Set { elements, .. } => {
                let each: Result<Vec<_>, _> = elements.iter().map(|element| self.equal(element)).collect();
                Ok(each?.into_iter().flatten().collect())
            }
        }
    }

    pub fn present(self) -> Box<dyn Query> {
        exactly(Term::from_field_text(KEYS, self.0))
    }

    pub fn is_numeric(self) -> bool {
        [SIZE, LENGTH].contains(&self.0)
    }

    fn term(self, field: Field, text: &str) -> Term {
        Term::from_field_text(field, &super::term(self.0, text))
    }

    /// The value of `text`, if it is a number and this key can have numbers.
    fn number(self, text: &str) -> Result<Option<f64>, String> {
        match number(text) {
            None if self.is_numeric() => Err(format!("{} takes a number, not {text:?}", self.0)),
            value => Ok(value.filter(|_| self.is_numeric() || self.0.starts_with(METADATA))),
        }
    }

    fn equal(self, text: &str) -> Queries {
        let number = self.number(text)?.map(|value| self.term(NUMBERS, &sortable(value)));
        Ok(number.into_iter().chain([self.term(WHOLE, &folded(text))]).map(exactly).collect())
    }

    fn literal(self, literal: &UserInputLiteral) -> Queries {
        let text = literal.phrase.as_str();
        let mut queries = self.equal(text)?;
        if literal.delimiter == Delimiter::None && text.contains('*') {
            return self.wildcard(&folded(text));
        }
        let terms: Vec<Term> = words(text).map(|word| self.term(WORDS, &word)).collect();
        match (terms.len(), literal.prefix) {
            (0, false) => {}
            (1, false) => queries.extend(terms.into_iter().map(exactly)),
            (_, false) => {
                let terms = terms.into_iter().enumerate().collect();
                queries.push(Box::new(PhraseQuery::new_with_offset_and_slop(terms, literal.slop)));
            }
            (0 | 1, true) => {
                queries.extend(words(text).map(|word| self.starting(WORDS, &word)));
                queries.push(self.starting(WHOLE, &folded(text)));
            }
            (_, true) => {
                // tantivy's own phrase with a prefix silently stops at some number of completions.
                let mut patterns: Vec<_> =
                    words(text).map(|word| escaped(&super::term(self.0, &word))).collect();
                patterns[terms.len() - 1].push_str(".*");
                let mut query = RegexPhraseQuery::new(WORDS, patterns);
                query.set_max_expansions(u32::MAX);
                queries.extend([Box::new(query), self.starting(WHOLE, &folded(text))]);
            }
        }
        Ok(queries)
    }

    fn wildcard(self, pattern: &str) -> Queries {
        match pattern.strip_suffix('*').filter(|prefix| !prefix.contains('*')) {
            Some(prefix) => Ok(vec![self.starting(WHOLE, prefix), self.starting(WORDS, prefix)]),
            None => self.regex(&pattern.split('*').map(escaped).collect::<Vec<_>>().join("(?s:.*)")),
        }
    }

    fn regex(self, pattern: &str) -> Queries {
        if self.is_numeric() {
            return Err(format!("{} takes a number or a range, not a pattern", self.0));
        }
        let pattern = escaped(&super::term(self.0, "")) + pattern;
        let query = |field| match RegexQuery::from_pattern(&pattern, field) {
            Ok(query) => Ok(Box::new(query) as Box<dyn Query>),
            Err(_) => {
                Err("a pattern is malformed or too large, or uses anchors or lazy repetition".to_owned())
            }
        };
        [WHOLE, WORDS].into_iter().map(query).collect()
    }

    fn starting(self, field: Field, prefix: &str) -> Box<dyn Query> {
        let past = self.term(field, &format!("{prefix}{}", char::MAX));
        Box::new(InvertedIndexRangeQuery::new(
            Bound::Included(self.term(field, prefix)),
            Bound::Included(past),
        ))
    }

    /// Compares numbers if the bounds are numbers, and otherwise whole texts.
    fn range(self, lower: &UserInputBound, upper: &UserInputBound) -> Queries {
        let mut numeric = true;
        for text in [lower, upper].map(UserInputBound::term_str).into_iter().filter(|&text| text != "*") {
            numeric &= self.number(text)?.is_some();
        }
        let field = if numeric { NUMBERS } else { WHOLE };
        let term = |text: &str| match number(text).filter(|_| numeric) {
            Some(value) => self.term(field, &sortable(value)),
            None => self.term(field, &folded(text)),
        };
        let bound = |bound: &UserInputBound, open_end: &str| match bound {
            UserInputBound::Inclusive(text) if text != "*" => Bound::Included(term(text)),
            UserInputBound::Exclusive(text) if text != "*" => Bound::Excluded(term(text)),
            _ => Bound::Included(self.term(field, open_end)),
        };
        if lower.term_str() == "*" && upper.term_str() == "*" {
            return Ok(vec![self.present()]);
        }
        Ok(vec![Box::new(InvertedIndexRangeQuery::new(
            bound(lower, ""),
            bound(upper, &char::MAX.to_string()),
        ))])
    }
}

fn exactly(term: Term) -> Box<dyn Query> {
    Box::new(TermQuery::new(term, IndexRecordOption::Basic))
}

/// A regular expression for exactly this text.
fn escaped(text: &str) -> String {
    text.chars().map(|letter| format!("\\x{{{:x}}}", u32::from(letter))).collect()
}
