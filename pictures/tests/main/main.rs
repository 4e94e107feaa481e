//! Tests of the `pictures` crate.

mod alignment;
mod browser;
mod cases;
mod family;
mod reports;
mod svg;
