//! Telling dot-bracket from other text.

use super::line::{Line, StructureLine, classify};
use crate::formats::shared::content_lines;
use crate::formats::shared::notation::{is_brackets, is_modified_sequence, is_nucleotides};

/// Shorter runs of dots or nucleotide letters occur in other text.
const SURE_LENGTH: usize = 12;

pub(in crate::formats) fn recognise(head: &str) -> bool {
    let mut lines = data_lines(head);
    lines.next().is_some_and(|(text, line)| match line {
        Line::Title(_) => true,
        Line::Sequence(letters) if is_nucleotides(&letters) => true,
        // A name such as GATA1 looks like a sequence with a modified base, so it must be long or fit the structure.
        Line::Sequence(letters) => {
            let length = letters.chars().count();
            let fits = |line: &StructureLine| line.brackets.len() == length && is_brackets(line.brackets);
            let mut fits_below =
                || lines.next().is_some_and(|(_, line)| matches!(line, Line::Structure(line) if fits(&line)));
            is_modified_sequence(&letters) && (length >= 2 * SURE_LENGTH || fits_below())
        }
        Line::Structure(structure) => {
            let is_chains = text.contains(')') && text.bytes().all(|byte| b"(.) ".contains(&byte));
            (is_brackets(structure.brackets) || is_chains) && !text.ends_with(';') && !is_prose(text)
        }
        _ => false,
    })
}

/// The lines of `head` that are neither comments nor a program's prefaces, each with its kind.
fn data_lines(head: &str) -> impl Iterator<Item = (&str, Line<'_>)> {
    let lines = content_lines(head).map(|text| (text, classify(text)));
    lines.filter(|(_, line)| !matches!(line, Line::Comment | Line::Preface))
}

/// Whether `line` has a full stop or an ellipsis where a structure would be, and words after it.
pub(in crate::formats) fn is_prose(line: &str) -> bool {
    matches!(classify(line), Line::Structure(line) if line.sequence.is_empty()
        && ["." , "..", "..."].contains(&line.brackets)
        && line.rest.contains(char::is_alphabetic))
}

/// Whether `head`, which is recognised as dot-bracket or FASTA, can be nothing else.
pub(in crate::formats) fn is_unmistakable(head: &str) -> bool {
    let is_sure = |line: &StructureLine| {
        let has_stem = line.brackets.contains("..") && line.brackets.contains([')', ']', '}', '>']);
        has_stem || !line.sequence.is_empty() || line.brackets.len() >= SURE_LENGTH
    };
    let mut lines = data_lines(head).map(|(_, line)| line);
    match (lines.next(), lines.next()) {
        (Some(Line::Structure(line)), _) => is_sure(&line),
        (Some(Line::Title(_)), Some(Line::Sequence(letters))) => {
            is_nucleotides(&letters) || is_modified_sequence(&letters)
        }
        (Some(Line::Title(_) | Line::Sequence(_)), Some(Line::Structure(line) | Line::Bracketed(line))) => {
            is_brackets(line.brackets)
        }
        (Some(Line::Sequence(letters)), _) => letters.len() >= SURE_LENGTH,
        _ => false,
    }
}

pub(in crate::formats) fn is_structure_line(line: &str) -> bool {
    matches!(classify(line), Line::Structure(_) | Line::Bracketed(_))
}
