//! The measure `homology`: one query's tree laid on the letters of many targets.
//!
//! | file | job |
//! |---|---|
//! | `database` | The letters of the targets. |
//! | `known_letters` | Counting A, C, G and U, and skipping long runs of other letters. |
//! | `query` | The query's model, and which side lends the tree against one target. |
//! | `filter` | Running the filter over many strands. |
//! | `candidates` | The diagonals to screen: those that the filter finds, or all. |
//! | `search` | Which targets are filtered, and which are screened whole. |
//! | `rounds` | Screening and scoring the candidates in rounds, best first. |
//! | `evalue` | From a score to its E-value in a database. |
//! | `cutoff` | Which candidates could still be reported. |
//! | `loci` | The matches so far, each place once. |
//! | `hits` | Their alignments, and the structure that each implies. |
//! | `rows` | The aligned rows from which a profile is made. |
//! | `iterations` | Searching again with a profile of the significant hits. |
//! | `workspace` | Each thread's memory for the kernel. |
//!
//! A structure without a sequence and a folded record have no letters to compare. Such pairs are left to `local`.

mod candidates;
mod cutoff;
mod database;
mod evalue;
mod filter;
mod hits;
mod iterations;
mod known_letters;
mod loci;
mod query;
mod rounds;
mod rows;
mod search;
mod workspace;

pub(crate) use database::Database;
pub(crate) use evalue::EvalueModel;
pub(crate) use filter::{Batches, Scan};
pub(crate) use hits::Found;
pub(crate) use iterations::search_iteratively;
pub use known_letters::searched_length;
pub(crate) use query::{Query, lays_tree};
pub(crate) use rows::{aligned_row, family_of};
pub(crate) use search::{Request, order};
pub(crate) use workspace::with_workspace;
