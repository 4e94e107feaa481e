//! Tests of the `measures` crate.

mod rooted_oracle;
mod strategy;
mod unrooted;
mod cost_tables;
mod rnadistance;
