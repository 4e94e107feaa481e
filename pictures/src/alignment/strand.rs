//! One RNA of an alignment, in the order in which its tree reads it.

use std::ops::Range;

use dendrex_trees::{Rna, Viewed};

use crate::comparison::{Fate, Side, offsets};

/// A *place* counts nucleotides in reading order, a *position* in the record's order; both from 0.
pub struct Strand<'a> {
    pub rna: &'a Rna,
    pub side: Side<'a>,
    /// The position of place 0. Only a re-rooted tree starts anywhere but at 0.
    pub start: usize,
    /// By position; `None` where the view has no node for the nucleotide.
    fates: Vec<Option<Fate>>,
    whole: bool,
    /// The places that take part, if a sequence alignment decides that rather than the nodes.
    pub aligned: Option<Range<usize>>,
}

impl<'a> Strand<'a> {
    pub fn new(side: Side<'a>, rna: &'a Rna, node_fates: &[Fate]) -> Strand<'a> {
        let viewed = side.viewed;
        let fates = side.owners(rna).into_iter().map(|node| Some(node_fates[node?])).collect();
        // A re-rooted tree starts at one end or the other of its first node.
        let first = viewed.tree.preorder().into_iter().find(|&node| viewed.spans(node as usize).count() > 0);
        let ends = first.into_iter().flat_map(|node| viewed.spans(node as usize)).take(2);
        let mut starts = std::iter::once(0).chain(ends.map(|span| offsets(span).start));
        let start = starts.find(|&start| reads_from(viewed, start, rna.len())).unwrap_or(0);
        Strand { rna, side, start, fates, whole: side.region.is_none(), aligned: None }
    }

    pub fn position(&self, place: usize) -> usize {
        (place + self.start) % self.rna.len()
    }

    pub fn place(&self, position: usize) -> usize {
        (position + self.rna.len() - self.start) % self.rna.len()
    }

    pub fn fate(&self, place: usize) -> Fate {
        self.fates[self.position(place)].unwrap_or(Fate::Outside)
    }

    pub fn takes_part(&self, place: usize) -> bool {
        match &self.aligned {
            Some(places) => places.contains(&place),
            None => self.whole || self.fate(place) != Fate::Outside,
        }
    }

    /// Whether the nucleotide at `place` is a match for the one of `other` that shares its column.
    pub fn matches(&self, place: usize, other: &Strand, other_place: usize) -> bool {
        match self.aligned {
            Some(_) if self.rna.sequence().is_none() || other.rna.sequence().is_none() => true,
            Some(_) => self.letter(place) == other.letter(other_place),
            None => self.fate(place) == Fate::Matched,
        }
    }

    pub fn letter(&self, place: usize) -> u8 {
        self.rna.letter(self.position(place))
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        self.side.viewed.tree.is_leaf(node)
    }

    /// The places of each span of `node`, in reading order.
    pub fn runs(&self, node: usize) -> Vec<Vec<usize>> {
        let places = |span| offsets(span).map(|position| self.place(position)).collect();
        let mut runs: Vec<Vec<usize>> = self.side.viewed.spans(node).map(places).collect();
        runs.sort_unstable();
        runs
    }
}

/// Whether a depth-first walk of the tree meets the nucleotides in their circular order from `start`.
fn reads_from(viewed: &Viewed, start: usize, length: usize) -> bool {
    // The first and last place below each node.
    let mut extents: Vec<Option<(usize, usize)>> = Vec::with_capacity(viewed.tree.len());
    for node in 0..viewed.tree.len() {
        let mut parts: Vec<_> =
            viewed.tree.children_reversed(node).filter_map(|child| extents[child]).collect();
        parts.reverse();
        if !parts.is_sorted() {
            return false;
        }
        let own = viewed.spans(node).flat_map(offsets).map(|at| (at + length - start) % length);
        parts.extend(own.map(|place| (place, place)));
        parts.sort_unstable();
        if !parts.is_sorted_by(|before, after| before.1 < after.0) {
            return false;
        }
        extents.push(parts.first().zip(parts.last()).map(|(first, last)| (first.0, last.1)));
    }
    true
}
