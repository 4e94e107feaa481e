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
//! No lane is ever masked. Instead a cell holds its gain plus an *offset*, which for a query table after `e` nodes of
//! earlier tables in its bin, and a target table that opened after `s` nodes, is `(e + s) * g`. Here `g` is the most
//! that any pair gains. Each node adds at most `g` to a gain, so nothing that earlier tables left in the lane exceeds
//! that offset, and the running maximum forgets them by itself. For the same reason no cell exceeds
//! `(greatest e + target nodes) * g`, which is checked against the lanes beforehand.

mod bins;
mod cell;
mod passes;
mod sweep;

pub(super) use sweep::{BinJob, BinSweep};
