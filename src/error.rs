//! The one error type.

use std::{fmt, io};

use dendrex_trees::formats::{ReadError, WriteError};

/// The result of anything in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done. It displays as a message for the user, which names settings as the command
/// line does.
///
/// ```
/// let error = dendrex::Record::parse("((...)").unwrap_err();
/// assert_eq!(error.kind(), dendrex::ErrorKind::Input);
/// assert!(error.to_string().contains("unbalanced"));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Options that are wrong, or contradict each other, whatever the input.
    Usage,
    /// Input that is missing or malformed, or does not suit the task.
    Input,
    /// The system refused a write, or the reading of an index or a [`Table`](crate::Table).
    Io(io::ErrorKind),
    /// An index that is missing, damaged, locked or too new.
    Index,
    /// A pair of trees that needs more than [`Method::max_memory`](crate::Method::max_memory).
    TooLarge,
    /// The [`Observer`](crate::Observer) asked to stop.
    Cancelled,
}

impl Error {
    /// An error of your own, for instance to stop a stream of results.
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error { kind, message: message.to_string() }
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn usage(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Usage, message)
    }

    pub(crate) fn input(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Input, message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::new(ErrorKind::Io(error.kind()), error)
    }
}

/// An error of an inner crate. Implementing `From` instead would make those types part of this crate's surface.
pub(crate) trait Cause: fmt::Display + Sized {
    fn kind(&self) -> ErrorKind;

    fn lift(self) -> Error {
        Error::new(self.kind(), self)
    }
}

impl Cause for ReadError {
    fn kind(&self) -> ErrorKind {
        ErrorKind::Input
    }
}

impl Cause for WriteError {
    fn kind(&self) -> ErrorKind {
        match self {
            WriteError::NotWritable(_) => ErrorKind::Usage,
            WriteError::Unfit { .. } => ErrorKind::Input,
            WriteError::Io(error) => ErrorKind::Io(error.kind()),
        }
    }
}

impl Cause for dendrex_index::Error {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Io { cause, .. } => ErrorKind::Io(cause.kind()),
            Self::Query { .. } => ErrorKind::Usage,
            Self::MixedKinds { .. } | Self::TooLarge(_) => ErrorKind::Input,
            _ => ErrorKind::Index,
        }
    }
}

impl Cause for dendrex_queries::Error {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Usage(_) => ErrorKind::Usage,
            Self::TooLarge { .. } => ErrorKind::TooLarge,
            Self::Index(error) => error.kind(),
            Self::Cancelled => ErrorKind::Cancelled,
            _ => ErrorKind::Input,
        }
    }
}
