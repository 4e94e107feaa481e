//! The next state of an index while it is being written: segments, records not yet in one, and removals.

use std::collections::BTreeMap;

use dendrex_trees::{Kind, Record};

use crate::folder::LockedFolder;
use crate::manifest::Manifest;
use crate::segment::{Segment, SegmentBuilder};
use crate::snapshot::Snapshot;
use crate::storage::{BlobsLayout, FileEntry, FileOutput};
use crate::totals::Totals;
use crate::{Error, Progress, Result, files};

/// A segment ends at this weight, which bounds the memory of a write: about a million trees of 200 nodes.
const SEGMENT_WEIGHT: u64 = 256 << 20;
/// A segment this light costs next to nothing to rewrite, so new records always join it.
const SLIGHT_WEIGHT: u64 = 32 << 10;

/// Where a record is. The segment after the last holds the records that are not yet written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RecordAddress {
    segment: usize,
    position: u32,
}

pub(crate) struct Draft {
    pub segment_weight: u64,
    pub report: Box<dyn Fn(Progress) + Send + Sync>,
    kind: Option<Kind>,
    segments: Vec<Segment>,
    unwritten: Option<SegmentBuilder>,
    /// The records that this write removes.
    removed: BTreeMap<RecordAddress, Totals>,
    live: u64,
    last_file: u64,
    /// Set when a failed write has lost records.
    abandoned: bool,
    /// Last, so that the segments are unmapped before their files are swept.
    folder: LockedFolder,
}

impl Draft {
    pub fn new(folder: LockedFolder) -> Result<Draft> {
        let segments = match folder.committed() {
            Some(_) => Snapshot::open(folder.path())?.segments,
            None => Vec::new(),
        };
        Ok(Draft {
            segment_weight: SEGMENT_WEIGHT,
            report: Box::new(|_| {}),
            kind: segments.first().map(|segment| segment.entry.kind),
            unwritten: None,
            removed: BTreeMap::new(),
            live: segments.iter().map(|segment| segment.entry.live.records).sum(),
            last_file: folder.committed().map_or(0, |manifest| manifest.last_file),
            abandoned: false,
            segments,
            folder,
        })
    }

    pub fn folder(&self) -> &LockedFolder {
        &self.folder
    }

    /// The number of live records.
    pub fn len(&self) -> usize {
        self.live as usize
    }

    /// Fails unless `record` could be appended.
    pub fn admit(&self, record: &Record) -> Result<()> {
        let found = record.body.kind();
        match self.kind {
            _ if self.abandoned => Err(Error::Abandoned),
            Some(expected) if expected != found => {
                Err(Error::MixedKinds { name: record.name.clone(), expected, found })
            }
            _ if self.live >= i32::MAX as u64 => Err(Error::TooLarge("more than 2^31 records")),
            _ => Ok(()),
        }
    }

    pub fn append(&mut self, record: Record) -> Result<RecordAddress> {
        self.live += 1;
        self.store(record)
    }

    fn store(&mut self, record: Record) -> Result<RecordAddress> {
        let kind = *self.kind.get_or_insert(record.body.kind());
        let unwritten = self.unwritten.get_or_insert_with(|| SegmentBuilder::new(kind));
        let address = RecordAddress { segment: self.segments.len(), position: unwritten.add(record) };
        if unwritten.weight() >= self.segment_weight {
            self.write_segment()?;
        }
        Ok(address)
    }

    fn write_segment(&mut self) -> Result<()> {
        if let Some(unwritten) = self.unwritten.take() {
            self.last_file += 1;
            let written = unwritten.write(self.folder.path(), self.last_file, &*self.report);
            self.abandoned |= written.is_err();
            self.segments.push(written?);
        }
        Ok(())
    }

    /// The records with this name that are live, or were until this write.
    pub fn named(&self, name: &str) -> Result<Vec<RecordAddress>> {
        let mut addresses = Vec::new();
        for (segment, Segment { trees, numbering, .. }) in self.segments.iter().enumerate() {
            let live =
                trees.named(name)?.into_iter().filter(|&position| numbering.number(position).is_some());
            addresses.extend(live.map(|position| RecordAddress { segment, position }));
        }
        let unwritten = self.unwritten.iter().flat_map(|unwritten| unwritten.named(name));
        addresses.extend(unwritten.map(|position| RecordAddress { segment: self.segments.len(), position }));
        Ok(addresses)
    }

