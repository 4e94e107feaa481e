//! The codes of modified bases that are no letters. Each reads as the base that it derives from.
//!
//! ViennaRNA has five such codes. MODOMICS and the tRNA databases have over a hundred, and two of them mean something
//! else to ViennaRNA. So one code that only MODOMICS has decides how the whole sequence is read.

use std::borrow::Cow;

use crate::formats::shared::notes::Notes;

/// Each base with its codes.
type Codes = [(char, &'static str)];

const VIENNA: &Codes = &[('A', "679"), ('U', "1"), ('P', "Ψψ"), ('N', "0")];
/// The codes of MODOMICS before and after its revision of 2023.
const MODOMICS: &Codes = &[
    ('A', "\"/:=[^`£«±âÿœɿʍʩζηξχϨϪЖЧШѢỼ⇓√∞≈≠≡≤"),
    ('C', "%'<>}¡°¿ÇƢʤΛβλμντЩѴℵ∅"),
    ('G', "#(789;|¥æšʆΩγεςφ†€ℑ⇑∉∑∠∨⊄⊆⊇"),
    ('U', "!$)2345\\]{¼½¾ÊÐÞĦƑƕƝɮʭΓΔΖΚαδπρσυωϿЮѶ℘∃∏∝∩∪∫≅≥⊥◊"),
    ('N', "@Ѯ"),
];
/// These are placeholders, unless the sequence has another code.
const ALSO_PLACEHOLDERS: &Codes = &[('A', "*"), ('C', "?")];
/// These part strands, unless the sequence has another code and its structure has a base in their place.
const ALSO_STRAND_BREAKS: &Codes = &[('A', "+"), ('U', "&")];

fn base_in(codes: &Codes, code: char) -> Option<char> {
    codes.iter().find(|(_, known)| known.contains(code)).map(|&(base, _)| base)
}

/// Whether `character` stands for a modified base and for nothing else.
pub(super) fn is_code(character: char) -> bool {
    !character.is_ascii_alphabetic() && base_in(VIENNA, character).or(base_in(MODOMICS, character)).is_some()
}

/// `sequence` with a letter for each code. `is_one_strand` says that `+` and `&` cannot be breaks.
pub(crate) fn without_codes<'a>(
    sequence: &'a str,
    is_one_strand: bool,
    line: u64,
    notes: &mut Notes,
) -> Cow<'a, str> {
    let Some(first) = sequence.chars().find(|&character| is_code(character)) else { return sequence.into() };
    let is_modomics =
        sequence.chars().any(|character| is_code(character) && base_in(VIENNA, character).is_none());
    let mut tables = vec![VIENNA, ALSO_PLACEHOLDERS];
    if is_modomics {
        tables.insert(0, MODOMICS);
    }
    if is_one_strand {
        tables.push(ALSO_STRAND_BREAKS);
    }
    let letter =
        |character: char| tables.iter().find_map(|codes| base_in(codes, character)).unwrap_or(character);
    let what = if is_modomics {
        "signs in a sequence are taken for MODOMICS' codes of modified bases, and read as the unmodified bases"
    } else {
        "signs in a sequence are taken for ViennaRNA's codes of modified bases, and read as the unmodified bases"
    };
    notes.add(line, what, &format!("{first} as {}", letter(first)));
    sequence.chars().map(letter).collect()
}
