//! Tests of the `measures` crate.

mod cost_tables;
mod definitions;
mod kernel;
mod regions;
mod rnadistance;
mod rooted_oracle;
mod align;
mod cost_tables;
mod rnadistance;
mod rooted_oracle;
mod script;
mod strategy;
mod unrooted;
