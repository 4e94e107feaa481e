//! Sequences and bracket strings, as every RNA format spells them.

use super::error::{Parsed, ReadError};
use super::limits::NODES;
use super::notes::Notes;
use crate::Rna;

/// The kinds of bracket, in the order in which pseudoknots are given them.
const OPENING: &[u8; 30] = b"([{<ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const CLOSING: &[u8; 30] = b")]}>abcdefghijklmnopqrstuvwxyz";
/// The dot, WUSS's kinds of loop, and the marks of a G-quadruplex.
pub(crate) const UNPAIRED: &[u8] = b".,:_-~+";
/// What databases write for a base that is unknown or missing.
pub(crate) const UNKNOWN_BASES: &[u8] = b".-_~*?";
/// What alignments write between bases. Only `-` is never a placeholder.
pub(crate) const GAPS: &[u8] = b"-._~";
/// Written for every base of a structure without a sequence. Real sequences are written in upper case.
const NO_LETTER: u8 = b'n';

pub(crate) const NO_STRUCTURE: &str = "a sequence without a structure; give such sequences as FASTA, or predict \
                            their structures with `RNAfold --noPS < sequences.fasta > structures.dbn`";

/// The pairs and strands that a bracket string spells.
#[derive(Default)]
pub(crate) struct Structure {
    pub(crate) length: usize,
    pub(crate) pairs: Vec<(u32, u32)>,
    pub(crate) strand_starts: Vec<u32>,
}

impl Structure {
    /// Reads dot-bracket or WUSS. `+` parts strands if `plus_parts`, and otherwise is an unpaired base.
    ///
    /// Angles and letters open with whichever of their two signs comes first: tRNAscan-SE writes `>>..<<`, and arnie
    /// `a..A` inside a structure that has round brackets.
    pub(crate) fn parse(text: &str, plus_parts: bool) -> Parsed<Structure> {
        check_length(text.len())?;
        if let Some(pairs) = round_pairs(text.as_bytes()) {
            return Ok(Structure { length: text.len(), pairs, strand_starts: Vec::new() });
        }
        let mut pairs = Vec::with_capacity(text.len() / 2);
        let mut strand_starts = Vec::new();
        // The text offset and the position of each open bracket, by kind.
        let mut round = Vec::new();
        let mut others: Vec<Vec<(u32, u32)>> = Vec::new();
        let fault = |offset: usize, what: &str| {
            let character = text[offset..].chars().next().unwrap_or(' ');
            ReadError::invalid(format!("`{character}` at position {} {what}", offset + 1))
                .showing(text, offset)
        };
        let mut is_turned = [None; OPENING.len()];
        let letters_may_turn = text.contains('(');
        let unopened = |offset| fault(offset, "closes nothing: the brackets are unbalanced");
        for (offset, byte) in text.bytes().enumerate() {
            let position = (offset - strand_starts.len()) as u32;
            match byte {
                b'.' => {}
                b'(' => round.push((offset as u32, position)),
                b')' => pairs.push((round.pop().ok_or_else(|| unopened(offset))?.1, position)),
                _ if byte == b'&' || (byte == b'+' && plus_parts) => strand_starts.push(position),
                _ if UNPAIRED.contains(&byte) => {}
                _ => {
                    others.resize(OPENING.len(), Vec::new());
                    let closing = memchr::memchr(byte, CLOSING);
                    let Some(kind) = closing.or_else(|| memchr::memchr(byte, OPENING)) else {
                        return Err(fault(offset, "is not a dot-bracket character"));
                    };
                    if is_turned[kind].is_none() {
                        let has_opening = text.contains(char::from(OPENING[kind]));
                        if byte.is_ascii_lowercase() && !has_opening {
                            return Err(fault(
                                offset,
                                "is not a dot-bracket character, and no capital pairs with it",
                            ));
                        }
                        let may_turn = byte == b'>' || (byte.is_ascii_lowercase() && letters_may_turn);
                        is_turned[kind] = Some(may_turn && has_opening);
                    }
                    if is_turned[kind] == Some(closing.is_some()) {
                        others[kind].push((offset as u32, position));
                    } else {
                        pairs.push((others[kind].pop().ok_or_else(|| unopened(offset))?.1, position));
                    }
                }
            }
        }
        if let Some(&(offset, _)) = others.iter().chain([&round]).filter_map(|open| open.first()).min() {
            return Err(fault(offset as usize, "is never closed: the brackets are unbalanced"));
        }
        Ok(Structure { length: text.len() - strand_starts.len(), pairs, strand_starts })
    }

