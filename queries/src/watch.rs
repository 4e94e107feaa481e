//! Progress and cancellation.

use crate::{Error, Result};

/// Follows long work. Any thread may call it, and often.
pub trait Watch: Sync {
    /// `amount` more queries, rows or records are done; a part of one may be reported early and taken back.
    fn advance(&self, _amount: f64) {}

    /// Whether to stop with [`Error::Cancelled`].
    fn cancelled(&self) -> bool {
        false
    }
}

/// A [`Watch`] that ignores progress and never cancels.
pub struct Unwatched;

impl Watch for Unwatched {}

impl dyn Watch + '_ {
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
