//! The alignment of each locus that is reported, and the structure that it implies.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use dendrex_homology::{Links, Profile, Strand};
use dendrex_measures::TooLarge;
use dendrex_trees::{Rna, Span, can_pair};
use rayon::prelude::*;

use super::database::{Content, StrandId, folded};
use super::loci::{LocusId, Ranked, Scored, Taken};
use super::search::Search;
use super::workspace::with_workspace;
use crate::{Detail, FoldedLocus, Hit, Refusal, Result};

/// The outcome of one search.
pub(crate) struct Found {
    /// Best first. Each inner list is what `--top` counts as one: a locus, or a target with its places.
    pub hits: Vec<Vec<Hit>>,
    pub refused: Vec<Refusal>,
}

/// The detail of each locus that needs one, unless its alignment takes too much memory.
type Details = BTreeMap<LocusId, std::result::Result<Detail, TooLarge>>;

/// One record's part in an alignment.
struct Side {
    /// The whole record, or else the locus.
    rna: Rna,
    locus: Option<FoldedLocus>,
    /// Where `rna` starts on the strand.
    offset: u32,
}

impl Search<'_, '_> {
    pub(super) fn hits(&self) -> Result<Found> {
        let ranked = self.ranked();
        let details = self.details(&ranked)?;
        let mut found = Found { hits: Vec::new(), refused: self.refusals() };
        for hit in ranked.iter().filter(|hit| !self.has_lost_all_letters(hit.best(), &details)) {
            let target = hit.record;
            let place = |scored: &&Scored| {
                let detail = details.get(&scored.locus_id()).cloned().transpose()?.map(Box::new);
                let evalue = Some(scored.score.evalue);
                Ok(Hit { target, value: scored.score.bits, similarity: None, evalue, detail, ends: None })
            };
            match hit.places.iter().map(place).collect() {
                Ok(places) => found.hits.push(places),
                Err(cause) => found.refused.push(Refusal { target, cause }),
            }
        }
        Ok(found)
    }

    /// Every record of the entries that needed too much memory.
    fn refusals(&self) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        for (&entry, &cause) in &self.refused {
            refusals
                .extend(self.database.entries[entry].records.iter().map(|&target| Refusal { target, cause }));
        }
        refusals
    }

    fn details(&self, ranked: &[Ranked<'_>]) -> Result<Details> {
        let mut loci: Vec<&Scored> = ranked.iter().flat_map(|hit| hit.places.iter().copied()).collect();
        loci.retain(|scored| self.needs_detail(scored.id));
        // Where two alignments overlap, the better locus keeps the letters.
        loci.sort_by_key(|scored| (Reverse(scored.score.bits), scored.locus_id()));
        // Records with one structure share their loci.
        loci.dedup_by_key(|scored| scored.locus_id());
        let alignments: Vec<_> = loci.par_iter().map(|scored| self.align(scored)).collect::<Result<_>>()?;

        let mut taken: BTreeMap<usize, Taken> = BTreeMap::new();
        let mut details = Details::new();
        for (scored, links) in loci.into_iter().zip(alignments) {
            let detail = match links {
                Ok(links) => Ok(self.detail(scored, links, taken.entry(scored.id.entry).or_default())?),
                Err(cause) => Err(cause),
            };
            details.insert(scored.locus_id(), detail);
        }
        Ok(details)
    }

    /// Whether better loci have taken all letters of this one, which is then no hit of its own.
    fn has_lost_all_letters(&self, scored: &Scored, details: &Details) -> bool {
        let is_empty =
            matches!(details.get(&scored.locus_id()), Some(Ok(detail)) if detail.columns.is_empty());
        is_empty && !self.request.is_one_hit(self.database.content(scored.id.entry))
    }

    /// A detail that is asked for later comes from a comparison under the default options. That is sure to find the
    /// same locus only for two folded records and no profile, so every other detail is made now.
    fn needs_detail(&self, id: StrandId) -> bool {
        let are_folded =
            self.database.content(id.entry) == Content::Folded && !self.query.record.body.is_bare();
        let can_be_made_later =
            are_folded && self.request.options.strands.is_none() && !self.query.has_family();
        self.request.options.needs_detail() || !(can_be_made_later || self.request.wants_scores_only)
    }

    fn align(&self, scored: &Scored) -> Result<std::result::Result<Links, TooLarge>> {
        self.request.watch.check()?;
        let pairing = self.query.pairing(self.database, scored.id)?;
        Ok(with_workspace(|workspace| pairing.aligner().align(workspace, &scored.locus, self.query.budget())))
    }

    /// The detail of the `links` that lie outside what is `taken`, which grows by them.
    fn detail(&self, scored: &Scored, links: Links, taken: &mut Taken) -> Result<Detail> {
        let id = scored.id;
        let pairing = self.query.pairing(self.database, id)?;
        let mut links = claim_free(links, pairing.strand, taken);
        if links.is_empty() {
            // The many draws of a weak match may agree on no link, where the few rough ones did.
            links = claim_free(scored.locus.rough_links.clone(), pairing.strand, taken);
        }

        let whole_target = || self.database.structure(id.entry).map(|rna| Side::whole(rna.into_owned()));
        let locus =
            || Side::locus(pairing.strand, id.is_minus, &links, Some(pairing.aligner().model.profile()));
        if pairing.uses_target_tree {
            let turned = links.iter().map(|&(in_target, in_query)| (in_query, in_target));
            return Ok(self.detail_of_sides(locus(), whole_target()?, turned));
        }
        let query = if self.query.record.body.is_bare() {
            let own: Links = links.iter().map(|&(position, _)| (position, position)).collect();
            Side::locus(Strand::new(self.query.letters(), false), false, &own, None)
        } else {
            Side::whole(folded(self.query.record).clone())
        };
        // A target's own structure holds only for its plus strand.
        let target = if self.database.is_bare(id.entry) || id.is_minus { locus() } else { whole_target()? };
        Ok(self.detail_of_sides(query, target, links.iter().copied()))
    }

    /// Each link is a position of the query's strand and one of the target's.
    fn detail_of_sides(&self, query: Side, target: Side, links: impl Iterator<Item = (u32, u32)>) -> Detail {
        let columns = links.map(|link| (link.0 - query.offset, link.1 - target.offset)).collect();
        let detail = Detail::of_columns([query.rna, target.rna], columns, &self.query.method.setup);
        detail.with_loci(query.locus, target.locus)
    }
}

