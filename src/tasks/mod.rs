//! What can be asked, one file a task.

mod compare;
pub mod conserved;
pub mod dedup;
mod hidden_knots;
pub mod matrix;
pub mod near;
pub mod search;
pub mod split;
