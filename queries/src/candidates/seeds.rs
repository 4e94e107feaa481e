//! Which trees are worth scoring under a local measure, by the seeds that they share with the query.

use dendrex_index::seeds;
use dendrex_trees::{Record, Viewpoint};

use super::{TargetTable, Targets, TreeId};
use crate::Result;
use crate::request::{Labels, ResolvedMethod};

/// A seed tells little if more than one tree in this many has it.
const COMMON: usize = 20;
/// A query with fewer informative seeds cannot rely on them.
const FEWEST_SEEDS: usize = 8;
/// A shape spans more of an RNA than a word does, and has no overlapping neighbours to vote with it.
const SHAPE_WEIGHT: f32 = 3.0;
/// The weight of the seeds that a large tree shares by chance, about two rare ones.
const CHANCE_WEIGHT: f32 = 16.0;

/// Whether seeds describe the tree that `query` is compared as. They are made from the default viewpoint.
pub(crate) fn describe(query: &Record, method: &ResolvedMethod) -> bool {
    method.viewpoint(Labels::Own) == Viewpoint::default() && Labels::of(query) == Labels::Own
}

/// Whether seeds describe the trees of `table`, given that they [`describe`] the query.
pub(crate) fn cover(table: &TargetTable) -> bool {
    table.labels == Labels::Own
}

/// The nodes of all selected trees that seeds [`cover`].
pub(crate) fn covered_nodes(targets: &Targets<'_>, tables: &[TargetTable]) -> Result<usize> {
    let mut nodes = 0;
    for table in tables.iter().filter(|table| cover(table)) {
        for run in table.trees.size_runs() {
            let mut selected = run.trees.len();
            if targets.is_filtered() {
                for tree in run.trees.clone() {
                    selected -= usize::from(!targets.is_selected(table, tree)?);
                }
            }
            nodes += run.size * selected;
        }
    }
    Ok(nodes)
}

/// The selected trees that share a seed with `query`, likeliest first, or `None` if its seeds tell too little.
pub(crate) fn ranked(
    query: &Record,
    targets: &Targets<'_>,
    tables: &[TargetTable],
) -> Result<Option<Vec<TreeId>>> {
    let Some(weights) = shared_weights(query, targets, tables)? else { return Ok(None) };
    let mut ranked = Vec::new();
    for (number, (table, weights)) in tables.iter().zip(weights).enumerate() {
        if !cover(table) {
            continue;
        }
        for run in table.trees.size_runs() {
            // A large tree keeps only a sample of its seeds, so each one beyond chance stands for several.
            let sampling = seeds::sampling(run.size) as f32;
            for tree in run.trees.clone().filter(|&tree| weights[tree] > 0.0) {
                if !targets.is_filtered() || targets.is_selected(table, tree)? {
                    let evidence = (weights[tree] - CHANCE_WEIGHT) * sampling;
                    ranked.push((evidence, TreeId { table: number, tree }));
                }
            }
        }
    }
    ranked.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    Ok(Some(ranked.into_iter().map(|(_, tree)| tree).collect()))
}

/// For each table and tree, the summed weight of the seeds that it shares with `query`. Rare seeds weigh more.
fn shared_weights(
    query: &Record,
    targets: &Targets<'_>,
    tables: &[TargetTable],
) -> Result<Option<Vec<Vec<f32>>>> {
    let index = targets.collection.seeds()?;
    let mut weights: Vec<Vec<f32>> = tables.iter().map(|table| vec![0.0; table.trees.len()]).collect();
    let mut informative = 0;
    for term in seeds::query_terms(&Viewpoint::default().tree(&query.body), query.body.kind()) {
        let frequency = index.frequency(term)?;
        if frequency * COMMON <= index.trees() {
            informative += 1;
        }
        if frequency == 0 {
            continue;
        }
        let rarity = libm::logf(1.0 + index.trees() as f32 / frequency as f32);
        let weight = if seeds::is_shape(term) { SHAPE_WEIGHT * rarity } else { rarity };
        index.for_each(term, |table, tree| {
            if let Some(sum) = weights.get_mut(table).and_then(|sums| sums.get_mut(tree)) {
                *sum += weight;
            }
        })?;
    }
    Ok((informative >= FEWEST_SEEDS).then_some(weights))
}
