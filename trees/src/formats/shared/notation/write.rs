//! An RNA as the text of its sequence and structure.

use super::NO_LETTER;
use super::brackets::{CLOSING, OPENING};
use crate::Rna;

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
