//! `unrooted`: the least edit distance over all roots of the target (Klein, 1998).

use super::{Accepts, Bounds, Description, Feature, Scope, Takes};
use crate::unrooted::Unrooted;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Costs,
    scope: Scope::Whole,
    accepts: Accepts::Trees,
    tunings: &[],
    features: &[Feature::Rooting],
    columns: &["distance", "similarity", "root", "rotation"],
    // A new root changes the leaves and the order of the labels.
    bounds: |_| Bounds::Edges,
    // Only the target's base pairs are read from their other side, to which a table may give another cost.
    keeps_symmetry: |setup| !setup.rna || setup.costs.as_uniform().is_some(),
    prepare: |query, setup| {
        Box::new(Unrooted::new(query, &setup.costs, setup.rna, setup.settings.budget).into_owned())
    },
};
