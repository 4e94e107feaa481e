//! Where sections are written: a new file, or memory.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::Pod;
use serde::Serialize;

use super::{ALIGNMENT, CHUNK, FileEntry, Section, Storage, binary};
use crate::files::sync;
use crate::{Error, Result};

pub(crate) trait Output {
    fn write(&mut self, bytes: &[u8]) -> Result<()>;

    fn position(&self) -> u64;

    /// Pads up to where a section may start, and gives that position.
    fn align(&mut self) -> Result<u64> {
        let padding = self.position().next_multiple_of(ALIGNMENT as u64) - self.position();
        self.write(&[0; ALIGNMENT][..padding as usize])?;
        Ok(self.position())
    }

    fn section<T: Pod>(&mut self, items: &[T]) -> Result<Section> {
        let start = self.align()?;
        self.write(bytemuck::cast_slice(items))?;
        Ok(Section { start, bytes: self.position() - start })
    }
}

#[derive(Default)]
pub(crate) struct MemoryOutput(Vec<u8>);

impl Output for MemoryOutput {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    fn position(&self) -> u64 {
        self.0.len() as u64
    }
}

impl MemoryOutput {
    pub fn finish(self) -> Arc<Storage> {
        // A `Vec<u8>` may lie anywhere, so the bytes move up to an aligned address.
        let length = self.0.len();
        let mut buffer = self.0;
        buffer.resize(length + ALIGNMENT, 0);
        let start = buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        buffer.copy_within(..length, start);
        buffer.truncate(start + length);
        Arc::new(Storage::Memory { buffer, start })
    }
}

pub(crate) struct FileOutput {
    name: String,
    path: PathBuf,
    file: File,
    buffer: Vec<u8>,
    position: u64,
    checksums: Vec<u32>,
}

const BUFFER: usize = 64 * CHUNK;

impl Output for FileOutput {
    fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.position += bytes.len() as u64;
        while let Some(filling) = bytes.split_off(..BUFFER - self.buffer.len()) {
            self.buffer.extend_from_slice(filling);
            self.drain()?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }
}

impl FileOutput {
    pub fn create(folder: &Path, name: String) -> Result<FileOutput> {
        let path = folder.join(&name);
        let file = File::create_new(&path).map_err(Error::io("create", &path))?;
        Ok(FileOutput { name, path, file, buffer: Vec::new(), position: 0, checksums: Vec::new() })
    }

    fn drain(&mut self) -> Result<()> {
        self.checksums.extend(self.buffer.chunks(CHUNK).map(crc32fast::hash));
        self.file.write_all(&self.buffer).map_err(Error::io("write", &self.path))?;
        self.buffer.clear();
        Ok(())
    }

    /// Ends the file with its table of contents and checksums, and waits until it is on the disk.
    pub fn finish(mut self, contents: &impl Serialize) -> Result<FileEntry> {
        let contents = self.section(&binary::encode(contents))?;
        self.seal(contents)
    }

    fn seal(mut self, contents: Section) -> Result<FileEntry> {
        self.drain()?;
        let seal = crc32fast::hash(bytemuck::cast_slice(&self.checksums));
        self.checksums.iter_mut().for_each(|checksum| *checksum ^= seal);
        let written = self.file.write_all(bytemuck::cast_slice(&self.checksums));
        written.and_then(|()| sync(&self.file)).map_err(Error::io("write", &self.path))?;
        Ok(FileEntry { name: self.name, contents, seal })
    }
}

#[cfg(test)]
impl FileEntry {
    /// Changes the file's sections, and gives it sound checksums again.
    pub fn alter(&mut self, folder: &Path, change: impl FnOnce(&mut [u8])) {
        let mut bytes = std::fs::read(folder.join(&self.name)).unwrap();
        change(&mut bytes[..self.contents.start as usize]);
        std::fs::remove_file(folder.join(&self.name)).unwrap();
        let mut output = FileOutput::create(folder, self.name.clone()).unwrap();
        output.write(&bytes[..self.checked_bytes() as usize]).unwrap();
        *self = output.seal(self.contents).unwrap();
    }
}
