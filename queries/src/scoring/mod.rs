//! The exact measure on the candidates that the bounds leave, and the hits that come of it.

mod columns;
mod detail;
mod hit;
mod query_scorer;
mod verifier;

pub use detail::{Detail, FoldedLocus};
pub(crate) use hit::PairCost;
pub use hit::{Answer, Ends, Hit, Refusal};
pub(crate) use query_scorer::QueryScorer;
pub(crate) use verifier::{Verified, Verifier};
