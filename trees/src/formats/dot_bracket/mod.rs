//! Dot-bracket: a title, a sequence and structures, as databases and folding programs write them.

mod line;
mod strands;
mod text;

use std::collections::VecDeque;

use super::fasta;
use super::shared::batches::{Batches, Drafter};
use super::shared::error::{Parsed, ReadError};
use super::shared::header::{Header, write_title};
use super::shared::input::Input;
use super::shared::letters::Letters;
use super::shared::notation::{
    self, NO_STRUCTURE, Structure, UNPAIRED, check_length, is_brackets, is_nucleotides, why_unreadable,
};
use super::shared::notes::Notes;
use super::shared::output::{Output, Page, RecordPart, rna_of};
use super::shared::{Parser, ParserOptions, content_lines};
use crate::{Body, Record};
use line::{Line, StructureLine, classify, is_constraint};
pub(super) use line::{energy, is_remark};
use text::EntryText;

pub(super) fn recognise(head: &str) -> bool {
    let mut lines = telling_lines(head);
    lines.next().is_some_and(|(text, line)| match line {
        Line::Title(_) => true,
        Line::Sequence(letters) if is_nucleotides(&letters) => true,
        // A name such as GATA1 looks like a sequence with a modified base, so the structure must fit.
        Line::Sequence(letters) => lines.next().is_some_and(|(_, line)| {
            matches!(line, Line::Structure(line) if line.brackets.len() == letters.len() && is_brackets(line.brackets))
                && notation::is_modified_sequence(&letters)
        }),
        Line::Structure(structure) => {
            let is_chains = text.contains(')') && text.bytes().all(|byte| b"(.) ".contains(&byte));
            (is_brackets(structure.brackets) || is_chains) && !text.ends_with(';') && !is_prose(text)
        }
        _ => false,
    })
}

/// The lines of `head` that are neither comments nor a program's prefaces, each with its kind.
fn telling_lines(head: &str) -> impl Iterator<Item = (&str, Line<'_>)> {
    let lines = content_lines(head).map(|text| (text, classify(text)));
    lines.filter(|(_, line)| !matches!(line, Line::Comment | Line::Preface))
}

/// Whether `line` has a full stop or an ellipsis where a structure would be, and words after it.
pub(super) fn is_prose(line: &str) -> bool {
    matches!(classify(line), Line::Structure(line) if line.sequence.is_empty()
        && ["." , "..", "..."].contains(&line.brackets)
        && line.rest.contains(char::is_alphabetic))
}

/// Whether `head`, which is recognised as dot-bracket or FASTA, can be nothing else.
pub(super) fn is_unmistakable(head: &str) -> bool {
    /// Shorter runs of dots or nucleotide letters occur in other text.
    const SURE_LENGTH: usize = 12;
    let is_sure = |line: &StructureLine| {
        let has_stem = line.brackets.contains("..") && line.brackets.contains([')', ']', '}', '>']);
        has_stem || !line.sequence.is_empty() || line.brackets.len() >= SURE_LENGTH
    };
    let mut lines = telling_lines(head).map(|(_, line)| line);
    match (lines.next(), lines.next()) {
        (Some(Line::Structure(line)), _) => is_sure(&line),
        (Some(Line::Title(_)), Some(Line::Sequence(letters))) => {
            is_nucleotides(&letters) || notation::is_modified_sequence(&letters)
        }
        (Some(Line::Title(_) | Line::Sequence(_)), Some(Line::Structure(line) | Line::Bracketed(line))) => {
            is_brackets(line.brackets)
        }
        (Some(Line::Sequence(letters)), _) => letters.len() >= SURE_LENGTH,
        _ => false,
    }
}

pub(super) fn is_structure_line(line: &str) -> bool {
    matches!(classify(line), Line::Structure(_) | Line::Bracketed(_))
}

pub(super) fn parser(options: &ParserOptions) -> Box<dyn Parser> {
    let requires_structures = options.requires_structures;
    Box::new(Batches::new(DotBracket { requires_structures, ..DotBracket::default() }))
}

