//! Stockholm alignments: a record for each sequence, with its own structure or else the consensus.

use rustc_hash::FxHashMap;

use super::shared::error::{Parsed, ReadError};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notation::Structure;
use super::shared::notes::Notes;
use super::shared::ownership::{Rule, Span};
use super::shared::{Parser, ParserOptions, limits, split_word};
use crate::Record;
use crate::consensus::{ALIGNED_ROWS, consensus};

const GAPS: &[u8] = b".-_~";
/// The alignment's fields that each of its records gets as metadata.
const FAMILY_FIELDS: [(&str, &str); 3] =
    [("ID", "family"), ("AC", "family_accession"), ("DE", "family_description")];

pub(super) fn recognise(head: &str) -> bool {
    let mut comments =
        head.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('#'));
    comments.any(|line| is_first_line(line) || line.starts_with("#=G"))
}

pub(super) fn parser(options: &ParserOptions) -> Box<dyn Parser> {
    if options.whole_alignments { Box::new(WholeAlignments) } else { Box::<Stockholm>::default() }
}

fn is_first_line(line: &str) -> bool {
    let word = line.strip_prefix('#').and_then(|rest| rest.trim_start().get(..9));
    word.is_some_and(|word| word.eq_ignore_ascii_case("STOCKHOLM"))
}

/// A row of the alignment, joined from its blocks.
#[derive(Default)]
struct AlignedRow {
    line: u64,
    text: String,
}

#[derive(Default)]
struct Member {
    header: Header,
    sequence: AlignedRow,
    structure: AlignedRow,
    /// Every line that names the sequence.
    lines: Vec<Span>,
}

#[derive(Default)]
struct Alignment {
    family: Header,
    members: Vec<Member>,
    numbers: FxHashMap<String, usize>,
    consensus: AlignedRow,
    /// The number after `#=GF SQ`.
    count: Option<Span>,
}

#[derive(Default)]
struct Stockholm {
    members: std::vec::IntoIter<Member>,
    family: Header,
    consensus: Option<Parsed<Structure>>,
}

impl Parser for Stockholm {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        while self.members.len() == 0 {
            let Some(mut alignment) = read_alignment(input, notes)? else { return Ok(None) };
            // `#=GS` lines may name the sequences in another order.
            alignment.members.sort_by_key(|member| member.sequence.line);
            alignment.claim_text(input);
            notes.leave_unread("the columns of an alignment, and most of its annotations");
            self.consensus = alignment.consensus.structure();
            self.members = alignment.members.into_iter();
            self.family = alignment.family;
        }
        self.members.next().map(|member| self.record(member, input, notes)).transpose()
    }

    fn claims_text(&self) -> bool {
        true
    }
}

/// One record for each alignment.
struct WholeAlignments;

impl Parser for WholeAlignments {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        let Some(Alignment { family: mut header, members, consensus: structure, .. }) =
            read_alignment(input, notes)?
        else {
            return Ok(None);
        };
        let field = |wanted: &str| {
            header.metadata.iter().find(|(key, _)| key == wanted).map(|(_, value)| value.clone())
        };
        header.name = field("family").or_else(|| field("family_accession")).unwrap_or_default();
        let fault = |cause: &str| ReadError::invalid(cause).at(input.record_line(), &header.name);
        let columns = structure
            .structure()
            .ok_or_else(|| fault("the alignment has no structure: `#=GC SS_cons` is missing"))??;
        if let Some(odd) = members.iter().find(|member| member.sequence.text.len() != columns.length) {
            let cause = format!(
                "the sequence has {} columns but SS_cons has {}",
                odd.sequence.text.len(),
                columns.length
            );
            return Err(ReadError::invalid(&cause).at(odd.sequence.line, &odd.header.name));
        }
        let rows: Vec<&[u8]> = members.iter().map(|member| member.sequence.text.as_bytes()).collect();
        let (rna, text) = consensus(&rows, &columns.pairs)
            .map_err(|_| fault("no column has letters in half of the sequences"))?;
        header.metadata.push((ALIGNED_ROWS.to_owned(), text));
        Ok(Some(header.record(rna)))
    }
}

impl Stockholm {
    fn record(&self, member: Member, input: &mut Input, notes: &mut Notes) -> Parsed<Record> {
        let Member { mut header, sequence, structure, .. } = member;
        let line = if sequence.line > 0 { sequence.line } else { structure.line };
        input.set_record_line(line);
        let fault = |cause: &str| ReadError::invalid(cause).at(line, &header.name);
        let own = structure.structure();
        let columns = own.as_ref().or(self.consensus.as_ref());
        let columns =
            columns.ok_or_else(|| fault("no structure: neither a `#=GR ... SS` line nor `#=GC SS_cons`"))?;
        let columns = columns.as_ref().map_err(Clone::clone)?;
        let aligned = sequence.text.as_bytes();
        if aligned.len() != columns.length {
            let found = aligned.len();
            let wanted = columns.length;
            return Err(fault(&format!("the sequence has {found} columns but its structure has {wanted}")));
        }
        let mut letters = Vec::new();
        let mut position = |&letter: &u8| {
            (!GAPS.contains(&letter)).then(|| {
                letters.push(letter);
                letters.len() as u32 - 1
            })
        };
        let positions: Vec<Option<u32>> = aligned.iter().map(&mut position).collect();
        let pairs = columns
            .pairs
            .iter()
            .filter_map(|&(five, three)| positions[five as usize].zip(positions[three as usize]));
        let projected =
            Structure { length: letters.len(), pairs: pairs.collect(), strand_starts: Vec::new() };
        let rna = projected
            .with_letters(Some(&letters), line, notes)
            .map_err(|error| error.at(line, &header.name))?;
        self.family.metadata.iter().for_each(|(key, value)| header.add_field(key, value));
        Ok(header.record(rna))
    }
}

