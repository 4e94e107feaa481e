//! The region of a `homology` hit: columns of nucleotides, from the sequence alignment and the trees' mapping.

use std::ops::Range;

use dendrex_measures::{Mapping, Match, Setup};
use dendrex_trees::{Span, Viewed};

use crate::Detail;

/// A nucleotide of the query and one of the target, from 0.
pub(super) type AlignedBases = (u32, u32);

/// A region is extended over no longer gap than this.
const LONGEST_GAP: u32 = 8;

/// The columns of a mapping between trees in the view `bases`, in rising order.
pub(super) fn columns(query: &Viewed, target: &Viewed, mapping: &Mapping) -> Vec<AlignedBases> {
    let of_nodes = |&(q, t): &(u32, u32)| query.spans(q as usize).zip(target.spans(t as usize));
    let spans = mapping.pairs().iter().flat_map(of_nodes);
    let mut columns: Vec<AlignedBases> =
        spans.map(|(query, target)| (query.start - 1, target.start - 1)).collect();
    columns.sort_unstable();
    columns
}

pub(super) fn target_range(columns: &[AlignedBases]) -> Range<u32> {
    columns.first().zip(columns.last()).map_or(0..0, |(first, last)| first.1..last.1 + 1)
}

/// The node of each nucleotide.
fn owners(viewed: &Viewed) -> Vec<u32> {
    let nodes = 0..viewed.tree.len();
    let mut owners: Vec<(Span, u32)> =
        nodes.flat_map(|node| viewed.spans(node).map(move |span| (span, node as u32))).collect();
    owners.sort_unstable();
    owners.into_iter().map(|(_, node)| node).collect()
}

/// `core`, continued at both ends by the columns of `other`, if the two agree anywhere.
///
/// An extension ends at a paired nucleotide: loose bases beside a region match by chance.
pub(super) fn extended(core: &[AlignedBases], other: &[AlignedBases], target: &Viewed) -> Vec<AlignedBases> {
    if !other.iter().any(|column| core.binary_search(column).is_ok()) {
        return core.to_vec();
    }
    let first = core[0];
    let last = core[core.len() - 1];
    let owners = owners(target);
    let extension = |mut end: AlignedBases, outwards: &mut dyn Iterator<Item = &AlignedBases>| {
        let continues = |&column: &AlignedBases| {
            let before = std::mem::replace(&mut end, column);
            column.0.abs_diff(before.0).abs_diff(column.1.abs_diff(before.1)) <= LONGEST_GAP
        };
        let mut columns: Vec<AlignedBases> = outwards.copied().take_while(continues).collect();
        let is_loose = |column: &mut AlignedBases| target.tree.is_leaf(owners[column.1 as usize] as usize);
        while columns.pop_if(is_loose).is_some() {}
        columns
    };
    let before = extension(first, &mut other.iter().rev().filter(|(q, t)| *q < first.0 && *t < first.1));
    let after = extension(last, &mut other.iter().filter(|(q, t)| *q > last.0 && *t > last.1));
    before.into_iter().rev().chain(core.iter().copied()).chain(after).collect()
}

/// The region from the first column to the last. Two nodes are mapped if all their nucleotides share columns.
pub(super) fn detail(
    query: &Viewed,
    target: &Viewed,
    columns: Vec<AlignedBases>,
    cost: i64,
    setup: &Setup,
) -> Detail {
    let owners = [owners(query), owners(target)];
    let nodes = |&(q, t): &AlignedBases| (owners[0][q as usize], owners[1][t as usize]);
    let mut met: Vec<(u32, u32)> = columns.iter().map(nodes).collect();
    met.sort_unstable();
    let is_whole = |same: &&[(u32, u32)]| {
        let (q, t) = same[0];
        [query.spans(q as usize).count(), target.spans(t as usize).count()] == [same.len(); 2]
    };
    let pairs = met.chunk_by(|a, b| a == b).filter(is_whole).map(|same| same[0]).collect();
    let ends = columns.first().zip(columns.last());
    let spans = [ends.map(|(first, last)| (first.0, last.0)), ends.map(|(first, last)| (first.1, last.1))];
    let [query_region, target_region] = [0, 1].map(|side| {
        let within =
            spans[side].map_or(&[][..], |(first, last)| &owners[side][first as usize..=last as usize]);
        let mut nodes = within.to_vec();
        nodes.sort_unstable();
        nodes.dedup();
        Some(nodes)
    });
    let found = Match { query_region, target_region, ..Match::whole(cost, Mapping::new(pairs)) };
    let [query_spans, target_spans] = spans
        .map(|span| span.map(|(first, last)| Span { start: first + 1, end: last + 1 }).into_iter().collect());
    Detail { query_spans, target_spans, columns, ..Detail::new(query, target, found, setup) }
}
