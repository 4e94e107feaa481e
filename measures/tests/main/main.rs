//! Tests of the `measures` crate.

mod rooted_oracle;
mod strategy;
mod unrooted;
