//! Tests of the `measures` crate.
