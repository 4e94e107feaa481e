//! A table's labels. Each has a rank, which packed trees use, and a code, which sketches use.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use dendrex_trees::{Label, Tree};
use serde::{Deserialize, Serialize};

use super::lens::QueryLens;
use super::packing::{self, COMMON, LabelPairs};
use crate::Result;
use crate::storage::{Blobs, BlobsLayout, Output, Section, Storage, StoredArray};

/// In place of the code of a label that the table lacks.
const ABSENT: u8 = u8::MAX;
/// The number of look-ups in a stored dictionary that are remembered; more than all labels of RNA.
const REMEMBERED: usize = 1024;

pub(super) enum Dictionary {
    Interned(Interned),
    Stored(Stored),
}

/// The dictionary of a table made by this process.
pub(crate) struct Interned {
    labels: Vec<Label>,
    code_by_id: Vec<u8>,
    common: Box<LabelPairs>,
}

/// A dictionary in a file. A label is interned when a tree that has it is unpacked.
pub(super) struct Stored {
    texts: Blobs<u8>,
    codes: StoredArray<u8>,
    ranks_by_text: StoredArray<u32>,
    common: Box<LabelPairs>,
    rare: OnceLock<Box<[OnceLock<Label>]>>,
    /// A label's id plus one, then eight bits of code, in the slot that the id's low bits choose.
    remembered: Box<[AtomicU64]>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct DictionaryLayout {
    texts: BlobsLayout,
    codes: Section,
    ranks_by_text: Section,
}

impl Dictionary {
    #[inline]
    pub fn code(&self, label: Label) -> Result<Option<u8>> {
        let code = match self {
            Dictionary::Interned(dictionary) => dictionary.code(label),
            Dictionary::Stored(dictionary) => dictionary.code(label)?,
        };
        Ok((code != ABSENT).then_some(code))
    }

    pub fn unpack(&self, bytes: &[u8]) -> Option<Tree> {
        match self {
            Dictionary::Interned(dictionary) => dictionary.unpack(bytes),
            Dictionary::Stored(stored) => packing::unpack(bytes, &stored.common, |rank| stored.rare(rank)),
        }
    }

    /// `None` if the labels are as quick to read without one.
    pub fn lens(&self, query: &Tree) -> Result<Option<QueryLens>> {
        let Dictionary::Stored(stored) = self else { return Ok(None) };
        let mut ranked = Vec::new();
        for &label in query.labels() {
            ranked.extend(stored.rank(label)?.map(|rank| (label, rank)));
        }
        Ok(Some(QueryLens::new(ranked.into_iter())))
    }

    pub fn unpack_through(&self, bytes: &[u8], lens: &QueryLens) -> Option<Tree> {
        let Dictionary::Stored(stored) = self else { return self.unpack(bytes) };
        packing::unpack(bytes, &stored.common, |rank| lens.label(rank).or_else(|| stored.rare(rank)))
    }
}

impl Interned {
    /// Both lists are in order of rank.
    pub(super) fn new(labels: Vec<Label>, codes: &[u8]) -> Interned {
        let mut code_by_id = vec![ABSENT; labels.iter().map(|label| label.id() + 1).max().unwrap_or(0)];
        labels.iter().zip(codes).for_each(|(label, &code)| code_by_id[label.id()] = code);
        Interned { common: Box::new(LabelPairs::new(&labels)), labels, code_by_id }
    }

    #[inline]
    pub(super) fn code(&self, label: Label) -> u8 {
        self.code_by_id.get(label.id()).copied().unwrap_or(ABSENT)
    }

    pub(super) fn unpack(&self, bytes: &[u8]) -> Option<Tree> {
        packing::unpack(bytes, &self.common, |rank| self.labels.get(rank).copied())
    }

    pub fn write(&self, output: &mut impl Output) -> Result<DictionaryLayout> {
        let texts: Vec<&str> = self.labels.iter().map(|label| label.text()).collect();
        let codes: Vec<u8> = self.labels.iter().map(|&label| self.code(label)).collect();
        let mut ranks_by_text: Vec<u32> = (0..texts.len() as u32).collect();
        ranks_by_text.sort_unstable_by_key(|&rank| texts[rank as usize]);
        Ok(DictionaryLayout {
            texts: BlobsLayout::write(output, |put| texts.iter().try_for_each(|text| put(text.as_bytes())))?,
            codes: output.section(&codes)?,
            ranks_by_text: output.section(&ranks_by_text)?,
        })
    }
}

impl Stored {
    pub fn open(storage: &Arc<Storage>, layout: &DictionaryLayout) -> Result<Stored> {
        let texts = Blobs::new(storage, layout.texts)?;
        let label = |rank| match str::from_utf8(texts.get(rank)?) {
            Ok(text) => Ok(Label::new(text)),
            Err(_) => Err(storage.damaged("a label is not text")),
        };
        let common: Vec<Label> = (0..texts.len().min(COMMON)).map(label).collect::<Result<_>>()?;
        Ok(Stored {
            texts,
            codes: StoredArray::new(storage, layout.codes)?,
            ranks_by_text: StoredArray::new(storage, layout.ranks_by_text)?,
            common: Box::new(LabelPairs::new(&common)),
            rare: OnceLock::new(),
            remembered: (0..REMEMBERED).map(|_| AtomicU64::new(0)).collect(),
        })
    }

    fn rare(&self, rank: usize) -> Option<Label> {
        let slot = self.rare.get_or_init(|| vec![OnceLock::new(); self.texts.len()].into()).get(rank)?;
        if let Some(&label) = slot.get() {
            return Some(label);
        }
        let text = str::from_utf8(self.texts.get(rank).ok()?).ok()?;
        Some(*slot.get_or_init(|| Label::new(text)))
    }

    #[inline]
    fn code(&self, label: Label) -> Result<u8> {
        let slot = &self.remembered[label.id() % REMEMBERED];
        let key = label.id() as u64 + 1;
        let remembered = slot.load(Relaxed);
        if remembered >> 8 == key {
            return Ok(remembered as u8);
        }
        let code = self.rank(label)?.map_or(Ok(ABSENT), |rank| self.codes.get(rank))?;
        slot.store(key << 8 | u64::from(code), Relaxed);
        Ok(code)
    }

    fn rank(&self, label: Label) -> Result<Option<usize>> {
        let text = label.text().as_bytes();
        let place = self.ranks_by_text.partition_point(|rank| Ok(self.texts.get(rank as usize)? < text))?;
        if place == self.ranks_by_text.len() {
            return Ok(None);
        }
        let rank = self.ranks_by_text.get(place)? as usize;
        Ok((self.texts.get(rank)? == text).then_some(rank))
    }
}
