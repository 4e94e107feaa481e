//! RNAML, and the RNase P Database's early form of it: a record for each molecule or complex of molecules.

mod document;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::notation::{NO_STRUCTURE, Structure, check_length};
use super::shared::notes::Notes;
use super::shared::ownership::Joining;
use super::shared::text::clipped;
use super::shared::xml_events::{local_name, root_name, walk};
use super::shared::{Parser, ParserOptions};
use crate::Record;
use document::{Base, Molecule, PairKind, Pairing, RnamlDocument};

pub(super) fn recognise(head: &str) -> bool {
    root_name(head).is_some_and(|name| local_name(name) == "rnaml")
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<Rnaml>::default()
}

#[derive(Default)]
struct Rnaml {
    molecules: Vec<Molecule>,
    by_id: FxHashMap<String, usize>,
    waiting: VecDeque<Complex>,
}

/// Molecules that pair with each other, or one alone.
#[derive(Default)]
struct Complex {
    members: Vec<usize>,
    interactions: Vec<Pairing>,
    /// The model to read next.
    model: usize,
}

impl Parser for Rnaml {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        while self.waiting.is_empty() {
            let mut document = RnamlDocument::default();
            if !walk(input, notes, |event, location| document.add(event, location))? {
                return Ok(None);
            }
            self.group(document, notes)?;
            self.claim_text(input);
            notes.leave_unread("RNAML's other elements, such as coordinates and references");
        }
        let Some(mut complex) = self.waiting.pop_front() else { return Ok(None) };
        input.set_record_line(self.molecules[complex.members[0]].line);
        let record = self.record(&complex, notes);
        complex.model += 1;
        if complex.model < self.models(&complex) {
            self.waiting.push_front(complex);
        }
        record.map(Some)
    }

    fn claims_text(&self) -> bool {
        true
    }

    fn joining(&self) -> Joining {
        Joining::Never
    }
}

impl Rnaml {
    /// Joins the molecules that the document pairs with each other.
    fn group(&mut self, document: RnamlDocument, notes: &mut Notes) -> Parsed<()> {
        self.molecules = document.molecules;
        self.by_id = self
            .molecules
            .iter()
            .enumerate()
            .map(|(number, molecule)| (molecule.id.clone(), number))
            .collect();
        let mut parents: Vec<usize> = (0..self.molecules.len()).collect();
        let own = self.molecules.iter().enumerate().flat_map(|(number, molecule)| {
            molecule.models.iter().flatten().map(move |pairing| (number, pairing))
        });
        for (holder, pairing) in own.chain(document.interactions.iter().map(|pairing| (0, pairing))) {
            let [five, three] =
                [0, 1].map(|side| self.molecule_of(&pairing.bases[side], holder, pairing.line));
            let five = find_root(&mut parents, five?);
            let three = find_root(&mut parents, three?);
            if pairing.kind != PairKind::Tertiary {
                parents[five.max(three)] = five.min(three);
            }
        }
        let mut complexes: Vec<Complex> = self.molecules.iter().map(|_| Complex::default()).collect();
        for (number, molecule) in self.molecules.iter().enumerate() {
            match molecule.is_protein {
                true => notes.add(molecule.line, "a protein is left out", &molecule.id),
                false => complexes[find_root(&mut parents, number)].members.push(number),
            }
        }
        for pairing in document.interactions {
            let first = self.molecule_of(&pairing.bases[0], 0, pairing.line)?;
            complexes[find_root(&mut parents, first)].interactions.push(pairing);
        }
        self.waiting = complexes.into_iter().filter(|complex| !complex.members.is_empty()).collect();
        Ok(())
    }

    /// The number of records that `complex` gives: one for each model that all of its members have.
    fn models(&self, complex: &Complex) -> usize {
        let counts = complex.members.iter().map(|&member| self.molecules[member].models.len());
        counts.min().unwrap_or(0).max(1)
    }

    /// A molecule belongs to all the models of its complex, and a `model` element to one.
    fn claim_text(&self, input: &mut Input) {
        let mut first = input.ownership.next_record();
        for complex in &self.waiting {
            let owners = first..first + self.models(complex);
            for molecule in complex.members.iter().map(|&member| &self.molecules[member]) {
                input.ownership.claim(molecule.span.clone(), owners.clone());
                for (span, models) in &molecule.model_spans {
                    if models.start < owners.len() {
                        input
                            .ownership
                            .claim(span.clone(), first + models.start..owners.end.min(first + models.end));
                    }
                }
            }
            for pairing in &complex.interactions {
                input.ownership.claim(pairing.span.clone(), owners.clone());
            }
            first = owners.end;
        }
    }

