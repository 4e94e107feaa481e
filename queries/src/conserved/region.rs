//! A part that several records share, and its place in each.

use dendrex_homology::{Aligner, Links, Locus, Model, Strand};
use dendrex_index::Collection;
use dendrex_measures::{Budget, VectorLevel};
use dendrex_trees::{Body, Span};
use rayon::prelude::*;

use crate::homology::with_workspace;
use crate::{Error, Result, Watch};

/// A part that several records share.
#[derive(Clone, Debug)]
pub struct Region {
    /// The part as its pivot has it.
    pub core: Body,
    /// The number of the record that the core is from.
    pub pivot: u32,
    /// For RNA: where the core starts in that record, from 0.
    pub start: usize,
    /// One for each record that has it, by rising E-value.
    pub places: Vec<Place>,
    /// For RNA: what found the places.
    pub(super) model: Option<Model>,
}

/// Where one record has a region.
#[derive(Clone, Debug)]
pub struct Place {
    /// The record's number.
    pub record: u32,
    /// Rising and never empty. An RNA has one.
    pub spans: Vec<Span>,
    /// Whether it lies on the reverse complement.
    pub is_minus: bool,
    /// How many matches of the core this good chance would put into the set.
    pub evalue: f64,
    pub(super) fit: Fit,
}

/// How a core lies in a place.
#[derive(Clone, Debug)]
pub(super) enum Fit {
    /// In a plain tree: the equal nodes of both, in preorder from 0.
    Nodes(Links),
    /// In RNA: about on this diagonal of the place's own letters. [`Region::align`] tells more.
    Diagonal(i64),
}

impl Region {
    /// Whether the record that the core is from has lost a part to this region.
    pub(super) fn has_place_in_pivot(&self) -> bool {
        self.places.iter().any(|place| place.record == self.pivot)
    }

    /// For each of some `places`, its letters from 5' to 3' and their alignment with the core. The place alone is
    /// aligned, so it cannot move. A plain tree has no letters, and its nodes are known by their place in preorder.
    pub fn align(
        &self,
        places: &[&Place],
        records: &Collection,
        budget: Budget,
        watch: &dyn Watch,
    ) -> Result<Vec<(Vec<u8>, Links)>> {
        let align = |place: &&Place| {
            watch.check()?;
            let diagonal = match &place.fit {
                Fit::Nodes(links) => return Ok((Vec::new(), links.clone())),
                &Fit::Diagonal(diagonal) => diagonal,
            };
            let model = self.model.as_ref().expect("a region of RNA has a model");
            let record = records.record(place.record)?;
            let letters = record.body.letters().unwrap_or_default();
            let Span { start, end } = place.spans[0];
            let strand = Strand::new(&letters[start as usize - 1..end as usize], place.is_minus);
            let locus = Locus { diagonal, bits: 0.0, span: 0..strand.len(), rough_links: Vec::new() };
            let aligner = Aligner { model, strand, level: VectorLevel::best() };
            let links = with_workspace(|workspace| aligner.align(workspace, &locus, budget));
            let links = links.map_err(|cause| Error::RecordTooLarge { record: place.record, cause })?;
            watch.advance(1.0);
            Ok((strand.letters(locus.span), links))
        };
        places.par_iter().map(align).collect()
    }
}
