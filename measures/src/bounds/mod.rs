//! Cheap lower bounds on the number of edits between two trees.

pub mod sketch;