    /// The structure without the positions that are gaps. A pair that has a gap is dropped.
    pub(crate) fn without_gaps(&self, is_gap: impl Fn(usize) -> bool) -> Structure {
        // The number of bases before each position, and before the end.
        let mut before = vec![0; self.length + 1];
        for position in 0..self.length {
            before[position + 1] = before[position] + u32::from(!is_gap(position));
        }
        let pairs =
            self.pairs.iter().filter(|&&(five, three)| !is_gap(five as usize) && !is_gap(three as usize));
        Structure {
            length: before[self.length] as usize,
            pairs: pairs.map(|&(five, three)| (before[five as usize], before[three as usize])).collect(),
            strand_starts: self
                .strand_starts
                .iter()
                .filter_map(|&start| before.get(start as usize).copied())
                .collect(),
        }
    }

    /// Like [`with_letters`](Self::with_letters), for a record that may be a row of an alignment. `marks` has the
    /// character of each position in the bracket string.
    fn with_aligned_letters(self, letters: &[u8], marks: &[u8], line: u64, notes: &mut Notes) -> Parsed<Rna> {
        let is_aligned = letters.contains(&b'-');
        let has_gap_mark = |position: usize| b"-_~".contains(&marks[position]);
        let is_gap =
            |position: usize| GAPS.contains(&letters[position]) && (is_aligned || has_gap_mark(position));
        if letters.len() != self.length || marks.len() != self.length || !(0..self.length).any(is_gap) {
            return self.with_letters(Some(letters), line, notes);
        }
        notes.add(line, "gap columns are no bases, so positions count without them", "");
        let bases: Vec<u8> =
            (0..self.length).filter(|&position| !is_gap(position)).map(|at| letters[at]).collect();
        self.without_gaps(is_gap).with_letters(Some(&bases), line, notes)
    }

    /// The RNA with these letters, one a position. Placeholders for unknown bases read as `N`.
    pub(crate) fn with_letters(self, letters: Option<&[u8]>, line: u64, notes: &mut Notes) -> Parsed<Rna> {
        check_length(self.length)?;
        let blank =
            |letters: &[u8]| letters.len() == self.length && letters.iter().all(|&base| base == NO_LETTER);
        let letters = letters.filter(|letters| !blank(letters));
        if let Some(letters) = letters {
            note_lower_case(letters, notes);
            note_t_and_u(letters, notes);
        }
        let known = letters.filter(|letters| !all_letters(letters)).map(|odd| as_letters(odd, line, notes));
        let known = known.transpose()?;
        let rna =
            Rna::new(known.as_deref().or(letters), self.length, &self.pairs).map_err(ReadError::invalid)?;
        Ok(rna.with_strand_starts(self.strand_starts))
    }
}

/// A letter for each character of a sequence that has more than letters.
fn as_letters(sequence: &[u8], line: u64, notes: &mut Notes) -> Parsed<Vec<u8>> {
    let text = String::from_utf8_lossy(sequence);
    let letter = |(position, character): (usize, char)| match u8::try_from(character) {
        Ok(letter) if letter.is_ascii_alphabetic() => Ok(letter),
        Ok(placeholder) if UNKNOWN_BASES.contains(&placeholder) => Ok(b'N'),
        _ => modified_base(character)
            .ok_or_else(|| ReadError::invalid(no_base(character, position)).showing(&text, 0)),
    };
    let letters = text.chars().enumerate().map(letter).collect::<Parsed<Vec<u8>>>()?;
    if sequence.iter().any(|base| UNKNOWN_BASES.contains(base)) {
        notes.add(line, "placeholders in a sequence (. _ ~ * ?) are read as N", "");
    }
    if sequence.iter().any(u8::is_ascii_digit) {
        notes.add(line, "digits are modified bases: 6, 7 and 9 are read as A, 1 as U, and others as N", "");
    }
    Ok(letters)
}

