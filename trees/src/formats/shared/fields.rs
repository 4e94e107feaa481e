//! The usual names of a record's parts, as table headings and JSON keys.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Name,
    Description,
    Sequence,
    Structure,
    Pairs,
}

/// How usual `heading` is for `role`, from 0, without regard to case, spaces and punctuation.
pub(crate) fn rank(role: Role, heading: &str) -> Option<usize> {
    let names: &[&str] = match role {
        Role::Name => &["name", "id", "identifier", "accession", "title"],
        Role::Description => &["description"],
        Role::Sequence => &["sequence", "seq", "rnasequence"],
        Role::Structure => &[
            "structure",
            "secondarystructure",
            "dotbracket",
            "dbn",
            "struct",
            "secstruct",
            "ss",
            "hybriddp",
            "hybriddpfull",
        ],
        Role::Pairs => &["basepairs", "pairs"],
    };
    names.iter().position(|name| is_heading(heading, name))
}

/// Whether `heading` is `name`, which is in lower case, without regard to case, spaces and punctuation.
pub(crate) fn is_heading(heading: &str, name: &str) -> bool {
    let letters = heading.chars().filter(|character| character.is_alphanumeric());
    letters.map(|letter| letter.to_ascii_lowercase()).eq(name.chars())
}

/// The column that an option names: by its heading, or else by that in any case, or else by its number from 1.
pub(crate) fn find_column(headings: &[String], wanted: &str) -> Option<usize> {
    let exactly = headings.iter().position(|heading| heading == wanted);
    let in_any_case = headings.iter().position(|heading| heading.eq_ignore_ascii_case(wanted));
    let number = wanted.parse::<usize>().ok().filter(|number| (1..=headings.len()).contains(number));
    exactly.or(in_any_case).or(number.map(|number| number - 1))
}
