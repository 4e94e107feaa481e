//! What can be asked, one file a task, and the method that all of them share.

pub mod dedup;
pub mod matrix;
pub mod method;
pub mod near;
pub mod prices;
pub mod search;
pub mod split;
