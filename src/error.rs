//! The one error type.

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use dendrex_trees::formats::{ReadError, WriteError};

/// The result of anything in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done. It displays as a message for the user, which names settings as the command
/// line does.
///
/// A program can ask for its [`kind`](Self::kind), [`path`](Self::path) and [`line`](Self::line). Under
/// [`ErrorKind::Io`], its [`source`](std::error::Error::source) is the system's [`io::Error`].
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
    path: Option<PathBuf>,
    line: Option<u64>,
    /// The wrappers keep `Error` cloneable and unwind-safe, which an `io::Error` is not.
    source: Option<Arc<AssertUnwindSafe<io::Error>>>,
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
        Error { kind, message: message.to_string(), path: None, line: None, source: None }
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file or folder that is at fault, if one is. An input that is no file has the name that messages give it.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line that is at fault, from 1, if one is.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    pub(crate) fn at(self, path: Option<&Path>, line: Option<u64>) -> Error {
        Error { path: path.map(Path::to_owned), line, ..self }
    }

    pub(crate) fn caused_by(self, cause: io::Error) -> Error {
        Error { source: Some(Arc::new(AssertUnwindSafe(cause))), ..self }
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

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.source.as_deref()?.0)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::new(ErrorKind::Io(error.kind()), &error).caused_by(error)
    }
}

/// An error of an inner crate. Implementing `From` instead would make those types part of this crate's surface.
pub(crate) trait Cause: fmt::Display + Sized {
    fn kind(&self) -> ErrorKind;

    /// Gives `error` the path, the line and the source, as far as they are known.
    fn add_details(self, error: Error) -> Error;

    fn lift(self) -> Error {
        let error = Error::new(self.kind(), &self);
        self.add_details(error)
    }
}

impl Cause for ReadError {
    fn kind(&self) -> ErrorKind {
        ErrorKind::Input
    }

    fn add_details(self, error: Error) -> Error {
        error.at(Some(Path::new(self.file())), self.line())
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

    fn add_details(self, error: Error) -> Error {
        match self {
            WriteError::Io(cause) => error.caused_by(cause),
            _ => error,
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

    fn add_details(self, error: Error) -> Error {
        let error = error.at(self.path(), None);
        match self {
            Self::Io { cause, .. } => error.caused_by(cause),
            _ => error,
        }
    }
}

impl Cause for dendrex_queries::Error {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Usage(_) => ErrorKind::Usage,
            Self::TooLarge { .. } | Self::RecordTooLarge { .. } => ErrorKind::TooLarge,
            Self::Index(error) => error.kind(),
            Self::Cancelled => ErrorKind::Cancelled,
            _ => ErrorKind::Input,
        }
    }

    fn add_details(self, error: Error) -> Error {
        match self {
            Self::Index(cause) => cause.add_details(error),
            _ => error,
        }
    }
}
