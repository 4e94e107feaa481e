//! One committed state of an index, with all its files mapped, so that later commits cannot disturb it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::files::MANIFEST;
use crate::manifest::Manifest;
use crate::segment::Segment;
use crate::storage::{Blobs, Storage};
use crate::table::Numbering;
use crate::{Error, Result};

pub(crate) struct Snapshot {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub segments: Vec<Segment>,
}

impl Snapshot {
    pub fn open(folder: &Path) -> Result<Snapshot> {
        let mut manifest = Manifest::read(folder)?;
        loop {
            match open_segments(folder, &manifest) {
                Ok(segments) => return Ok(Snapshot { folder: folder.to_owned(), manifest, segments }),
                // A writer may have committed, and deleted the files that it replaced, in the meantime.
                Err(error) => match Manifest::read(folder)? {
                    newer if newer != manifest => manifest = newer,
                    _ => return Err(error),
                },
            }
        }
    }

    /// The segment of a live record, and its position there.
    pub fn locate(&self, record: u32) -> (&Segment, u32) {
        let segment =
            &self.segments[self.segments.partition_point(|segment| segment.numbering.first <= record) - 1];
        (segment, segment.numbering.position(record))
    }
}

fn open_segments(folder: &Path, manifest: &Manifest) -> Result<Vec<Segment>> {
    let mut lists: Option<Blobs<u32>> = None;
    if let Some(file) = &manifest.removed {
        let storage = Storage::open(folder, file)?;
        storage.verify()?;
        lists = Some(Blobs::new(&storage, storage.contents()?)?);
    }
    let mut segments = Vec::new();
    let mut first = 0u32;
    for (index, entry) in manifest.segments.iter().enumerate() {
        let removed: Arc<[u32]> = lists.as_ref().map_or(Ok(&[][..]), |lists| lists.get(index))?.into();
        let adds_up = removed.is_sorted_by(|a, b| a < b)
            && removed.last().is_none_or(|&last| last < entry.records)
            && entry.live.records == u64::from(entry.records) - removed.len() as u64;
        let Some(next) = first.checked_add(entry.live.records as u32).filter(|_| adds_up) else {
            return Err(Error::damaged(&folder.join(MANIFEST), "its counts of records do not add up"));
        };
        segments.push(Segment::open(folder, entry.clone(), Numbering { first, removed })?);
        first = next;
    }
    Ok(segments)
}
