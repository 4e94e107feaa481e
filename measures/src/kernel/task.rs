//! What one sweep is asked to do.

use super::columns::Columns;
use super::rows::Layout;
use super::side::Side;
use super::{Recurrence, Weights};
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
    pub columns: &'a Columns,
    pub target: &'a Side,
    pub deepest: usize,
    pub weights: &'a dyn Weights,
    pub recurrence: Recurrence,
    pub layout: Layout,
    pub keep: Keep,
    pub level: VectorLevel,
}