impl Side {
    fn whole(rna: Rna) -> Side {
        Side { rna, locus: None, offset: 0 }
    }

    /// The letters from the first link to the last, with those pairs of `tree` that they can form.
    fn locus(strand: Strand<'_>, is_minus: bool, links: &Links, tree: Option<&Profile>) -> Side {
        // An RNA cannot be empty, so the first letter stands in for a match of nothing.
        let span = span_on_strand(links).unwrap_or(0..1);
        let offset = span.start as u32;
        let letters = strand.letters(span.clone());
        let implied_pair = |&(in_tree, on_strand): &(u32, u32)| {
            let partner = tree?.partner(in_tree as usize)? as u32;
            let partner_link = links.binary_search_by_key(&partner, |link| link.0).ok()?;
            let five = on_strand - offset;
            let three = links[partner_link].1 - offset;
            let is_pair = five < three && can_pair(letters[five as usize], letters[three as usize]);
            is_pair.then_some((five, three))
        };
        let pairs: Vec<(u32, u32)> = links.iter().filter_map(implied_pair).collect();
        let rna =
            Rna::new(Some(&letters), letters.len(), &pairs).expect("links keep the order of nested pairs");
        let given = strand.as_given(span);
        let span = Span { start: given.start as u32 + 1, end: given.end as u32 };
        Side { locus: Some(FoldedLocus { rna: rna.clone(), span, is_minus }), rna, offset }
    }
}

/// The links in the longest stretch that is not yet `taken`. That stretch is added to `taken`.
fn claim_free(mut links: Links, strand: Strand<'_>, taken: &mut Taken) -> Links {
    let Some(span) = span_on_strand(&links) else { return links };
    let free = taken.longest_free(strand.as_given(span));
    let free_on_strand = strand.as_given(free.clone());
    links.retain(|link| free_on_strand.contains(&(link.1 as usize)));
    taken.insert(free);
    links
}

/// The positions of the strand from the first link to the last.
fn span_on_strand(links: &Links) -> Option<Range<usize>> {
    Some(links.first()?.1 as usize..links.last()?.1 as usize + 1)
}
