//! Which tree goes outside, which method fills each table, and the memory that this takes.

use super::band::CutBand;
use super::intervals::IntervalRow;
use super::lanes::LANES;
use super::shape::CutTree;
use crate::gain::Width;

/// A sweep takes over from grids where the square of the degree is this many times the sweep's open starts.
const SWEEP_BREAK_EVEN: usize = 32;
/// Bytes for each node of either tree, outside the tables.
const BYTES_PER_NODE: u64 = 160;

/// The ways to fill an outer node's table. All give the same gains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// For one child only.
    Chain,
    /// Cubic in the node's degree, whatever the depth of the inner tree.
    Grid,
    /// Linear in the node's degree, but slower the deeper the inner tree is.
    Sweep,
}

/// One pass over a band. Each node of the outer tree gets a table of intervals of the inner tree.
pub struct BandPlan<'a> {
    pub outer: &'a CutTree,
    pub inner: &'a CutTree,
    /// Whether the outer tree is the target.
    pub swapped: bool,
    pub band: CutBand,
    /// Whether the tables are kept for a traceback.
    pub trace: bool,
    /// How many intervals' starts a sweep carries past an inner node, on average.
    open_starts: usize,
}

impl<'a> BandPlan<'a> {
    pub fn new(query: &'a CutTree, target: &'a CutTree, blanks: usize, trace: bool) -> BandPlan<'a> {
        // Only the inner tree's intervals are stored, so the tree with the wide nodes goes outside.
        let stored = |outer: &CutTree, inner: &CutTree| {
            let intervals =
                inner.parents().map(|node| inner.degree(node) * inner.degree(node).min(blanks + 1));
            intervals.sum::<usize>().saturating_mul(outer.parents().count())
        };
        let swapped = stored(target, query) < stored(query, target);
        let (outer, inner) = if swapped { (target, query) } else { (query, target) };
        let band = CutBand::new(outer.len(), inner.len(), blanks);
        // A node's start is open from there to the end of its last sibling.
        let open = (0..inner.len()).filter(|&node| inner.slots_up_to(node).len() > 1);
        let open: usize = open.map(|node| inner.parent(node) - inner.leftmost(node)).sum();
        BandPlan { outer, inner, swapped, band, trace, open_starts: (open / inner.len()).min(band.width()) }
    }

    pub fn method(&self, node: usize) -> Method {
        match self.outer.degree(node) {
            1 => Method::Chain,
            degree if degree * degree > SWEEP_BREAK_EVEN * self.open_starts.max(LANES) => Method::Sweep,
            _ => Method::Grid,
        }
    }

    /// An upper bound on the memory of the pass, found in linear time.
    pub fn bytes(&self, gains: Width) -> u64 {
        let outer = self.outer;
        let inner = self.inner;
        let gain_bytes = gains as u64;
        let width = self.band.width().min(inner.len() + 1) as u64;
        let mut intervals_before = vec![0];
        for node in 0..inner.len() {
            intervals_before.push(intervals_before[node] + width.min(inner.slots_up_to(node).len() as u64));
        }
        let table = |node: usize| {
            let ends = self.band.ending(node);
            let rows = ends.len() as u64;
            let intervals = intervals_before[ends.end] - intervals_before[ends.start];
            rows * size_of::<IntervalRow>() as u64
                + gain_bytes * if outer.leftmost(node) == 0 { rows } else { intervals }
        };
        let inner_degree = inner.parents().map(|node| inner.degree(node) as u64).max().unwrap_or(0);
        let cell = gain_bytes * LANES as u64;
        let scratch = |node: usize| {
            let rows = outer.degree(node) as u64 + 1;
            let filling = match self.method(node) {
                Method::Chain => 0,
                Method::Grid => {
                    let blocks = (rows * width).min(inner.len() as u64);
                    let block = rows.min(self.band.width() as u64).pow(2) * gain_bytes;
                    // These two vectors grow by doubling.
                    2 * (blocks * block + rows * width.min(inner_degree + 1) * cell)
                }
                Method::Sweep => 2 * width * cell,
            };
            filling + if self.trace { rows * width * gain_bytes } else { 0 }
        };
        let mut live = 0_u64;
        let mut peak = 0;
        let mut most_scratch = 0;
        for node in outer.parents() {
            live = live.saturating_add(table(node));
            peak = live.max(peak);
            most_scratch = scratch(node).max(most_scratch);
            if !self.trace {
                let freed = outer.children(node).filter(|&child| !outer.is_leaf(child)).map(table);
                live = freed.fold(live, u64::saturating_sub);
            }
        }
        peak.saturating_add(most_scratch + BYTES_PER_NODE * (outer.len() + inner.len()) as u64)
    }
}
