//! Where the nodes of a tree lie in its record.

use crate::{Rna, Tree};

/// Positions `start..=end` of a record, from 1: nucleotides of an RNA, preorder places of any other tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first position.
    pub start: u32,
    /// The last position.
    pub end: u32,
}

/// A record's tree together with the positions that each node stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Viewed {
    /// The tree.
    pub tree: Tree,
    /// Pairs of a node and one of its spans, sorted. An RNA's root may have none.
    pub(super) spans: Vec<(u32, Span)>,
}

impl Span {
    /// The one position that is `offset` after the first.
    fn at(offset: u32) -> Span {
        Span { start: offset + 1, end: offset + 1 }
    }

    /// The `length` positions from the one that is `offset` after the first.
    pub(super) fn run(offset: usize, length: usize) -> Span {
        Span { start: offset as u32 + 1, end: (offset + length) as u32 }
    }
}

impl Viewed {
    /// Another tree over the same record: its node `k` stands for what `origins[k]` stood for here, if anything.
    pub fn rearranged(&self, tree: Tree, origins: &[Option<u32>]) -> Viewed {
        let known = (0..).zip(origins).filter_map(|(node, origin)| Some((node, (*origin)? as usize)));
        let spans =
            known.flat_map(|(node, origin)| self.spans(origin).map(move |span| (node, span))).collect();
        Viewed { tree, spans }
    }

    /// The positions that `node` itself stands for, without those of its descendants, in rising order.
    pub fn spans(&self, node: usize) -> impl Iterator<Item = Span> + '_ {
        let first = self.spans.partition_point(|entry| (entry.0 as usize) < node);
        self.spans[first..].iter().take_while(move |entry| entry.0 as usize == node).map(|entry| entry.1)
    }

    /// The positions that `nodes` stand for, as the fewest spans, in rising order.
    pub fn covered(&self, nodes: impl IntoIterator<Item = usize>) -> Vec<Span> {
        let mut spans: Vec<Span> = nodes.into_iter().flat_map(|node| self.spans(node)).collect();
        spans.sort_unstable();
        spans.dedup_by(|next, kept| {
            let touches = next.start <= kept.end + 1;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        spans
    }
}

/// The spans of a tree that is not an RNA.
pub(super) fn preorder_spans(tree: &Tree) -> Vec<(u32, Span)> {
    (0..).zip(tree.preorder_ranks().into_iter().map(Span::at)).collect()
}

/// The spans of the views with a node for each pair and unpaired base.
pub(super) fn base_spans(rna: &Rna) -> Vec<(u32, Span)> {
    // A node's postorder number is the rank of its last nucleotide.
    let ends = (0..rna.len()).filter(|&end| rna.partner(end).is_none_or(|start| start < end));
    (0..)
        .zip(ends)
        .flat_map(|(node, end)| {
            rna.partner(end).into_iter().chain([end]).map(move |at| (node, Span::at(at as u32)))
        })
        .collect()
}
