//! `unrooted` behind the common interface.

use dendrex_trees::Tree;

use super::{Engine, Match, Places};
use crate::bounds::Known;
use crate::unrooted::Unrooted;
use crate::{Setup, TooLarge};

pub(super) struct AnyRoot {
    pub query: Tree,
    pub setup: Setup,
}

impl AnyRoot {
    fn prepared(&self) -> Unrooted<'_> {
        Unrooted::new(&self.query, &self.setup.costs, self.setup.rna, self.setup.budget)
    }
}

impl Engine for AnyRoot {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        self.prepared().cost(target, (known.limit < Known::NO_LIMIT).then_some(known.limit))
    }

    fn explain(&mut self, target: &Tree, limit: i64, _: Places) -> Result<Vec<Match>, TooLarge> {
        let rooting = self.prepared().solve(target)?;
        let whole = Match::whole(rooting.cost, rooting.mapping.clone());
        let found = Match { rooting: Some(Box::new(rooting)), ..whole };
        Ok((found.cost <= limit).then_some(found).into_iter().collect())
    }
}
