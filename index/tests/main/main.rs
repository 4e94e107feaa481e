//! Tests of the `index` crate.
