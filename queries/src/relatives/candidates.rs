//! Which trees are worth scoring, by the seeds that they share with the query.

use dendrex_index::seeds;
use dendrex_trees::{Body, Viewpoint};

use crate::Result;
use crate::targets::{Part, Targets};

/// A seed tells little if more than one tree in this many has it.
const COMMON: usize = 20;
/// A query with fewer telling seeds cannot rely on them.
const FEWEST_SEEDS: usize = 8;
/// A shape spans more of an RNA than a word does, and has no overlapping neighbours to vote with it.
const SHAPE_WEIGHT: f32 = 3.0;
/// The weight of the seeds that a large tree shares by chance, about two rare ones.
const CHANCE_WEIGHT: f32 = 16.0;

/// A distinct tree, by its part's place in the query's parts.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub part: usize,
    pub tree: usize,
}

/// The selected trees that share a seed with `query`, likeliest first, or `None` if its seeds tell too little.
///
/// `parts` are the tables of the default viewpoint. Those compared by shape have no candidates.
pub(super) fn ranked(query: &Body, targets: &Targets<'_>, parts: &[Part]) -> Result<Option<Vec<Candidate>>> {
    let index = targets.collection.seeds()?;
    let mut weights: Vec<Vec<f32>> = parts.iter().map(|part| vec![0.0; part.table.len()]).collect();
    let mut telling = 0;
    for term in seeds::query_terms(&Viewpoint::default().tree(query), query.kind()) {
        let frequency = index.frequency(term)?;
        telling += usize::from(frequency * COMMON <= index.trees());
        if frequency > 0 {
            let rarity = libm::logf(1.0 + index.trees() as f32 / frequency as f32);
            let weight = if seeds::is_shape(term) { SHAPE_WEIGHT * rarity } else { rarity };
            index.for_each(term, |table, tree| {
                if let Some(sum) = weights.get_mut(table).and_then(|sums| sums.get_mut(tree)) {
                    *sum += weight;
                }
            })?;
        }
    }
    if telling < FEWEST_SEEDS {
        return Ok(None);
    }
    let mut ranked = Vec::new();
    for (number, (part, weights)) in
        parts.iter().zip(weights).enumerate().filter(|(_, both)| !both.0.by_shape)
    {
        for run in part.table.size_runs() {
            // A large tree keeps only a sample of its seeds, so each one beyond chance stands for several.
            let sampling = seeds::sampling(run.size) as f32;
            for tree in run.trees.clone().filter(|&tree| weights[tree] > 0.0) {
                if !targets.is_filtered() || targets.records(part, tree)?.next().is_some() {
                    ranked
                        .push(((weights[tree] - CHANCE_WEIGHT) * sampling, Candidate { part: number, tree }));
                }
            }
        }
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(Some(ranked.into_iter().map(|(_, candidate)| candidate).collect()))
}
