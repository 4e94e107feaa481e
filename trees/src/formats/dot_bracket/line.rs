//! The kinds of line in a dot-bracket file.

use std::borrow::Cow;

use crate::formats::shared::notation::{
    Structure, UNKNOWN_BASES, all_letters, all_round, is_brackets, is_modified_sequence, is_nucleotides,
    is_sequence_word,
};
use crate::formats::shared::text::strip_prefix_in_any_case;
use crate::formats::shared::{is_number, split_word};

/// How the remarks start that folding programs print below a structure, in lower case.
const REMARKS: [&str; 17] = [
    "frequency of mfe",
    "minimum free energy",
    "free energy",
    "ensemble diversity",
    "free energies:",
    "initial concentrations",
    "length =",
    "energy =",
    "specified motif detected",
    "ud motif",
    "k\tl\t",
    "zuker suboptimal",
    "log partition coefficient",
    "viterbi score",
    "energy(kcal/mol)",
    "parse time",
    "energycutoff =",
];
/// The same for those above it, such as the energy of each loop.
const PREFACES: [&str; 9] = [
    "external loop",
    "interior loop",
    "hairpin loop",
    "hairpin  loop",
    "multi loop",
    "multi    loop",
    "g-quadruplex ",
    "correcting for presence",
    "beam size",
];

pub(super) enum Line<'a> {
    Blank,
    Comment,
    /// What follows `>`.
    Title(&'a str),
    Sequence(Cow<'a, str>),
    Structure(StructureLine<'a>),
    /// A structure with its energy in square brackets: the ensemble below another structure, or else one of Zuker's
    /// suboptimal structures.
    Bracketed(StructureLine<'a>),
    /// Like a remark, about the structure that follows.
    Preface,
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
    /// The energy is a sum, as RNAalifold gives it for the consensus of an alignment.
    pub(super) is_consensus: bool,
}

impl StructureLine<'_> {
    pub(super) fn has_only_brackets(&self) -> bool {
        self.sequence.is_empty() && self.energy.is_empty() && self.rest.is_empty()
    }
}

pub(super) fn classify(line: &str) -> Line<'_> {
    let line = line.trim();
    match line.as_bytes() {
        [] => return Line::Blank,
        [b'#' | b';', ..] => return Line::Comment,
        [b'>', ..] if !points_inwards(line) => return Line::Title(&line[1..]),
        [b'@'] => return Line::Remark,
        bytes if all_letters(bytes) => return Line::Sequence(line.into()),
        bytes if all_round(bytes) => {
            return Line::Structure(StructureLine { brackets: line, ..StructureLine::default() });
        }
        _ => {}
    }
    if is_remark(line) {
        return Line::Remark;
    }
    if is_preface(line) {
        return Line::Preface;
    }
    let (first, after_first) = split_word(line);
    let (second, after_second) = split_word(after_first);
    let (third, after_third) = split_word(after_second);
    let none = StructureLine::default();
    if is_structure(first) {
        with_trailer(StructureLine { brackets: first, ..none }, after_first)
    } else if is_rank(first) && is_structure(second) && is_number(third) && third.contains('.') {
        // RNAlocmin and barriers number their structures.
        with_trailer(StructureLine { brackets: second, ..none }, after_second)
    } else if let Some(neighbourhood) = neighbourhood(line).filter(|_| is_number(second)) {
        Line::Structure(neighbourhood)
    } else if first == "seq" && third.is_empty() && is_nucleotides(second) {
        Line::Sequence(second.into())
    } else if is_pair_family(first) && third.is_empty() && !second.is_empty() && !is_nucleotides(second) {
        if first == "cWW" {
            Line::Structure(StructureLine { brackets: second, ..none })
        } else {
            Line::Remark
        }
    } else if is_number(first) && is_structure(second) {
        Line::Structure(StructureLine { energy: first, brackets: second, rest: after_second, ..none })
    } else if is_sequence_of(first, second) && is_structure(second) && energy(after_first).is_none() {
        with_trailer(StructureLine { sequence: first, brackets: second, ..none }, after_second)
    } else if is_sequence_of(second, third) && is_brackets(third) {
        with_trailer(StructureLine { name: first, sequence: second, brackets: third, ..none }, after_third)
    } else if second.is_empty() && is_sequence(first) {
        Line::Sequence(first.into())
    } else {
        sequence_in_blocks(line).map_or(Line::Other, |letters| Line::Sequence(letters.into()))
    }
}

/// The sequence of a line that has it in blocks, perhaps with positions or energies around them.
fn sequence_in_blocks(line: &str) -> Option<String> {
    let blocks = line.split_whitespace().filter(|word| !is_number(word));
    let letters: String = blocks.clone().collect();
    // The signs of a remark such as `(-1.2)` are codes of modified bases too.
    let is_modified = || is_modified_sequence(&letters) && blocks.clone().all(is_sequence_word);
    (is_nucleotides(&letters) || is_modified()).then_some(letters)
}

/// Whether `word` is the sequence of the structure `brackets`, which follows it on one line.
fn is_sequence_of(word: &str, brackets: &str) -> bool {
    is_nucleotides(word) || (is_modified_sequence(word) && word.chars().count() == brackets.len())
}

/// Whether `line` is RNAdistance's result, such as `f: 4`. Its option `-B` prints the aligned structures below it.
pub(super) fn is_distances(line: &str) -> bool {
    matches!(split_word(line.trim()), ("f:" | "F:", distances) if is_number(split_word(distances).0))
}

/// Whether `line` is part of a folding program's output that follows a structure and is no record.
pub(in crate::formats) fn is_remark(line: &str) -> bool {
    let is_figure = |word: &str| word.parse::<f64>().is_ok();
    // RNAcofold and RNAmultifold head their tables with the names of complexes.
    let is_complex = |name: &str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_uppercase());
    let names_complexes =
        line.starts_with('A') && line.contains("\t\t") && line.split("\t\t").all(is_complex);
    starts_with_any(line, &REMARKS)
        || line.split_whitespace().all(is_figure)
        || names_complexes
        || line.starts_with("AB\t")
}

