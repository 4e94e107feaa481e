//! `align`: the best way to pad both trees with blanks until they have one shape (Jiang, Wang and Zhang, 1995).

use super::{Accepts, Bounds, Description, Feature, Scope, Takes, Tuning};
use crate::scorer::align::Align;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::CostsOrScores,
    scope: Scope::Whole,
    accepts: Accepts::Trees,
    tunings: &[Tuning::MaxBlanks],
    features: &[Feature::Alignment],
    columns: &["distance", "similarity", "score"],
    bounds: |_| Bounds::EditMapping,
    // A fixed band gives an upper bound, which is not proven to be the same both ways.
    keeps_symmetry: |setup| setup.settings.max_blanks.is_none(),
    prepare: |query, setup| Box::new(Align::new(query, setup)),
};
