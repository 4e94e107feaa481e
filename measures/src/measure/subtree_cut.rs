//! `subtree-cut`: like `subtree`, but any subtrees of the target may be removed for free.

use super::{Accepts, Bounds, Description, Feature, Scope, Takes};
use crate::scorer::pattern::{FreeRemoval, Pattern};

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Costs,
    scope: Scope::Pattern,
    accepts: Accepts::Trees,
    tunings: &[],
    features: &[Feature::Cut],
    columns: &["distance", "tstart", "tend", "cut"],
    bounds: |_| Bounds::Containment(FreeRemoval::Subtrees),
    keeps_symmetry: |_| false,
    prepare: |query, setup| Box::new(Pattern::new(query, setup, FreeRemoval::Subtrees)),
};
