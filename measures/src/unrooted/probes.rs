//! The least cost over all rootings, from the costs of a few.
//!
//! Two rootings differ only in the edges that the walk passes between them. A mapping without those edges holds for
//! both, so under uniform costs their distances differ by at most one deletion and one insertion for each such edge.
//! A rooting that is far over the limit thus rules out its neighbours too.

use dendrex_trees::Tree;

use super::bounds::UnrootedBounds;
use super::circle::Circle;
use super::trials::{RootingSearch, TrialsOutcome, trial_nanos};
use crate::bounds::Known;
use crate::edit::Edit;
use crate::{Setup, TooLarge};

/// What is known about the rootings of one target.
struct Rootings<'a> {
    target: &'a Circle<'a>,
    /// The cost of a deletion and an insertion.
    step: i64,
    /// A lower bound for each rooting.
    least: Vec<i64>,
}

/// Probes the rooting with the least bound until none can be better, or the time is used up. Of equally good
/// rootings it gives any. `setup` is for `edit`, with costs that [trials](super::trials::Trials::can_use) can use.
pub fn probe(
    query: &Tree,
    setup: &Setup,
    bounds: &UnrootedBounds,
    search: RootingSearch,
) -> Result<TrialsOutcome, TooLarge> {
    let RootingSearch { target, codes, candidates, mut limit, mut nanos, .. } = search;
    let floor = setup.costs.floor();
    let mut rootings =
        Rootings { target, step: floor.delete + floor.insert, least: vec![limit + 1; target.len()] };
    for (bound, rooting) in candidates {
        rootings.least[rooting] = bound;
    }
    let mut has_string_bound = vec![false; target.len()];
    let mut edit = None;
    let mut best = None;
    while let Some(rooting) = rootings.likeliest(limit) {
        if nanos < 0.0 {
            return Ok(TrialsOutcome::Open);
        }
        if !has_string_bound[rooting] {
            has_string_bound[rooting] = true;
            rootings.raise(rooting, bounds.by_rooting(codes, rooting));
            nanos -= bounds.rooting_nanos(codes);
            continue;
        }

        let edit = edit.get_or_insert_with(|| Edit::new(query, setup));
        let (tree, _) = target.rooted(rooting, query.label(query.root()));
        let before = edit.work();
        // A cost beyond the limit is worth knowing, for the neighbours' sake.
        let wanted = (limit + limit / 2).min(Known::NO_LIMIT);
        let cost = edit.cost(&tree, Known::up_to(wanted))?.unwrap_or(wanted + 1);
        nanos -= trial_nanos(&tree, before, edit.work());
        rootings.raise(rooting, cost);
        if cost <= limit {
            best = Some((cost, rooting));
            limit = cost - 1;
        }
    }
    Ok(TrialsOutcome::Settled(best))
}

impl Rootings<'_> {
    fn likeliest(&self, limit: i64) -> Option<usize> {
        let (least, rooting) = self.least.iter().copied().zip(0..).min()?;
        (least <= limit).then_some(rooting)
    }

    /// Notes that `rooting` costs at least `cost`, and what follows for the rootings on both sides of it.
    fn raise(&mut self, rooting: usize, cost: i64) {
        let round = self.target.len();
        self.least[rooting] = self.least[rooting].max(cost);
        for is_forward in [true, false] {
            let mut is_passed = vec![false; round / 2];
            let mut bound = cost;
            for steps in 1..round {
                let neighbour = if is_forward { rooting + steps } else { rooting + round - steps } % round;
                let dart = if is_forward { (neighbour + round - 1) % round } else { neighbour };
                let edge = self.target.branches[dart] as usize / 2;
                if !std::mem::replace(&mut is_passed[edge], true) {
                    bound -= self.step;
                }
                if bound <= self.least[neighbour] {
                    break;
                }
                self.least[neighbour] = bound;
            }
        }
    }
}
