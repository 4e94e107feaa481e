//! How long operations tell where they are.

/// How far one stage of a long operation has come. A stage may recur, once for each segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// A few words for a progress bar, such as `writing trees`.
    pub stage: &'static str,
    /// Items done.
    pub done: usize,
    /// Items in all.
    pub total: usize,
}

pub(crate) type Report<'a> = &'a (dyn Fn(Progress) + Send + Sync);

pub(crate) const SILENT: Report<'static> = &|_| {};
