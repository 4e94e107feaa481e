//! Tests of the `queries` crate.

mod cases;
mod conserved;
mod duplicates;
mod homology;
mod relatives;
mod search;
mod significance;
mod split;
