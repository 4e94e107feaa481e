//! Two records with a mapping between them, and what the mapping makes of each node.

use dendrex_trees::{Record, Rna, Span, Viewed};

/// One of the two records of a [`Comparison`].
#[derive(Clone, Copy, Debug)]
pub struct Side<'a> {
    /// The record.
    pub record: &'a Record,
    /// The tree that was compared, made from `record`.
    pub viewed: &'a Viewed,
    /// The nodes of `viewed` that take part, in any order; `None` for all of them.
    pub region: Option<&'a [u32]>,
    /// Where `record` lies in a longer sequence, whose positions are the ones shown.
    pub locus: Option<Locus>,
}

/// A stretch of one strand of a sequence.
#[derive(Clone, Copy, Debug)]
pub struct Locus {
    /// Its positions in the sequence as given.
    pub span: Span,
    /// Whether it is read as their reverse complement, so that its positions fall.
    pub is_minus: bool,
}

impl Locus {
    /// The position, from 1, of the nucleotide that is `offset` from its 5' end.
    pub fn position(self, offset: usize) -> usize {
        if self.is_minus { self.span.end as usize - offset } else { self.span.start as usize + offset }
    }
}

/// A query, a target and a mapping between their trees.
///
/// A mapped pair is matched if its labels are equal and renamed otherwise. Any other node of a region
/// is deleted from the query or inserted in the target.
#[derive(Clone, Copy, Debug)]
pub struct Comparison<'a> {
    /// The query.
    pub query: Side<'a>,
    /// The target.
    pub target: Side<'a>,
    /// Pairs of a query node and a target node, by postorder number, in any order.
    pub pairs: &'a [(u32, u32)],
    /// Nucleotides of the query and of the target that a sequence alignment joins, from 0 and rising.
    /// If there are any, the aligned text shows them rather than `pairs`.
    pub columns: &'a [(u32, u32)],
}

/// What becomes of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Outside,
    Matched,
    Renamed,
    Deleted,
    Inserted,
}

impl Fate {
    pub const ALL: [Fate; 5] = [Fate::Matched, Fate::Renamed, Fate::Deleted, Fate::Inserted, Fate::Outside];

    pub fn name(self) -> &'static str {
        match self {
            Fate::Matched => "matched",
            Fate::Renamed => "renamed",
            Fate::Deleted => "deleted",
            Fate::Inserted => "inserted",
            Fate::Outside => "not compared",
        }
    }
}

impl Comparison<'_> {
    /// The fate of every node of the query, and of the target.
    pub(crate) fn fates(&self) -> [Vec<Fate>; 2] {
        let mut query = self.query.unmapped_fates(Fate::Deleted);
        let mut target = self.target.unmapped_fates(Fate::Inserted);
        for (q, t) in self.mapped() {
            let same = self.query.viewed.tree.label(q) == self.target.viewed.tree.label(t);
            query[q] = if same { Fate::Matched } else { Fate::Renamed };
            target[t] = query[q];
        }
        [query, target]
    }

    pub(crate) fn mapped(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.pairs.iter().map(|&(q, t)| (q as usize, t as usize))
    }

    pub(crate) fn rnas(&self) -> Option<[&Rna; 2]> {
        Some([self.query.record.body.rna()?, self.target.record.body.rna()?])
    }
}

impl Side<'_> {
    /// The number that users know the record's position `offset` by.
    pub(crate) fn number(&self, offset: usize) -> usize {
        self.locus.map_or(offset + 1, |locus| locus.position(offset))
    }

    fn unmapped_fates(&self, inside: Fate) -> Vec<Fate> {
        let nodes = self.viewed.tree.len();
        let Some(region) = self.region else { return vec![inside; nodes] };
        let mut fates = vec![Fate::Outside; nodes];
        region.iter().for_each(|&node| fates[node as usize] = inside);
        fates
    }

    /// The node that stands for each nucleotide of `rna`, if any does.
    pub(crate) fn owners(&self, rna: &Rna) -> Vec<Option<usize>> {
        let mut owners = vec![None; rna.len()];
        for node in 0..self.viewed.tree.len() {
            self.viewed.spans(node).flat_map(offsets).for_each(|at| owners[at] = Some(node));
        }
        owners
    }
}

/// The positions of `span`, from 0.
pub(crate) fn offsets(span: Span) -> std::ops::Range<usize> {
    span.start as usize - 1..span.end as usize
}
