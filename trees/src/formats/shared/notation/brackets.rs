//! From a bracket string to its pairs.

use super::{all_round, check_length};
use crate::formats::shared::error::{Parsed, ReadError};

/// The kinds of bracket, in the order in which pseudoknots are given them.
pub(super) const OPENING: &[u8; 30] = b"([{<ABCDEFGHIJKLMNOPQRSTUVWXYZ";
pub(super) const CLOSING: &[u8; 30] = b")]}>abcdefghijklmnopqrstuvwxyz";
/// The dot, WUSS's kinds of loop, and the marks of a G-quadruplex.
pub(crate) const UNPAIRED: &[u8] = b".,:_-~+";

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
        // For each kind, whether it is written the other way round. Its first sign decides.
        let mut opens_with_closing_sign = [None; OPENING.len()];
        let has_round_brackets = text.contains('(');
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
                    if opens_with_closing_sign[kind].is_none() {
                        let has_opening = text.contains(char::from(OPENING[kind]));
                        if byte.is_ascii_lowercase() && !has_opening {
                            return Err(fault(
                                offset,
                                "is not a dot-bracket character, and no capital pairs with it",
                            ));
                        }
                        let may_be_reversed =
                            byte == b'>' || (byte.is_ascii_lowercase() && has_round_brackets);
                        opens_with_closing_sign[kind] = Some(may_be_reversed && has_opening);
                    }
                    if opens_with_closing_sign[kind] == Some(closing.is_some()) {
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
}

/// The pairs of the usual structure, which is balanced and has only dots and round brackets.
///
/// Stems and loops are too short for the processor to predict a branch on the character. So every step writes a
/// pair and an opening, and the character only decides whether `count` and `depth` move past them.
fn round_pairs(text: &[u8]) -> Option<Vec<(u32, u32)>> {
    if !all_round(text) {
        return None;
    }
    let mut open = vec![0; text.len() + 1];
    let mut pairs = vec![(0, 0); text.len() / 2 + 1];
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
