//! The trees that a query may meet: all distinct trees of the targets, or those that seeds pick.

mod packs;
pub(crate) mod seeds;
mod targets;

pub(crate) use targets::{QueryLabels, TargetTable, Targets, TreeId};