    pub fn record(&self, address: RecordAddress) -> Result<Record> {
        match self.segments.get(address.segment) {
            Some(segment) => segment.trees.record(address.position),
            None => Ok(self.unwritten.as_ref().ok_or(Error::Abandoned)?.record(address.position)),
        }
    }

    pub fn is_removed(&self, address: RecordAddress) -> bool {
        self.removed.contains_key(&address)
    }

    /// Removes a live record.
    pub fn remove(&mut self, address: RecordAddress) -> Result<()> {
        self.removed.insert(address, Totals::of(&self.record(address)?.body));
        self.live -= 1;
        Ok(())
    }

    /// Undoes [`remove`](Self::remove).
    pub fn restore(&mut self, address: RecordAddress) {
        self.live += u64::from(self.removed.remove(&address).is_some());
    }

    /// Commits, unless nothing would change, and tells whether it did.
    pub fn commit(mut self) -> Result<bool> {
        if self.abandoned {
            return Err(Error::Abandoned);
        }
        self.write_segment()?;
        self.apply_removals();
        if self.is_as_committed() {
            return Ok(false);
        }
        self.rewrite_from(self.first_to_merge())?;
        self.publish().map(|()| true)
    }

    /// Rewrites the segments as one write of their live records would have, and tells whether that changed any.
    pub fn compact(mut self) -> Result<bool> {
        for (index, segment) in self.segments.iter().enumerate() {
            let is_whole = segment.entry.weight >= self.segment_weight || index + 1 == self.segments.len();
            if !is_whole || !segment.numbering.removed.is_empty() || !segment.is_current()? {
                self.rewrite_from(index)?;
                return self.publish().map(|()| true);
            }
        }
        Ok(false)
    }

    fn is_as_committed(&self) -> bool {
        let entries = self.segments.iter().map(|segment| &segment.entry);
        self.folder.committed().is_some_and(|committed| committed.segments.iter().eq(entries))
    }

    fn apply_removals(&mut self) {
        let removed: Vec<(RecordAddress, Totals)> = std::mem::take(&mut self.removed).into_iter().collect();
        for removed in removed.chunk_by(|a, b| a.0.segment == b.0.segment) {
            let segment = &mut self.segments[removed[0].0.segment];
            let mut positions = segment.numbering.removed.to_vec();
            positions.extend(removed.iter().map(|(address, _)| address.position));
            positions.sort_unstable();
            segment.numbering.removed = positions.into();
            segment.entry.live -= removed.iter().map(|&(_, totals)| totals).sum();
        }
        self.segments.retain(|segment| segment.entry.live.records > 0);
    }

    /// The last segments merge until the one before them is more than twice as heavy as they are together.
    /// So the number of segments, and the times that a record is rewritten, grow with the logarithm of the size.
    fn first_to_merge(&self) -> usize {
        let mut weights = self.segments.iter().rev().map(|Segment { entry, .. }| {
            (u128::from(entry.weight) * u128::from(entry.live.records) / u128::from(entry.records)) as u64
        });
        let mut merged = weights.next().unwrap_or(0);
        let joins = |&weight: &u64| {
            let worthwhile = weight <= SLIGHT_WEIGHT.max(2 * merged);
            merged += weight;
            worthwhile && merged < self.segment_weight
        };
        match weights.take_while(joins).count() {
            0 => self.segments.len(),
            joining => self.segments.len() - 1 - joining,
        }
    }

    fn rewrite_from(&mut self, first: usize) -> Result<()> {
        let old = self.segments.split_off(first);
        let mut done = 0;
        let total = old.iter().map(|segment| segment.entry.live.records as usize).sum();
        for segment in old {
            for batch in segment.live_batches() {
                for record in batch? {
                    self.store(record)?;
                    done += 1;
                }
                (self.report)(Progress { stage: "merging records", done, total });
            }
        }
        self.write_segment()
    }

    fn publish(mut self) -> Result<()> {
        let removed = self.write_removals()?;
        let segments = self.segments.into_iter().map(|segment| segment.entry).collect();
        self.folder.commit(Manifest { last_file: self.last_file, segments, removed })
    }

    fn write_removals(&mut self) -> Result<Option<FileEntry>> {
        let mut lists = self.segments.iter().map(|segment| &segment.numbering.removed[..]);
        if lists.clone().all(<[u32]>::is_empty) {
            return Ok(None);
        }
        self.last_file += 1;
        let mut output =
            FileOutput::create(self.folder.path(), files::data_file(self.last_file, files::REMOVED))?;
        let layout = BlobsLayout::write(&mut output, |put| lists.try_for_each(put))?;
        output.finish(&layout).map(Some)
    }
}