/// An entry is a header, a sequence and one or more structures; the first two may be missing. With a title and a
/// sequence alone, it is a bare record.
#[derive(Default)]
struct DotBracket {
    requires_structures: bool,
    header: Header,
    titled: bool,
    /// The entry's sequence, or else the last one above it.
    sequence: String,
    has_own_sequence: bool,
    /// The entry's structures have their energies in square brackets.
    has_bracketed_energies: bool,
    /// Structures of this entry so far.
    structures: usize,
    /// Structures that were read ahead, with their lines.
    queued: VecDeque<Gathered>,
    text: EntryText,
}

/// A structure's text, gathered from its lines.
#[derive(Default)]
struct Gathered {
    line: u64,
    offset: usize,
    brackets: String,
    energy: String,
    rest: String,
}

/// The texts of one record.
struct Draft {
    line: u64,
    header: Header,
    sequence: Option<String>,
    /// Empty for a bare record.
    brackets: String,
}

/// What an entry's first lines lead to.
enum Found {
    Structure(Gathered),
    Bare(Draft),
    End,
}

impl Drafter for DotBracket {
    type Draft = Draft;
    const CLAIMS_TEXT: bool = true;

    fn draft(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Draft>> {
        if let Some(gathered) = self.queued.pop_front() {
            input.set_record_line(gathered.line);
            return self.drafted(gathered, input, notes).map(Some);
        }
        let mut gathered = match self.read_to_structure(input, notes)? {
            Found::Structure(gathered) => gathered,
            Found::Bare(draft) => return Ok(Some(draft)),
            Found::End => return Ok(None),
        };
        if self.has_own_sequence && is_constraint(&gathered.brackets, self.sequence.len()) {
            replace_constraint(input, &mut gathered, notes)?;
        }
        if gathered.energy.is_empty() && gathered.rest.is_empty() {
            if self.has_own_sequence {
                read_wrapped(input, &mut gathered, positions(&self.sequence))?;
            } else if self.titled {
                self.read_without_sequence(input, &mut gathered)?;
            }
        } else if gathered.energy.is_empty() {
            strands::join_spaced(&mut gathered, self.has_own_sequence.then(|| positions(&self.sequence)));
        }
        if self.has_own_sequence && strands::is_strand(&self.header.name) {
            strands::join_titled(
                input,
                &mut self.header.name,
                &mut self.sequence,
                &mut gathered.brackets,
                notes,
            )?;
        }
        self.drafted(gathered, input, notes).map(Some)
    }

    fn finish(Draft { line, header, sequence, brackets }: Draft, notes: &mut Notes) -> Parsed<Record> {
        if let Some(text) = sequence.as_ref().filter(|_| brackets.is_empty()) {
            let mut letters = Letters::default();
            letters.push(text, line)?;
            let sequence = letters.finish(&header.name, line, notes)?;
            notes.add(
                line,
                "a record among structures has none, and is read as a bare sequence",
                &header.name,
            );
            return Ok(header.with_body(Body::Sequence(sequence)));
        }
        let rna = notation::rna(sequence.as_deref(), &brackets, line, notes);
        Ok(header.record(rna.map_err(|error| error.at(line, &brackets))?))
    }

    fn bytes(Draft { header, sequence, brackets, .. }: &Draft) -> usize {
        header.bytes() + sequence.as_ref().map_or(0, String::len) + brackets.len()
    }
}

impl DotBracket {
    fn start_entry(&mut self, header: Header, titled: bool) {
        self.header = header;
        self.titled = titled;
        self.has_own_sequence = false;
        self.has_bracketed_energies = false;
        self.structures = 0;
    }

