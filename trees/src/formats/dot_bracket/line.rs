//! The kinds of line in a dot-bracket file.

use std::borrow::Cow;

use crate::formats::shared::notation::{
    Structure, UNKNOWN_BASES, all_letters, all_round, is_brackets, is_nucleotides,
};
use crate::formats::shared::{is_number, split_word};

/// How the remarks start that ViennaRNA's programs print between structures.
const REMARKS: [&str; 7] = [
    "frequency of mfe",
    "minimum free energy",
    "free energy of ensemble",
    "ensemble diversity",
    "Free Energies:",
    "AB\t",
    "length =",
];

pub(super) enum Line<'a> {
    Blank,
    Comment,
    /// What follows `>`.
    Title(&'a str),
    Sequence(Cow<'a, str>),
    Structure(StructureLine<'a>),
    /// Part of a folding program's output that is no record: a summary of the ensemble, or a remark.
    Remark,
    Other,
}

#[derive(Default)]
pub(super) struct StructureLine<'a> {
    pub(super) name: &'a str,
    pub(super) sequence: &'a str,
    pub(super) brackets: &'a str,
    pub(super) energy: &'a str,
    pub(super) rest: &'a str,
}

impl StructureLine<'_> {
    /// Whether the line holds nothing that marks the end of a structure.
    pub(super) fn is_bare(&self) -> bool {
        self.sequence.is_empty() && self.energy.is_empty() && self.rest.is_empty()
    }
}

pub(super) fn classify(line: &str) -> Line<'_> {
    let line = line.trim();
    match line.as_bytes() {
        [] => return Line::Blank,
        [b'#' | b';', ..] => return Line::Comment,
        [b'>', ..] => return Line::Title(&line[1..]),
        [b'@'] => return Line::Remark,
        bytes if all_letters(bytes) => return Line::Sequence(line.into()),
        bytes if all_round(bytes) => {
            return Line::Structure(StructureLine { brackets: line, ..StructureLine::default() });
        }
        _ => {}
    }
    if REMARKS.iter().any(|remark| line.starts_with(remark)) || line.split_whitespace().all(is_number) {
        return Line::Remark;
    }
    let (first, after_first) = split_word(line);
    let (second, after_second) = split_word(after_first);
    let (third, after_third) = split_word(after_second);
    let none = StructureLine::default();
    if is_structure(first) {
        with_trailer(StructureLine { brackets: first, ..none }, after_first)
    } else if is_number(first) && is_structure(second) {
        Line::Structure(StructureLine { energy: first, brackets: second, rest: after_second, ..none })
    } else if is_nucleotides(first) && is_structure(second) && energy(after_first).is_none() {
        with_trailer(StructureLine { sequence: first, brackets: second, ..none }, after_second)
    } else if is_nucleotides(second) && is_brackets(third) {
        with_trailer(StructureLine { name: first, sequence: second, brackets: third, ..none }, after_third)
    } else if second.is_empty() && is_sequence(first) {
        Line::Sequence(first.into())
    } else {
        // Blocks of letters, with positions or energies around them.
        let blocks = || line.split_whitespace().filter(|word| !is_number(word));
        let letters: String = blocks().collect();
        if is_nucleotides(&letters) { Line::Sequence(letters.into()) } else { Line::Other }
    }
}

fn is_sequence(word: &str) -> bool {
    word.bytes()
        .all(|byte| byte.is_ascii_alphabetic() || UNKNOWN_BASES.contains(&byte) || b"&+".contains(&byte))
}

/// Letters are bases in a sequence and pseudoknots in a structure, and both may hold dots.
fn is_structure(word: &str) -> bool {
    let letters = word.bytes().filter(u8::is_ascii_alphabetic).count();
    let bracketed = word.contains(['(', ')', '[', ']', '{', '}', '<', '>']);
    if bracketed {
        2 * word.bytes().filter(u8::is_ascii_digit).count() < word.len()
            && !is_word_in_brackets(word, letters)
    } else if letters == 0 {
        !word.is_empty() && word.bytes().all(|byte| b".,:_-~+&|".contains(&byte))
    } else {
        word.contains('.') && Structure::parse(word, false).is_ok()
    }
}

fn is_word_in_brackets(word: &str, letters: usize) -> bool {
    2 * letters > word.len() && !word.contains("..") && Structure::parse(word, false).is_err()
}

fn with_trailer<'a>(mut line: StructureLine<'a>, trailer: &'a str) -> Line<'a> {
    // RNAfold -p marks the ensemble with [energy], and the centroid and MEA structures with {energy ...}.
    let summary = trailer.strip_prefix(['[', '{']).map(|inside| inside.trim_start().split([']', '}', ' ']));
    if summary.and_then(|mut words| words.next()).is_some_and(is_number) {
        return Line::Remark;
    }
    (line.energy, line.rest) = energy(trailer).unwrap_or(("", trailer));
    Line::Structure(line)
}

/// The number that starts `trailer`, bare or in round brackets, and what follows.
pub(super) fn energy(trailer: &str) -> Option<(&str, &str)> {
    let (inside, rest) = match trailer.strip_prefix('(') {
        Some(opened) => opened.split_once(')')?,
        None => split_word(trailer),
    };
    let number = split_word(inside.trim_start()).0;
    is_number(number).then_some((number, rest.trim_start()))
}
