//! `meta.json`, which names the files of the index's present state. Replacing it is the commit.

use std::io::ErrorKind;
use std::path::Path;

use dendrex_trees::Kind;
use serde::{Deserialize, Serialize};

use crate::files::{self, MANIFEST};
use crate::storage::FileEntry;
use crate::totals::Totals;
use crate::{Error, Result};

/// The newest version of the index format that this crate reads. An index has the oldest version that holds it.
pub const FORMAT_VERSION: u64 = 2;
const FORMAT_NAME: &str = "dendrex index";
/// Far more than the manifest of the largest index.
const MAX_BYTES: u64 = 1 << 26;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    /// The number in the name of the newest file. Names are never used twice.
    pub last_file: u64,
    pub segments: Vec<SegmentEntry>,
    /// The positions of each segment's removed records, if there are any.
    pub removed: Option<FileEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SegmentEntry {
    #[serde(with = "KindName")]
    pub kind: Kind,
    /// Removed records included.
    pub records: u32,
    pub live: Totals,
    /// About the bytes of memory that it took to collect the segment.
    pub weight: u64,
    pub trees: FileEntry,
    pub catalogue: FileEntry,
    pub catalogue_scheme: u32,
    pub seed_scheme: u32,
    /// Whether any record, even a removed one, is a sequence without a structure.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_bare: bool,
    /// Whether the `.trees` file has a table of shapes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_shapes: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Kind", rename_all = "lowercase")]
enum KindName {
    Rna,
    Tree,
}

#[derive(Serialize)]
struct Envelope<'a> {
    format: &'a str,
    version: u64,
    checksum: u32,
    state: &'a Manifest,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Manifest> {
        // A first commit may fall between finding no manifest and looking at the other files.
        Manifest::read_once(folder).or_else(|_| Manifest::read_once(folder))
    }

    fn read_once(folder: &Path) -> Result<Manifest> {
        let path = folder.join(MANIFEST);
        let unreadable = |detail: &str| match files::holds_index_files(folder) {
            true => Error::damaged(&path, detail),
            false => Error::NotAnIndex(folder.to_owned()),
        };
        let bytes = match path.metadata() {
            Ok(metadata) if metadata.len() > MAX_BYTES || !metadata.is_file() => Ok(Vec::new()),
            _ => std::fs::read(&path),
        };
        let bytes = bytes.map_err(|cause| match cause.kind() {
            ErrorKind::NotFound if !folder.exists() => Error::io("open", folder)(cause),
            ErrorKind::NotFound | ErrorKind::NotADirectory => unreadable("this file is missing"),
            _ => Error::io("read", &path)(cause),
        })?;
        let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let Some(version) = json["version"].as_u64().filter(|_| json["format"] == FORMAT_NAME) else {
            return Err(unreadable("this file is malformed"));
        };
        if version > FORMAT_VERSION {
            return Err(Error::Version { path, version });
        }
        // Writing the state again gives the same bytes only if the checksum and all around it are intact.
        let intact = |manifest: &Manifest| {
            manifest.to_bytes() == bytes && manifest.files().all(|file| files::is_data_file(&file.name))
        };
        let manifest = Manifest::deserialize(&json["state"]).ok().filter(intact);
        manifest.ok_or_else(|| Error::damaged(&path, "this file fails its checksum"))
    }

    /// The oldest version of the format that holds this state, so that older programs read what they can.
    pub fn version(&self) -> u64 {
        if self.segments.iter().any(|segment| segment.has_bare || segment.has_shapes) { 2 } else { 1 }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let checksum = crc32fast::hash(&serde_json::to_vec(self).expect("plain structs encode"));
        let envelope = Envelope { format: FORMAT_NAME, version: self.version(), checksum, state: self };
        (serde_json::to_string_pretty(&envelope).expect("plain structs encode") + "\n").into_bytes()
    }

    pub fn files(&self) -> impl Iterator<Item = &FileEntry> {
        self.segments.iter().flat_map(|segment| [&segment.trees, &segment.catalogue]).chain(&self.removed)
    }
}
