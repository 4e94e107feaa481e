//! What can be asked, one file a task.

mod compare;
pub mod dedup;
pub mod matrix;
pub mod near;
pub mod search;
pub mod split;
