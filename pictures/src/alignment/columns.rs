//! Which nucleotides share a column.

use std::ops::Range;

use super::strand::Strand;
use crate::Comparison;

/// Everything here that comes in twos is the query's, then the target's.
pub struct Alignment<'a> {
    pub strands: [Strand<'a>; 2],
    /// The places of nucleotides that the mapping links, by rising query place.
    pub links: Vec<[usize; 2]>,
    /// Every place of both strands, once and in order.
    pub columns: Vec<AlignmentColumn>,
}

pub enum AlignmentColumn {
    /// Two linked nucleotides, or one and a gap.
    Bases([Option<usize>; 2]),
    /// Nucleotides outside the region; one of the two ranges may be empty.
    Skipped([Range<usize>; 2]),
}

impl<'a> Alignment<'a> {
    /// `None` unless both records are RNAs.
    pub fn new(comparison: &'a Comparison<'a>) -> Option<Alignment<'a>> {
        let rnas = comparison.rnas()?;
        let fates = comparison.fates();
        let mut strands = [
            Strand::new(comparison.query, rnas[0], &fates[0]),
            Strand::new(comparison.target, rnas[1], &fates[1]),
        ];
        let mut links: Vec<_> = comparison.columns.iter().map(|&(q, t)| [q as usize, t as usize]).collect();
        if let Some((first, last)) = links.first().zip(links.last()) {
            (0..2).for_each(|side| strands[side].aligned = Some(first[side]..last[side] + 1));
        } else {
            comparison.mapped().for_each(|(q, t)| link_nodes(&strands, [q, t], &mut links));
            links.sort_unstable();
        }

        let mut columns = Vec::new();
        let mut next = [0, 0];
        for link in longest_chain(&links) {
            push_unlinked(&strands, next, link, &mut columns);
            columns.push(AlignmentColumn::Bases(link.map(Some)));
            next = link.map(|place| place + 1);
        }
        push_unlinked(&strands, next, rnas.map(|rna| rna.len()), &mut columns);
        Some(Alignment { strands, links, columns })
    }
}

/// Links the nucleotides of two mapped nodes, from their outer ends inwards, so that pairs meet pairs.
fn link_nodes(strands: &[Strand; 2], nodes: [usize; 2], links: &mut Vec<[usize; 2]>) {
    let [mut query, mut target] = [0, 1].map(|side| strands[side].runs(nodes[side]));
    // A base that is mapped to a pair goes with the end that has its letter.
    let is_like_last = |side: usize, base: &[Vec<usize>], pair: &[Vec<usize>]| match (base, pair) {
        ([base], [first, last]) if strands[side].is_leaf(nodes[side]) => {
            let same = |end: &[usize]| strands[1 - side].letter(end[0]) == strands[side].letter(base[0]);
            same(last) && !same(first)
        }
        _ => false,
    };
    let both_close = query.len() > 1 && target.len() > 1;
    if both_close || is_like_last(0, &query, &target) || is_like_last(1, &target, &query) {
        let [query, target] = [query.pop(), target.pop()].map(|run| run.into_iter().flatten().rev());
        links.extend(query.zip(target).map(<[usize; 2]>::from));
    }
    for (query, target) in query.into_iter().zip(target) {
        links.extend(query.into_iter().zip(target).map(<[usize; 2]>::from));
    }
}

/// The most links that rise on both sides. That is all of them unless children were sorted or a
/// coarse view's loops differ in where their unpaired bases lie.
fn longest_chain(links: &[[usize; 2]]) -> Vec<[usize; 2]> {
    // `ends[k]` ends the chain of `k + 1` links whose last target place is lowest.
    let mut ends = Vec::<usize>::new();
    let mut previous = Vec::with_capacity(links.len());
    for (index, link) in links.iter().enumerate() {
        let length = ends.partition_point(|&end| links[end][1] < link[1]);
        previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&index| previous[index]);
    let mut chain: Vec<_> = backwards.map(|index| links[index]).collect();
    chain.reverse();
    chain
}

/// Adds the columns of the places from `next` up to `end`, none of which shares a column.
fn push_unlinked(
    strands: &[Strand; 2],
    mut next: [usize; 2],
    end: [usize; 2],
    columns: &mut Vec<AlignmentColumn>,
) {
    let mut leading = columns.is_empty();
    while next != end {
        let mut run = |side: usize, inside: bool| {
            let first = next[side];
            next[side] += (first..end[side]).take_while(|&at| strands[side].takes_part(at) == inside).count();
            first..next[side]
        };
        // What precedes the regions comes first, and what follows them last.
        if !std::mem::take(&mut leading) {
            columns.extend(run(0, true).map(|place| AlignmentColumn::Bases([Some(place), None])));
            columns.extend(run(1, true).map(|place| AlignmentColumn::Bases([None, Some(place)])));
        }
        let skipped = [run(0, false), run(1, false)];
        if skipped.iter().any(|range| !range.is_empty()) {
            columns.push(AlignmentColumn::Skipped(skipped));
        }
    }
}
