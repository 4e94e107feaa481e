//! `edit`: the least cost of turning the query into the target (Zhang and Shasha, 1989).

use super::{Accepts, Bounds, Description, Scope, Takes, Tuning};
use crate::edit::Edit;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Costs,
    scope: Scope::Whole,
    accepts: Accepts::Trees,
    tunings: &[Tuning::Decomposition],
    features: &[],
    columns: &["distance", "similarity"],
    bounds: |_| Bounds::EditMapping,
    keeps_symmetry: |_| true,
    prepare: |query, setup| Box::new(Edit::new(query, setup)),
};