    /// The kind of a line, given the entry so far. `is_awaited` says that this has no structure yet.
    fn classify_in_entry<'a>(&mut self, text: &'a str, is_awaited: bool) -> Line<'a> {
        let follows_sequence = is_awaited && self.has_own_sequence;
        if follows_sequence && is_constraint(text.trim(), self.sequence.len()) {
            return Line::Structure(StructureLine { brackets: text.trim(), ..StructureLine::default() });
        }
        match classify(text) {
            Line::Bracketed(line) if follows_sequence || self.has_bracketed_energies => {
                self.has_bracketed_energies = true;
                Line::Structure(line)
            }
            Line::Bracketed(_) => Line::Remark,
            line => line,
        }
    }

    /// Reads any header and sequence, and the first line of the structure that follows.
    fn read_to_structure(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Found> {
        input.skip_lines(str::is_empty)?;
        input.start_record();
        let mut comments = Header::default();
        // The line that began an entry which has no structure yet.
        let mut begun = None;
        // Where the record's text starts. Remarks above that are about the structure before it.
        let mut start = None;
        let mut offset = input.offset();
        while let Some((number, text)) = input.peek_line()? {
            let line = self.classify_in_entry(text, begun.is_some());
            if !matches!(line, Line::Blank | Line::Remark) {
                start.get_or_insert(offset);
            }
            let start = start.unwrap_or(offset);
            match line {
                Line::Blank => {}
                Line::Preface | Line::Remark | Line::Bracketed(_) => {
                    notes.leave_unread("the further output of a folding program")
                }
                Line::Comment if begun.is_some() => self.header.add_comment(text, notes),
                Line::Comment => comments.add_comment(text, notes),
                // CONTRAfold puts this between a sequence and its structure.
                Line::Title("structure") if begun.is_some() && self.has_own_sequence => {}
                Line::Title(_) if begun.is_some() => break,
                Line::Title(title) => {
                    comments.set_folding_title(title);
                    self.start_entry(std::mem::take(&mut comments), true);
                    begun = Some(number);
                }
                Line::Sequence(letters) => {
                    if begun.is_none() {
                        self.start_entry(std::mem::take(&mut comments), false);
                        begun = Some(number);
                    }
                    if !std::mem::replace(&mut self.has_own_sequence, true) {
                        self.sequence.clear();
                    }
                    self.sequence.push_str(&letters);
                    check_length(self.sequence.len()).map_err(|error| error.at(number, text))?;
                }
                Line::Structure(line) => {
                    let starts_entry = !comments.name.is_empty() || !line.sequence.is_empty();
                    if begun.is_none() && starts_entry {
                        let titled = !comments.name.is_empty();
                        self.start_entry(comments, titled);
                    } else if !line.sequence.is_empty() && self.has_own_sequence {
                        break;
                    }
                    if !line.sequence.is_empty() {
                        self.sequence = line.sequence.to_owned();
                        self.has_own_sequence = true;
                    }
                    if !line.name.is_empty() {
                        self.header.name = line.name.to_owned();
                    }
                    if line.is_consensus && self.has_own_sequence {
                        self.sequence = self.sequence.replace('_', "-");
                    }
                    let [brackets, energy, rest] = [line.brackets, line.energy, line.rest].map(str::to_owned);
                    input.next_line()?;
                    let is_bare_list = !self.titled && !self.has_own_sequence && self.sequence.is_empty();
                    if begun.is_some() || starts_entry || is_bare_list {
                        self.text.start(start, input);
                    }
                    let offset = if begun.is_some() { offset } else { start };
                    return Ok(Found::Structure(Gathered { line: number, offset, brackets, energy, rest }));
                }
                Line::Other => {
                    let error = ReadError::invalid(why_unreadable(text)).at(number, text);
                    let structures = self.skip_entry(input, begun.is_some())?;
                    self.text.add_lone_record(start..input.offset(), input);
                    return Err(error.also_losing(structures.saturating_sub(1)));
                }
            }
            input.next_line()?;
            offset = input.offset();
        }
        let start = start.unwrap_or(offset);
        let Some(line) = begun else {
            self.text.start(start, input);
            return Ok(Found::End);
        };
        self.text.add_lone_record(start..offset, input);
        if self.titled && self.has_own_sequence && !self.requires_structures {
            let header = std::mem::take(&mut self.header);
            let sequence = Some(std::mem::take(&mut self.sequence));
            self.start_entry(Header::default(), false);
            return Ok(Found::Bare(Draft { line, header, sequence, brackets: String::new() }));
        }
        let cause =
            if self.has_own_sequence { NO_STRUCTURE } else { "a title without a sequence or a structure" };
        let shown = if self.header.name.is_empty() { &self.sequence } else { &self.header.name };
        let error = ReadError::invalid(cause).at(line, shown);
        self.start_entry(Header::default(), false);
        Err(error)
    }

    /// Moves past a bad line and, if it was inside an entry, past the structures that depend on it.
    /// Gives the number of those structures.
    fn skip_entry(&mut self, input: &mut Input, inside: bool) -> Parsed<usize> {
        input.next_line()?;
        let mut structures = 0;
        // A wrapped structure ends on the line that closes its brackets.
        let mut open = 0;
        input.skip_lines(|text| {
            let line = classify(text);
            let is_bare_structure = matches!(&line, Line::Structure(line) if line.sequence.is_empty());
            let depends =
                inside && if self.titled { !text.starts_with(['>', '#']) } else { is_bare_structure };
            if let (true, Line::Structure(line)) = (depends, line) {
                open += unclosed(line.brackets, b'(', b')');
                structures += usize::from(open <= 0);
                open = open.max(0);
            }
            depends
        })?;
        self.start_entry(Header::default(), false);
        self.sequence.clear();
        Ok(structures)
    }

    /// With no sequence to give the length, the lines under a title are one wrapped structure, unless each
    /// is whole and they are not cut like a wrapped text.
    fn read_without_sequence(&mut self, input: &mut Input, gathered: &mut Gathered) -> Parsed<()> {
        let mut lines = vec![(gathered.line, gathered.brackets.clone())];
        // Where each line but the first starts.
        let mut offsets = vec![input.offset()];
        let mut open_angles = angles(&gathered.brackets);
        let mut length = gathered.brackets.len();
        while let Some((number, text)) = input.peek_line()? {
            let text = text.trim();
            let bare = matches!(classify(text), Line::Structure(line) if line.is_bare());
            if !(bare || (text.starts_with('>') && open_angles > 0 && is_continuation(text))) {
                break;
            }
            length += text.len();
            check_length(length).map_err(|error| error.at(number, text))?;
            open_angles += angles(text);
            lines.push((number, text.to_owned()));
            input.next_line()?;
            offsets.push(input.offset());
        }
        let Some(((_, last), full @ [_, ..])) = lines.split_last() else { return Ok(()) };
        let width = gathered.brackets.len();
        let even = full.iter().all(|(_, line)| line.len() == width) && last.len() <= width;
        let is_whole = |(_, line): &(u64, String)| Structure::parse(line, false).is_ok();
        let joined: String = lines.iter().map(|(_, line)| line.as_str()).collect();
        let wrapped = match lines.iter().all(is_whole) {
            true => even && last.len() < width && width >= 50 && width.is_multiple_of(10),
            false => even || Structure::parse(&joined, false).is_ok(),
        };
        if wrapped {
            gathered.brackets = joined;
        } else {
            for ((line, brackets), offset) in lines.into_iter().skip(1).zip(offsets) {
                self.queued.push_back(Gathered { line, offset, brackets, ..Gathered::default() });
            }
        }
        Ok(())
    }

    fn drafted(&mut self, gathered: Gathered, input: &Input, notes: &mut Notes) -> Parsed<Draft> {
        let Gathered { line, offset, brackets, energy, rest } = gathered;
        self.text.add_structure(offset, input);
        self.structures += 1;
        if rest.contains(['(', ')', '.']) && rest.bytes().all(|byte| b"(). \t".contains(&byte)) {
            return Err(
                ReadError::invalid("white space inside a structure").at(line, &format!("{brackets} {rest}"))
            );
        }
        let reuses = !self.has_own_sequence && positions(&self.sequence) == positions(&brackets);
        let sequence = (self.has_own_sequence || reuses).then(|| self.sequence.clone());
        self.text.set_sequence(sequence.as_deref(), positions(&brackets), self.has_own_sequence);
        if reuses {
            notes.add(line, "a structure without a sequence takes the one above it", "");
        } else if !self.has_own_sequence {
            self.sequence.clear();
        }
        let mut header = self.header.clone();
        if self.structures > 1 && !header.name.is_empty() {
            header.name = format!("{}:{}", header.name, self.structures);
        }
        for (key, value) in [("energy", energy), ("remark", rest)] {
            if !value.is_empty() {
                header.add_field(key, &value);
            }
        }
        Ok(Draft { line, header, sequence, brackets })
    }
}

