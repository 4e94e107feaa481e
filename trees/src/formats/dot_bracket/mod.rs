//! Dot-bracket: a title, a sequence and structures, as databases and folding programs write them.
//!
//! `line` tells the kinds of line apart, and `entries` groups the lines into the texts of records.

mod entries;
mod line;
mod own_text;
mod recognise;
mod strands;
mod structure_text;
mod write;

use super::shared::batches::Batches;
use super::shared::{Parser, ParserOptions};
use entries::Entries;
pub(super) use line::{energy, is_remark};
pub(super) use recognise::{is_prose, is_structure_line, is_unmistakable, recognise};
pub(super) use write::OUTPUT;

pub(super) fn parser(options: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Batches::new(Entries::new(options)))
}
