//! The cutoff that a hit must meet, and the lower bounds that rule trees out under it.

mod cascade;
mod counts;
mod cutoff;
mod join;
mod strings;
mod trees;

pub(crate) use cascade::Cascade;
pub(crate) use counts::Survivors;
pub(crate) use cutoff::{Cutoff, RankKey};
pub(crate) use join::{JoinFilters, Shortlist, Wanted};
pub(crate) use strings::Candidate;
pub(crate) use trees::TreeStage;