/// The number of bases that a sequence or a structure spells.
fn positions(text: &str) -> usize {
    text.len() - memchr::memchr_iter(b'&', text.as_bytes()).count()
}

/// How many more `<` there are than `>`.
fn angles(text: &str) -> isize {
    unclosed(text, b'<', b'>')
}

fn unclosed(text: &str, opening: u8, closing: u8) -> isize {
    text.bytes().map(|byte| isize::from(byte == opening) - isize::from(byte == closing)).sum()
}

fn is_continuation(word: &str) -> bool {
    word.bytes()
        .all(|byte| byte.is_ascii_alphabetic() || UNPAIRED.contains(&byte) || b"()[]{}<>&".contains(&byte))
}

/// Puts the structure on the next line, if there is one, in the place of the constraint that it was folded under.
fn replace_constraint(input: &mut Input, gathered: &mut Gathered, notes: &mut Notes) -> Parsed<()> {
    input.skip_lines(str::is_empty)?;
    let Some((number, Line::Structure(line))) =
        input.peek_line()?.map(|(number, text)| (number, classify(text)))
    else {
        return Ok(());
    };
    let [brackets, energy, rest] = [line.brackets, line.energy, line.rest].map(str::to_owned);
    *gathered = Gathered { line: number, offset: gathered.offset, brackets, energy, rest };
    notes.leave_unread("constraints");
    input.next_line().map(drop)
}

