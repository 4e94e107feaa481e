//! Tests of the `queries` crate.
