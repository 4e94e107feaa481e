//! One tantivy segment, built in memory and stored as sections of a checksummed file.
//!
//! tantivy never sees the folder. So it takes no lock, collects no garbage and reads no unverified byte.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::{fmt, io};

use serde::{Deserialize, Serialize};
use tantivy::directory::error::{DeleteError, OpenReadError, OpenWriteError};
use tantivy::directory::{FileHandle, OwnedBytes, RamDirectory, WatchCallback, WatchHandle, WritePtr};
use tantivy::index::{SegmentComponent, SegmentId};
use tantivy::indexer::SingleSegmentIndexWriter;
use tantivy::schema::{Field, Schema};
use tantivy::store::Compressor;
use tantivy::{Directory, HasLen, Index, IndexSettings, SegmentReader, TantivyDocument, TantivyError};

use crate::storage::{Output, Section, Storage, StoredArray};
use crate::{Error, Result};

const COMPONENTS: [SegmentComponent; 6] = [
    SegmentComponent::Terms,
    SegmentComponent::Postings,
    SegmentComponent::Positions,
    SegmentComponent::FieldNorms,
    SegmentComponent::FastFields,
    SegmentComponent::Store,
];
/// Only sizes tantivy's first hash table, which grows as needed.
const INITIAL_MEMORY: usize = 1 << 21;

/// Documents numbered from 0 in the order in which they were added.
pub(crate) struct Inverted {
    reader: SegmentReader,
    backing: Backing,
}

enum Backing {
    /// tantivy's files, by extension.
    Memory(Vec<(String, OwnedBytes)>),
    File(Arc<CheckedFile>),
}

/// A file, and whether tantivy has met damage in it.
struct CheckedFile {
    storage: Arc<Storage>,
    damaged: OnceLock<()>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct InvertedLayout {
    documents: u32,
    /// tantivy's files, by extension.
    files: Vec<(String, Section)>,
}

pub(crate) struct InvertedBuilder {
    directory: RamDirectory,
    writer: SingleSegmentIndexWriter,
}

fn settings() -> IndexSettings {
    // No field is stored.
    IndexSettings {
        docstore_compression: Compressor::None,
        docstore_compress_dedicated_thread: false,
        ..IndexSettings::default()
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().into_owned()
}

impl InvertedBuilder {
    pub fn new(schema: Schema) -> Result<InvertedBuilder> {
        let directory = RamDirectory::create();
        let builder = Index::builder().schema(schema).settings(settings());
        Ok(InvertedBuilder {
            writer: builder.single_segment_index_writer(directory.clone(), INITIAL_MEMORY)?,
            directory,
        })
    }

    pub fn add(&mut self, document: TantivyDocument) -> Result<()> {
        Ok(self.writer.add_document(document)?)
    }

    pub fn memory(&self) -> usize {
        self.writer.mem_usage()
    }

    pub fn finish(self) -> Result<Inverted> {
        let segment = self.writer.finalize()?.searchable_segments()?.swap_remove(0);
        let file = |component| -> tantivy::Result<_> {
            let path = segment.meta().relative_path(component);
            Ok((extension(&path), self.directory.open_read(&path)?.read_bytes()?))
        };
        let files = COMPONENTS.into_iter().map(file).collect::<tantivy::Result<_>>()?;
        Ok(Inverted { reader: SegmentReader::open(&segment)?, backing: Backing::Memory(files) })
    }
}

impl Inverted {
    /// `None` if the bytes are intact and this build of tantivy cannot read them.
    ///
    /// tantivy checks the version of each file at once, but that of a term dictionary only when it is used, and
    /// its cargo features choose among formats of dictionary. So that of the field `probe` is opened here.
    pub fn open(
        storage: &Arc<Storage>,
        layout: &InvertedLayout,
        schema: Schema,
        probe: Field,
    ) -> Result<Option<Inverted>> {
        let checked = Arc::new(CheckedFile { storage: storage.clone(), damaged: OnceLock::new() });
        let mut files = HashMap::new();
        for (extension, section) in &layout.files {
            let file = SectionFile { bytes: StoredArray::new(storage, *section)?, checked: checked.clone() };
            files.insert(extension.clone(), Arc::new(file));
        }
        let index = Index::create(SectionDirectory(files), schema, settings())?;
        let segment = index.segment(index.new_segment_meta(SegmentId::generate_random(), layout.documents));
        let reader =
            SegmentReader::open(&segment).and_then(|reader| reader.inverted_index(probe).map(|_| reader));
        checked.require_intact()?;
        Ok(reader.ok().map(|reader| Inverted { reader, backing: Backing::File(checked) }))
    }

    pub fn write(&self, output: &mut impl Output) -> Result<InvertedLayout> {
        let Backing::Memory(files) = &self.backing else { unreachable!("only a new segment is written") };
        let write =
            |(extension, bytes): &(String, OwnedBytes)| Ok((extension.clone(), output.section(bytes)?));
        Ok(InvertedLayout {
            documents: self.documents(),
            files: files.iter().map(write).collect::<Result<_>>()?,
        })
    }

    pub fn documents(&self) -> u32 {
        self.reader.max_doc()
    }

    /// Runs `read`, and fails if it met damage, even if tantivy went on regardless.
    pub fn read<T>(
        &self,
        read: impl FnOnce(&SegmentReader) -> std::result::Result<T, TantivyError>,
    ) -> Result<T> {
        let result = read(&self.reader);
        if let Backing::File(checked) = &self.backing {
            checked.require_intact()?;
        }
        result.map_err(Error::from)
    }
}

impl CheckedFile {
    fn require_intact(&self) -> Result<()> {
        self.damaged
            .get()
            .map_or(Ok(()), |()| Err(self.storage.damaged("part of this file fails its checksum")))
    }
}

struct SectionFile {
    bytes: StoredArray<u8>,
    checked: Arc<CheckedFile>,
}

impl fmt::Debug for SectionFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a section of {} bytes", self.len())
    }
}

