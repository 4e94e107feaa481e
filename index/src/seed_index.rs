//! From a seed term to the trees that have it.

use dendrex_trees::Kind;
use rayon::prelude::*;
use tantivy::schema::{Field, IndexRecordOption, NumericOptions, Schema};
use tantivy::{TantivyDocument, Term};

use crate::inverted::{Inverted, InvertedBuilder};
use crate::progress::Report;
use crate::{BATCH, Progress, Result, TreeTable, seeds};

pub(crate) const SEED: Field = Field::from_field_id(0);
/// A table's seeds go on in a new part when tantivy holds this many bytes.
const PART_MEMORY: usize = 256 << 20;

/// The [`seeds::terms`] of every tree in a collection's tables for the default viewpoint.
///
/// It counts trees as the tables hold them: one that is in two segments counts twice, and one whose records were
/// removed counts until a compaction.
pub struct SeedIndex {
    parts: Vec<SeedPart>,
}

/// One document for each of some consecutive trees.
struct SeedPart {
    table: usize,
    first_tree: usize,
    inverted: Inverted,
}

pub(crate) fn schema() -> Schema {
    let mut schema = Schema::builder();
    schema.add_u64_field("seed", NumericOptions::default().set_indexed());
    schema.build()
}

/// Indexes a table's seeds, handing each part to `keep` as soon as it is whole.
pub(crate) fn build<T>(
    table: &TreeTable,
    kind: Kind,
    report: Report,
    mut keep: impl FnMut(Inverted) -> Result<T>,
) -> Result<Vec<T>> {
    let document = |tree| {
        let mut document = TantivyDocument::new();
        seeds::terms(&table.tree(tree)?, kind).into_iter().for_each(|term| document.add_u64(SEED, term));
        Ok(document)
    };
    let mut parts = Vec::new();
    let mut done = 0;
    while done < table.len() {
        let mut builder = InvertedBuilder::new(schema())?;
        while done < table.len() && builder.memory() < PART_MEMORY {
            let batch = done..table.len().min(done + BATCH);
            done = batch.end;
            let documents: Vec<TantivyDocument> =
                batch.into_par_iter().map(document).collect::<Result<_>>()?;
            documents.into_iter().try_for_each(|document| builder.add(document))?;
            report(Progress { stage: "indexing seeds", done, total: table.len() });
        }
        parts.push(keep(builder.finish()?)?);
    }
    Ok(parts)
}

impl SeedIndex {
    /// `tables` has the parts of each table.
    pub(crate) fn new(tables: Vec<Vec<Inverted>>) -> SeedIndex {
        let mut parts = Vec::new();
        for (table, inverteds) in tables.into_iter().enumerate() {
            let mut first_tree = 0;
            for inverted in inverteds {
                let trees = inverted.documents() as usize;
                parts.push(SeedPart { table, first_tree, inverted });
                first_tree += trees;
            }
        }
        SeedIndex { parts }
    }

    /// The number of trees in all tables.
    pub fn trees(&self) -> usize {
        self.parts.iter().map(|part| part.inverted.documents() as usize).sum()
    }

    /// The number of trees that have `term`.
    pub fn frequency(&self, term: u64) -> Result<usize> {
        let term = Term::from_field_u64(SEED, term);
        let count = |part: &SeedPart| {
            part.inverted.read(|reader| Ok(reader.inverted_index(SEED)?.doc_freq(&term)? as usize))
        };
        self.parts.iter().map(count).sum()
    }

    /// Calls `visit(table, tree)` for each tree that has `term`, in rising order.
    pub fn for_each(&self, term: u64, mut visit: impl FnMut(usize, usize)) -> Result<()> {
        let term = Term::from_field_u64(SEED, term);
        for part in &self.parts {
            let postings = part.inverted.read(|reader| {
                Ok(reader.inverted_index(SEED)?.read_block_postings(&term, IndexRecordOption::Basic)?)
            })?;
            let Some(mut postings) = postings else { continue };
            while !postings.docs().is_empty() {
                postings
                    .docs()
                    .iter()
                    .for_each(|&document| visit(part.table, part.first_tree + document as usize));
                postings.advance();
            }
        }
        Ok(())
    }
}
