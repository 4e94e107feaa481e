//! Which forests are relevant to each other within `d` blanks.
//!
//! A *cut* is a gap in a tree's postorder, known by the number of nodes before it. Read in postorder, an
//! alignment is a path through pairs of cuts, and only a blank moves it off its diagonal. So two forests can be
//! aligned only if their first cuts lie in a band of `d + 1` diagonals, and their last cuts too. This is
//! Jansson and Lingas's test on sizes and on what lies to the left, in a form that needs no range tree.

use std::ops::Range;

/// The pairs of cuts that an alignment with some number of blanks can pass.
#[derive(Clone, Copy, Debug)]
pub struct CutBand {
    behind: usize,
    ahead: usize,
    inner_nodes: usize,
}

impl CutBand {
    /// The band between trees of these sizes, which must differ by at most `blanks`.
    pub fn new(outer_nodes: usize, inner_nodes: usize, blanks: usize) -> CutBand {
        let slack = (blanks - outer_nodes.abs_diff(inner_nodes)) / 2;
        CutBand {
            behind: outer_nodes.saturating_sub(inner_nodes) + slack,
            ahead: inner_nodes.saturating_sub(outer_nodes) + slack,
            inner_nodes,
        }
    }

    /// The cuts of the inner tree that can meet this cut of the outer tree.
    #[inline]
    pub fn window(self, outer_cut: usize) -> Range<usize> {
        outer_cut.saturating_sub(self.behind)..(outer_cut + self.ahead).min(self.inner_nodes) + 1
    }

    /// The cuts of the outer tree that can meet this cut of the inner tree.
    #[inline]
    pub fn outer_window(self, inner_cut: usize) -> Range<usize> {
        inner_cut.saturating_sub(self.ahead)..inner_cut + self.behind + 1
    }

    /// The nodes of the inner tree that end in the window of this cut.
    #[inline]
    pub fn ending(self, outer_cut: usize) -> Range<usize> {
        let window = self.window(outer_cut);
        window.start.saturating_sub(1)..window.end - 1
    }

    /// The most cuts in a window, of either tree.
    pub fn width(self) -> usize {
        self.behind + self.ahead + 1
    }
}

/// The indexes of those rising `cuts` that lie in `window`.
#[inline]
pub fn within(cuts: &[u32], window: &Range<usize>) -> Range<usize> {
    let before = |end: usize| match cuts {
        [first, ..] if *first as usize >= end => 0,
        [.., last] if (*last as usize) < end => cuts.len(),
        _ => cuts.partition_point(|&cut| (cut as usize) < end),
    };
    before(window.start)..before(window.end)
}

/// What two ranges share; it may be empty, but never runs backwards.
#[inline]
pub fn overlap(a: Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}
