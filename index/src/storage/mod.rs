//! Immutable bytes, in memory or in a mapped file whose chunks are verified when first touched.
//!
//! A file is its sections, then its table of contents, then one checksum for each chunk of all that.

mod array;
mod binary;
mod output;
pub(crate) mod varint;

use std::fs::File;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(crate) use array::{Blobs, BlobsBuilder, BlobsLayout, StoredArray};
use memmap2::Mmap;
pub(crate) use output::{FileOutput, MemoryOutput, Output};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

#[cfg(target_endian = "big")]
compile_error!("index files are mapped as they are, and they are little-endian");

/// The bytes that one checksum covers.
const CHUNK: usize = 4096;
/// Every section starts at a multiple of this: a cache line, and the widest vector.
const ALIGNMENT: usize = 64;

/// Where one array lies in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Section {
    start: u64,
    bytes: u64,
}

/// What the manifest knows about a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FileEntry {
    pub name: String,
    /// The table of contents, which the checksums follow.
    contents: Section,
    /// A checksum of the chunks' checksums, mixed into each, so that no other file can stand in for this one.
    seal: u32,
}

impl FileEntry {
    fn checked_bytes(&self) -> u64 {
        self.contents.start.saturating_add(self.contents.bytes)
    }

    /// The length of the whole file.
    pub fn bytes(&self) -> u64 {
        self.checked_bytes().saturating_add(self.checked_bytes().div_ceil(CHUNK as u64) * 4)
    }
}

pub(crate) enum Storage {
    Memory { buffer: Vec<u8>, start: usize },
    File(MappedFile),
}

pub(crate) struct MappedFile {
    path: PathBuf,
    entry: FileEntry,
    map: Mmap,
    /// One bit a chunk.
    verified: Box<[AtomicU64]>,
}

impl Storage {
    /// Maps a file after checking its length, and reads none of it.
    pub fn open(folder: &Path, entry: &FileEntry) -> Result<Arc<Storage>> {
        let path = folder.join(&entry.name);
        let file = File::open(&path).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => Error::damaged(&path, "this file is missing"),
            _ => Error::io("read", &path)(cause),
        })?;
        let found = file.metadata().map_err(Error::io("read", &path))?.len();
        let expected = entry.bytes();
        if found != expected {
            return Err(Error::damaged(&path, format!("this file has {found} bytes instead of {expected}")));
        }
        #[allow(unsafe_code)]
        // SAFETY: a file that a manifest names is never written again, only unlinked, which leaves maps intact.
        let map = unsafe { Mmap::map(&file) }.map_err(Error::io("map", &path))?;
        let verified = (0..map.len().div_ceil(CHUNK * 64)).map(|_| AtomicU64::new(0)).collect();
        Ok(Arc::new(Storage::File(MappedFile { path, entry: entry.clone(), map, verified })))
    }

    /// The file's table of contents.
    pub fn contents<T: DeserializeOwned>(&self) -> Result<T> {
        let Storage::File(file) = self else { unreachable!("only files have a table of contents") };
        let bytes = self.bytes(file.entry.contents.start as usize..file.entry.checked_bytes() as usize)?;
        binary::decode(bytes).ok_or_else(|| self.damaged("its table of contents is malformed"))
    }

    /// Verifies the chunks that nothing has touched yet.
    pub fn verify(&self) -> Result<()> {
        self.bytes(0..self.len()).map(drop)
    }

    #[cold]
    pub fn damaged(&self, detail: &str) -> Error {
        match self {
            Storage::Memory { .. } => Error::damaged(Path::new("memory"), detail),
            Storage::File(file) => Error::damaged(&file.path, detail),
        }
    }

    fn len(&self) -> usize {
        match self {
            Storage::Memory { buffer, start } => buffer.len() - start,
            Storage::File(file) => file.entry.checked_bytes() as usize,
        }
    }

    /// `range` must lie within `len()`.
    #[inline]
    fn bytes(&self, range: Range<usize>) -> Result<&[u8]> {
        match self {
            Storage::Memory { buffer, start } => Ok(&buffer[start + range.start..start + range.end]),
            Storage::File(file) => {
                for chunk in range.start / CHUNK..range.end.div_ceil(CHUNK) {
                    if file.verified[chunk / 64].load(Relaxed) >> (chunk % 64) & 1 == 0 {
                        file.verify(chunk)?;
                    }
                }
                Ok(&file.map[range])
            }
        }
    }
}

impl MappedFile {
    #[cold]
    fn verify(&self, chunk: usize) -> Result<()> {
        let (data, checksums) = self.map.split_at(self.entry.checked_bytes() as usize);
        let start = chunk * CHUNK;
        let end = data.len().min((chunk + 1) * CHUNK);
        let sealed = crc32fast::hash(&data[start..end]) ^ self.entry.seal;
        if checksums[4 * chunk..][..4] != sealed.to_le_bytes() {
            return Err(Error::damaged(&self.path, format!("bytes {start} to {end} fail their checksum")));
        }
        self.verified[chunk / 64].fetch_or(1 << (chunk % 64), Relaxed);
        Ok(())
    }
}
