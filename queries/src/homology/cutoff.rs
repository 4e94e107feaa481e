//! What could still be reported: the thresholds, and the bar that the hits so far have set.

use dendrex_measures::{Decimal, Places};

use super::database::Content;
use super::loci::{Standing, rounded};
use super::search::{Screened, Search};

/// With no threshold, a locus in a bare target is reported up to this E-value.
const USUAL_MAX_EVALUE: f64 = 10.0;
/// Once there are enough hits, this many regions have been screened and more than a few are left, only a round that
/// brings a hit with such an E-value earns another.
const FEWEST_SCREENED: f64 = 384.0;
const FEW_LEFT: usize = 1024;
const WORTHWHILE_EVALUE: f64 = 0.1;
/// A final score is taken to exceed that of the screen by at most this many bits, and this share of it.
const MARGIN_BITS: f64 = 2.0;
const MARGIN_SHARE: f64 = 0.25;
/// The further bits that a target's own structure may add.
const STRUCTURE_MARGIN: f64 = 3.0;
/// A match is taken to have at least this share of its final score in the filter, less this many bits.
const FILTER_KEEPS: f64 = 0.5;
const FILTER_LOSES: f64 = 15.0;

/// What a further hit must beat.
#[derive(Clone, Copy)]
pub(super) struct Bar {
    last: Standing,
    /// The most by which a hit so far has exceeded its screen.
    gain: f64,
}

impl Search<'_, '_> {
    pub(super) fn has_threshold(&self) -> bool {
        self.request.options.max_evalue.is_some() || self.request.options.min_score.is_some()
    }

    pub(super) fn passes(&self, content: Content, standing: Standing) -> bool {
        let options = self.request.options;
        let has_usual_limit =
            !self.has_threshold() && content == Content::Letters && !self.request.is_comparison;
        let max_evalue = if has_usual_limit { Some(USUAL_MAX_EVALUE) } else { options.max_evalue };
        options.min_score.is_none_or(|least| standing.bits >= least)
            && max_evalue.is_none_or(|most| standing.evalue <= most)
    }

    /// Whether the final score of a peak could be reported.
    pub(super) fn is_promising(&self, Screened { id, peak, significance, .. }: &Screened) -> bool {
        let options = self.request.options;
        let content = self.database.entries[id.entry].content;
        let mut margin = MARGIN_BITS + MARGIN_SHARE * peak.bits.max(0.0);
        if self.query.compares_structures(self.database, *id) {
            margin += STRUCTURE_MARGIN;
        }
        let standing = |margin: f64| Standing {
            bits: rounded(peak.bits + margin),
            evalue: significance.evalue(peak.bits + margin),
        };
        let is_one_hit = content != Content::Letters || self.request.is_comparison;
        let own_best = self.loci.best_of(id.entry).filter(|_| is_one_hit);
        let beats_bar = |bar: Bar| {
            let beats = |margin: f64| standing(margin).order(bar.last, options.rank).is_le();
            if options.exhaustive || self.is_small() {
                beats(margin.max(bar.gain) + 1.0)
            } else if bar.last.evalue > WORTHWHILE_EVALUE && standing(margin).evalue > WORTHWHILE_EVALUE {
                // Which chance matches fill the list is worth no margin.
                beats(1.0)
            } else {
                // Among many hits that are nearly as good, the margin need be no wider than they have shown.
                beats(margin.min(bar.gain) + 1.0)
            }
        };
        if !self.passes(content, standing(margin)) {
            return false;
        }
        if is_one_hit && options.places != Places::BEST {
            // A further place of a good target need not beat the bar.
            return true;
        }
        own_best.is_none_or(|best| rounded(peak.bits + margin) > best.bits) && self.bar.is_none_or(beats_bar)
    }

    pub(super) fn raise_bar(&mut self) {
        let Some(top) = (if self.request.is_comparison { Some(1) } else { self.request.options.top }) else {
            return;
        };
        let ranked = self.ranked();
        let gain = ranked.iter().map(|hit| hit.best().gain).fold(0.0, f64::max);
        self.bar = ranked.get(top - 1).map(|last| Bar { last: last.best().standing, gain });
    }

    /// The scores of the hits so far that are unlikely to be chance, if there is a limit to the number of hits.
    pub(super) fn worthwhile_scores(&self) -> Vec<Decimal> {
        let ranked = if self.request.options.top.is_some() { self.ranked() } else { Vec::new() };
        let standings = ranked.iter().map(|hit| hit.best().standing);
        standings
            .filter(|standing| standing.evalue <= WORTHWHILE_EVALUE)
            .map(|standing| standing.bits)
            .collect()
    }

    /// What a further region must have scored in the filter. `is_spent` says that the last round was in vain.
    pub(super) fn least_filter_bits(&self, screened: usize, left: usize, is_spent: bool) -> f64 {
        let Some(bar) = self.bar else { return 0.0 };
        let sensitivity = self.request.options.sensitivity;
        if is_spent && left > FEW_LEFT && screened as f64 >= FEWEST_SCREENED * sensitivity {
            return f64::INFINITY;
        }
        (FILTER_KEEPS * bar.last.bits.to_f64() - FILTER_LOSES) / sensitivity.max(1.0)
    }
}
