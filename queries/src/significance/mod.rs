//! The E-values of the local measures.
//!
//! A pair's P-value depends on the query, the target and the method alone, and an E-value is that times the
//! number of records. What RNA scores by chance is either [fitted] in advance or [measured](calibration) against
//! decoys, and plain trees are set against [shuffles] of the target.
//! `docs/internals/statistics.md` describes the models.

mod calibration;
mod decoys;
mod fitted;
mod local_scorer;
mod null_model;
mod odds;
mod places;
mod shuffles;
mod style;

pub(crate) use local_scorer::{LocalScore, LocalScorer};
pub(crate) use null_model::{NullModel, RecentNullModels};
pub(crate) use odds::{expected_count, rounded_bits};
pub(crate) use shuffles::decoy_of;
