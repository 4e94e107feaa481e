//! records on disk
