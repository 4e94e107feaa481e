//! tantivy's query parser, guarded against the texts that it would misread or overflow the stack on.

use tantivy::query_grammar::{self, UserInputAst};

/// The parser recurses on brackets and on `NOT`.
const MAX_NESTING: usize = 10;
/// What may follow a number.
const AFTER_NUMBER: [char; 4] = [')', ']', '}', '^'];

/// The query, or what is wrong with it.
pub(super) fn parse(text: &str) -> Result<UserInputAst, String> {
    if text.trim().is_empty() {
        return Err("it is empty".to_owned());
    }
    let bare = without_quoted(text);
    if nesting(&bare) > MAX_NESTING {
        return Err(format!("brackets and NOT nest more than {MAX_NESTING} deep"));
    }
    if let Some(value) = split_number(&bare) {
        return Err(format!("{value} is not a plain number; write it without an exponent, or quote it"));
    }
    query_grammar::parse_query(text).map_err(|_| {
        "the syntax is wrong; try the likes of: name:abc* AND size:[10 TO 50] AND NOT \"two words\""
            .to_owned()
    })
}

/// `text` with one `_` for each escaped letter, quoted phrase and regular expression.
fn without_quoted(text: &str) -> String {
    let (mut bare, mut letters) = (String::new(), text.chars());
    while let Some(letter) = letters.next() {
        let starts_value =
            || bare.chars().next_back().is_none_or(|last| last.is_whitespace() || ":([+-".contains(last));
        let mut rest = letters.clone();
        let is_quoted = match letter {
            '\\' => rest.next().is_some(),
            '"' | '\'' | '/' => starts_value() && skip_past(&mut rest, letter),
            _ => false,
        };
        if is_quoted {
            letters = rest;
        }
        bare.push(if is_quoted { '_' } else { letter });
    }
    bare
}

/// Tells whether there was an unescaped `end`.
fn skip_past(letters: &mut impl Iterator<Item = char>, end: char) -> bool {
    let mut is_escaped = false;
    letters.any(|letter| {
        let ends = letter == end && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        ends
    })
}

/// The greater of the depth of brackets and the longest run of `NOT`.
fn nesting(bare: &str) -> usize {
    let (mut depth, mut negations, mut deepest) = (0usize, 0, 0);
    for word in bare.split_whitespace() {
        negations = if word.ends_with("NOT") { negations + 1 } else { 0 };
        for letter in word.chars() {
            depth = (depth + usize::from(letter == '(')).saturating_sub(usize::from(letter == ')'));
            deepest = deepest.max(depth).max(negations);
        }
    }
    deepest
}

/// A value such as `-1e5`, which the parser reads as the number `-1` and, silently, another word `e5`.
fn split_number(bare: &str) -> Option<&str> {
    let values = bare.match_indices([':', '<', '>', '=']).map(|(place, _)| bare[place + 1..].trim_start());
    let mut negatives = values.filter(|value| value.starts_with('-')).filter_map(|value| {
        value.split(|letter: char| letter.is_whitespace() || AFTER_NUMBER.contains(&letter)).next()
    });
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    negatives.find(|value| {
        value[1..].starts_with(|letter: char| letter.is_ascii_digit())
            && !value[1..].splitn(2, '.').all(is_digits)
    })
}
