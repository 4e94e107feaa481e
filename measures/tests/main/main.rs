//! Tests of the `measures` crate.

mod align;
mod bounds;
mod cost_tables;
mod definitions;
mod kernel;
mod reference;
mod regions;
mod rna_preset;
mod rnadistance;
mod runs;
mod script;
mod strategy;
mod strings;
mod unrooted;
