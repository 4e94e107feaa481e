//! `quotient-global`: `global` on the trees of classes (Ferraro and others, 2007).

use super::{Accepts, Bounds, Description, Scope, Takes};
use crate::scorer::quotient::Quotiented;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Scores,
    scope: Scope::Whole,
    accepts: Accepts::Trees,
    tunings: &[],
    features: &[],
    columns: &["score"],
    // The classes of an RNA keep the order of its nodes. Those that a file gives need not.
    bounds: |setup| if setup.rna { Bounds::EditMapping } else { Bounds::None },
    keeps_symmetry: |_| true,
    prepare: |query, setup| Box::new(Quotiented::new(query, setup)),
};