    fn molecule_of(&self, base: &Base, holder: usize, line: u64) -> Parsed<usize> {
        let is_holder = |molecule: &Molecule| base.molecule.is_empty() || base.molecule == molecule.id;
        let found = self.molecules.get(holder).is_some_and(is_holder).then_some(holder);
        found.or(self.by_id.get(&base.molecule).copied()).ok_or_else(|| {
            ReadError::fatal(format!("a pair names the unknown molecule \"{}\"", clipped(&base.molecule)))
                .at(line, "")
        })
    }

    fn record(&self, complex: &Complex, notes: &mut Notes) -> Parsed<Record> {
        let first = &self.molecules[complex.members[0]];
        let mut letters = Vec::new();
        let mut strands = FxHashMap::default();
        let mut structure = Structure::default();
        let mut pairings: Vec<(usize, &Pairing)> =
            complex.interactions.iter().map(|pairing| (0, pairing)).collect();
        for (&member, molecule) in complex.members.iter().map(|member| (member, &self.molecules[*member])) {
            strands.insert(member, Strand::new(molecule, letters.len()));
            structure.strand_starts.push(letters.len() as u32);
            letters.extend(&molecule.letters);
            check_length(letters.len())?;
            pairings.extend(
                molecule.models.get(complex.model).into_iter().flatten().map(|pairing| (member, pairing)),
            );
        }
        if letters.is_empty() || (pairings.is_empty() && first.models.is_empty()) {
            let cause = if letters.is_empty() { "a molecule without a sequence" } else { NO_STRUCTURE };
            return Err(ReadError::invalid(cause).showing(&first.header.name, 0));
        }
        pairings.sort_by_key(|(_, pairing)| pairing.kind);
        let mut listed = FxHashSet::default();
        let mut paired = vec![false; letters.len()];
        let mut steps = 0;
        for (holder, pairing) in pairings {
            if pairing.pairs < 1 {
                notes.add(pairing.line, "a helix without a length is left out", "");
            }
            for step in 0..pairing.pairs {
                steps += 1;
                check_length(steps)?;
                let position = |base: &Base, shift: i64| {
                    let strand = strands.get(&self.molecule_of(base, holder, pairing.line).ok()?)?;
                    strand.position(base.number?, shift)
                };
                let pair = position(&pairing.bases[0], step).zip(position(&pairing.bases[1], -step));
                let pair = pair
                    .map(|(five, three)| (five.min(three), five.max(three)))
                    .filter(|(five, three)| five != three);
                // A helix repeats the pairs that are listed one by one, whatever their kind.
                let is_new = pair.is_none_or(|pair| listed.insert(pair));
                match pair {
                    _ if pairing.kind == PairKind::Tertiary => {
                        notes.add(pairing.line, "a pair that is not cis Watson-Crick is left out", "");
                    }
                    None => {
                        return Err(ReadError::invalid("a pair lacks two positions within the sequence")
                            .at(pairing.line, ""));
                    }
                    Some(_) if !is_new => {}
                    Some((five, three)) if paired[five] || paired[three] => {
                        notes.add(pairing.line, "a second pair of one base is left out", "");
                    }
                    Some((five, three)) => {
                        paired[five] = true;
                        paired[three] = true;
                        structure.pairs.push((five as u32, three as u32));
                    }
                }
            }
        }
        structure.length = letters.len();
        let mut header = first.header.clone();
        if header.name.is_empty() && first.id.contains(char::is_alphabetic) {
            header.name = first.id.clone();
        }
        if complex.model > 0 && !header.name.is_empty() {
            header.name = format!("{}:{}", header.name, complex.model + 1);
        }
        Ok(header.record(structure.with_letters(Some(&letters), first.line, notes)?))
    }
}

/// The first molecule of `member`'s complex, by union-find with path halving.
fn find_root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}

/// A molecule's place in its complex.
struct Strand {
    start: usize,
    length: usize,
    first_number: i64,
    table: FxHashMap<i64, i64>,
}

impl Strand {
    fn new(molecule: &Molecule, start: usize) -> Strand {
        let first_number = molecule.first_number.filter(|_| molecule.renumbered).unwrap_or(1);
        let table = molecule.numbers.iter().copied().zip(0..).collect();
        Strand { start, length: molecule.letters.len(), first_number, table }
    }

    /// The position `shift` bases after the one that the file calls `number`.
    fn position(&self, number: i64, shift: i64) -> Option<usize> {
        let index =
            if self.table.is_empty() { number - self.first_number } else { *self.table.get(&number)? };
        usize::try_from(index + shift)
            .ok()
            .filter(|&index| index < self.length)
            .map(|index| self.start + index)
    }
}
