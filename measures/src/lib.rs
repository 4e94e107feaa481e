//! Two trees in, a number and a mapping out. Nothing here reads a file or prints.
//!
//! **Internal to dendrex.** Any release may change anything here; depend on the crate `dendrex` instead.

pub mod align;
pub mod aligned;
pub mod bounds;
mod budget;
pub mod cost_model;
pub mod costs;
mod edit;
mod gain;
mod kernel;
mod mapping;
mod measure;
mod scorer;
pub mod script;
mod setup;
pub mod strategy;
mod symbols;
pub mod unrooted;
pub mod vector;
mod work;

pub use budget::{Budget, TooLarge};
pub use costs::{Costs, Decimal};
pub use kernel::{Machine, RunCounts, TargetPack};
pub use mapping::{Mapping, Solution};
pub use measure::{Accepts, Bounds, Description, Evidence, Feature, Measure, Scope, Takes, Tuning};
pub use scorer::{Match, Places, Scorer};
pub use setup::{Settings, Setup};
pub use vector::VectorLevel;
pub use work::Work;
