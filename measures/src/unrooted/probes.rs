//! The least cost over all rootings, from the costs of a few.
//!
//! Two rootings differ only in the edges that the walk passes between them. A mapping without those edges holds for
//! both, so under uniform costs their distances differ by at most one deletion and one insertion for each such edge.
//! A rooting that is far over the limit thus rules out its neighbours too.

use dendrex_trees::Tree;

use super::circle::Circle;
use super::trials::{TrialsOutcome, trial_nanos};
use crate::bounds::{Known, RotationBound};
use crate::edit::Edit;
use crate::{Setup, TooLarge};

/// One query, ready to probe the rootings of many targets.
pub struct Prober {
    bound: RotationBound,
    edit: Edit,
    /// The cost of a deletion and an insertion.
    step: i64,
}

/// What is known about the rootings of one target.
struct Rootings<'a> {
    target: &'a Circle<'a>,
    /// The cost of a deletion and an insertion.
    step: i64,
    /// A lower bound for each rooting.
    least: Vec<i64>,
}

impl Prober {
    /// `setup` is for `edit`, with costs that [trials](super::trials::Trials::can_use) can use.
    pub fn new(query: &Tree, setup: &Setup) -> Option<Prober> {
        let floor = setup.costs.floor();
        let bound = RotationBound::new(query, setup)?;
        Some(Prober { bound, edit: Edit::new(query, setup), step: floor.delete + floor.insert })
    }

    /// Probes the rooting with the least bound until none can be better, or `nanos` are used up. Of equally good
    /// rootings it gives any.
    pub fn probe(
        &mut self,
        query: &Tree,
        target: &Circle,
        mut limit: i64,
        mut nanos: f64,
    ) -> Result<TrialsOutcome, TooLarge> {
        let of_rounds = self.bound.least_costs_of_rounds(&target.tree, limit);
        if of_rounds.is_empty() {
            return Ok(TrialsOutcome::Settled(None));
        }
        let mut rootings = Rootings { target, step: self.step, least: of_rootings(target, &of_rounds) };
        let mut best = None;
        while let Some(rooting) = rootings.likeliest(limit) {
            if nanos < 0.0 {
                return Ok(TrialsOutcome::Open);
            }
            let (tree, _) = target.rooted(rooting, query.label(query.root()));
            let before = self.edit.work();
            // A cost beyond the limit is worth knowing, for the neighbours' sake.
            let wanted = (limit + limit / 2).min(Known::NO_LIMIT);
            let known = Known { least: rootings.least[rooting], ..Known::up_to(wanted) };
            let cost = self.edit.cost(&tree, known)?.unwrap_or(wanted + 1);
            nanos -= trial_nanos(&tree, before, self.edit.work());
            rootings.raise(rooting, cost);
            if cost <= limit {
                best = Some((cost, rooting));
                limit = cost - 1;
            }
        }
        Ok(TrialsOutcome::Settled(best))
    }
}

/// From a bound for each token of the target's walk to one for each dart. A leaf has two darts but one token. A root at
/// its tip is no better than one just before the leaf, or one just after it.
fn of_rootings(target: &Circle, of_rounds: &[i64]) -> Vec<i64> {
    let darts = target.len();
    let tokens = of_rounds.len();
    let mut least = Vec::with_capacity(darts);
    let mut token = 0;
    for dart in 0..darts {
        let is_tip = target.branches[(dart + darts - 1) % darts] == target.branches[dart] ^ 1;
        if is_tip {
            least.push(of_rounds[(token + tokens - 1) % tokens].min(of_rounds[token % tokens]));
        } else {
            least.push(of_rounds[token]);
            token += 1;
        }
    }
    least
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
