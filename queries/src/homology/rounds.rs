//! Screening and scoring one query's candidates in rounds, best first.
//!
//! Each step costs about ten times the one before: the filter, the screen of a region, the final score of a peak,
//! and the alignment of a hit. So a step only takes what could still be reported. The rounds have fixed sizes,
//! which makes the result the same on any number of threads.

use std::collections::BTreeSet;

use dendrex_homology::Peak;
use dendrex_measures::TooLarge;
use rayon::prelude::*;

use super::candidates::Region;
use super::database::StrandId;
use super::evalue::EvalueModel;
use super::loci::{Score, Scored};
use super::search::Search;
use super::workspace::with_workspace;
use crate::Result;
use crate::significance::rounded_bits;

/// The regions of the first round, and the most of any. Each round is twice as long as the one before, so that
/// the cutoff tightens early and later rounds keep all threads busy.
const FIRST_ROUND: usize = 128;
const LARGEST_ROUND: usize = 1 << 14;
/// The fewest peaks that a search scores in parallel before it updates the cutoff.
const SCORED_TOGETHER: usize = 4;

/// A peak that waits for its final score.
#[derive(Clone, Copy)]
pub(super) struct Screened {
    pub id: StrandId,
    pub peak: Peak,
    pub evalues: EvalueModel,
    /// The length of the tree that was laid.
    tree_length: usize,
}

impl Search<'_, '_> {
    /// Screens `regions`, which come best first, and scores their peaks. `share` is the progress that this makes.
    pub(super) fn screen_in_rounds(&mut self, regions: &[Region], share: f64) -> Result<()> {
        let mut waiting = regions;
        let mut round_length = FIRST_ROUND;
        while !waiting.is_empty() {
            let (round, later) = waiting.split_at(round_length.min(waiting.len()));
            let peaks: Vec<Vec<Screened>> =
                round.par_iter().map(|region| self.screen(region)).collect::<Result<_>>()?;
            let worthwhile_before = self.worthwhile_scores();
            self.score_promising(peaks.concat())?;
            self.request.watch.advance(share * round.len() as f64 / regions.len() as f64);

            let was_in_vain = self.worthwhile_scores() == worthwhile_before;
            if was_in_vain && self.may_give_up(regions.len() - later.len(), later.len()) {
                // Only regions that no filter has rated are still screened.
                waiting = leading_with(later, f64::INFINITY);
            } else {
                waiting = leading_with(later, self.least_filter_bits());
            }
            round_length = LARGEST_ROUND.min(2 * round_length);
        }
        Ok(())
    }

    /// The peaks of `region` that could be reported.
    fn screen(&self, region: &Region) -> Result<Vec<Screened>> {
        self.request.watch.check()?;
        let id = region.id;
        let pairing = self.query.pairing(self.database, id)?;
        let aligner = pairing.aligner();
        let peaks = with_workspace(|workspace| {
            if self.request.options.exhaustive {
                aligner.screen_thoroughly(workspace, region.diagonals.clone())
            } else {
                aligner.screen(workspace, region.diagonals.clone())
            }
        });
        let screened = |peak: Peak| Screened {
            id,
            peak,
            evalues: pairing.evalues(self.database, id.entry, peak.diagonal),
            tree_length: aligner.model.profile().len(),
        };
        Ok(peaks.into_iter().map(screened).filter(|screened| self.is_promising(screened)).collect())
    }

    /// Scores the best of `peaks` first, and drops the others as soon as they cannot be reported.
    fn score_promising(&mut self, mut peaks: Vec<Screened>) -> Result<()> {
        peaks.sort_by(|a, b| b.peak.bits.total_cmp(&a.peak.bits));
        let fewest = if self.request.is_comparison { 1 } else { SCORED_TOGETHER };
        let mut scored = 0;
        while !peaks.is_empty() {
            let round = self.take_round(&mut peaks, fewest.max(scored / 2));
            scored += round.len();
            let results: Vec<_> = round.par_iter().map(|peak| self.score(peak)).collect::<Result<_>>()?;
            let mut loci = Vec::new();
            for (screened, result) in round.iter().zip(results) {
                match result {
                    Ok(locus) => loci.push(locus),
                    Err(cause) => {
                        self.refused.insert(screened.id.entry, cause);
                    }
                }
            }
            self.loci.extend(loci);
            self.update_top_cutoff();
            peaks.retain(|peak| self.is_promising(peak));
        }
        Ok(())
    }

    /// Takes the first `length` of `peaks`, and drops those on the way that belong to a match which is scored already.
    fn take_round(&mut self, peaks: &mut Vec<Screened>, length: usize) -> Vec<Screened> {
        let mut round = Vec::new();
        let mut entries = BTreeSet::new();
        peaks.retain(|screened| {
            let entry = screened.id.entry;
            // The first peak of a folded target may make its others needless.
            let must_wait = !self.database.is_bare(entry) && entries.contains(&entry);
            if round.len() == length || must_wait {
                return true;
            }
            if !self.is_near_visited(screened) {
                self.visited.insert((screened.id, screened.peak.diagonal));
                entries.insert(entry);
                round.push(*screened);
            }
            false
        });
        round
    }

    /// Peaks within a quarter of the tree's length are taken for one match. A further copy is a whole length away.
    fn is_near_visited(&self, screened: &Screened) -> bool {
        let reach = screened.tree_length as i64 / 4;
        let first = (screened.id, screened.peak.diagonal - reach);
        let last = (screened.id, screened.peak.diagonal + reach);
        self.visited.range(first..=last).next().is_some()
    }

    /// The outer error ends the search, and the inner one refuses only this target.
    fn score(&self, &Screened { id, peak, .. }: &Screened) -> Result<std::result::Result<Scored, TooLarge>> {
        self.request.watch.check()?;
        let pairing = self.query.pairing(self.database, id)?;
        let compares_structures = self.query.compares_structures(self.database, id);
        let structure = compares_structures.then(|| self.database.structure(id.entry)).transpose()?;
        Ok(with_workspace(|workspace| {
            let locus = pairing.aligner().locus(workspace, peak, self.query.budget())?;
            let span = pairing.strand.as_given(locus.span.clone());
            let structure_bits = match structure {
                Some(target) => self.query.structure_bits(&target, span.clone())?,
                None => 0.0,
            };
            let bits = rounded_bits(locus.bits + structure_bits);
            let mut evalue = pairing.evalues(self.database, id.entry, locus.diagonal).evalue(bits.to_f64());
            if span.is_empty() {
                // Every target has the match of no letters.
                evalue = evalue.max(self.database.records as f64);
            }
            let gain = bits.to_f64() - peak.bits;
            Ok(Scored { id, locus, score: Score { bits, evalue }, span, gain })
        }))
    }
}

/// The first of `regions`, which come best first, that have at least `bits` in the filter.
fn leading_with(regions: &[Region], bits: f64) -> &[Region] {
    &regions[..regions.partition_point(|region| f64::from(region.bits) >= bits)]
}
