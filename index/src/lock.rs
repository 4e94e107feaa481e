//! Keeps a second writer out of a folder.
//!
//! The system's file lock ends with its process, so it is never stale. Cluster file systems are often mounted
//! without such locks. There the writer creates a marker file, which only one process can do, and names itself in it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::files::{LOCK, WRITER};
use crate::{Error, Result};

pub(crate) struct Lock {
    folder: PathBuf,
    /// `None` once it is released.
    held: Option<Held>,
}

enum Held {
    BySystem(File),
    ByMarker { refusal: io::Error },
}

impl Lock {
    /// Locks `folder`. `index` is the name that the user knows.
    pub fn acquire(folder: &Path, index: &Path) -> Result<Lock> {
        Lock::acquire_by(folder, index, File::try_lock)
    }

    fn acquire_by(
        folder: &Path,
        index: &Path,
        try_lock: impl Fn(&File) -> std::result::Result<(), TryLockError>,
    ) -> Result<Lock> {
        let path = folder.join(LOCK);
        let file = File::options().write(true).create(true).truncate(false).open(&path);
        let file = file.map_err(Error::io("write to", index))?;
        let marker = folder.join(WRITER);
        let held = match try_lock(&file) {
            Ok(()) if is_still_at(&file, &path) => {
                // Another machine may mount the same folder without locks.
                clear_stale_marker(&marker, index)?;
                Held::BySystem(file)
            }
            Ok(()) | Err(TryLockError::WouldBlock) => return Err(Error::Busy(index.to_owned())),
            // File systems say this in many ways: ENOSYS, ENOLCK, EOPNOTSUPP, and numbers of their own.
            Err(TryLockError::Error(refusal)) => {
                clear_stale_marker(&marker, index)?;
                create_marker(&marker, index)?;
                Held::ByMarker { refusal }
            }
        };
        Ok(Lock { folder: folder.to_owned(), held: Some(held) })
    }

    /// Why the system gave no lock, if a marker stands in for it.
    pub fn refusal(&self) -> Option<&io::Error> {
        match &self.held {
            Some(Held::ByMarker { refusal }) => Some(refusal),
            _ => None,
        }
    }

    /// False if someone has deleted the marker, after which another writer may have started.
    pub fn is_held(&self) -> bool {
        match &self.held {
            Some(Held::BySystem(_)) => true,
            Some(Held::ByMarker { .. }) => {
                fs::read_to_string(self.folder.join(WRITER)).is_ok_and(|owner| owner == this_process())
            }
            None => false,
        }
    }

    /// Deletes the lock's files and closes them, so that the folder can be removed.
    pub fn delete(&mut self) {
        let _ = fs::remove_file(self.folder.join(LOCK));
        self.release();
    }

    fn release(&mut self) {
        if self.refusal().is_some() && self.is_held() {
            let _ = fs::remove_file(self.folder.join(WRITER));
        }
        if let Some(Held::BySystem(file)) = self.held.take() {
            // Closing would not unlock while a forked child still has the file open.
            let _ = file.unlock();
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.release();
    }
}

fn create_marker(marker: &Path, index: &Path) -> Result<()> {
    let mut file = File::create_new(marker).map_err(|cause| match cause.kind() {
        ErrorKind::AlreadyExists => Error::Busy(index.to_owned()),
        _ => Error::io("create", marker)(cause),
    })?;
    file.write_all(this_process().as_bytes()).map_err(|cause| {
        let _ = fs::remove_file(marker);
        Error::io("write", marker)(cause)
    })
}

/// Deletes the marker of a process that is known to have ended. Any other marker is an error.
fn clear_stale_marker(marker: &Path, index: &Path) -> Result<()> {
    let owner = match fs::read(marker) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        read => String::from_utf8_lossy(&read.map_err(Error::io("read", marker))?).into_owned(),
    };
    if !has_ended(&owner) {
        return Err(Error::Marked { index: index.to_owned(), marker: marker.to_owned() });
    }
    fs::remove_file(marker).map_err(Error::io("delete", marker))
}

/// The text of a marker: the number of the process, and where that number holds.
fn this_process() -> String {
    format!("{}\n{}", std::process::id(), this_machine().unwrap_or_default())
}

/// The host and, since containers may share its name, the namespace of process numbers. Only Linux tells them.
fn this_machine() -> Option<String> {
    let host = fs::read_to_string("/proc/sys/kernel/hostname").ok()?;
    let namespace = fs::read_link("/proc/self/ns/pid").ok()?;
    Some(format!("{host}{}\n", namespace.display()))
}

fn has_ended(owner: &str) -> bool {
    let Some((process, machine)) = owner.split_once('\n') else { return false };
    let is_here = this_machine().is_some_and(|here| here == machine);
    is_here && matches!(Path::new("/proc").join(process).try_exists(), Ok(false))
}

/// The previous holder of the lock may have deleted the file between our opening and locking it.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), path.metadata()), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_still_at(_: &File, path: &Path) -> bool {
    path.exists()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn without_system_lock(folder: &Path) -> Result<Lock> {
        Lock::acquire_by(folder, folder, |_| Err(TryLockError::Error(ErrorKind::Unsupported.into())))
    }

    #[test]
    fn a_marker_keeps_out_writers_with_and_without_system_locks() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let first = without_system_lock(folder).unwrap();
        assert!(first.refusal().is_some() && first.is_held());
        assert!(matches!(without_system_lock(folder), Err(Error::Marked { .. })));
        assert!(matches!(Lock::acquire(folder, folder), Err(Error::Marked { .. })));
        drop(first);
        assert_eq!(crate::files::names(folder).unwrap(), [LOCK]);
        assert!(Lock::acquire(folder, folder).unwrap().refusal().is_none());
    }

    #[test]
    fn the_marker_of_another_machine_is_respected() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let first = without_system_lock(folder).unwrap();
        fs::write(folder.join(WRITER), format!("{}\nanother-host\n", u32::MAX)).unwrap();
        assert!(!first.is_held());
        drop(first);
        assert!(matches!(without_system_lock(folder), Err(Error::Marked { .. })));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_marker_of_an_ended_process_is_cleared() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        fs::write(folder.join(WRITER), format!("{}\n{}", u32::MAX, this_machine().unwrap())).unwrap();
        assert!(without_system_lock(folder).unwrap().is_held());
    }
}
