//! Two trees in, a number and a mapping out. Nothing here reads a file or prints.
//!
//! **Internal to dendrex.** Any release may change anything here; depend on the crate `dendrex` instead.

pub mod align;
pub mod bounds;
mod budget;
pub mod costs;
mod gain;
mod kernel;
mod mapping;
mod measure;
mod scorer;
pub mod script;
pub mod sequence;
pub mod strategy;
pub mod unrooted;
mod vector;

pub use budget::{Budget, TooLarge};
pub use costs::{Costs, Decimal};
pub use kernel::Machine;
pub use mapping::{Mapping, Solution};
pub use measure::{Measure, Setup};
pub use scorer::{Match, Places, Scorer, Work};
pub use vector::VectorLevel;
