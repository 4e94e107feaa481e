//! Records on disk or in memory: packed distinct trees, their signatures, and a tantivy catalogue.
//!
//! A [`Collection`] reads and a [`Writer`] writes. Nothing here compares trees or ranks them.
//!
//! **Internal to dendrex.** Any release may change anything here; depend on the crate `dendrex` instead.

mod catalogue;
mod check;
mod collection;
mod draft;
mod error;
mod files;
mod folder;
mod inverted;
mod lock;
mod manifest;
mod progress;
mod record_set;
mod seed_index;
pub mod seeds;
mod segment;
mod snapshot;
mod storage;
mod table;
mod totals;
mod writer;

#[cfg(test)]
mod rebuild_tests;

pub use check::check;
pub use collection::{Collection, Info};
pub use error::{Error, Result};
pub use manifest::FORMAT_VERSION;
pub use progress::Progress;
pub use record_set::RecordSet;
pub use seed_index::SeedIndex;
pub use table::{QueryLens, SizeRun, Tables, TreeTable};
pub use writer::{OnClash, Summary, Writer};

/// The number of records or trees that are unpacked together, on all threads.
const BATCH: usize = 1024;
