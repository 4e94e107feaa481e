//! `global`: the best score of turning the query into the target.

use super::{Accepts, Bounds, Description, Scope, Takes, Tuning};
use crate::edit::Edit;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Scores,
    scope: Scope::Whole,
    accepts: Accepts::Trees,
    tunings: &[Tuning::Decomposition],
    features: &[],
    columns: &["score"],
    bounds: |_| Bounds::EditMapping,
    keeps_symmetry: |_| true,
    prepare: |query, setup| Box::new(Edit::new(query, setup)),
};
