//! Tests of the `pictures` crate.
