//! Candidates, then scoring, then ranking: search, pairs, clusters and significance.
//!
//! **Internal to dendrex.** Any release may change anything here; depend on the crate `dendrex` instead.

mod clusters;
mod compare;
mod comparer;
mod cutoff;
mod error;
mod examiner;
mod filters;
mod hit;
mod inquiry;
mod join;
mod lock;
mod matrix;
mod method;
mod options;
mod pairs;
mod relatives;
mod search;
mod split;
mod stats;
mod stream;
mod targets;
mod transposed;
mod watch;

pub use clusters::{Clusters, Linkage, cluster, near_any};
pub use compare::compare;
pub use error::{Error, Result};
pub use hit::{Answer, Detail, Hit, Refusal};
pub use matrix::{MatrixOptions, MatrixShape, matrix};
pub use method::Method;
pub use options::{Nearness, Rank, SearchOptions};
pub use pairs::pairs;
pub use search::search;
pub use split::{Split, split};
pub use stats::{Stage, Stats};
pub use stream::Sink;
pub use watch::{Unwatched, Watch};
