//! The alignment of each locus that is reported, and the structure that it implies.

use std::collections::BTreeMap;
use std::ops::Range;

use dendrex_homology::{Links, Profile, Strand};
use dendrex_measures::TooLarge;
use dendrex_trees::{Rna, Span};
use rayon::prelude::*;

use super::database::{Content, StrandId, folded};
use super::loci::{Scored, Taken};
use super::query::with_workspace;
use super::search::Search;
use crate::{Detail, FoldedLocus, Hit, Refusal, Result};

/// The pairs that an implied structure may have.
const CAN_PAIR: [&[u8; 2]; 6] = [b"AU", b"UA", b"CG", b"GC", b"GU", b"UG"];

/// A locus by its strand and diagonal.
type LocusId = (StrandId, i64);

/// One record's part in an alignment.
struct Side {
    /// The whole record, or else the locus.
    rna: Rna,
    locus: Option<FoldedLocus>,
    /// Where `rna` starts on the strand.
    offset: u32,
}

impl Search<'_, '_> {
    pub(super) fn hits(&self) -> Result<(Vec<Vec<Hit>>, Vec<Refusal>)> {
        let ranked = self.ranked();
        let mut wanted: Vec<&Scored> = ranked.iter().flat_map(|hit| hit.places.iter().copied()).collect();
        wanted.retain(|scored| self.needs_detail(scored.id));
        // Records with one structure share their loci. A better locus has first pick of the letters.
        wanted.sort_by_key(|scored| (std::cmp::Reverse(scored.standing.bits), id_of(scored)));
        wanted.dedup_by_key(|scored| id_of(scored));
        let alignments: Vec<_> = wanted.par_iter().map(|scored| self.align(scored)).collect::<Result<_>>()?;
        let mut taken: BTreeMap<usize, Taken> = BTreeMap::new();
        let mut details: BTreeMap<LocusId, std::result::Result<Detail, TooLarge>> = BTreeMap::new();
        for (scored, links) in wanted.into_iter().zip(alignments) {
            let detail = match links {
                Ok(links) => Ok(self.detail(scored, links, taken.entry(scored.id.entry).or_default())?),
                Err(cause) => Err(cause),
            };
            details.insert(id_of(scored), detail);
        }

        let mut refused = self.refusals();
        let mut found = Vec::new();
        for hit in &ranked {
            let target = hit.record;
            let is_locus = self.database.entries[hit.best().id.entry].content == Content::Letters;
            let best = details.get(&id_of(hit.best())).and_then(|detail| detail.as_ref().ok());
            if is_locus && !self.request.is_comparison && best.is_some_and(|detail| detail.columns.is_empty())
            {
                // Better loci have taken all its letters.
                continue;
            }
            let place = |scored: &&Scored| {
                let detail = details.get(&id_of(scored)).cloned().transpose()?.map(Box::new);
                let evalue = Some(scored.standing.evalue);
                Ok(Hit { target, value: scored.standing.bits, similarity: None, evalue, detail })
            };
            match hit.places.iter().map(place).collect() {
                Ok(places) => found.push(places),
                Err(cause) => refused.push(Refusal { target, cause }),
            }
        }
        Ok((found, refused))
    }

    /// Only for two folded records does a later comparison surely find the same locus again.
    fn needs_detail(&self, id: StrandId) -> bool {
        let are_folded =
            self.database.entries[id.entry].content == Content::Both && !self.query.record.body.is_bare();
        let is_plain = are_folded && self.request.options.strands.is_none() && !self.query.has_family();
        self.request.options.needs_detail() || !(is_plain || self.request.wants_scores_only)
    }

    fn align(&self, scored: &Scored) -> Result<std::result::Result<Links, TooLarge>> {
        self.request.watch.check()?;
        let pairing = self.query.pairing(self.database, scored.id)?;
        let budget = self.query.method.setup.settings.budget;
        Ok(with_workspace(|workspace| pairing.layer().align(workspace, &scored.locus, budget)))
    }

