//! `unrooted` behind the common interface.

use dendrex_trees::Tree;

use super::{Match, Places, PreparedQuery};
use crate::TooLarge;
use crate::bounds::Known;
use crate::unrooted::Unrooted;

impl PreparedQuery for Unrooted<'static> {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        Unrooted::cost(self, target, (known.limit < Known::NO_LIMIT).then_some(known.limit))
    }

    fn explain(&mut self, target: &Tree, limit: i64, _: Places) -> Result<Vec<Match>, TooLarge> {
        let found = self.solve_within(target, limit)?.map(|rooting| {
            let whole = Match::whole(rooting.cost, rooting.mapping.clone());
            Match { rooting: Some(Box::new(rooting)), ..whole }
        });
        Ok(found.into_iter().collect())
    }
}
