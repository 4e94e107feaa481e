//! `quotient-local`: `local` on the trees of classes (Ferraro and others, 2007).

use super::{Accepts, Bounds, Description, Evidence, Scope, Takes};
use crate::scorer::quotient::Quotiented;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Scores,
    scope: Scope::Local(Evidence::Classes),
    accepts: Accepts::Trees,
    tunings: &[],
    features: &[],
    columns: &["score", "evalue", "qstart", "qend", "tstart", "tend"],
    bounds: |_| Bounds::None,
    keeps_symmetry: |_| true,
    prepare: |query, setup| Box::new(Quotiented::new(query, setup)),
};
