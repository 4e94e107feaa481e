//! The matches of one query so far, each place once.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use dendrex_homology::Locus;
use dendrex_measures::{Decimal, Places};

use super::database::{Content, Database, StrandId};
use crate::{Rank, SearchOptions};

/// How good a match is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub bits: Decimal,
    pub evalue: f64,
}

/// A locus with its final score.
#[derive(Clone, Debug)]
pub(super) struct Scored {
    pub id: StrandId,
    pub locus: Locus,
    pub standing: Standing,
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

impl Standing {
    pub fn order(self, other: Standing, rank: Rank) -> Ordering {
        if rank == Rank::Score { other.bits.cmp(&self.bits) } else { self.evalue.total_cmp(&other.evalue) }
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
            let key =
                |scored: &Scored| (std::cmp::Reverse(scored.standing.bits), scored.id, scored.locus.diagonal);
            self.0.entry(entry).or_default().sort_by_key(key);
        }
    }

    /// The best score in `entry`, if it has been scored.
    pub fn best_of(&self, entry: usize) -> Option<Standing> {
        Some(self.0.get(&entry)?.first()?.standing)
    }

    /// The best `top`, of the loci for which `passes` holds.
    pub fn ranked(
        &self,
        database: &Database<'_>,
        options: &SearchOptions,
        is_comparison: bool,
        passes: impl Fn(Content, Standing) -> bool,
    ) -> Vec<Ranked<'_>> {
        let mut ranked = Vec::new();
        for (&entry, loci) in &self.0 {
            let entry = &database.entries[entry];
            let is_each_a_hit = entry.content == Content::Letters && !is_comparison;
            let most = match options.places {
                Places::Apart(most) if most > 1 || !is_each_a_hit => most,
                _ => usize::MAX,
            };
            let places = apart(loci, !is_each_a_hit).filter(|scored| passes(entry.content, scored.standing));
            let places: Vec<&Scored> = places.take(most).collect();
            if is_each_a_hit {
                ranked.extend(
                    places
                        .into_iter()
                        .map(|scored| Ranked { record: entry.records[0], places: vec![scored] }),
                );
            } else if !places.is_empty() {
                ranked.extend(entry.records.iter().map(|&record| Ranked { record, places: places.clone() }));
            }
        }
        ranked.sort_by(|a, b| {
            a.best().standing.order(b.best().standing, options.rank).then(a.record.cmp(&b.record))
        });
        ranked.truncate(options.top.filter(|_| !is_comparison).unwrap_or(usize::MAX));
        ranked
    }
}

impl<'a> Ranked<'a> {
    pub fn best(&self) -> &'a Scored {
        self.places[0]
    }
}

/// The loci that lie mostly outside all better ones, on either strand. A hairpin matches its own reverse
/// complement, which is no further locus.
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
        let mut longest = range.start..range.start;
        let mut end = range.end;
        let overlapping = self.0.range(..range.end).rev().take_while(|&(_, &end)| end > range.start);
        for (&taken_start, &taken_end) in overlapping.chain([(&range.start, &range.start)]) {
            if end.saturating_sub(taken_end) > longest.len() {
                longest = taken_end..end;
            }
            end = taken_start;
        }
        longest
    }
}

/// Scores are reported, compared and turned into E-values to a thousandth of a bit.
pub(super) fn rounded(bits: f64) -> Decimal {
    Decimal::from_f64((bits * 1000.0).round() / 1000.0)
        .expect("log-odds are far smaller than the largest decimal")
}
