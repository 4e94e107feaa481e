//! The tree that a record is compared as, and where its nodes lie in the record.

use crate::{Body, Label, Rna, Tree};

/// The tree made from an RNA. All but `Bases` are those of RNAdistance and ignore the sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum View {
    /// A node for each base pair and unpaired base, labelled by its letters.
    #[default]
    Bases,
    /// The same shape, labelled only as paired or unpaired.
    Full,
    /// A weighted node for each stack and each run of unpaired bases.
    Hit,
    /// A weighted node for each stem and each loop.
    Weighted,
    /// An unweighted node for each loop.
    Coarse,
}

/// Everything that decides which tree a record is compared as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Viewpoint {
    /// The view of an RNA. Other trees have only one.
    pub view: View,
    /// Read every letter of an RNA as `N`, because the other side has no sequence.
    pub shape_only: bool,
    /// Put every node's children in a canonical order.
    pub sort_children: bool,
}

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
    spans: Vec<(u32, Span)>,
}

impl Viewpoint {
    /// The tree that `body` is compared as.
    pub fn tree(self, body: &Body) -> Tree {
        match body {
            Body::Tree(tree) => tree.clone(),
            Body::Rna(rna) if self.shape_only => rna.tree_labelled(|_, partner| match partner {
                Some(_) => Label::pair(b'N', b'N'),
                None => Label::base(b'N'),
            }),
            Body::Rna(rna) => rna.bases_tree(),
        }
    }

    /// The same tree, with positions.
    pub fn viewed(self, body: &Body) -> Viewed {
        let tree = self.tree(body);
        let spans = match body {
            Body::Tree(_) => (0..).zip(tree.preorder_ranks().into_iter().map(Span::at)).collect(),
            Body::Rna(rna) => base_spans(rna),
        };
        Viewed { tree, spans }
    }
}

impl Span {
    /// The one position that is `offset` after the first.
    fn at(offset: u32) -> Span {
        Span { start: offset + 1, end: offset + 1 }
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

fn base_spans(rna: &Rna) -> Vec<(u32, Span)> {
    // A node's postorder number is the rank of its last nucleotide.
    let ends = (0..rna.len()).filter(|&end| rna.partner(end).is_none_or(|start| start < end));
    (0..)
        .zip(ends)
        .flat_map(|(node, end)| {
            rna.partner(end).into_iter().chain([end]).map(move |at| (node, Span::at(at as u32)))
        })
        .collect()
}
