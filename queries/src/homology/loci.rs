//! The matches of one query so far, each place once.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::ops::Range;

use dendrex_homology::Locus;
use dendrex_measures::{Decimal, Places};

use super::database::{Database, StrandId};
use super::search::Request;
use crate::Rank;

/// A locus by its strand and its diagonal.
pub(super) type LocusId = (StrandId, i64);

/// How good a match is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub bits: Decimal,
    pub evalue: f64,
}

/// A locus with its final score.
#[derive(Clone, Debug)]
pub(super) struct Scored {
    pub id: StrandId,
    pub locus: Locus,
    pub score: Score,
    /// About where it lies in the letters that the tree is laid on, as they were given. Empty if nothing matches.
    pub span: Range<usize>,
    /// How much more it scores than the screen said.
    pub gain: f64,
}

/// What `--top` counts: a locus of a bare target, or a folded record with its places.
pub(super) struct Ranked<'a> {
    pub record: u32,
    /// Best first.
    pub places: Vec<&'a Scored>,
}

/// For each entry, its loci from the best down.
#[derive(Default)]
pub(super) struct Loci(BTreeMap<usize, Vec<Scored>>);

/// Ranges that do not overlap, by their start.
#[derive(Default)]
pub(super) struct Taken(BTreeMap<usize, usize>);

impl Score {
    /// The better one comes first.
    pub fn order(self, other: Score, rank: Rank) -> Ordering {
        if rank == Rank::Score { other.bits.cmp(&self.bits) } else { self.evalue.total_cmp(&other.evalue) }
    }
}

impl Scored {
    pub fn locus_id(&self) -> LocusId {
        (self.id, self.locus.diagonal)
    }
}

impl Loci {
    pub fn extend(&mut self, loci: Vec<Scored>) {
        let mut changed = Vec::new();
        for scored in loci {
            changed.push(scored.id.entry);
            self.0.entry(scored.id.entry).or_default().push(scored);
        }
        changed.sort_unstable();
        changed.dedup();
        for entry in changed {
            let loci = self.0.entry(entry).or_default();
            loci.sort_by_key(|scored| (Reverse(scored.score.bits), scored.locus_id()));
        }
    }

    /// The best score in `entry`, if it has been scored.
    pub fn best_of(&self, entry: usize) -> Option<Score> {
        Some(self.0.get(&entry)?.first()?.score)
    }

    /// The hits that `request` would report, best first.
    pub fn ranked(&self, database: &Database<'_>, request: Request<'_>) -> Vec<Ranked<'_>> {
        let options = request.options;
        let mut ranked = Vec::new();
        for (&entry, loci) in &self.0 {
            let entry = &database.entries[entry];
            let is_one_hit = request.is_one_hit(entry.content);
            // The default of one place for each target does not limit the loci of a bare one.
            let most_places = match options.places {
                Places::Apart(most) if most > 1 || is_one_hit => most,
                _ => usize::MAX,
            };
            let passes = |scored: &&Scored| request.passes(entry.content, scored.score);
            let places: Vec<&Scored> = apart(loci, is_one_hit).filter(passes).take(most_places).collect();
            if !is_one_hit {
                let record = entry.records[0];
                ranked.extend(places.into_iter().map(|locus| Ranked { record, places: vec![locus] }));
            } else if !places.is_empty() {
                ranked.extend(entry.records.iter().map(|&record| Ranked { record, places: places.clone() }));
            }
        }
        ranked
            .sort_by(|a, b| a.best().score.order(b.best().score, options.rank).then(a.record.cmp(&b.record)));
        if let Some(top) = options.top
            && !request.is_comparison
        {
            ranked.truncate(top);
        }
        ranked
    }
}

impl<'a> Ranked<'a> {
    pub fn best(&self) -> &'a Scored {
        self.places[0]
    }
}

/// The loci of which over two thirds lie outside all better ones. Both strands count as one, since a hairpin matches
/// its own reverse complement. With `keeps_empty_best`, the best locus stays even if it has no letters.
fn apart(loci: &[Scored], keeps_empty_best: bool) -> impl Iterator<Item = &Scored> {
    let mut taken = Taken::default();
    let is_new = move |&(number, scored): &(usize, &Scored)| {
        let free = taken.longest_free(scored.span.clone());
        let is_mostly_free = 3 * free.len() > 2 * scored.span.len();
        if is_mostly_free {
            taken.insert(free);
        }
        is_mostly_free || (number == 0 && keeps_empty_best)
    };
    loci.iter().enumerate().filter(is_new).map(|(_, scored)| scored)
}

impl Taken {
    /// `range` must be free.
    pub fn insert(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.0.insert(range.start, range.end);
        }
    }

    /// The longest part of `range` that is not taken.
    pub fn longest_free(&self, range: Range<usize>) -> Range<usize> {
        // The gaps between the taken ranges are tried from the last to the first.
        let mut longest = range.start..range.start;
        let mut gap_end = range.end;
        let overlapping = self.0.range(..range.end).rev().take_while(|&(_, &end)| end > range.start);
        for (&taken_start, &taken_end) in overlapping {
            if (taken_end..gap_end).len() > longest.len() {
                longest = taken_end..gap_end;
            }
            gap_end = taken_start;
        }
        let first_gap = range.start..gap_end;
        if first_gap.len() > longest.len() { first_gap } else { longest }
    }
}