impl HasLen for SectionFile {
    fn len(&self) -> usize {
        self.bytes.len()
    }
}

impl FileHandle for SectionFile {
    fn read_bytes(&self, range: Range<usize>) -> io::Result<OwnedBytes> {
        self.bytes.slice(range).map(|bytes| OwnedBytes::new(bytes.to_vec())).map_err(|error| {
            self.checked.damaged.get_or_init(|| ());
            io::Error::other(error)
        })
    }
}

/// Serves one segment's files, by extension, and forgets the list of segments that tantivy writes to it.
#[derive(Clone, Debug)]
struct SectionDirectory(HashMap<String, Arc<SectionFile>>);

impl Directory for SectionDirectory {
    fn get_file_handle(&self, path: &Path) -> std::result::Result<Arc<dyn FileHandle>, OpenReadError> {
        match self.0.get(&extension(path)) {
            Some(file) => Ok(file.clone()),
            None => Err(OpenReadError::FileDoesNotExist(path.to_owned())),
        }
    }

    fn exists(&self, path: &Path) -> std::result::Result<bool, OpenReadError> {
        Ok(self.0.contains_key(&extension(path)))
    }

    fn atomic_read(&self, path: &Path) -> std::result::Result<Vec<u8>, OpenReadError> {
        Err(OpenReadError::FileDoesNotExist(path.to_owned()))
    }

    fn atomic_write(&self, _: &Path, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn open_write(&self, path: &Path) -> std::result::Result<WritePtr, OpenWriteError> {
        Err(OpenWriteError::wrap_io_error(io::ErrorKind::ReadOnlyFilesystem.into(), path.to_owned()))
    }

    fn delete(&self, path: &Path) -> std::result::Result<(), DeleteError> {
        Err(DeleteError::FileDoesNotExist(path.to_owned()))
    }

    fn sync_directory(&self) -> io::Result<()> {
        Ok(())
    }

    fn watch(&self, _: WatchCallback) -> tantivy::Result<WatchHandle> {
        Ok(WatchHandle::empty())
    }
}
