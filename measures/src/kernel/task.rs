//! What one sweep is asked to do.

use super::corridor::Corridor;
use super::oriented::OrientedTree;
use super::query::QueryLayout;
use super::rows::RowLayout;
use super::{Recurrence, Route, Weights};
use crate::VectorLevel;

/// What to remember of the match gains.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    /// The greatest. Only when gaps are free.
    Best,
    /// The greatest of each row. Only without a band.
    RowBests,
    /// All of them.
    Table,
}

/// One query against one target.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    query: &'a QueryLayout,
    /// It has room for every layer of `query`, and for every position that its band allows.
    layout: RowLayout,
    /// It lies within the layout's band.
    corridor: Option<&'a Corridor>,
    /// The most target tables open at once.
    deepest: usize,
    recurrence: Recurrence,
    pub target: &'a OrientedTree,
    pub weights: &'a dyn Weights,
    pub keep: Keep,
    pub level: VectorLevel,
}

impl<'a> Task<'a> {
    /// Panics unless `route` was made for this query. The unchecked inner loops rely on that.
    pub fn new(
        query: &'a QueryLayout,
        target: &'a OrientedTree,
        route: Route,
        weights: &'a dyn Weights,
        recurrence: Recurrence,
        keep: Keep,
        level: VectorLevel,
    ) -> Task<'a> {
        let layout = route.layout();
        assert!(layout == RowLayout::new(layout.band(), query.positions(), query.layers()));
        if recurrence != Recurrence::Plain {
            assert!(layout.band().is_none(), "a region may lie anywhere, so it has no band");
            assert_eq!(query.dropped().len(), query.positions(), "each query node needs a gap");
        }
        Task {
            query,
            layout,
            corridor: None,
            deepest: route.deepest,
            recurrence,
            target,
            weights,
            keep,
            level,
        }
    }

    /// The task with the corridor that its band needs. Panics unless that was made for this pair and band.
    pub fn within(self, corridor: &'a Corridor) -> Task<'a> {
        let Some(band) = self.layout.band() else { return self };
        assert!(corridor.is_for(band, self.query.positions(), self.target.len()));
        Task { corridor: Some(corridor), ..self }
    }

    /// Panics unless the task has a band.
    #[inline(always)]
    pub fn corridor(&self) -> &'a Corridor {
        self.corridor.expect("a band has a corridor")
    }

    /// What to add, wrapping, to a position to get its slot in the row that ends after `rows` target nodes.
    #[inline(always)]
    pub fn shift(&self, rows: usize) -> usize {
        self.corridor.map_or(1, |corridor| corridor.shift(rows))
    }

    #[inline(always)]
    pub fn layout(&self) -> RowLayout {
        self.layout
    }

    #[inline(always)]
    pub fn deepest(&self) -> usize {
        self.deepest
    }

    #[inline(always)]
    pub fn recurrence(&self) -> Recurrence {
        self.recurrence
    }

    #[inline(always)]
    pub fn query(&self) -> &'a QueryLayout {
        self.query
    }
}
