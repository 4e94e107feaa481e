//! The letters of the targets.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use dendrex_homology::{Strand, UNKNOWN, code};
use dendrex_index::Collection;
use dendrex_trees::{Record, Rna};
use rayon::prelude::*;

use super::batches::Batches;
use crate::candidates::Targets;
use crate::request::Labels;
use crate::{Result, SearchOptions, Strands};

/// A run of this many unknown letters is not scanned.
const SKIPPED_RUN: usize = 64;
/// Letters are counted in chunks, whose small sums vectorise.
const COUNTED_TOGETHER: usize = SKIPPED_RUN / 2;

/// The distinct targets of a search, or the one of a comparison.
pub(crate) struct Database<'a> {
    pub(super) entries: Vec<Entry<'a>>,
    source: Source<'a>,
    /// The number of records, and of known letters, that E-values are for.
    pub(super) records: u64,
    pub(super) length: u64,
    strands: Option<Strands>,
    batches: [OnceLock<Batches>; 2],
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
    pub stretches: Vec<Range<usize>>,
}

/// What a record has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Letters,
    Structure,
    Both,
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
            Content::Letters
        } else if record.body.is_shape_only() {
            Content::Structure
        } else {
            Content::Both
        }
    }
}

impl<'a> Database<'a> {
    /// The selected records of `targets`.
    pub fn of_targets(targets: &Targets<'a>, options: &SearchOptions) -> Result<Database<'a>> {
        let mut entries = Vec::new();
        for table in targets.own_tables() {
            let content = if table.labels == Labels::Own { Content::Both } else { Content::Structure };
            let unpack = |tree: usize| {
                let records: Vec<u32> = targets.records(table, tree)?.collect();
                if records.is_empty() {
                    return Ok(None);
                }
                let rna =
                    Rna::from_bases_tree(&table.trees.tree(tree)?, content == Content::Both, Vec::new());
                let rna = match rna {
                    Some(rna) => rna,
                    None => folded(&*targets.collection.record(records[0])?).clone(),
                };
                Ok(Some(Entry::new(letters_of(&rna).into_owned().into(), records, content)))
            };
            let unpacked: Vec<_> =
                (0..table.trees.len()).into_par_iter().map(unpack).collect::<Result<_>>()?;
            entries.extend(unpacked.into_iter().flatten());
        }
        let mut bare = targets.collection.bare_records()?;
        bare.retain(|&(record, _)| targets.selects(record));
        let entry =
            |(record, letters): (u32, &'a [u8])| Entry::new(letters.into(), vec![record], Content::Letters);
        entries.par_extend(bare.into_par_iter().map(entry));
        Ok(Database::new(entries, Source::Collection(targets.collection), options))
    }

    /// One record, as number 0.
    pub fn of_record(record: &'a Record, options: &SearchOptions) -> Database<'a> {
        let letters = record.body.letters().map_or_else(|| letters_of(folded(record)), Cow::Borrowed);
        Database::new(
            vec![Entry::new(letters, vec![0], Content::of(record))],
            Source::Record(record),
            options,
        )
    }

    fn new(entries: Vec<Entry<'a>>, source: Source<'a>, options: &SearchOptions) -> Database<'a> {
        let own_records: u64 = entries.iter().map(|entry| entry.records.len() as u64).sum();
        let own_length: u64 =
            entries.par_iter().map(|entry| known_letters(&entry.letters) * entry.records.len() as u64).sum();
        let records = options.database_records.unwrap_or(own_records);
        // The rest of a larger database is taken to hold records like these.
        let scaled_length = own_length as f64 * (records as f64 / own_records.max(1) as f64);
        let length = options.database_length.unwrap_or(scaled_length as u64);
        Database { entries, source, records, length, strands: options.strands, batches: Default::default() }
    }

    /// The strands of `entry` that are searched.
    pub(super) fn strands_of(&self, entry: usize) -> impl Iterator<Item = StrandId> + Clone + use<> {
        let is_bare = self.entries[entry].content == Content::Letters;
        let minus: &[bool] = match self.strands.unwrap_or(if is_bare { Strands::Both } else { Strands::Plus })
        {
            Strands::Both => &[false, true],
            Strands::Plus => &[false],
            Strands::Minus => &[true],
        };
        minus.iter().map(move |&is_minus| StrandId { entry, is_minus })
    }

    pub(super) fn strand(&self, id: StrandId) -> Strand<'_> {
        Strand::new(&self.entries[id.entry].letters, id.is_minus)
    }

    /// The filter's batches of the entries with this content, which must include letters.
    pub(super) fn batches(&self, content: Content) -> &Batches {
        self.batches[usize::from(content == Content::Letters)].get_or_init(|| Batches::new(self, content))
    }

    /// The structure of a folded entry.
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
}

/// The known letters of the records that match `filter`: their share of a database's length.
pub fn searched_length(collection: &Collection, filter: Option<&str>) -> Result<u64> {
    let selection = filter.map(|query| collection.matching(query)).transpose()?;
    let is_selected = |record: u32| selection.as_ref().is_none_or(|selection| selection.contains(record));
    let bare = collection.bare_records()?;
    let length_of = |record: u32| match bare.binary_search_by_key(&record, |&(number, _)| number) {
        Ok(index) => Ok(known_letters(bare[index].1)),
        Err(_) => Ok(collection.record(record)?.body.letters().map_or(0, known_letters)),
    };
    (0..collection.len() as u32).into_par_iter().filter(|&record| is_selected(record)).map(length_of).sum()
}

pub(super) fn folded(record: &Record) -> &Rna {
    record.body.rna().expect("homology takes only RNA, and this record is not bare")
}

pub(super) fn letters_of(rna: &Rna) -> Cow<'_, [u8]> {
    rna.sequence().map_or_else(|| vec![b'N'; rna.len()].into(), Cow::Borrowed)
}

fn known_letters(letters: &[u8]) -> u64 {
    let is_known =
        |&letter: &u8| u8::from((letter == b'A') | (letter == b'C') | (letter == b'G') | (letter == b'U'));
    letters.chunks(u8::MAX as usize).map(|chunk| u64::from(chunk.iter().map(is_known).sum::<u8>())).sum()
}

/// What is left without the long runs of unknown letters, which are found a chunk at a time.
pub(super) fn known_stretches(letters: &[u8]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (number, chunk) in letters.chunks(COUNTED_TOGETHER).enumerate() {
        if chunk.iter().all(|&letter| code(letter) == UNKNOWN) {
            continue;
        }
        let start = number * COUNTED_TOGETHER;
        match stretches.last_mut() {
            Some(last) if start < last.end + SKIPPED_RUN => last.end = start + chunk.len(),
            _ => stretches.push(start..start + chunk.len()),
        }
    }
    stretches
}