    /// The detail of the `links` that lie outside what is `taken`, which grows by them.
    fn detail(&self, scored: &Scored, links: Links, taken: &mut Taken) -> Result<Detail> {
        let id = scored.id;
        let pairing = self.query.pairing(self.database, id)?;
        let strand = pairing.strand;
        let mut links = claim_free(links, strand, taken);
        if links.is_empty() {
            // The alignments of a weak match may agree on nothing, where the first few did.
            links = claim_free(scored.locus.rough_links.clone(), strand, taken);
        }

        let profile = pairing.layer().model.profile();
        let target = &self.database.entries[id.entry];
        let is_folded = target.content != Content::Letters;
        let on_strand = if is_folded && !id.is_minus && !pairing.is_reversed {
            Side::whole(self.database.structure(id.entry)?.into_owned())
        } else {
            Side::locus(strand, id.is_minus, &links, Some(profile))
        };
        let of_tree = if pairing.is_reversed {
            Side::whole(self.database.structure(id.entry)?.into_owned())
        } else if self.query.record.body.is_bare() {
            let own: Links = links.iter().map(|&(position, _)| (position, position)).collect();
            Side::locus(Strand::new(self.query.letters(), false), false, &own, None)
        } else {
            Side::whole(folded(self.query.record).clone())
        };
        let mut columns: Links =
            links.iter().map(|link| (link.0 - of_tree.offset, link.1 - on_strand.offset)).collect();
        let mut sides = [of_tree, on_strand];
        if pairing.is_reversed {
            sides.reverse();
            columns.iter_mut().for_each(|column| *column = (column.1, column.0));
        }
        let [query, target] = sides;
        let detail = Detail::of_columns([query.rna, target.rna], columns, &self.query.method.setup);
        Ok(detail.with_loci(query.locus, target.locus))
    }
}

impl Side {
    fn whole(rna: Rna) -> Side {
        Side { rna, locus: None, offset: 0 }
    }

    /// The letters from the first link to the last, with those pairs of `tree` that they can form.
    fn locus(strand: Strand<'_>, is_minus: bool, links: &Links, tree: Option<&Profile>) -> Side {
        let span = if links.is_empty() { 0..1 } else { span_of(links.iter().map(|link| link.1)) };
        let offset = span.start as u32;
        let letters = strand.letters(span.clone());
        let implied_pair = |&(position, five): &(u32, u32)| {
            let partner = tree?.partner(position as usize)? as u32;
            let three = links[links.binary_search_by_key(&partner, |link| link.0).ok()?].1;
            let pair = (five - offset, three - offset);
            let can_pair = CAN_PAIR.contains(&&[letters[pair.0 as usize], letters[pair.1 as usize]]);
            (five < three && can_pair).then_some(pair)
        };
        let pairs: Vec<(u32, u32)> = links.iter().filter_map(implied_pair).collect();
        let rna =
            Rna::new(Some(&letters), letters.len(), &pairs).expect("links keep the order of nested pairs");
        let given = strand.as_given(span);
        let span = Span { start: given.start as u32 + 1, end: given.end as u32 };
        Side { locus: Some(FoldedLocus { rna: rna.clone(), span, is_minus }), rna, offset }
    }
}

/// The links in the longest stretch that is not `taken`, which then is.
fn claim_free(mut links: Links, strand: Strand<'_>, taken: &mut Taken) -> Links {
    let free = taken.longest_free(strand.as_given(span_of(links.iter().map(|link| link.1))));
    links.retain(|link| strand.as_given(free.clone()).contains(&(link.1 as usize)));
    taken.insert(free);
    links
}

fn id_of(scored: &Scored) -> LocusId {
    (scored.id, scored.locus.diagonal)
}

/// From the first of these rising positions to the last.
fn span_of(mut positions: impl DoubleEndedIterator<Item = u32>) -> Range<usize> {
    let Some(first) = positions.next() else { return 0..0 };
    first as usize..positions.next_back().unwrap_or(first) as usize + 1
}
