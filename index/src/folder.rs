//! The folder of an index while it is written: the lock, the atomic step, and clearing leftovers.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::files::{LOCK, MANIFEST, NEXT_MANIFEST, UNFINISHED, is_data_file, names};
use crate::manifest::Manifest;
use crate::{Error, Result};

/// The exclusive right to write an index. Dropping it deletes whatever was written and not committed.
pub(crate) struct LockedFolder {
    /// Where files are written.
    path: PathBuf,
    /// Where the first commit moves the folder, if there was no folder before.
    destination: Option<PathBuf>,
    /// `None` until the first commit.
    committed: Option<Manifest>,
    /// Whether files that `committed` does not name may be deleted.
    may_sweep: bool,
    lock: File,
}

impl LockedFolder {
    /// Locks the index at `path`, and deletes the leftovers of interrupted writes.
    pub fn existing(path: &Path) -> Result<LockedFolder> {
        // Not even the lock file goes into a folder that is not known to be ours.
        Manifest::read(path)?;
        let lock = lock(path, path)?;
        LockedFolder::swept(path.to_owned(), None, Some(Manifest::read(path)?), lock)
    }

    /// The same, but makes a new index where there is nothing or an empty folder.
    pub fn existing_or_new(path: &Path) -> Result<LockedFolder> {
        if path.symlink_metadata().is_err_and(|cause| cause.kind() == ErrorKind::NotFound) {
            return LockedFolder::beside(path);
        }
        // In this order, so that another writer's first commit is not taken for foreign files.
        let unused = require_unused(path, &[]);
        match Manifest::read(path) {
            Err(Error::NotAnIndex(_)) => unused?,
            _ => return LockedFolder::existing(path),
        }
        let lock = lock(path, path)?;
        match Manifest::read(path) {
            Err(Error::NotAnIndex(_)) => LockedFolder::swept(path.to_owned(), None, None, lock),
            committed => LockedFolder::swept(path.to_owned(), None, Some(committed?), lock),
        }
    }

    /// Works in a hidden folder next to `path`, so that `path` appears whole or not at all.
    fn beside(path: &Path) -> Result<LockedFolder> {
        let name = path.file_name().ok_or_else(|| Error::io("create", path)(ErrorKind::NotFound.into()))?;
        let hidden = path.with_file_name(OsString::from_iter([".".as_ref(), name, ".dendrex-new".as_ref()]));
        match fs::create_dir(&hidden) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            made => made.map_err(Error::io("create", path))?,
        }
        let lock = match require_unused(&hidden, &[MANIFEST]).and_then(|()| lock(&hidden, path)) {
            // Another writer has just moved the folder into place, or given up.
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => {
                return Err(Error::Busy(path.to_owned()));
            }
            lock => lock?,
        };
        let folder = LockedFolder::swept(hidden, Some(path.with_file_name(name)), None, lock)?;
        // Another writer may have finished since the caller looked.
        if path.exists() { LockedFolder::existing(path) } else { Ok(folder) }
    }

    fn swept(
        path: PathBuf,
        destination: Option<PathBuf>,
        committed: Option<Manifest>,
        lock: File,
    ) -> Result<Self> {
        let folder = LockedFolder { path, destination, committed, may_sweep: true, lock };
        if folder.committed.is_none() {
            let marker = folder.path.join(UNFINISHED);
            File::create(&marker).map_err(Error::io("create", &marker))?;
        }
        folder.sweep()?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn committed(&self) -> Option<&Manifest> {
        self.committed.as_ref()
    }

    /// Makes `manifest`, whose files are on the disk already, the state of the index.
    pub fn commit(mut self, manifest: Manifest) -> Result<()> {
        let next = self.path.join(NEXT_MANIFEST);
        let write = |mut file: File| file.write_all(&manifest.to_bytes()).and_then(|()| file.sync_all());
        File::create(&next).and_then(write).map_err(Error::io("write", &next))?;
        sync_folder(&self.path)?;
        fs::rename(&next, self.path.join(MANIFEST)).map_err(Error::io("rename", &next))?;
        if let Some(destination) = self.destination.clone() {
            sync_folder(&self.path)?;
            fs::rename(&self.path, &destination).map_err(Error::io("create", &destination))?;
            self.path = destination;
        }
        self.committed = Some(manifest);
        // Until the rename is on the disk, a power cut could bring back the state that needs the old files.
        self.may_sweep = false;
        sync_folder(&self.path)?;
        self.may_sweep = true;
        if self.destination.is_some() {
            // The parent need not be readable, and the index is whole either way.
            let _ = sync_folder(&self.path.join(".."));
        }
        Ok(())
    }

    /// Deletes each file of ours that the committed state does not need.
    fn sweep(&self) -> Result<()> {
        for name in names(&self.path).map_err(Error::io("list", &self.path))? {
            let leftover = match &self.committed {
                None => is_data_file(&name) || name == MANIFEST && self.destination.is_some(),
                Some(manifest) => {
                    name == UNFINISHED
                        || is_data_file(&name) && manifest.files().all(|file| file.name != name)
                }
            };
            if leftover || name == NEXT_MANIFEST {
                let path = self.path.join(name);
                // Windows keeps a file that a reader has mapped; a later write deletes it.
                fs::remove_file(&path)
                    .or_else(|cause| if cfg!(windows) { Ok(()) } else { Err(cause) })
                    .map_err(Error::io("delete", &path))?;
            }
        }
        Ok(())
    }
}

impl Drop for LockedFolder {
    fn drop(&mut self) {
        // What cannot be deleted now is harmless, and the next writer tries again.
        if self.may_sweep && self.sweep().is_ok() && self.committed.is_none() {
            let _ = fs::remove_file(self.path.join(UNFINISHED));
            let _ = fs::remove_file(self.path.join(LOCK));
            if self.destination.is_some() {
                let _ = fs::remove_dir(&self.path);
            }
        }
        // Closing would not unlock while a forked child still has the file open.
        let _ = self.lock.unlock();
    }
}

/// Fails unless `folder` holds only what an unfinished first write leaves, and the files in `also`.
fn require_unused(folder: &Path, also: &[&str]) -> Result<()> {
    let ours = |name: &String| {
        is_data_file(name) || [LOCK, NEXT_MANIFEST, UNFINISHED].iter().chain(also).any(|known| known == name)
    };
    match names(folder) {
        Ok(names) if names.iter().all(ours) => Ok(()),
        Err(cause) if cause.kind() != ErrorKind::NotADirectory => Err(Error::io("list", folder)(cause)),
        _ => Err(Error::Occupied(folder.to_owned())),
    }
}

/// `index` is the name that the user knows.
fn lock(folder: &Path, index: &Path) -> Result<File> {
    let path = folder.join(LOCK);
    let file = File::options().write(true).create(true).truncate(false).open(&path);
    let file = file.map_err(Error::io("write to", index))?;
    match file.try_lock() {
        Ok(()) if is_still_at(&file, &path) => Ok(file),
        Ok(()) | Err(TryLockError::WouldBlock) => Err(Error::Busy(index.to_owned())),
        Err(TryLockError::Error(cause)) => Err(Error::io("lock", &path)(cause)),
    }
}

/// The previous holder of the lock may have moved or deleted the file between our opening and locking it.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), path.metadata()), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_still_at(_: &File, path: &Path) -> bool {
    path.exists()
}

/// Waits until the folder's list of files is on the disk, where the system offers that.
fn sync_folder(folder: &Path) -> Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(cause)
            if cfg!(unix) && !matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) =>
        {
            Err(Error::io("write", folder)(cause))
        }
        _ => Ok(()),
    }
}