fn is_preface(line: &str) -> bool {
    let ends_in_figure = line.ends_with(|last: char| last.is_ascii_digit());
    (starts_with_any(line, &PREFACES) && (ends_in_figure || line.starts_with('C')))
        || is_distances(line)
        || line.contains(" sequences; length of alignment ")
}

fn starts_with_any(line: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| strip_prefix_in_any_case(line, start).is_some())
}

/// Whether a line that starts with `>` is a structure such as `>>..<<`.
fn points_inwards(line: &str) -> bool {
    let word = split_word(line).0;
    word.bytes().all(|byte| b"<>.-".contains(&byte)) && word.contains('<') && word.contains('.')
}

fn is_rank(word: &str) -> bool {
    word.parse::<u32>().is_ok()
}

/// Whether `word` is a family of pairs after Leontis and Westhof, as RNApolis puts before each row of them.
pub(super) fn is_pair_family(word: &str) -> bool {
    matches!(word.as_bytes(), [b'c' | b't', b'W' | b'H' | b'S', b'W' | b'H' | b'S'])
}

/// A row of RNA2Dfold's table: two distances, some figures with the energy among them, and the structure.
fn neighbourhood(line: &str) -> Option<StructureLine<'_>> {
    let (figures, brackets) = line.rsplit_once('\t').filter(|(_, last)| all_round(last.as_bytes()))?;
    let cells: Vec<&str> = figures.splitn(8, '\t').collect();
    // With the partition function, the energy of the ensemble comes last.
    let ([first, second, energy] | [first, second, _, energy] | [first, second, _, _, _, energy, _]) =
        cells[..]
    else {
        return None;
    };
    let rest = &line[..first.len() + 1 + second.len()];
    let is_row = is_number(first.trim()) && is_number(energy.trim());
    is_row.then(|| StructureLine { brackets, energy: energy.trim(), rest, ..StructureLine::default() })
}

/// Whether `line` is the constraint that LinearFold repeats below a sequence of this length.
pub(super) fn is_constraint(line: &str, length: usize) -> bool {
    line.len() == length && line.contains('?') && line.bytes().all(|byte| b"?.()".contains(&byte))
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
        // With a stray digit it is a damaged structure, whose error should name that digit.
        let digits = word.bytes().filter(u8::is_ascii_digit).count();
        let is_marks = word.bytes().all(|byte| b".,:_-~+&|".contains(&byte) || byte.is_ascii_digit());
        !word.is_empty() && is_marks && (digits == 0 || (word.contains("..") && 2 * digits < word.len()))
    } else {
        // `x` forbids a pair in a constraint. It is no structure, but much less a sequence.
        let is_constraint = word.bytes().all(|byte| b".x|".contains(&byte));
        word.contains('.') && (is_constraint || Structure::parse(word, false).is_ok())
    }
}

fn is_word_in_brackets(word: &str, letters: usize) -> bool {
    2 * letters > word.len() && !word.contains("..") && Structure::parse(word, false).is_err()
}

fn with_trailer<'a>(mut line: StructureLine<'a>, trailer: &'a str) -> Line<'a> {
    // RNAfold -p marks the ensemble with [energy], and the centroid and MEA structures with {energy ...}.
    let summary = trailer.strip_prefix(['[', '{']).map(|inside| inside.trim_start().split([']', '}', ' ']));
    if let Some(energy) = summary.and_then(|mut words| words.next()).filter(|word| is_number(word)) {
        line.energy = energy;
        return if trailer.starts_with('[') { Line::Bracketed(line) } else { Line::Remark };
    }
    (line.energy, line.rest) = energy(trailer).unwrap_or(("", trailer));
    let inside = trailer.strip_prefix('(').and_then(|opened| opened.split_once(')'));
    line.is_consensus = inside.is_some_and(|(sum, _)| sum.contains(" = "));
    Line::Structure(line)
}

/// The number that starts `trailer`, bare or in round brackets, and what follows.
pub(in crate::formats) fn energy(trailer: &str) -> Option<(&str, &str)> {
    let (inside, rest) = match trailer.strip_prefix('(') {
        Some(opened) => opened.split_once(')')?,
        None => split_word(trailer),
    };
    let number = split_word(inside.trim_start()).0;
    is_number(number).then_some((number, rest.trim_start()))
}
