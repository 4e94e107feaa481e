//! Collects records in packed form, and writes them as a segment.

use std::path::Path;

use dendrex_trees::{Kind, Record, Viewpoint};
use rustc_hash::FxHashMap;

use super::entry::BareEntry;
use super::{CatalogueContents, Segment, TreesContents, TreesFile, entry, name_hash};
use crate::manifest::SegmentEntry;
use crate::progress::Report;
use crate::storage::{BlobsBuilder, FileEntry, FileOutput, Output};
use crate::table::{Numbering, ShapesBuilder, TablesBuilder};
use crate::totals::Totals;
use crate::{Progress, Result, catalogue, files, seed_index, seeds};

/// Records wait until they have this many nodes, and are then packed on all threads.
const BATCH_NODES: u64 = 1 << 19;
/// About the bytes of memory that a record takes besides its entry and its tree.
const RECORD_WEIGHT: usize = 64;

pub(crate) struct SegmentBuilder {
    kind: Kind,
    entries: BlobsBuilder,
    tables: TablesBuilder,
    shapes: ShapesBuilder,
    /// The last records, whose trees are not yet in `tables`.
    waiting: Vec<Record>,
    waiting_nodes: u64,
    /// With `earlier`, a chain of positions for each hash of a name.
    latest_by_name: FxHashMap<u32, u32>,
    earlier: Vec<Option<u32>>,
    totals: Totals,
}

impl SegmentBuilder {
    pub fn new(kind: Kind) -> SegmentBuilder {
        SegmentBuilder {
            kind,
            entries: BlobsBuilder::default(),
            tables: TablesBuilder::default(),
            shapes: ShapesBuilder::new(),
            waiting: Vec::new(),
            waiting_nodes: 0,
            latest_by_name: FxHashMap::default(),
            earlier: Vec::new(),
            totals: Totals::default(),
        }
    }

    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    /// About the bytes of memory in use.
    pub fn weight(&self) -> u64 {
        let trees = self.tables.bytes() + self.shapes.bytes();
        (self.entries.bytes() + trees + RECORD_WEIGHT * self.entries.len()) as u64
    }

    /// Appends a record and gives its position.
    pub fn add(&mut self, record: Record) -> u32 {
        let position = self.len();
        let totals = Totals::of(&record.body);
        self.entries.push(|bytes| entry::write(bytes, &record));
        self.earlier.push(self.latest_by_name.insert(name_hash(&record.name), position));
        self.totals += totals;
        self.waiting_nodes += 16 + if record.body.is_bare() { totals.length } else { totals.nodes };
        self.waiting.push(record);
        if self.waiting_nodes >= BATCH_NODES {
            self.pack_waiting();
        }
        position
    }

    fn pack_waiting(&mut self) {
        self.tables.add(&self.waiting, Viewpoint::default());
        self.shapes.add(&self.waiting);
        self.waiting.clear();
        self.waiting_nodes = 0;
    }

    pub fn record(&self, position: u32) -> Record {
        let position = position as usize;
        let packed = self.entries.len() - self.waiting.len();
        if position >= packed {
            return self.waiting[position - packed].clone();
        }
        let Some((tree, shape_only)) = self.tables.tree(position) else {
            let record = BareEntry::read(self.entries.get(position)).and_then(BareEntry::into_record);
            return record.expect("it was written here");
        };
        entry::read(self.entries.get(position), tree, self.kind, shape_only).expect("it was written here")
    }

    /// The positions of the records with this name.
    pub fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = u32> + 'a {
        let latest = self.latest_by_name.get(&name_hash(name)).copied();
        std::iter::successors(latest, |&position| self.earlier[position as usize])
            .filter(move |&position| entry::name(self.entries.get(position as usize)) == Some(name))
    }

    /// Writes both files, with `number` in their names.
    pub fn write(mut self, folder: &Path, number: u64, report: Report) -> Result<Segment> {
        self.pack_waiting();
        let kind = self.kind;
        let records = self.len();
        let live = self.totals;
        let weight = self.weight();
        let has_shapes = self.shapes.bytes() > 0;
        let trees =
            self.write_trees(FileOutput::create(folder, files::data_file(number, files::TREES))?, report)?;
        let written = TreesFile::open(folder, &trees, kind, has_shapes, &Numbering::default())?;
        let output = FileOutput::create(folder, files::data_file(number, files::CATALOGUE))?;
        let catalogue = write_catalogue(&written, output, report)?;
        let entry = SegmentEntry {
            kind,
            records,
            live,
            weight,
            trees,
            catalogue,
            catalogue_scheme: catalogue::SCHEME,
            seed_scheme: seeds::SCHEME,
            has_bare: live.bare > 0,
            has_shapes,
        };
        // Mapping the file anew lets go of the pages that the catalogue needed.
        Segment::open(folder, entry, Numbering::default())
    }

    fn write_trees(self, mut output: FileOutput, report: Report) -> Result<FileEntry> {
        let name = |position| entry::name(self.entries.get(position as usize)).expect("it was written here");
        let mut names: Vec<[u32; 2]> =
            (0..self.len()).map(|position| [name_hash(name(position)), position]).collect();
        names.sort_unstable();
        let (tables, addresses) = self.tables.write(&mut output, report)?;
        let contents = TreesContents {
            tables,
            entries: self.entries.write(&mut output, 0..self.entries.len())?,
            addresses: output.section(&addresses)?,
            names: output.section(&names)?,
        };
        match self.shapes.write(&mut output, report)? {
            Some(shapes) => output.finish(&(contents, shapes)),
            None => output.finish(&contents),
        }
    }
}

fn write_catalogue(trees: &TreesFile, mut output: FileOutput, report: Report) -> Result<FileEntry> {
    let mut done = 0;
    let batches = trees.batches(|_| true).inspect(|batch| {
        done += batch.as_ref().map_or(0, Vec::len);
        report(Progress { stage: "cataloguing records", done, total: trees.len() as usize });
    });
    let records = catalogue::build(batches)?.write(&mut output)?;
    let mut seeds = Vec::new();
    for table in trees.tables() {
        seeds.push(seed_index::build(table, trees.kind, report, |part| part.write(&mut output))?);
    }
    output.finish(&CatalogueContents { records, seeds })
}
