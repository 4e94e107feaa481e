//! A range of a pivot, with the aligned rows of its relatives.

use std::ops::Range;

use dendrex_homology::{AlignedRow, Model, Profile, Strand, UNKNOWN, code, letter};
use dendrex_trees::{Body, Rna, Sequence, can_pair};

use crate::homology::aligned_row;

/// What a position of an alignment is worth. Alignments run on through unrelated flanks, where few letters are equal
/// and gaps are many, so their ends say little. The values were chosen on the tuning families of Rfam.
const EQUAL: i8 = 2;
const STILL_PAIRED: i8 = 0;
const DIFFERENT: i8 = -1;
const OUTSIDE: i8 = -1;
const DELETED: i8 = -2;
/// Added after an insertion or a deletion.
const AFTER_GAP: i8 = -4;

pub(super) struct Pattern {
    /// Where it starts in the pivot.
    pub start: usize,
    letters: Vec<u8>,
    /// All `None` if the pivot is bare.
    partners: Vec<Option<usize>>,
    is_bare: bool,
    relatives: Vec<AlignedRow>,
}

impl Pattern {
    /// These positions of a record that has letters, with the pairs that lie within them.
    pub fn new(body: &Body, range: Range<usize>) -> Pattern {
        let partner = |position: usize| body.rna()?.partner(position);
        Pattern {
            start: range.start,
            letters: body.letters().unwrap_or_default()[range.clone()].to_vec(),
            partners: partners_within(range, partner),
            is_bare: body.is_bare(),
            relatives: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.letters.len()
    }

    /// A range of this pattern, with these relatives, which are aligned to the whole of it.
    pub fn narrowed(&self, range: Range<usize>, relatives: impl Iterator<Item = AlignedRow>) -> Pattern {
        let cut = |row: AlignedRow| AlignedRow {
            letters: row.letters[range.clone()].to_vec(),
            inserted: row.inserted[range.clone()].to_vec(),
        };
        Pattern {
            start: self.start + range.start,
            letters: self.letters[range.clone()].to_vec(),
            partners: partners_within(range.clone(), |position| self.partners[position]),
            is_bare: self.is_bare,
            relatives: relatives.map(cut).collect(),
        }
    }

    /// The letters of `strand` against the positions of this pattern.
    pub fn row(&self, strand: Strand<'_>, links: &[(u32, u32)]) -> AlignedRow {
        aligned_row(self.len(), links.iter().copied(), |found| letter(strand.code(found.into())))
    }

    /// A score for each position in this alignment with `strand`. It is above 0 where the position looks conserved.
    pub fn conservation(&self, strand: Strand<'_>, links: &[(u32, u32)]) -> Vec<i8> {
        let mut codes = vec![None; self.len()];
        for &(position, found) in links {
            codes[position as usize] = Some(strand.code(found.into()));
        }
        let value = |position: usize| {
            let Some(own) = codes[position] else { return OUTSIDE };
            match self.partners[position].and_then(|partner| codes[partner]) {
                _ if own != UNKNOWN && own == code(self.letters[position]) => EQUAL,
                Some(other) if can_pair(letter(own), letter(other)) => STILL_PAIRED,
                _ => DIFFERENT,
            }
        };
        let mut values: Vec<i8> = (0..self.len()).map(value).collect();
        for (before, after) in links.iter().zip(links.iter().skip(1)) {
            values[before.0 as usize + 1..after.0 as usize].fill(DELETED);
            if *after != (before.0 + 1, before.1 + 1) {
                values[after.0 as usize] += AFTER_GAP;
            }
        }
        values
    }

    pub fn model(&self) -> Model {
        let mut rows = self.relatives.clone();
        rows.push(AlignedRow::ungapped(&self.letters));
        Model::new(Profile::of_family(self.partners.clone(), &rows))
    }

    pub fn into_body(self) -> Body {
        if self.is_bare {
            return Body::Sequence(Sequence::new(self.letters));
        }
        let mut pairs = Vec::new();
        for (five, &partner) in self.partners.iter().enumerate() {
            if let Some(three) = partner.filter(|&three| five < three) {
                pairs.push((five as u32, three as u32));
            }
        }
        Body::Rna(Rna::new(Some(&self.letters), self.len(), &pairs).expect("the pairs of a part nest too"))
    }
}

/// The partners of the positions in `range`, counted from its start. Those outside it are dropped.
fn partners_within(range: Range<usize>, partner: impl Fn(usize) -> Option<usize>) -> Vec<Option<usize>> {
    let within = |position: usize| partner(position).filter(|other| range.contains(other));
    range.clone().map(|position| Some(within(position)? - range.start)).collect()
}
