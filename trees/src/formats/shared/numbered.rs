//! Files with a numbered row for each base: what CT and BPSEQ share.

use super::error::{Parsed, ReadError};
use super::header::Header;
use super::input::Input;
use super::notation::{Structure, UNKNOWN_BASES, check_length};
use super::notes::{COMMENTS, Notes};
use crate::Rna;

pub(crate) const NUMBERING: &str = "the numbering of bases";

const MOST_HEADER_LINES: usize = 10_000;
/// Detection looks for the first row this far down, and then at the rows up to the second limit.
const MOST_TITLE_LINES: usize = 40;
const SAMPLED_LINES: usize = 60;

pub(crate) struct Row {
    pub(crate) number: u32,
    /// `?` for a name of several letters, as modified bases have.
    pub(crate) letter: u8,
    /// 0 for none.
    pub(crate) partner: u32,
    pub(crate) starts_strand: bool,
    pub(crate) ends_strand: bool,
    /// The base has no number in its own strand.
    pub(crate) unnumbered: bool,
    /// The file gives the base a second number, which is not its position.
    pub(crate) renumbered: bool,
}

/// The cells of a row, also as a spreadsheet saves them.
pub(crate) fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty())
}

/// The letter that a row's base cell stands for.
pub(crate) fn letter(cell: &str) -> Option<u8> {
    match cell.as_bytes() {
        &[letter] => (letter.is_ascii_alphabetic() || UNKNOWN_BASES.contains(&letter)).then_some(letter),
        name => (name.len() <= 3
            && name.iter().all(u8::is_ascii_alphanumeric)
            && name.iter().any(u8::is_ascii_alphabetic))
        .then_some(b'?'),
    }
}

/// The number that starts `line`, and the rest.
pub(crate) fn leading_number(line: &str) -> Option<(u32, &str)> {
    let line = line.trim();
    let (number, rest) = line.split_once([' ', '\t', ',', ';']).unwrap_or((line, ""));
    Some((number.parse().ok()?, rest))
}

/// Whether the first numbered lines of `head`, below any header, are rows that count up.
pub(crate) fn recognise(head: &str, parse: fn(&str) -> Option<Row>) -> bool {
    let lines: Vec<&str> = super::content_lines(head).take(SAMPLED_LINES).collect();
    let Some(start) = lines.iter().take(MOST_TITLE_LINES).position(|line| parse(line).is_some()) else {
        return false;
    };
    let rows: Vec<Row> = lines[start..].iter().map_while(|line| parse(line)).collect();
    let counts_up = rows.get(1).is_some_and(|next| next.number.checked_sub(1) == Some(rows[0].number));
    // One row alone may be a line of prose, unless all above it is a header.
    let is_header =
        |line: &&str| line.starts_with('>') || line.contains(':') || leading_number(line).is_some();
    let is_lone_start = rows[0].number == 1 && lines[..start].iter().all(is_header);
    let has_base =
        |line: &&str| parse(line).is_some() && cells(line).nth(1).is_some_and(|base| base.len() == 1);
    !head.trim_start().starts_with(['(', '{', '[', '<'])
        && (counts_up || is_lone_start)
        && lines.iter().any(has_base)
}

/// One structure's rows and the lines above them.
#[derive(Default)]
pub(crate) struct Block {
    pub(crate) above: Vec<(u64, String)>,
    pub(crate) rows: Vec<Row>,
    lines: Vec<u64>,
}

/// Cuts a file into blocks.
pub(crate) struct Blocks {
    parse: fn(&str) -> Option<Row>,
    /// What a row looks like, for errors.
    expected: &'static str,
    /// The lines since the last row.
    between: Vec<(u64, String)>,
    /// Where the text of the latest block ends.
    end: Option<usize>,
}

impl Blocks {
    pub(crate) fn new(parse: fn(&str) -> Option<Row>, expected: &'static str) -> Blocks {
        Blocks { parse, expected, between: Vec::new(), end: None }
    }

