//! The letters of the targets.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use dendrex_homology::{Piece, Strand};
use dendrex_index::Collection;
use dendrex_trees::{Record, Rna};
use rayon::prelude::*;

use super::filter::Batches;
use super::known_letters::{count_known, known_stretches};
use crate::candidates::{TargetTable, Targets};
use crate::request::Labels;
use crate::{Result, SearchOptions, Strands};

/// The distinct targets of a search, or the one of a comparison.
pub(crate) struct Database<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    source: Source<'a>,
    /// The number of records that E-values are for.
    pub(super) records: u64,
    /// The number of known letters that E-values are for.
    pub(super) length: u64,
    strands: Option<Strands>,
    bare_batches: OnceLock<Batches<StrandId>>,
    folded_batches: OnceLock<Batches<StrandId>>,
}

enum Source<'a> {
    Collection(&'a Collection),
    Record(&'a Record),
}

/// A bare sequence, or a structure that one or more records have.
pub(super) struct Entry<'a> {
    /// All `N` for a structure without a sequence.
    pub letters: Cow<'a, [u8]>,
    /// Rising, and never empty.
    pub records: Vec<u32>,
    pub content: Content,
    /// The positions outside long runs of unknown letters.
    stretches: Vec<Range<usize>>,
}

/// What a record has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    /// A sequence without a structure.
    Bare,
    /// A structure without a sequence.
    ShapeOnly,
    /// A sequence and its structure.
    Folded,
}

/// One strand of one entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StrandId {
    pub entry: usize,
    pub is_minus: bool,
}

impl Content {
    pub fn of(record: &Record) -> Content {
        if record.body.is_bare() {
            Content::Bare
        } else if record.body.is_shape_only() {
            Content::ShapeOnly
        } else {
            Content::Folded
        }
    }

    /// Whether one record's tree is laid on the other's letters, rather than the two trees compared by `local`.
    pub fn lays_tree_with(self, other: Content) -> bool {
        matches!((self, other), (Content::Bare, _) | (_, Content::Bare) | (Content::Folded, Content::Folded))
    }
}

