//! Tests of the `queries` crate.

mod cases;
mod duplicates;
mod search;
mod split;
