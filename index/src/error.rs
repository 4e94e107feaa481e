//! What can go wrong with an index.

use std::io;
use std::path::{Path, PathBuf};

use dendrex_trees::Kind;

use crate::FORMAT_VERSION;

/// The result of anything that reads or writes a collection.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a collection could not be read or written.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// The system refused a read or a write.
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    /// A file of the index is missing, truncated or altered.
    #[error("{}: the index is damaged: {detail}; restore it from a copy or build it again", path.display())]
    Damaged { path: PathBuf, detail: String },
    /// There is no index to open.
    #[error("{} is not a dendrex index", .0.display())]
    NotAnIndex(PathBuf),
    /// The place for a new index is taken.
    #[error("{} holds something other than a dendrex index; give a new or empty folder", .0.display())]
    Occupied(PathBuf),
    /// The index is of a format that this version does not know.
    #[error(
        "{}: the index has format version {version}, and this dendrex reads up to version {FORMAT_VERSION}; \
         it needs a newer dendrex",
        path.display()
    )]
    Version { path: PathBuf, version: u64 },
    /// Another writer has the index.
    #[error("{} is locked: another process is writing to it; try again when that has finished", .0.display())]
    Busy(PathBuf),
    /// A writer on a file system without locks has the index, or was killed while it had.
    #[error(
        "{} is locked: another process is writing to it; if none is, delete {}",
        index.display(),
        marker.display()
    )]
    Marked { index: PathBuf, marker: PathBuf },
    /// RNA structures and plain trees were given together.
    #[error("{found} cannot be mixed with {expected}: record {name:?} is the first of them")]
    MixedKinds { name: String, expected: Kind, found: Kind },
    /// A catalogue query makes no sense.
    #[error("bad query {query:?}: {cause}")]
    Query { query: String, cause: String },
    /// A limit of the format was passed.
    #[error("too large for an index: {0}")]
    TooLarge(&'static str),
    /// tantivy failed for a reason other than a damaged file.
    #[error("the catalogue failed: {0}")]
    Catalogue(String),
    /// A writer was used after one of its writes had failed.
    #[error("an earlier write failed, so nothing more can be written; the index is as it was")]
    Abandoned,
}

impl Error {
    /// The file or folder that is at fault, if one is.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Error::Io { path, .. }
            | Error::Damaged { path, .. }
            | Error::Version { path, .. }
            | Error::Marked { index: path, .. }
            | Error::NotAnIndex(path)
            | Error::Occupied(path)
            | Error::Busy(path) => Some(path),
            _ => None,
        }
    }

    /// For `map_err`.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Io { action, path: path.to_owned(), cause }
    }

    pub(crate) fn query(query: &str, cause: impl Into<String>) -> Error {
        Error::Query { query: query.to_owned(), cause: cause.into() }
    }

    #[cold]
    pub(crate) fn damaged(path: &Path, detail: impl Into<String>) -> Error {
        Error::Damaged { path: path.to_owned(), detail: detail.into() }
    }
}

impl From<tantivy::TantivyError> for Error {
    fn from(error: tantivy::TantivyError) -> Error {
        Error::Catalogue(error.to_string())
    }
}
