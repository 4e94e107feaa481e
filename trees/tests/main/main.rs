//! Tests of the `trees` crate.
