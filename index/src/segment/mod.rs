//! A run of consecutive records in two immutable files: `.trees`, which holds all of them, and `.catalogue`,
//! which holds what tantivy derives from them.

mod builder;
mod entry;

use std::path::Path;
use std::sync::Arc;

pub(crate) use builder::SegmentBuilder;
use dendrex_trees::{Kind, Record};
pub(crate) use entry::BareEntry;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::inverted::{Inverted, InvertedLayout};
use crate::manifest::SegmentEntry;
use crate::progress::SILENT;
use crate::storage::{Blobs, BlobsLayout, FileEntry, Section, Storage, StoredArray};
use crate::table::{Numbering, ShapeView, ShapesLayout, TableLayout, TreeAddress};
use crate::{BATCH, Result, TreeTable, catalogue, seed_index, seeds};

/// A [`ShapesLayout`] follows it if the manifest says so.
#[derive(Serialize, Deserialize)]
struct TreesContents {
    tables: [Option<TableLayout>; 2],
    entries: BlobsLayout,
    addresses: Section,
    /// Pairs of a name's hash and a position, sorted.
    names: Section,
}

#[derive(Serialize, Deserialize)]
struct CatalogueContents {
    records: InvertedLayout,
    /// For each table, the parts of its seed index.
    seeds: Vec<Vec<InvertedLayout>>,
}

/// A `.trees` file. A record's position is its place among all that the file holds, removed ones too.
pub(crate) struct TreesFile {
    pub storage: Arc<Storage>,
    kind: Kind,
    tables: [Option<Arc<TreeTable>>; 2],
    shapes: Option<ShapesLayout>,
    entries: Blobs<u8>,
    addresses: StoredArray<TreeAddress>,
    names: StoredArray<[u32; 2]>,
}

pub(crate) struct Segment {
    pub entry: SegmentEntry,
    pub numbering: Numbering,
    pub trees: TreesFile,
    pub catalogue: Arc<Storage>,
}

fn name_hash(name: &str) -> u32 {
    crc32fast::hash(name.as_bytes())
}

impl TreesFile {
    fn open(
        folder: &Path,
        file: &FileEntry,
        kind: Kind,
        has_shapes: bool,
        numbering: &Numbering,
    ) -> Result<TreesFile> {
        let storage = Storage::open(folder, file)?;
        let (contents, shapes): (TreesContents, _) = if has_shapes {
            let (contents, shapes) = storage.contents()?;
            (contents, Some(shapes))
        } else {
            (storage.contents()?, None)
        };
        let table = |shape_only: bool| {
            let open =
                |layout| TreeTable::open(&storage, layout, shape_only, numbering.clone()).map(Arc::new);
            contents.tables[usize::from(shape_only)].as_ref().map(open).transpose()
        };
        Ok(TreesFile {
            kind,
            tables: [table(false)?, table(true)?],
            shapes,
            entries: Blobs::new(&storage, contents.entries)?,
            addresses: StoredArray::new(&storage, contents.addresses)?,
            names: StoredArray::new(&storage, contents.names)?,
            storage,
        })
    }

    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    pub fn tables(&self) -> impl Iterator<Item = &Arc<TreeTable>> {
        self.tables.iter().flatten()
    }

    pub fn name(&self, position: u32) -> Result<&str> {
        entry::name(self.entries.get(position as usize)?)
            .ok_or_else(|| self.storage.damaged("a name is malformed"))
    }

    pub fn address(&self, position: u32) -> Result<TreeAddress> {
        self.addresses.get(position as usize)
    }

