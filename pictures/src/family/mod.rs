//! A reference structure with other sequences aligned to it.

mod conservation;
mod stockholm;

use dendrex_trees::{Rna, complement};

use crate::Comparison;
use crate::alignment::{Alignment, AlignmentColumn};
use crate::comparison::Fate;
pub(crate) use conservation::Covariation;

/// A query and its hits, or a conserved region and the records that have it.
#[derive(Clone, Debug)]
pub struct Family {
    /// What the whole alignment is called.
    pub name: String,
    /// What the reference's own row is called.
    pub reference_name: String,
    /// The sequence and structure that all rows are aligned to.
    pub reference: Rna,
    /// All rows but the reference's.
    pub rows: Vec<Row>,
}

/// One sequence of a [`Family`].
#[derive(Clone, Debug)]
pub struct Row {
    /// Such as `record/12-80`.
    pub name: String,
    /// From 5' to 3'. Those before the first column and after the last are no part of the alignment.
    pub letters: Vec<u8>,
    /// Positions of the reference and of `letters` that are aligned, from 0 and rising.
    pub columns: Vec<(u32, u32)>,
    /// A remark, such as an E-value.
    pub note: String,
}

impl Row {
    /// The target of `comparison`, aligned to the whole sequence that the query is a locus of. For plain trees it
    /// has no letters, and its columns are the nodes that match, in preorder.
    pub fn of(comparison: &Comparison, note: String) -> Row {
        let Some(Alignment { strands, columns, .. }) = Alignment::new(comparison) else {
            return Row::of_trees(comparison, note);
        };
        let both = |column: &AlignmentColumn| match *column {
            AlignmentColumn::Bases([Some(query), Some(target)]) => Some((query as u32, target as u32)),
            _ => None,
        };
        let mut columns: Vec<(u32, u32)> = columns.iter().filter_map(both).collect();
        let target = &strands[1];
        let is_turned = comparison.query.locus.is_some_and(|locus| locus.is_minus);
        let mut name = target.side.record.name.clone();
        if let Some((first, last)) = columns.first().zip(columns.last()) {
            let [start, end] =
                [first.1, last.1].map(|place| target.side.number(target.position(place as usize)));
            name = if is_turned { format!("{name}/{end}-{start}") } else { format!("{name}/{start}-{end}") };
        }
        let mut letters: Vec<u8> = (0..target.rna.len()).map(|place| target.letter(place)).collect();
        for column in &mut columns {
            column.0 = comparison.query.number(column.0 as usize) as u32 - 1;
        }
        // The reference is read as it was given, so it is the target that changes strands.
        if is_turned {
            letters = letters.into_iter().rev().map(complement).collect();
            columns.reverse();
            columns.iter_mut().for_each(|column| column.1 = letters.len() as u32 - 1 - column.1);
        }
        Row { name, letters, columns, note }
    }

    fn of_trees(comparison: &Comparison, note: String) -> Row {
        let [fates, _] = comparison.fates();
        let position = |side: crate::Side, node| side.viewed.spans(node).next().map(|span| span.start - 1);
        let mut columns: Vec<(u32, u32)> = comparison
            .mapped()
            .filter(|&(query, _)| fates[query] == Fate::Matched)
            .filter_map(|(query, target)| {
                position(comparison.query, query).zip(position(comparison.target, target))
            })
            .collect();
        columns.sort_unstable();
        Row { name: comparison.target.record.name.clone(), letters: Vec::new(), columns, note }
    }

    /// The letter that is aligned to the reference's `position`.
    fn letter_at(&self, position: u32) -> Option<u8> {
        let column = self.columns.binary_search_by_key(&position, |column| column.0).ok()?;
        Some(self.letters[self.columns[column].1 as usize])
    }
}
