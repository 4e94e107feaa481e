//! The cascade of lower bounds for one query against one table: sizes, then counts, then strings.
//!
//! Trees pass through it a block at a time, as a mask with one bit for each.

mod counts;
mod strings;

use std::ops::{Range, RangeInclusive};

use dendrex_measures::bounds::sketch::Counts;
use dendrex_measures::bounds::{FOREIGN_CODE, Floor, Known};
use dendrex_measures::{Measure, Setup};
use dendrex_trees::Tree;

use crate::Result;
use crate::cutoff::Cutoff;
use crate::targets::Part;
pub(crate) use counts::Survivors;
pub(crate) use strings::Candidate;

/// The bounds that hold for a measure.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bounds {
    None,
    /// Only sizes: rerooting changes the rest.
    Unrooted,
    /// The query's nodes must be found, but the target may have any others.
    Pattern,
    Whole,
}

/// One query, coded for one table.
pub(crate) struct Probe<'a> {
    pub part: &'a Part,
    bounds: Bounds,
    floor: Floor,
    /// Under `Pattern`: the cheapest deletion, and the cheapest way to lose a label.
    delete: i64,
    lose: i64,
    delete_all: i64,
    nodes: usize,
    leaves: usize,
    counts: Counts,
    /// The nodes whose labels the table lacks.
    foreign: usize,
    /// In postorder and in preorder.
    codes: [Vec<u8>; 2],
}

/// What the cutoff leaves to the trees of one size.
#[derive(Clone, Copy)]
struct Allowance {
    size: usize,
    all_gaps: i64,
    least: i64,
    /// The limit less `least`.
    slack: i64,
}

impl<'a> Probe<'a> {
    pub fn new(query: &Tree, part: &'a Part, setup: &Setup, exhaustive: bool) -> Result<Probe<'a>> {
        let bounds = match setup.measure {
            _ if exhaustive => Bounds::None,
            Measure::Unrooted => Bounds::Unrooted,
            measure if measure.is_pattern() => Bounds::Pattern,
            _ if setup.maps_whole_trees() => Bounds::Whole,
            _ => Bounds::None,
        };
        // An RNA pattern's root is dropped or matches anything.
        let nodes = query.len() - usize::from(bounds == Bounds::Pattern && setup.rna);
        let labels =
            if matches!(bounds, Bounds::Pattern | Bounds::Whole) { &query.labels()[..nodes] } else { &[] };
        let (mut postorder, mut counts, mut foreign) =
            (Vec::with_capacity(labels.len()), Counts::default(), 0);
        for &label in labels {
            let code = part.table.code(label)?.unwrap_or(FOREIGN_CODE);
            match counts.get_mut(usize::from(code)) {
                Some(count) => *count = count.saturating_add(1),
                None => foreign += 1,
            }
            postorder.push(code);
        }
        let mut preorder = postorder.clone();
        if bounds == Bounds::Whole {
            query
                .preorder_ranks()
                .iter()
                .zip(&postorder)
                .for_each(|(&rank, &code)| preorder[rank as usize] = code);
        }
        let cheapest = setup.costs.floor();
        Ok(Probe {
            floor: Floor::of(&setup.costs),
            delete: cheapest.delete,
            lose: cheapest.delete.min(cheapest.rename),
            delete_all: setup.costs.delete_all(query),
            leaves: (0..query.len()).filter(|&node| query.is_leaf(node)).count(),
            codes: [postorder, preorder],
            part,
            bounds,
            nodes,
            counts,
            foreign,
        })
    }

    #[inline]
    fn least_by_size(&self, size: usize) -> i64 {
        match self.bounds {
            Bounds::None => -Known::NO_LIMIT,
            Bounds::Unrooted => self.floor.of_sizes(self.nodes - 1, size - 1),
            Bounds::Pattern => self.delete * self.nodes.saturating_sub(size) as i64,
            Bounds::Whole => self.floor.of_sizes(self.nodes, size),
        }
    }

    #[inline]
    fn allowance(&self, size: usize, cutoff: &Cutoff) -> Allowance {
        let (all_gaps, least) = (self.delete_all + self.part.most_insert(size), self.least_by_size(size));
        let slack = if self.bounds == Bounds::None { 0 } else { cutoff.limit(all_gaps) - least };
        Allowance { size, all_gaps, least, slack }
    }

    /// The best promise of any tree of these sizes, or `None` if sizes alone rule all of them out.
    pub fn promise_of_sizes(&self, sizes: RangeInclusive<usize>, cutoff: &Cutoff) -> Option<f64> {
        let (smallest, largest) = sizes.into_inner();
        // The bound is linear on each side of the query's size.
        let corners = [smallest, self.nodes.clamp(smallest, largest), largest];
        let least = corners.map(|size| self.least_by_size(size)).into_iter().min()?;
        let all_gaps = self.delete_all + self.part.most_insert(largest);
        (self.bounds == Bounds::None || least <= cutoff.limit(all_gaps))
            .then(|| cutoff.promise(least, all_gaps))
    }

    /// The trees outside of which sizes alone rule out a hit. Only for distances.
    pub fn window(&self, cutoff: &Cutoff) -> Range<usize> {
        let runs = self.part.table.size_runs();
        let (smaller, larger) = runs.split_at(runs.partition_point(|run| run.size < self.nodes));
        let fits = |size: usize| self.allowance(size, cutoff).slack >= 0;
        let first = smaller.partition_point(|run| !fits(run.size));
        let more = if self.part.inserts_evenly() {
            larger.partition_point(|run| fits(run.size))
        } else {
            larger.len()
        };
        match &runs[first..smaller.len() + more] {
            [] => 0..0,
            [first, .., last] | [first @ last] => first.trees.start..last.trees.end,
        }
    }

    /// The greatest cost of a hit with this tree, without unpacking it.
    pub fn limit_for(&self, tree: usize, record: u32, cutoff: &Cutoff) -> i64 {
        let size = if cutoff.is_relative() { self.part.table.size(tree) } else { 0 };
        cutoff.limit_for(self.delete_all + self.part.most_insert(size), record)
    }
}
