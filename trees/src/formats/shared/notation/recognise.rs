//! Whether a text looks like a sequence or a structure.

use super::modified_bases::is_code;
use super::{Structure, UNKNOWN_BASES, no_base};

/// Whether `text` has only ASCII letters. There is no early exit, so that the loop vectorises.
#[inline]
pub(crate) fn all_letters(text: &[u8]) -> bool {
    text.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic())
}

/// Whether `text` has only dots and round brackets.
#[inline]
pub(crate) fn all_round(text: &[u8]) -> bool {
    text.iter().fold(true, |all, byte| all & matches!(byte, b'.' | b'(' | b')'))
}

fn is_sequence_character(character: char) -> bool {
    let is_sign = |byte: u8| UNKNOWN_BASES.contains(&byte) || b"&+".contains(&byte);
    character.is_ascii_alphabetic() || u8::try_from(character).is_ok_and(is_sign) || is_code(character)
}

/// Whether `word` has only what a sequence may have, and is mostly letters and gaps.
pub(crate) fn is_sequence_word(word: &str) -> bool {
    let usual = word.bytes().filter(|byte| byte.is_ascii_alphabetic() || b"-_".contains(byte)).count();
    2 * usual > word.chars().count() && word.chars().all(is_sequence_character)
}

/// Whether `word` is nucleotides with the codes of modified bases among them.
pub(crate) fn is_modified_sequence(word: &str) -> bool {
    let marks_ends = word.starts_with("5'") || word.ends_with("3'");
    !marks_ends && is_sequence_word(word) && is_nucleotides(&word.replace(is_code, ""))
}

/// Whether `text` could be a sequence and is unlikely to be a word.
pub(crate) fn is_nucleotides(text: &str) -> bool {
    let count = |set: &[u8]| text.bytes().filter(|byte| set.contains(&byte.to_ascii_uppercase())).count();
    let letters = text.bytes().filter(u8::is_ascii_alphabetic).count();
    letters > 0
        && letters + count(UNKNOWN_BASES) + count(b"&+") == text.len()
        && 4 * count(b"ACGUTN") >= 3 * letters
}

/// Whether `text` is plainly meant as dot-bracket, balanced or not.
pub(crate) fn is_brackets(text: &str) -> bool {
    let count = |set: &[u8]| text.bytes().filter(|byte| set.contains(byte)).count();
    let dots = count(b".");
    let brackets = count(b"()[]{}<>");
    let marks = count(b"&+~_-");
    let letters = text.bytes().filter(u8::is_ascii_alphabetic).count();
    let mostly = text.contains("..") && 3 * (dots + brackets) >= 2 * text.len();
    let wholly = dots + brackets + marks + letters == text.len() && letters <= dots && dots + count(b")") > 0;
    let wuss = text.contains("<_") && dots + brackets + marks + letters + count(b",:") == text.len();
    !text.ends_with(';') && (mostly || wholly || wuss)
}

/// Why `line` is neither a sequence nor a structure: the first character in the way, if it is nearly one of them.
pub(crate) fn why_unreadable(line: &str) -> String {
    let line = line.trim();
    let is_mostly =
        |set: &str| 2 * line.chars().filter(|&character| set.contains(character)).count() > line.len();
    let first_not =
        |fits: fn(char) -> bool| line.chars().enumerate().find(|&(_, character)| !fits(character));
    let in_sequence = first_not(|character| character.is_whitespace() || is_sequence_character(character));
    match (in_sequence.filter(|_| is_mostly("ACGUTNacgutn")), Structure::parse(line, false)) {
        (Some((position, character)), _) => no_base(character, position),
        (None, Err(error)) if is_mostly(".()[]{}<>") => error.cause().to_owned(),
        _ => "neither a `>` title, a sequence nor a structure".to_owned(),
    }
}
