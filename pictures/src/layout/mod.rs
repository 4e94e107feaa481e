//! Where nucleotides and nodes go on the page. As in SVG, y grows downwards.

mod geometry;
pub mod loops;
pub mod tidy;

pub use geometry::{Bounds, Point};
