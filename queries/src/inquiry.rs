//! What a query is answered against.

use crate::method::Context;
use crate::targets::Targets;
use crate::{SearchOptions, Watch};

/// What all queries of one search share, and the watch of one of them.
pub(crate) struct Inquiry<'a> {
    pub context: &'a Context,
    pub targets: &'a Targets<'a>,
    pub options: &'a SearchOptions,
    pub watch: &'a dyn Watch,
}
