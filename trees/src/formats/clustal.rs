//! Clustal alignments with a structure, as LocARNA writes them: a record for each sequence.

use super::shared::alignment::{self, Alignment};
use super::shared::error::Parsed;
use super::shared::input::Input;
use super::shared::notation::is_sequence_word;
use super::shared::notes::Notes;
use super::shared::{Parser, ParserOptions, split_word};

/// The names of a row that holds the consensus structure.
const CONSENSUS: [&str; 3] = ["#S", "#FS", "alifold"];
/// LocARNA's standard output has no first line, so its structure is looked for this far down.
const HEADERLESS_LINES: usize = 2000;

pub(super) fn recognise(head: &str) -> bool {
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
    if lines.peek().is_some_and(|line| is_first_line(line)) {
        return true;
    }
    let is_sequence_row = |line: &&str| is_sequence_word(split_word(line).1);
    let mut rest = lines.take(HEADERLESS_LINES).peekable();
    let has_rows = rest.peek().is_some_and(|line| !line.starts_with(['>', '#']) && is_sequence_row(line));
    has_rows
        && rest
            .find(|line| !is_sequence_row(line))
            .is_some_and(|line| CONSENSUS.contains(&split_word(line).0))
}

pub(super) fn parser(options: &ParserOptions) -> Box<dyn Parser> {
    alignment::parser(read_alignment, "no structure: the alignment has no `#S` or `alifold` row", options)
}

fn is_first_line(line: &str) -> bool {
    line.starts_with("CLUSTAL")
}

/// With `--write-structure`, a row without a name lies above the first sequence and another below the second.
#[derive(Default)]
struct NamelessRows {
    /// A row that waits for the sequence below it.
    above: Option<(u64, String, usize)>,
    /// The sequence that a row would now belong to, in a block that began with one.
    latest: Option<String>,
}

fn read_alignment(input: &mut Input, notes: &mut Notes) -> Parsed<Option<Alignment>> {
    input.skip_lines(str::is_empty)?;
    input.start_record();
    let mut alignment = Alignment::default();
    let mut nameless = NamelessRows::default();
    let mut consensus_name = None;
    let mut is_in_block = false;
    loop {
        let offset = input.offset();
        let Some((line, text)) = input.peek_line()? else { break };
        let (name, rest) = split_word(text.trim());
        // A count of residues or an energy may follow the columns.
        let columns = split_word(rest).0;
        if is_first_line(name) && !alignment.is_empty() {
            break;
        } else if name.is_empty() {
            is_in_block = false;
        } else if CONSENSUS.contains(&name) {
            if *consensus_name.get_or_insert_with(|| name.to_owned()) == name {
                alignment.consensus.extend(line, columns);
            } else {
                notes.add(line, "only the first row of pairs is read, not this one", name);
            }
        } else if text.starts_with([' ', '\t']) && !name.contains(char::is_alphanumeric) {
            // Otherwise this is Clustal's row of conserved columns.
            if let Some(latest) = nameless.latest.take() {
                let member = alignment.member(&latest)?;
                member.structure.extend(line, name);
                member.lines.push(offset..offset + text.len());
            } else if !is_in_block && !name.contains(['*', ':']) {
                nameless.above = Some((line, text.to_owned(), offset));
            }
        } else if !is_first_line(name) && !name.starts_with('#') && name != "//" {
            is_in_block = true;
            let member = alignment.member(name).map_err(|error| error.at(line, text))?;
            member.sequence.extend(line, columns);
            member.lines.push(offset..offset + text.len());
            if let Some((line, row, offset)) = nameless.above.take() {
                member.structure.extend(line, &row);
                member.lines.push(offset..offset + row.len());
                nameless.latest = Some(name.to_owned());
            } else if nameless.latest.is_some() {
                nameless.latest = Some(name.to_owned());
            }
        }
        input.next_line()?;
    }
    Ok((!alignment.is_empty()).then_some(alignment))
}
