//! What could still be reported: the thresholds, and the cutoff that the best hits so far have set.
//!
//! The margins here are not bounds. They were tuned on `benches/homology.py`, which measures what they miss.

use dendrex_measures::{Decimal, Places};

use super::database::Content;
use super::loci::{Ranked, Score};
use super::rounds::Screened;
use super::search::{Request, Search};
use crate::significance::rounded_bits;

/// With no threshold, a locus in a bare target is reported up to this E-value, as in BLAST.
pub(super) const USUAL_MAX_EVALUE: f64 = 10.0;
/// A hit with a greater E-value may well be chance, so little time is spent on finding the best such hits.
const WORTHWHILE_EVALUE: f64 = 0.1;
/// The screen allows only short insertions, so it may score a strong hit far too low. A peak that could reach this
/// E-value therefore gets its final score, however strict the threshold is.
const NOTABLE_EVALUE: f64 = 1.0;
/// A search does not give up before it has screened this many regions: those of its first two rounds.
const FEWEST_SCREENED: f64 = 384.0;
/// Nor does it if at most this many are left, since they take little time.
const FEW_LEFT: usize = 1024;
/// A final score is taken to exceed that of the screen by at most this many bits plus this share of it.
const MARGIN_BITS: f64 = 2.0;
const MARGIN_SHARE: f64 = 0.25;
/// The further bits that a target's own structure may add.
const STRUCTURE_MARGIN: f64 = 3.0;
/// A peak that may come within this many bits of the last of the top hits is scored.
const CLOSE_BITS: f64 = 1.0;
/// A match of `x` bits is taken to score at least `FILTER_SLOPE × x - FILTER_LOSS` in the filter.
const FILTER_SLOPE: f64 = 0.5;
const FILTER_LOSS: f64 = 15.0;

/// What a further hit must beat to be among the `--top` best.
#[derive(Clone, Copy)]
pub(super) struct TopCutoff {
    /// The score of the last of them.
    last: Score,
    /// The most by which one of them has exceeded its score in the screen.
    gain: f64,
}

impl Request<'_> {
    pub(super) fn has_threshold(&self) -> bool {
        self.options.max_evalue.is_some() || self.options.min_score.is_some()
    }

    /// Whether a target counts as one hit however many places it has. If not, each locus is a hit of its own.
    pub(super) fn is_one_hit(&self, content: Content) -> bool {
        self.is_comparison || content != Content::Bare
    }

    /// Whether a match in a target of this content is within the thresholds.
    pub(super) fn passes(&self, content: Content, score: Score) -> bool {
        if !self.has_threshold() {
            return self.is_one_hit(content) || score.evalue <= USUAL_MAX_EVALUE;
        }
        self.options.min_score.is_none_or(|least| score.bits >= least)
            && self.options.max_evalue.is_none_or(|most| score.evalue <= most)
    }
}

impl Screened {
    /// Its final score, if that turns out `margin` bits above the screen's.
    fn score_with(&self, margin: f64) -> Score {
        let bits = self.peak.bits + margin;
        Score { bits: rounded_bits(bits), evalue: self.evalues.evalue(bits) }
    }
}

impl Search<'_, '_> {
    /// The hits so far that would be reported, best first.
    pub(super) fn ranked(&self) -> Vec<Ranked<'_>> {
        self.loci.ranked(self.database, self.request)
    }

    /// Whether the final score of a peak could be reported.
    pub(super) fn is_promising(&self, screened: &Screened) -> bool {
        let entry = screened.id.entry;
        let content = self.database.content(entry);
        let mut margin = MARGIN_BITS + MARGIN_SHARE * screened.peak.bits.max(0.0);
        if self.query.compares_structures(self.database, screened.id) {
            margin += STRUCTURE_MARGIN;
        }
        let at_best = screened.score_with(margin);
        if at_best.evalue > NOTABLE_EVALUE && !self.request.passes(content, at_best) {
            return false;
        }
        if self.request.is_one_hit(content) {
            if self.request.options.places != Places::BEST {
                // A further place of a good target need not be among the top hits itself.
                return true;
            }
            if self.loci.best_of(entry).is_some_and(|known| at_best.bits <= known.bits) {
                return false;
            }
        }
        self.top_cutoff.is_none_or(|cutoff| self.may_beat(cutoff, screened, margin))
    }

    /// `margin` is what a final score is usually taken to gain at most.
    fn may_beat(&self, cutoff: TopCutoff, screened: &Screened, margin: f64) -> bool {
        let options = self.request.options;
        let is_chance = |score: Score| score.evalue > WORTHWHILE_EVALUE;
        let margin = if options.exhaustive || self.is_small() {
            margin.max(cutoff.gain)
        } else if is_chance(cutoff.last) && is_chance(screened.score_with(margin)) {
            // It matters little which chance matches fill the list.
            0.0
        } else {
            // Among many hits that are nearly as good, the margin need be no wider than they have shown.
            margin.min(cutoff.gain)
        };
        screened.score_with(margin + CLOSE_BITS).order(cutoff.last, options.rank).is_le()
    }

    pub(super) fn update_top_cutoff(&mut self) {
        let top = if self.request.is_comparison { Some(1) } else { self.request.options.top };
        let Some(top) = top else { return };
        let ranked = self.ranked();
        let gain = ranked.iter().map(|hit| hit.best().gain).fold(0.0, f64::max);
        self.top_cutoff = ranked.get(top - 1).map(|last| TopCutoff { last: last.best().score, gain });
    }

    /// The scores of the top hits so far that are unlikely to be chance. Empty without `--top`.
    pub(super) fn worthwhile_scores(&self) -> Vec<Decimal> {
        if self.request.options.top.is_none() {
            return Vec::new();
        }
        let scores = self.ranked().into_iter().map(|hit| hit.best().score);
        scores.filter(|score| score.evalue <= WORTHWHILE_EVALUE).map(|score| score.bits).collect()
    }

    /// Whether the search may end after a round that brought no worthwhile hit, with these numbers of regions.
    pub(super) fn may_give_up(&self, screened: usize, left: usize) -> bool {
        let has_tried_enough = screened as f64 >= FEWEST_SCREENED * self.request.options.sensitivity;
        self.top_cutoff.is_some() && has_tried_enough && left > FEW_LEFT
    }

    /// What a further region must have scored in the filter.
    pub(super) fn least_filter_bits(&self) -> f64 {
        let Some(cutoff) = self.top_cutoff else { return 0.0 };
        (FILTER_SLOPE * cutoff.last.bits.to_f64() - FILTER_LOSS) / self.request.options.sensitivity.max(1.0)
    }
}
