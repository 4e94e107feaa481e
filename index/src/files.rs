//! The names of an index's files, what a folder's list of names tells, and how a file gets onto the disk.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

pub(crate) const MANIFEST: &str = "meta.json";
pub(crate) const NEXT_MANIFEST: &str = "dendrex.next";
/// An empty file that the writer locks. The system unlocks it when the process ends, however it ends.
pub(crate) const LOCK: &str = "dendrex.lock";
/// Names the writer, on a file system that has no locks.
pub(crate) const WRITER: &str = "dendrex.writer";
/// Present until the first commit. It tells leftovers from an index that has lost its manifest.
pub(crate) const UNFINISHED: &str = "dendrex.unfinished";

// The extensions of the data files.
pub(crate) const TREES: &str = "trees";
pub(crate) const CATALOGUE: &str = "catalogue";
pub(crate) const REMOVED: &str = "removed";

pub(crate) fn data_file(number: u64, extension: &str) -> String {
    format!("dendrex-{number:06}.{extension}")
}

pub(crate) fn is_data_file(name: &str) -> bool {
    let parts = name.strip_prefix("dendrex-").and_then(|rest| rest.split_once('.'));
    parts.is_some_and(|(number, extension)| {
        number.parse().is_ok_and(|number| name == data_file(number, extension))
            && [TREES, CATALOGUE, REMOVED].contains(&extension)
    })
}

pub(crate) fn names(folder: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
}

/// Whether a commit has been made in `folder`, judging by more than the manifest.
pub(crate) fn holds_index_files(folder: &Path) -> bool {
    let names = names(folder).unwrap_or_default();
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    has(LOCK) && has(MANIFEST) || !has(UNFINISHED) && names.iter().any(|name| is_data_file(name))
}

/// Waits until `file` is on the disk, where its file system offers that.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    // What macOS says of a network share. The standard library has no kind for it.
    const MACOS_ENOTSUP: i32 = 45;
    match file.sync_all() {
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        Err(cause) if cfg!(target_os = "macos") && cause.raw_os_error() == Some(MACOS_ENOTSUP) => Ok(()),
        synced => synced,
    }
}
