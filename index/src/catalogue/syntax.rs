//! tantivy's query parser, guarded against the texts that it would misread or overflow the stack on.

use tantivy::query_grammar::{self, UserInputAst};

use super::number::{MINUS, is_number};

/// The parser recurses on brackets and on `NOT`.
const MAX_NESTING: usize = 10;
/// What may follow a number.
const AFTER_NUMBER: [char; 4] = [')', ']', '}', '^'];
/// The letters that comparisons are made of.
const COMPARING: [char; 4] = ['<', '>', '=', '!'];
/// Stands for each byte of text that is no syntax.
const HIDDEN: &str = "\0";

/// The query, or what is wrong with it. `is_field` tells the fields that records have.
pub(super) fn parse(text: &str, is_field: impl Fn(&str) -> bool) -> Result<UserInputAst, String> {
    if text.trim().is_empty() {
        return Err("it is empty".to_owned());
    }
    if nesting(&hide_quoted(text)) > MAX_NESTING {
        return Err(format!("brackets and NOT nest more than {MAX_NESTING} deep"));
    }
    let text = add_colons(text, is_field)?;
    let text = protect_negative_numbers(&text)?;
    refuse_false_operators(&text)?;
    let text = capitalise_or(&text);
    query_grammar::parse_query(&text).map_err(|_| {
        "the syntax is wrong; try the likes of: name:abc* AND size:[10 TO 50] AND NOT \"two words\""
            .to_owned()
    })
}

/// `text` with its escaped letters, quoted phrases and regular expressions hidden. All offsets stay.
fn hide_quoted(text: &str) -> String {
    let mut masked = String::new();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        let starts_value = |last: char| last.is_whitespace() || ":([+-=".contains(last);
        let mut rest = letters.clone();
        let is_quoted = match letter {
            '\\' => rest.next().is_some(),
            '"' | '\'' | '/' => {
                masked.chars().next_back().is_none_or(starts_value) && skip_past(&mut rest, letter)
            }
            _ => false,
        };
        if is_quoted {
            letters = rest;
            let end = text.len() - letters.as_str().len();
            masked.push_str(&HIDDEN.repeat(end - masked.len()));
        } else {
            masked.push(letter);
        }
    }
    masked
}

