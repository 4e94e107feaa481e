//! How the work runs: threads, progress, cancellation and statistics.

mod lock;
mod stats;
mod stream;
mod watch;

pub(crate) use lock::{lock, unlocked};
pub use stats::{Stage, Stats};
pub use stream::Sink;
pub(crate) use stream::in_order;
pub(crate) use watch::ScaledWatch;
pub use watch::{Unwatched, Watch};
