//! Tests of the `measures` crate.

mod align;
mod cost_tables;
mod definitions;
mod kernel;
mod regions;
mod rna_preset;
mod rnadistance;
mod rooted_oracle;
mod script;
mod sequence;
mod strategy;
mod strings;
mod unrooted;