/// `masked` with the groups of values hidden too, as in `size:(>5 AND <9)` and `name: IN [a=b]`.
fn hide_value_groups(masked: &str) -> String {
    let mut outside = String::new();
    let mut depth = 0usize;
    for letter in masked.chars() {
        match letter {
            '[' | '{' => depth += 1,
            '(' if depth > 0 || outside.trim_end().ends_with(':') => depth += 1,
            _ => {}
        }
        if depth > 0 {
            outside.push_str(&HIDDEN.repeat(letter.len_utf8()));
        } else {
            outside.push(letter);
        }
        if matches!(letter, ')' | ']' | '}') {
            depth = depth.saturating_sub(1);
        }
    }
    outside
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
fn nesting(masked: &str) -> usize {
    let mut depth = 0usize;
    let mut negations = 0;
    let mut deepest = 0;
    for word in masked.split_whitespace() {
        negations = if word.ends_with("NOT") { negations + 1 } else { 0 };
        for letter in word.chars() {
            match letter {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                _ => {}
            }
            deepest = deepest.max(depth).max(negations);
        }
    }
    deepest
}

/// The value that `text` starts with.
fn first_value(text: &str) -> &str {
    let ends_value = |letter: char| letter.is_whitespace() || AFTER_NUMBER.contains(&letter);
    text.trim_start().split(ends_value).next().unwrap_or_default()
}

/// The word that `text` ends with, unless it is the value of a field.
fn last_free_word(text: &str) -> Option<&str> {
    let text = text.trim_end();
    let word = text.rsplit(|letter: char| letter.is_whitespace() || letter == '(').next()?;
    let is_value = word.contains(':') || text[..text.len() - word.len()].trim_end().ends_with(':');
    let word = word.trim_start_matches(['+', '-']);
    let is_word = !word.is_empty() && !word.contains(HIDDEN) && !["AND", "OR", "NOT"].contains(&word);
    (is_word && !is_value).then_some(word)
}

/// Writes `size>50` as `size:>50`, and `name=x` as `name:x`. The parser would search for their words.
/// Words such as `A>G` and `gene=x` stay as they are, unless they start with a field.
fn add_colons(text: &str, is_field: impl Fn(&str) -> bool) -> Result<String, String> {
    let masked = hide_value_groups(&hide_quoted(text));
    let mut written = String::new();
    let mut copied = 0;
    for (start, _) in masked.match_indices(COMPARING) {
        let before = &masked[..start];
        let Some(field) = last_free_word(before).filter(|word| !word.contains(COMPARING)) else { continue };
        let end = masked.len() - masked[start..].trim_start_matches(COMPARING).len();
        let operator = &text[start..end];
        let value = first_value(&text[end..]);
        let is_order = ["<", "<=", ">", ">="].contains(&operator);
        if is_order && is_number(field) && value.split(COMPARING).next().is_some_and(&is_field) {
            return Err("the field comes first, as in size:>50 or size:[10 TO 50]".to_owned());
        }
        // With a number after it, an unknown word is a misspelt field, which the error will say.
        let is_comparison = is_field(field) || is_order && is_number(value);
        let spelling = match operator {
            _ if !is_comparison => continue,
            _ if is_order => operator,
            "=" | "==" => "",
            "!" => continue,
            "!=" | "<>" => return Err(format!("write NOT {field}:{value}")),
            _ => return Err(format!("{operator} is no comparison; write <, <=, =, >= or >")),
        };
        written.extend([text[copied..start].trim_end(), ":", spelling]);
        copied = end;
    }
    Ok(written + &text[copied..])
}

/// The parser ends a negative number at its last plain digit, and silently takes the rest of `-1e5` or `-5,5`
/// for another word. It leaves a number with a typographic minus whole.
fn protect_negative_numbers(text: &str) -> Result<String, String> {
    let masked = hide_quoted(text);
    let mut written = String::new();
    let mut copied = 0;
    for (start, _) in masked.match_indices('-') {
        let before = masked[..start].trim_end();
        let starts_value = before.ends_with([':', '<', '>', '=', '[', '{']) || before.ends_with(" TO");
        let value = first_value(&text[start..]);
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        if !starts_value || value[1..].splitn(2, '.').all(is_digits) {
            continue;
        }
        if is_number(value) {
            written.push_str(&text[copied..start]);
            written.push(MINUS);
            copied = start + 1;
        } else if value[1..].starts_with(|letter: char| letter.is_ascii_digit()) {
            return Err(format!("{value} is not a number; quote it to search for the text"));
        }
    }
    Ok(written + &text[copied..])
}

/// Between conditions on fields, the parser would take `and` for a word, and join all three by `OR`.
fn refuse_false_operators(text: &str) -> Result<(), String> {
    let masked = hide_value_groups(&hide_quoted(text));
    if !masked.contains(':') {
        return Ok(());
    }
    let mut is_value = false;
    for word in masked.split_whitespace() {
        let operator = match word.trim_start_matches('(') {
            "and" | "And" | "&" | "&&" => Some("AND"),
            "not" | "Not" | "!" => Some("NOT"),
            _ => None,
        };
        if let Some(operator) = operator.filter(|_| !is_value) {
            return Err(format!("write {operator} for {word}, or quote it to search for the word"));
        }
        is_value = word.ends_with(':');
    }
    Ok(())
}

/// Between conditions on fields, the parser would take `or` for a word, and add the records that have it.
fn capitalise_or(text: &str) -> String {
    let masked = hide_value_groups(&hide_quoted(text));
    let mut written = text.to_owned();
    for (start, word) in masked.match_indices(" or ") {
        let before = masked[..start].trim_end();
        let after = masked[start + word.len()..].trim_start();
        let joins = !before.is_empty() && !before.ends_with([':', '(']) && !after.is_empty();
        if joins && masked.contains(':') {
            written.replace_range(start..start + word.len(), " OR ");
        }
    }
    written
}
