//! Two trees in, a number and a mapping out. Nothing here reads a file or prints.

pub mod bounds;
mod budget;
pub mod costs;
mod mapping;
pub mod strategy;
pub mod unrooted;

pub use budget::{Budget, TooLarge};
pub use costs::{Costs, Decimal};
pub use mapping::{Mapping, Solution};
