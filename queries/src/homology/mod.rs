//! The measure `homology`: one query's tree laid on the letters of many targets.
//!
//! | file | job |
//! |---|---|
//! | `database` | The letters of the targets. |
//! | `batches` | The same, cut up and laid out for the filter. |
//! | `query` | The query's model, and how it meets one target. |
//! | `candidates` | The diagonals that are worth a look: those that the filter finds, or all. |
//! | `search` | Screening and scoring them in rounds, best first. |
//! | `cutoff` | Which of them could still be reported. |
//! | `loci` | The matches so far, each place once. |
//! | `hits` | Their alignments, and the structure that each implies. |
//! | `learn` | Profiles from the hits of earlier searches. |
//!
//! Two records of which one has a structure alone and the other is folded have no letters to compare. They are
//! left to `local`.

mod batches;
mod candidates;
mod cutoff;
mod database;
mod hits;
mod learn;
mod loci;
mod query;
mod search;

pub(crate) use database::Database;
pub use database::searched_length;
pub(crate) use learn::{aligned_row, family_of, search_repeatedly};
pub(crate) use query::{Query, lays_tree};
pub(crate) use search::{Request, order};
