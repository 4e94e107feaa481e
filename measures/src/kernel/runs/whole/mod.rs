//! The run kernel for whole trees, where gaps are free.
//!
//! The query's tables lie end to end in a few *bins* of about equal length, and a vector holds one column of
//! each bin for four nested target tables:
//!
//! ```text
//!   bin 0   | root's table . . . . . . . . . . . . . |
//!   bin 1   | table . . . . . . . . | table . . |          a step: 4 bins by 4 target tables
//!   bin 2   | table . . . . . . | table . . | table |
//! ```
//!
//! No lane is ever masked. A table's values start from a *level* above all that its lane can hold by then, so the
//! running maximum forgets earlier tables by itself. The levels are known beforehand, so nothing overflows.

mod bins;
mod cell;
mod passes;
mod sweep;

pub(super) use sweep::{Job, Sweep};
