//! `subtree`: the least edit distance to a node of the target with everything below it.

use super::{Accepts, Bounds, Description, Scope, Takes};
use crate::scorer::pattern::{FreeRemoval, Pattern};

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Costs,
    scope: Scope::Pattern,
    accepts: Accepts::Trees,
    tunings: &[],
    features: &[],
    columns: &["distance", "tstart", "tend"],
    bounds: |_| Bounds::Containment(FreeRemoval::Nothing),
    keeps_symmetry: |_| false,
    prepare: |query, setup| Box::new(Pattern::new(query, setup, FreeRemoval::Nothing)),
};
