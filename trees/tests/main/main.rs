//! Tests of the `trees` crate.

mod views;