impl<'a> Database<'a> {
    /// The selected records of `targets`.
    pub fn of_targets(targets: &Targets<'a>, options: &SearchOptions) -> Result<Database<'a>> {
        let mut entries = Vec::new();
        for table in targets.own_tables() {
            let trees = (0..table.trees.len()).into_par_iter();
            let unpacked: Vec<Option<Entry<'a>>> =
                trees.map(|tree| Entry::of_tree(targets, table, tree)).collect::<Result<_>>()?;
            entries.extend(unpacked.into_iter().flatten());
        }
        let mut bare = targets.collection.bare_records()?;
        bare.retain(|&(record, _)| targets.selects(record));
        let entry =
            |(record, letters): (u32, &'a [u8])| Entry::new(letters.into(), vec![record], Content::Bare);
        entries.par_extend(bare.into_par_iter().map(entry));
        Ok(Database::new(entries, Source::Collection(targets.collection), options))
    }

    /// One record, as number 0.
    pub fn of_record(record: &'a Record, options: &SearchOptions) -> Database<'a> {
        let letters = record.body.letters().map_or_else(|| letters_of(folded(record)), Cow::Borrowed);
        let entry = Entry::new(letters, vec![0], Content::of(record));
        Database::new(vec![entry], Source::Record(record), options)
    }

    fn new(entries: Vec<Entry<'a>>, source: Source<'a>, options: &SearchOptions) -> Database<'a> {
        let own_records: u64 = entries.iter().map(|entry| entry.records.len() as u64).sum();
        let own_length: u64 =
            entries.par_iter().map(|entry| count_known(&entry.letters) * entry.records.len() as u64).sum();
        let records = options.database_records.unwrap_or(own_records);
        // The rest of a larger database is taken to hold records like these.
        let scaled_length = own_length as f64 * (records as f64 / own_records.max(1) as f64);
        Database {
            entries,
            source,
            records,
            length: options.database_length.unwrap_or(scaled_length as u64),
            strands: options.strands,
            bare_batches: OnceLock::new(),
            folded_batches: OnceLock::new(),
        }
    }

    pub(super) fn content(&self, entry: usize) -> Content {
        self.entries[entry].content
    }

    pub(super) fn is_bare(&self, entry: usize) -> bool {
        self.content(entry) == Content::Bare
    }

    /// The strands of `entry` that are searched.
    pub(super) fn strands_of(&self, entry: usize) -> impl Iterator<Item = StrandId> + Clone + use<> {
        let usual = if self.is_bare(entry) { Strands::Both } else { Strands::Plus };
        let minus: &[bool] = match self.strands.unwrap_or(usual) {
            Strands::Both => &[false, true],
            Strands::Plus => &[false],
            Strands::Minus => &[true],
        };
        minus.iter().map(move |&is_minus| StrandId { entry, is_minus })
    }

    pub(super) fn strand(&self, id: StrandId) -> Strand<'_> {
        Strand::new(&self.entries[id.entry].letters, id.is_minus)
    }

    /// The filter's batches of the bare entries or of the folded ones. All queries share them.
    pub(super) fn batches(&self, content: Content) -> &Batches<StrandId> {
        debug_assert!(content != Content::ShapeOnly, "there are no letters to filter");
        let batches = if content == Content::Bare { &self.bare_batches } else { &self.folded_batches };
        batches.get_or_init(|| Batches::cached(self.pieces(content)))
    }

    fn pieces(&self, content: Content) -> Vec<(StrandId, Piece)> {
        let mut pieces = Vec::new();
        for entry in (0..self.entries.len()).filter(|&entry| self.content(entry) == content) {
            for id in self.strands_of(entry) {
                let strand = self.strand(id);
                for stretch in &self.entries[entry].stretches {
                    let on_strand = strand.as_given(stretch.clone());
                    pieces.extend(Piece::cut(on_strand, strand.len()).map(|piece| (id, piece)));
                }
            }
        }
        pieces
    }

    /// The structure of an entry that is not bare.
    pub(super) fn structure(&self, entry: usize) -> Result<Cow<'a, Rna>> {
        self.structure_of_record(self.entries[entry].records[0])
    }

    pub(super) fn structure_of_record(&self, record: u32) -> Result<Cow<'a, Rna>> {
        let record = match self.source {
            Source::Collection(collection) => collection.record(record)?,
            Source::Record(record) => Cow::Borrowed(record),
        };
        Ok(match record {
            Cow::Borrowed(record) => Cow::Borrowed(folded(record)),
            Cow::Owned(record) => Cow::Owned(folded(&record).clone()),
        })
    }
}

impl<'a> Entry<'a> {
    fn new(letters: Cow<'a, [u8]>, records: Vec<u32>, content: Content) -> Entry<'a> {
        let stretches = known_stretches(&letters);
        Entry { letters, records, content, stretches }
    }

    /// `None` if no selected record has this tree.
    fn of_tree(targets: &Targets<'_>, table: &TargetTable, tree: usize) -> Result<Option<Entry<'a>>> {
        let records: Vec<u32> = targets.records(table, tree)?.collect();
        let Some(&first) = records.first() else { return Ok(None) };
        let has_letters = table.labels == Labels::Own;
        // The tree has the letters, and is quicker to unpack than a whole record.
        let letters = match Rna::from_bases_tree(&table.trees.tree(tree)?, has_letters, Vec::new()) {
            Some(rna) => letters_of(&rna).into_owned(),
            None => letters_of(folded(&*targets.collection.record(first)?)).into_owned(),
        };
        let content = if has_letters { Content::Folded } else { Content::ShapeOnly };
        Ok(Some(Entry::new(letters.into(), records, content)))
    }
}

pub(super) fn folded(record: &Record) -> &Rna {
    record.body.rna().expect("homology takes only RNA, and this record is not bare")
}

/// All `N` for a structure without a sequence.
pub(super) fn letters_of(rna: &Rna) -> Cow<'_, [u8]> {
    rna.sequence().map_or_else(|| vec![b'N'; rna.len()].into(), Cow::Borrowed)
}
