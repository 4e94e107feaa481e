//! Self-contained HTML pages.

mod clusters;
mod family;
mod hits;
mod page;

pub use clusters::{Cluster, ClustersReport};
pub use hits::HitsReport;
