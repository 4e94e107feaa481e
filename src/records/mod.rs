//! Records, and the files and indexes that hold them.

pub mod builder;
pub mod collection;
pub mod format;
pub mod index;
pub mod input;
pub mod record;
