//! `align` behind the common interface.

use dendrex_trees::Tree;

use super::{Match, Places, PreparedQuery};
use crate::align::{self, Options};
use crate::bounds::Known;
use crate::{Setup, TooLarge};

pub(crate) struct Align {
    query: Tree,
    setup: Setup,
}

impl Align {
    pub fn new(query: &Tree, setup: &Setup) -> Align {
        Align { query: query.clone(), setup: setup.clone() }
    }

    fn options(&self, limit: i64) -> Options {
        let limit = (limit < Known::NO_LIMIT).then_some(limit);
        Options { max_blanks: self.setup.settings.max_blanks, limit, budget: self.setup.settings.budget }
    }
}

impl PreparedQuery for Align {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        align::cost(&self.query, target, &self.setup.costs, self.options(known.limit))
    }

    fn explain(&mut self, target: &Tree, limit: i64, _: Places) -> Result<Vec<Match>, TooLarge> {
        let found =
            align::solve(&self.query, target, &self.setup.costs, self.options(limit))?.map(|alignment| {
                let whole = Match::whole(alignment.cost, alignment.mapping.clone());
                Match { alignment: Some(Box::new(alignment)), ..whole }
            });
        Ok(found.into_iter().collect())
    }
}
