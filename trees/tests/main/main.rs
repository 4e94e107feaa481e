//! Tests of the `trees` crate.

mod input;
mod pseudoknots;
mod reading;
mod real_files;
mod rna_formats;
mod tree_formats;
mod views;
mod writing;
