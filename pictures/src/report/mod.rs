//! Self-contained HTML pages.

mod clusters;
mod family;
mod hits;
mod page;
mod regions;

pub use clusters::{Cluster, ClustersReport};
pub use hits::HitsReport;
pub use regions::RegionsReport;