/// Appends the lines that continue a structure, up to `length` positions.
fn read_wrapped(input: &mut Input, gathered: &mut Gathered, length: usize) -> Parsed<()> {
    let width = gathered.brackets.len();
    let mut missing = length.saturating_sub(positions(&gathered.brackets));
    let mut open_angles = if missing > 0 { angles(&gathered.brackets) } else { 0 };
    while missing > 0 {
        input.skip_lines(str::is_empty)?;
        let Some((_, text)) = input.peek_line()? else { break };
        let (word, trailer) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
        // A wrapped line may start with `>` or hold only a pseudoknot's letters.
        let fits = is_continuation(word) && positions(word) <= missing;
        let continues = match classify(text) {
            Line::Structure(line) => line.sequence.is_empty() && line.brackets == word,
            Line::Title(_) => fits && open_angles > 0,
            Line::Sequence(_) => fits && word.len() <= width,
            _ => false,
        };
        if !continues {
            break;
        }
        missing = missing.saturating_sub(positions(word));
        open_angles += angles(word);
        gathered.brackets.push_str(word);
        check_length(gathered.brackets.len())?;
        let ends = !trailer.is_empty();
        if let Some((energy, rest)) = line::energy(trailer.trim()).or(ends.then_some(("", trailer.trim()))) {
            gathered.energy = energy.to_owned();
            gathered.rest = rest.to_owned();
        }
        input.next_line()?;
        if ends {
            break;
        }
    }
    Ok(())
}

pub(super) const OUTPUT: Output =
    Output { write, keeps: &[RecordPart::Titles, RecordPart::Pseudoknots, RecordPart::Strands] };

fn write(record: &Record, page: &mut Page) -> Result<(), String> {
    if record.body.is_bare() {
        return fasta::write(record, page);
    }
    let text = &mut page.text;
    let rna = rna_of(record)?;
    let brackets = notation::written_structure(rna)?;
    text.push('>');
    write_title(record, text)?;
    text.extend(["\n", &notation::written_sequence(rna), "\n", &brackets, "\n"]);
    Ok(())
}
