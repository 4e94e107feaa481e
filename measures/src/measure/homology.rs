//! `homology`: the evidence of `local`, which `dendrex-queries` adds to that of `dendrex-homology`.

use super::{Accepts, Bounds, Description, Evidence, Scope, Takes};
use crate::scorer::local::Local;

pub(super) const DESCRIPTION: Description = Description {
    takes: Takes::Scores,
    scope: Scope::Local(Evidence::NodesAndSequence),
    accepts: Accepts::RnaBases,
    tunings: &[],
    features: &[],
    columns: &["evalue", "score", "qstart", "qend", "tstart", "tend"],
    bounds: |_| Bounds::None,
    keeps_symmetry: |_| false,
    prepare: |query, setup| Box::new(Local::new(query, setup)),
};
