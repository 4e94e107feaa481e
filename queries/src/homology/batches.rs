//! The targets' strands in batches for the filter, shared by all queries.

use std::sync::OnceLock;

use dendrex_homology::{Batch, Piece};

use super::database::{Content, Database, StrandId};

/// Batches keep their letters for the next query if they have no more than this many in all.
const MOST_KEPT: usize = 128 << 20;

/// The pieces of all entries of one content.
pub(super) struct Batches {
    /// In order of length, so that the lanes of a batch end together.
    pieces: Vec<(StrandId, Piece)>,
    /// One for each batch, or none.
    kept: Vec<OnceLock<Batch>>,
}

impl Batches {
    pub fn new(database: &Database<'_>, content: Content) -> Batches {
        let mut pieces = Vec::new();
        for (number, entry) in
            database.entries.iter().enumerate().filter(|(_, entry)| entry.content == content)
        {
            for id in database.strands_of(number) {
                let strand = database.strand(id);
                let cut = |stretch| Piece::cut(strand.as_given(stretch), strand.len());
                pieces.extend(entry.stretches.iter().cloned().flat_map(cut).map(|piece| (id, piece)));
            }
        }
        pieces.sort_by_key(|(_, piece)| piece.len());
        let letters: usize = pieces.iter().map(|(_, piece)| piece.len()).sum();
        let kept = if letters <= MOST_KEPT { pieces.len().div_ceil(Batch::LANES) } else { 0 };
        Batches { pieces, kept: (0..kept).map(|_| OnceLock::new()).collect() }
    }

    pub fn count(&self) -> usize {
        self.pieces.len().div_ceil(Batch::LANES)
    }

    /// The strand in one lane of one batch.
    pub fn strand(&self, batch: usize, lane: usize) -> StrandId {
        self.pieces[batch * Batch::LANES + lane].0
    }

    pub fn with_batch<T>(&self, database: &Database<'_>, batch: usize, work: impl FnOnce(&Batch) -> T) -> T {
        let lay_out = || {
            let pieces = self.pieces.iter().skip(batch * Batch::LANES).take(Batch::LANES);
            Batch::new(&pieces.map(|(id, piece)| (database.strand(*id), piece)).collect::<Vec<_>>())
        };
        match self.kept.get(batch) {
            Some(kept) => work(kept.get_or_init(lay_out)),
            None => work(&lay_out()),
        }
    }
}
