//! What `homology` adds to `local`: an alignment of the sequences, and regions that follow both kinds of evidence.

mod places;
mod region;
pub(super) mod sequence;
