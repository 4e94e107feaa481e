//! A mapping between the trees of two RNAs, as an alignment of their nucleotides.

mod columns;
mod strand;
mod text;

pub(crate) use columns::{Alignment, AlignmentColumn};
pub use text::alignment_text;
