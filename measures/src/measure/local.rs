//! `local`: the best score between a connected part of each tree (Ferraro and others, 2007).

use super::{Accepts, Bounds, Description, Evidence, Scope, Takes};
use crate::scorer::local::Local;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Scores,
    scope: Scope::Local(Evidence::Nodes),
    accepts: Accepts::Trees,
    tunings: &[],
    features: &[],
    columns: &["score", "evalue", "qstart", "qend", "tstart", "tend"],
    bounds: |_| Bounds::None,
    keeps_symmetry: |_| true,
    prepare: |query, setup| Box::new(Local::new(query, setup)),
};
