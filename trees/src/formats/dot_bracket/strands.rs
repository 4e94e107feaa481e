//! Strands that a file parts by other means than `&`: by spaces, or by a title for each.

use super::line::{energy, is_pair_family};
use super::structure_text::{StructureText, is_balanced, is_continuation, positions};
use crate::formats::shared::error::Parsed;
use crate::formats::shared::input::Input;
use crate::formats::shared::notation::check_length;
use crate::formats::shared::notes::Notes;
use crate::formats::shared::split_word;
use crate::formats::shared::text::boundary_before;

/// Three or more words of this length are one strand that is printed in blocks.
const BLOCK: usize = 10;
/// An energy is looked for within this many bytes.
const ENERGY_BYTES: usize = 64;

/// Joins a structure whose chains are parted by spaces, if they make up the `length` of its sequence. Without a
/// sequence, only pairs between the chains show that they are one structure.
pub(super) fn join_spaced(structure: &mut StructureText, length: Option<usize>) {
    let mut chains = vec![structure.brackets.as_str()];
    let mut found = positions(&structure.brackets);
    let mut rest = structure.rest.as_str();
    while !rest.is_empty() && !starts_with_energy(rest) && length.is_none_or(|length| found < length) {
        let (chain, after) = split_word(rest);
        if !is_continuation(chain) {
            break;
        }
        chains.push(chain);
        found += positions(chain);
        rest = after;
    }
    let is_in_blocks =
        chains.len() > 2 && chains[..chains.len() - 1].iter().all(|chain| chain.len() == BLOCK);
    let joined = chains.join(if is_in_blocks { "" } else { "&" });
    let fits = match length {
        Some(length) => found == length,
        None => !is_balanced(chains[0]) && is_balanced(&joined),
    };
    if chains.len() > 1 && fits {
        let trailer = rest.to_owned();
        structure.set_trailer(&trailer);
        structure.brackets = joined;
    }
}

/// Only the start of `text` is looked at, since this is asked for each word of a line.
fn starts_with_energy(text: &str) -> bool {
    energy(&text[..boundary_before(text, ENERGY_BYTES)]).is_some()
}

/// Whether `name` is one that RNApolis and RNApdbee give a chain.
pub(super) fn is_strand(name: &str) -> bool {
    name.starts_with("strand_")
}

/// Appends the entries of further chains, for as long as a pair is open.
pub(super) fn join_titled(
    input: &mut Input,
    name: &mut String,
    sequence: &mut String,
    brackets: &mut String,
    notes: &mut Notes,
) -> Parsed<()> {
    let mut open = open_pairs(brackets);
    loop {
        input.skip_lines(|line| {
            let is_further_row = is_pair_family(split_word(line).0);
            if is_further_row {
                notes.leave_unread("the pairs that are not cis Watson-Crick, or are a base's second");
            }
            is_further_row || line.is_empty()
        })?;
        if open <= 0 {
            return Ok(());
        }
        let Some(next) = input.peek_line()?.and_then(|(_, line)| strand_name(line)) else { return Ok(()) };
        name.extend(["&", next]);
        input.next_line()?;
        sequence.extend(["&", &read_row(input)?]);
        let row = read_row(input)?;
        open += open_pairs(&row);
        brackets.extend(["&", &row]);
        check_length(brackets.len().max(sequence.len()))?;
    }
}

fn strand_name(line: &str) -> Option<&str> {
    line.trim().strip_prefix('>').map(|title| split_word(title).0).filter(|name| is_strand(name))
}

/// The next line without a label such as `seq` or `cWW`; nothing if the next chain starts instead.
fn read_row(input: &mut Input) -> Parsed<String> {
    input.skip_lines(str::is_empty)?;
    let Some((_, line)) = input.peek_line()?.filter(|(_, line)| strand_name(line).is_none()) else {
        return Ok(String::new());
    };
    let row = match split_word(line.trim()) {
        (label, row) if !row.is_empty() && (label == "seq" || is_pair_family(label)) => row.to_owned(),
        (row, _) => row.to_owned(),
    };
    input.next_line()?;
    Ok(row)
}

/// How many more pairs `brackets` opens than it closes.
fn open_pairs(brackets: &str) -> isize {
    let change = |byte: u8| match byte {
        b'(' | b'[' | b'{' | b'<' | b'A'..=b'Z' => 1,
        b')' | b']' | b'}' | b'>' | b'a'..=b'z' => -1,
        _ => 0,
    };
    brackets.bytes().map(change).sum()
}