impl AlignedRow {
    fn extend(&mut self, line: u64, text: &str) {
        if self.line == 0 {
            self.line = line;
        }
        self.text.extend(text.split_whitespace());
    }

    /// The pairs of columns, if the row was given. Older files point their angle brackets inwards: `>>..<<`.
    fn structure(&self) -> Option<Parsed<Structure>> {
        let inwards = self.text.chars().find(|mark| matches!(mark, '<' | '>')) == Some('>');
        let turned = |mark| match mark {
            '<' if inwards => '>',
            '>' if inwards => '<',
            _ => mark,
        };
        let text: String = self.text.chars().map(turned).collect();
        (self.line > 0)
            .then(|| Structure::parse(&text, false).map_err(|error| error.at(self.line, &self.text)))
    }
}

impl Alignment {
    fn member(&mut self, name: &str) -> Parsed<&mut Member> {
        let number = self.numbers.get(name).copied().unwrap_or(self.members.len());
        if number == limits::ALIGNED_SEQUENCES {
            return Err(ReadError::limit("the alignment", limits::ALIGNED_SEQUENCES, "sequences"));
        }
        if number == self.members.len() {
            self.numbers.insert(name.to_owned(), number);
            let header = Header { name: name.to_owned(), ..Header::default() };
            self.members.push(Member { header, ..Member::default() });
        }
        Ok(&mut self.members[number])
    }

    /// Notes whose line `text` is. It starts at `offset`.
    fn locate(&mut self, offset: usize, text: &str) -> Parsed<()> {
        let line = offset..offset + text.len();
        let (first, after_first) = split_word(text.trim());
        let (second, after_second) = split_word(after_first);
        match (first, second) {
            ("#=GS" | "#=GR", name) => self.member(name)?.lines.push(line),
            ("#=GF", "SQ") => {
                let end = offset + text.trim_end().len();
                self.count = Some(end - after_second.len()..end);
            }
            _ if first.is_empty() || first.starts_with('#') => {}
            (name, _) => self.member(name)?.lines.push(line),
        }
        Ok(())
    }

    /// The lines that name no sequence stay as long as any sequence does.
    fn claim_text(&self, input: &mut Input) {
        let first = input.ownership.next_record();
        let all = first..first + self.members.len();
        if all.is_empty() {
            return;
        }
        input.ownership.claim(input.record_span(), all.clone());
        for (record, member) in all.clone().zip(&self.members) {
            for line in &member.lines {
                input.ownership.claim_for(line.clone(), record);
            }
        }
        if let Some(count) = &self.count {
            input.ownership.claim_by_rule(count.clone(), all, Rule::Count);
        }
    }

    fn add(&mut self, line: u64, text: &str, notes: &mut Notes) -> Parsed<()> {
        let (first, after_first) = split_word(text);
        let (second, after_second) = split_word(after_first);
        let (third, after_third) = split_word(after_second);
        match (first, second, third) {
            ("#=GC", "SS_cons", _) => self.consensus.extend(line, after_second),
            ("#=GC", extra, _) if extra.starts_with("SS_cons_") => {
                notes.add(line, "only the pairs of SS_cons are read, not those of this line", extra);
            }
            ("#=GR", name, "SS") => self.member(name)?.structure.extend(line, after_third),
            ("#=GS", name, "DE") => {
                let description = &mut self.member(name)?.header.description;
                description.extend([if description.is_empty() { "" } else { " " }, after_third]);
            }
            ("#=GS", name, "AC") => self.member(name)?.header.add_field("accession", after_third),
            ("#=GS", name, "OS") => self.member(name)?.header.add_field("organism", after_third),
            ("#=GF", tag, _) => {
                if let Some((_, key)) = FAMILY_FIELDS.iter().find(|(known, _)| *known == tag) {
                    self.family.add_field(key, after_second);
                }
            }
            _ if first.is_empty() || first.starts_with('#') => {}
            _ => self.member(first)?.sequence.extend(line, after_first),
        }
        Ok(())
    }
}

fn read_alignment(input: &mut Input, notes: &mut Notes) -> Parsed<Option<Alignment>> {
    input.skip_lines(str::is_empty)?;
    input.start_record();
    let mut alignment = Alignment::default();
    let mut ended = false;
    let mut offset = input.offset();
    while let Some((line, untrimmed)) = input.peek_line()?.filter(|_| !ended) {
        let text = untrimmed.trim();
        if is_first_line(text) && !alignment.members.is_empty() {
            break;
        }
        ended = text == "//";
        if !ended {
            alignment.add(line, text, notes).map_err(|error| error.at(line, text))?;
            alignment.locate(offset, untrimmed).map_err(|error| error.at(line, text))?;
        }
        input.next_line()?;
        offset = input.offset();
    }
    if !ended && !alignment.members.is_empty() {
        notes.add(input.record_line(), "the alignment has no closing `//`, so it may be cut short", "");
    }
    alignment.members.retain(|member| member.sequence.line > 0 || member.structure.line > 0);
    Ok((ended || !alignment.members.is_empty()).then_some(alignment))
}
