//! The local measures: their E-values, `homology`, and the choice of candidates by seeds.
//!
//! A pair's P-value depends on the query, the target and the method alone, and an E-value is that times the
//! number of records. `docs/significance.md` describes the models.

mod calibration;
mod candidates;
mod decoys;
mod fitted;
mod judge;
mod odds;
mod places;
mod query;
mod region;
mod scan;
mod strand;
mod style;

pub(crate) use judge::{Judge, Verdict};
pub(crate) use query::{Query, RecentQueries};
pub(crate) use scan::answer;
