//! Progress and cancellation.

use std::sync::Mutex;

use super::lock;
use crate::{Error, Result};

/// Follows long work. Any thread may call it, and often.
pub trait Watch: Sync {
    /// `amount` more queries, rows or records are done, which may be a part of one.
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

/// The watch of one item of the work, whose progress adds up to 1 however much of it is reported on the way.
pub(super) struct ItemWatch<'a> {
    whole: &'a dyn Watch,
    reported: Mutex<f64>,
}

impl<'a> ItemWatch<'a> {
    pub fn of(whole: &'a dyn Watch) -> ItemWatch<'a> {
        ItemWatch { whole, reported: Mutex::new(0.0) }
    }

    pub fn finish(self) {
        self.advance(1.0);
    }
}

impl Watch for ItemWatch<'_> {
    fn advance(&self, amount: f64) {
        let mut reported = lock(&self.reported);
        let amount = amount.min(1.0 - *reported);
        *reported += amount;
        drop(reported);
        self.whole.advance(amount);
    }

    fn cancelled(&self) -> bool {
        self.whole.cancelled()
    }
}

/// The watch of a step that is only a share of the work.
pub(crate) struct ScaledWatch<'a> {
    whole: &'a dyn Watch,
    share: f64,
}

impl<'a> ScaledWatch<'a> {
    pub fn of(whole: &'a dyn Watch, share: f64) -> ScaledWatch<'a> {
        ScaledWatch { whole, share }
    }
}

impl Watch for ScaledWatch<'_> {
    fn advance(&self, amount: f64) {
        self.whole.advance(amount * self.share);
    }

    fn cancelled(&self) -> bool {
        self.whole.cancelled()
    }
}
