//! Tests of the `queries` crate.

mod cases;
mod duplicates;
mod relatives;
mod search;
mod significance;
mod split;