    /// The record at `position`, if it is bare.
    pub fn bare(&self, position: u32) -> Result<Option<BareEntry<'_>>> {
        if self.address(position)? != TreeAddress::BARE {
            return Ok(None);
        }
        let entry = BareEntry::read(self.entries.get(position as usize)?);
        entry.map(Some).ok_or_else(|| self.storage.damaged("a record is malformed"))
    }

    pub fn record(&self, position: u32) -> Result<Record> {
        let malformed = || self.storage.damaged("a record is malformed");
        if let Some(bare) = self.bare(position)? {
            return bare.into_record().ok_or_else(malformed);
        }
        let address = self.address(position)?;
        let tree = self.tables[address.table()].as_ref().ok_or_else(malformed)?.tree(address.tree())?;
        entry::read(self.entries.get(position as usize)?, tree, self.kind, address.shape_only())
            .ok_or_else(malformed)
    }

    /// The records at the positions that are `wanted`, in order, a batch at a time.
    pub fn batches<'a>(
        &'a self,
        wanted: impl Fn(u32) -> bool + 'a,
    ) -> impl Iterator<Item = Result<Vec<Record>>> + 'a {
        let mut positions = (0..self.len()).filter(move |&position| wanted(position));
        std::iter::from_fn(move || {
            let batch: Vec<u32> = positions.by_ref().take(BATCH).collect();
            (!batch.is_empty()).then(|| batch.par_iter().map(|&position| self.record(position)).collect())
        })
    }

    /// The positions of the records with this name, rising, removed ones too.
    pub fn named(&self, name: &str) -> Result<Vec<u32>> {
        let hash = name_hash(name);
        let mut positions = Vec::new();
        for place in self.names.partition_point(|[other, _]| Ok(other < hash))?..self.names.len() {
            let [other, position] = self.names.get(place)?;
            if other != hash {
                break;
            }
            if self.name(position)? == name {
                positions.push(position);
            }
        }
        Ok(positions)
    }

    /// Whether the table of names is the one that the records' names give.
    pub fn names_agree(&self) -> Result<bool> {
        let pair = |position| Ok([name_hash(self.name(position)?), position]);
        let mut names: Vec<[u32; 2]> = (0..self.len()).map(pair).collect::<Result<_>>()?;
        names.sort_unstable();
        Ok(names == self.names.all()?)
    }
}

impl Segment {
    pub fn open(folder: &Path, entry: SegmentEntry, numbering: Numbering) -> Result<Segment> {
        let trees = TreesFile::open(folder, &entry.trees, entry.kind, entry.has_shapes, &numbering)?;
        if trees.len() != entry.records {
            return Err(trees.storage.damaged("it holds the wrong number of records"));
        }
        Ok(Segment { catalogue: Storage::open(folder, &entry.catalogue)?, entry, numbering, trees })
    }

    /// The table of the shapes of its RNA structures, if it has one.
    pub fn shapes(&self, view: ShapeView) -> Result<Option<TreeTable>> {
        let open = |layout: &ShapesLayout| layout.open(&self.trees.storage, view, self.numbering.clone());
        self.trees.shapes.as_ref().map(open).transpose()
    }

    /// Whether it holds trees but no table of their shapes: plain trees, or RNA in version 1 of the format.
    pub fn lacks_shapes(&self) -> bool {
        !self.entry.has_shapes && self.trees.tables().next().is_some()
    }

    pub fn live_batches(&self) -> impl Iterator<Item = Result<Vec<Record>>> + '_ {
        self.trees.batches(|position| self.numbering.number(position).is_some())
    }

    /// The catalogue of all records, by position. It is built in memory if the stored one is of no use.
    pub fn catalogue(&self) -> Result<Inverted> {
        self.stored_catalogue()?.map_or_else(|| catalogue::build(self.trees.batches(|_| true)), Ok)
    }

    /// The parts of each table's seed index. They are built in memory if the stored ones are of no use.
    pub fn seeds(&self) -> Result<Vec<Vec<Inverted>>> {
        let build = |table: &Arc<TreeTable>| seed_index::build(table, self.entry.kind, SILENT, Ok);
        self.stored_seeds()?.map_or_else(|| self.trees.tables().map(build).collect(), Ok)
    }

    /// Whether its files hold all that this version would write, in a form that it can use.
    pub fn is_current(&self) -> Result<bool> {
        let needs_shapes = self.entry.kind == Kind::Rna && self.lacks_shapes();
        Ok(!needs_shapes && self.stored_catalogue()?.is_some() && self.stored_seeds()?.is_some())
    }

    pub fn stored_catalogue(&self) -> Result<Option<Inverted>> {
        if self.entry.catalogue_scheme != catalogue::SCHEME {
            return Ok(None);
        }
        let contents: CatalogueContents = self.catalogue.contents()?;
        Inverted::open(&self.catalogue, &contents.records, catalogue::schema(), catalogue::KEYS)
    }

    pub fn stored_seeds(&self) -> Result<Option<Vec<Vec<Inverted>>>> {
        if self.entry.catalogue_scheme != catalogue::SCHEME || self.entry.seed_scheme != seeds::SCHEME {
            return Ok(None);
        }
        let contents: CatalogueContents = self.catalogue.contents()?;
        let open = |part| Inverted::open(&self.catalogue, part, seed_index::schema(), seed_index::SEED);
        contents.seeds.iter().map(|parts| parts.iter().map(open).collect()).collect()
    }
}
