//! Tests of the `pictures` crate.

mod alignment;
mod browser;
mod cases;
mod reports;
mod svg;
