//! A query's tree laid on a bare sequence. `docs/internals/homology-model.md` describes the model.
//!
//! A [`Profile`] says what a relative is likely to have at each position, and a [`Model`] takes it apart for the
//! kernel. The [`Filter`] finds the diagonals that may hold a match, and an [`Aligner`] scores and aligns them.
//!
//! **Internal to dendrex.** Any release may change anything here; depend on the crate `dendrex` instead.

mod aligner;
mod band;
mod chance;
mod decode;
mod emissions;
mod ends;
mod family;
mod filter;
mod inside;
mod model;
mod profile;
mod repeats;
mod sample;
mod scores;
mod steps;
mod strand;
mod table;
#[cfg(test)]
mod tests;

pub use aligner::{Aligner, Links, Locus, Peak, Workspace};
pub use chance::Chance;
pub use family::AlignedRow;
pub use filter::{Batch, Candidate, Filter, Piece, Seed, Sweep};
pub use model::Model;
pub use profile::Profile;
pub use strand::{Strand, UNKNOWN, code, letter};