/// The letter for a modified base whose code is none. The digits with a parent base are ViennaRNA's.
fn modified_base(code: char) -> Option<u8> {
    match code {
        '6' | '7' | '9' => Some(b'A'),
        '1' => Some(b'U'),
        '0'..='9' => Some(b'N'),
        'Ψ' | 'ψ' => Some(b'P'),
        _ => None,
    }
}

fn no_base(character: char, position: usize) -> String {
    format!("`{character}` at position {} of the sequence is not a base", position + 1)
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

/// A record's letters are in upper case. The fold has no early exit, so that it vectorises.
pub(crate) fn note_lower_case(letters: &[u8], notes: &mut Notes) {
    if letters.iter().fold(false, |any, letter| any | letter.is_ascii_lowercase()) {
        notes.leave_unread("lower case");
    }
}

/// A record's letters have U for T.
pub(crate) fn note_t_and_u(letters: &[u8], notes: &mut Notes) {
    if memchr::memchr2(b'T', b't', letters).is_some() {
        notes.leave_unread("the difference between T and U");
    }
}

/// A record knows of each base only whether it is paired, and with which.
fn note_marks(brackets: &str, rna: &Rna, notes: &mut Notes) {
    if all_round(brackets.as_bytes()) {
        return;
    }
    if brackets.contains("++") || brackets.contains("+~") {
        notes.leave_unread("G-quadruplex marks");
    } else if brackets.contains([',', ':', '_', '-', '~']) {
        notes.leave_unread("the marks of kinds of loop");
    }
    let openings = |text: &str| -> Vec<u8> { text.bytes().filter(|byte| OPENING.contains(byte)).collect() };
    if dot_bracket(rna).is_some_and(|written| openings(&written) != openings(brackets)) {
        notes.leave_unread("the choice of brackets");
    }
}

/// The pairs of the usual structure, which is balanced and has only dots and round brackets. Stems and loops
/// are too short for a branch on the character to be predicted, so every step stores and only counts differ.
fn round_pairs(text: &[u8]) -> Option<Vec<(u32, u32)>> {
    if !all_round(text) {
        return None;
    }
    let (mut open, mut pairs) = (vec![0; text.len() + 1], vec![(0, 0); text.len() / 2 + 1]);
    let mut depth = 0;
    let mut count = 0;
    for (position, &byte) in (0..).zip(text) {
        let closes = usize::from(byte == b')');
        pairs[count] = (open[depth], position);
        open[depth + 1] = position;
        depth = (depth + usize::from(byte == b'(')).checked_sub(closes)?;
        count += closes;
    }
    pairs.truncate(count);
    (depth == 0).then_some(pairs)
}

/// The RNA of a sequence and a bracket string, either of which may mark the strands.
pub(crate) fn rna(sequence: Option<&str>, brackets: &str, line: u64, notes: &mut Notes) -> Parsed<Rna> {
    let rna = match sequence.filter(|letters| has_spaces_alike(letters, brackets)) {
        Some(chains) => {
            parse_strands(Some(&chains.replace(' ', "&")), &brackets.replace(' ', "&"), line, notes)?
        }
        None => parse_strands(sequence, brackets, line, notes)?,
    };
    note_marks(brackets, &rna, notes);
    Ok(rna)
}

/// Whether both have spaces, in the same places.
fn has_spaces_alike(sequence: &str, brackets: &str) -> bool {
    let spaces = |text| memchr::memchr_iter(b' ', str::as_bytes(text));
    spaces(brackets).next().is_some() && spaces(sequence).eq(spaces(brackets))
}

fn parse_strands(sequence: Option<&str>, brackets: &str, line: u64, notes: &mut Notes) -> Parsed<Rna> {
    let sequence = sequence.map(str::as_bytes);
    let Some(strands) = sequence.filter(|letters| memchr::memchr2(b'&', b'+', letters).is_some()) else {
        // A G-quadruplex has runs of `+`, so single ones are NUPACK's marks between strands.
        let plus_parts =
            sequence.is_none_or(|letters| letters.len() < brackets.len()) && !brackets.contains("++");
        return with_any_letters(Structure::parse(brackets, plus_parts)?, sequence, brackets, line, notes);
    };
    let mut structure = Structure::parse(brackets, strands.contains(&b'+'))?;
    let mut letters = Vec::new();
    let mut starts = Vec::new();
    for &byte in strands {
        if b"&+".contains(&byte) { starts.push(letters.len() as u32) } else { letters.push(byte) }
    }
    if !structure.strand_starts.is_empty() && structure.strand_starts != starts {
        return Err(ReadError::invalid(
            "the sequence and the structure part their strands at different places",
        ));
    }
    structure.strand_starts = starts;
    with_any_letters(structure, Some(&letters), brackets, line, notes)
}

fn with_any_letters(
    structure: Structure,
    letters: Option<&[u8]>,
    brackets: &str,
    line: u64,
    notes: &mut Notes,
) -> Parsed<Rna> {
    let Some(letters) = letters.filter(|letters| !all_letters(letters)) else {
        return structure.with_letters(letters, line, notes);
    };
    let has_strands = !structure.strand_starts.is_empty();
    let marks: Vec<u8> = brackets.bytes().filter(|mark| !(has_strands && b"&+".contains(mark))).collect();
    structure.with_aligned_letters(letters, &marks, line, notes)
}

pub(crate) fn check_length(nucleotides: usize) -> Parsed<()> {
    if nucleotides > NODES { Err(ReadError::limit("the structure", NODES, "nucleotides")) } else { Ok(()) }
}

/// Without an early exit, so that it vectorises.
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
    character.is_ascii_alphabetic()
        || u8::try_from(character).is_ok_and(is_sign)
        || modified_base(character).is_some()
}

