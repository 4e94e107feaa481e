//! What comes of a task: hits, their details, and ways to show them.

pub mod column;
pub mod detail;
pub mod hit;
mod pair_scores;
pub mod report;
pub mod script;
pub mod value;
