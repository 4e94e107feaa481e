//! The detail of a match that is an alignment of nucleotides.

use dendrex_measures::{Mapping, Match, Setup};
use dendrex_trees::{Body, Rna, Span, Viewed, Viewpoint};

use super::{Detail, FoldedLocus};

impl Detail {
    /// The region from the first column to the last, of a query and a target. Two nodes are mapped if all their
    /// nucleotides share columns.
    pub(crate) fn of_columns(rnas: [Rna; 2], columns: Vec<(u32, u32)>, setup: &Setup) -> Detail {
        let [query, target] = rnas.map(|rna| Viewpoint::default().viewed(&Body::Rna(rna)));
        let query_nodes = nodes_by_position(&query);
        let target_nodes = nodes_by_position(&target);
        let nodes = |&(q, t): &(u32, u32)| (query_nodes[q as usize], target_nodes[t as usize]);
        let mut met: Vec<(u32, u32)> = columns.iter().map(nodes).collect();
        met.sort_unstable();
        let is_whole = |same: &&[(u32, u32)]| {
            let (q, t) = same[0];
            query.spans(q as usize).count() == same.len() && target.spans(t as usize).count() == same.len()
        };
        let pairs = met.chunk_by(|a, b| a == b).filter(is_whole).map(|same| same[0]).collect();

        let ends = columns.first().zip(columns.last());
        let query_span = ends.map(|(first, last)| Span { start: first.0 + 1, end: last.0 + 1 });
        let target_span = ends.map(|(first, last)| Span { start: first.1 + 1, end: last.1 + 1 });
        let found = Match {
            query_region: Some(nodes_within(&query_nodes, query_span)),
            target_region: Some(nodes_within(&target_nodes, target_span)),
            ..Match::whole(0, Mapping::new(pairs))
        };
        Detail {
            query_spans: query_span.into_iter().collect(),
            target_spans: target_span.into_iter().collect(),
            columns,
            ..Detail::new(&query, &target, found, setup)
        }
    }

    /// Says that a side is only a locus of its record, and moves its positions there.
    pub(crate) fn with_loci(mut self, query: Option<FoldedLocus>, target: Option<FoldedLocus>) -> Detail {
        for (spans, locus) in [(&mut self.query_spans, &query), (&mut self.target_spans, &target)] {
            if let (Some(span), Some(locus)) = (spans.first_mut(), locus) {
                *span = locus.span;
            }
        }
        Detail { query_locus: query, target_locus: target, ..self }
    }
}

/// The node of each nucleotide.
fn nodes_by_position(viewed: &Viewed) -> Vec<u32> {
    let of_node = |node: usize| viewed.spans(node).map(move |span| (span, node as u32));
    let mut nodes: Vec<(Span, u32)> = (0..viewed.tree.len()).flat_map(of_node).collect();
    nodes.sort_unstable();
    nodes.into_iter().map(|(_, node)| node).collect()
}

fn nodes_within(nodes_by_position: &[u32], span: Option<Span>) -> Vec<u32> {
    let Some(span) = span else { return Vec::new() };
    let mut nodes = nodes_by_position[span.start as usize - 1..span.end as usize].to_vec();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