/// Whether `word` has only what a sequence may have, and is mostly letters and gaps.
pub(crate) fn is_sequence_word(word: &str) -> bool {
    let usual = word.bytes().filter(|byte| byte.is_ascii_alphabetic() || b"-_".contains(byte)).count();
    2 * usual > word.len() && word.chars().all(is_sequence_character)
}

/// Whether `word` is nucleotides with the codes of modified bases among them.
pub(crate) fn is_modified_sequence(word: &str) -> bool {
    is_sequence_word(word) && is_nucleotides(&word.replace(|code| modified_base(code).is_some(), ""))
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

/// The letter that files hold for `position`.
pub(crate) fn written_letter(rna: &Rna, position: usize) -> char {
    char::from(rna.sequence().map_or(NO_LETTER, |letters| letters[position]))
}

/// The sequence as files hold it, with `&` between strands.
pub(crate) fn written_sequence(rna: &Rna) -> String {
    in_strands(rna, |position| written_letter(rna, position))
}

/// The structure in dot-bracket: round brackets for the tree's pairs, other kinds for the pseudoknots, and
/// `&` between strands. `None` if the pseudoknots need more kinds of bracket than the 29 that there are.
pub fn dot_bracket(rna: &Rna) -> Option<String> {
    let mut marks = vec![b'.'; rna.len()];
    for (five, three) in rna.nested_pairs() {
        marks[five as usize] = b'(';
        marks[three as usize] = b')';
    }
    // The 3' ends of the pairs that are open, by kind; each pair takes the first kind that it nests in.
    let mut open = vec![Vec::new(); if rna.pseudoknots().is_empty() { 0 } else { OPENING.len() }];
    for &(five, three) in rna.pseudoknots() {
        let kind = (1..open.len()).find(|&kind| {
            while open[kind].pop_if(|end| *end < five).is_some() {}
            open[kind].last().is_none_or(|&end| three < end)
        })?;
        open[kind].push(three);
        marks[five as usize] = OPENING[kind];
        marks[three as usize] = CLOSING[kind];
    }
    Some(in_strands(rna, |position| char::from(marks[position])))
}

/// [`dot_bracket`], or why there is none.
pub(crate) fn written_structure(rna: &Rna) -> Result<String, &'static str> {
    dot_bracket(rna).ok_or("its pseudoknots need more than 29 kinds of bracket")
}

fn in_strands(rna: &Rna, character: impl Fn(usize) -> char) -> String {
    let mut text = String::with_capacity(rna.len() + rna.strand_starts().len() + 1);
    let mut start = 0;
    for end in rna.strand_starts().iter().map(|&end| end as usize).chain([rna.len()]) {
        text.extend((start > 0).then_some('&'));
        text.extend((start..end).map(&character));
        start = end;
    }
    text
}