    /// The next block. It ends where the numbers start again, or after as many rows as `count` finds in the
    /// lines above it, if other lines follow.
    pub(crate) fn next(
        &mut self,
        input: &mut Input,
        notes: &mut Notes,
        count: fn(&Block) -> Option<usize>,
    ) -> Parsed<Option<Block>> {
        input.start_record();
        let mut block = Block::default();
        let mut fault = None;
        let mut announced = None;
        let start = self.end.unwrap_or(input.offset());
        let mut end = start;
        let mut first_stray_end = start;
        let bad_row = |(line, text): &(u64, String)| {
            ReadError::invalid(format!("expected {}", self.expected)).at(*line, text)
        };
        while let Some((line, text)) = input.peek_line()? {
            let row = (self.parse)(text);
            let is_row = row.is_some();
            if let Some(row) = row {
                if text.contains('#') {
                    notes.leave_unread(COMMENTS);
                }
                if let (Some(first), Some(last)) = (block.rows.first(), block.rows.last()) {
                    let is_full = announced == Some(block.rows.len()) && !self.between.is_empty();
                    let restarts = row.number == first.number || (row.number == 1 && last.number != 0);
                    if is_full || restarts {
                        break;
                    }
                    if !self.between.is_empty() {
                        notes.leave_unread(COMMENTS);
                    }
                    let stray = self.between.drain(..).find(|(_, text)| !text.starts_with('#'));
                    fault = fault.or(stray.as_ref().map(bad_row));
                    if fault.is_none() && last.number.checked_add(1) != Some(row.number) {
                        let cause = format!("base {} follows base {}", row.number, last.number);
                        fault = Some(ReadError::invalid(cause).at(line, text));
                    }
                } else {
                    block.above = std::mem::take(&mut self.between);
                    announced = count(&block);
                }
                block.rows.push(row);
                block.lines.push(line);
                check_length(block.rows.len())?;
            } else if cells(text).next().is_some() {
                if self.between.len() == MOST_HEADER_LINES {
                    return Err(ReadError::limit("the header", MOST_HEADER_LINES, "lines").at(line, text));
                }
                self.between.push((line, text.trim().to_owned()));
            }
            input.next_line()?;
            if is_row {
                end = input.offset();
            } else if self.between.len() == 1 {
                first_stray_end = input.offset();
            }
        }
        let Some(last) = block.rows.last() else {
            let lines = std::mem::take(&mut self.between);
            if let Some(numbered) = lines.iter().find(|(_, text)| leading_number(text).is_some()) {
                input.ownership.claim_whole(start..input.offset());
                return Err(bad_row(numbered));
            }
            if !lines.is_empty() {
                notes.leave_unread(COMMENTS);
            }
            for (line, text) in lines.iter().filter(|(_, text)| !text.starts_with('#')) {
                notes.add(*line, "ignored", text);
            }
            return Ok(None);
        };
        // A damaged last row would otherwise pass for part of the next header.
        let goes_on = |(_, text): &(u64, String)| {
            leading_number(text).is_some_and(|(number, _)| number.checked_sub(1) == Some(last.number))
        };
        if announced != Some(block.rows.len()) && self.between.first().is_some_and(goes_on) {
            fault = fault.or(Some(bad_row(&self.between.remove(0))));
            end = first_stray_end;
        }
        // The lines after the last row are the header of the next block.
        input.ownership.claim_whole(start..end);
        self.end = Some(end);
        input.set_record_line(block.above.last().map_or(block.lines[0], |&(line, _)| line));
        fault.map_or(Ok(Some(block)), Err)
    }
}

/// What comment lines and `Key: value` lines say.
pub(crate) fn header(lines: &[(u64, String)], notes: &mut Notes) -> Parsed<Header> {
    let mut header = Header::default();
    for (line, text) in lines {
        if leading_number(text).is_some() && cells(text).nth(1).and_then(letter).is_some() {
            return Err(ReadError::invalid("a damaged first row").at(*line, text));
        }
        match text.strip_prefix('>') {
            // UFold writes `>seq length: 12  seq name: x`.
            Some(title) if title.starts_with("seq length:") => {
                header.set_title(title.split_once("seq name:").map_or("", |(_, name)| name));
            }
            Some(title) => header.set_title(title),
            None if text.starts_with('#') || text.contains(':') => header.add_comment(text, notes),
            None => notes.add(*line, "ignored as a title", text),
        }
    }
    Ok(header)
}

impl Block {
    /// The RNA, without the rows whose index is `dropped`; a strand ends where they were.
    pub(crate) fn rna(&self, dropped: impl Fn(usize) -> bool, notes: &mut Notes) -> Parsed<Rna> {
        let first = self.rows[0].number;
        if first != 1 || self.rows.iter().any(|row| row.renumbered) {
            notes.leave_unread(NUMBERING);
        }
        let mut structure = Structure::default();
        let mut letters = Vec::new();
        let mut positions = Vec::with_capacity(self.rows.len());
        for (index, (row, &line)) in self.rows.iter().zip(&self.lines).enumerate() {
            let position = letters.len() as u32;
            positions.push(position);
            if row.partner != 0 {
                let fault = |what: &str| {
                    ReadError::invalid(format!("base {} pairs with {}, {what}", row.number, row.partner))
                        .at(line, "")
                };
                let other = row
                    .partner
                    .checked_sub(first)
                    .map(|other| other as usize)
                    .filter(|&other| other < self.rows.len());
                let other = other.ok_or_else(|| fault("which is not in the structure"))?;
                match self.rows[other].partner {
                    _ if other == index => return Err(fault("which is itself")),
                    0 => return Err(fault("whose row says that it is unpaired")),
                    third if third != row.number => {
                        return Err(fault(&format!("whose row pairs it with {third}")));
                    }
                    _ if other < index => structure.pairs.push((positions[other], position)),
                    _ => {}
                }
            }
            let is_dropped = dropped(index);
            structure.strand_starts.extend((row.starts_strand || is_dropped).then_some(position));
            if !is_dropped {
                structure.strand_starts.extend(row.ends_strand.then_some(position + 1));
                letters.push(row.letter);
            }
        }
        structure.length = letters.len();
        structure.with_letters(Some(&letters), self.lines[0], notes)
    }
}

/// Each base's partner from 1, or 0, with the pseudoknots.
pub(crate) fn partners(rna: &Rna) -> Vec<u32> {
    let mut partners = vec![0; rna.len()];
    for (five, three) in rna.nested_pairs().chain(rna.pseudoknots().iter().copied()) {
        partners[five as usize] = three + 1;
        partners[three as usize] = five + 1;
    }
    partners
}
