//! Tree edit distance by path decomposition (Jiang's thesis, chapters 2 to 4).
//!
//! A strategy picks, for a pair of subtrees, a path from one of the two roots down to a leaf. The subtrees that
//! hang off the path are solved first. A single-path function then finds the gain of every subtree rooted on
//! the path against every subtree on the other side: `outer` for leftmost and rightmost paths, `inner` for any.
//!
//! A gain is 0 for an empty forest and never falls when a forest grows, whatever the costs.

mod algorithm;
mod effort;
pub(crate) mod forests;
mod inner;
pub(crate) mod layout;
mod optimal;
mod outer;
mod packed;
mod plan;

pub(crate) mod shape;
mod subtrees;
mod sweep;
mod traceback;

pub use algorithm::Algorithm;
pub use effort::PathCounts;
pub use plan::Plan;
