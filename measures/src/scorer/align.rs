//! `align` behind the common interface.

use dendrex_trees::Tree;

use super::{Match, Places, PreparedQuery};
use crate::align::{self, Options};
use crate::bounds::Known;
use crate::edit::Edit;
use crate::{Setup, TooLarge, Work};

pub(crate) struct Align {
    query: Tree,
    setup: Setup,
    edit: Edit,
}

/// What the edit distance tells of a pair. Every alignment is also a mapping, and mappings are far quicker to find.
enum ByEdits {
    /// Every mapping costs more than the limit.
    TooFar,
    /// A cheapest mapping is an alignment, and has this cost.
    Settled(i64),
    Open,
}

impl Align {
    pub fn new(query: &Tree, setup: &Setup) -> Align {
        Align { query: query.clone(), setup: setup.clone(), edit: Edit::new(query, setup) }
    }

    fn options(&self, limit: i64) -> Options {
        let limit = (limit < Known::NO_LIMIT).then_some(limit);
        Options { max_blanks: self.setup.settings.max_blanks, limit, budget: self.setup.settings.budget }
    }

    fn by_edits(&mut self, target: &Tree, known: Known) -> Result<ByEdits, TooLarge> {
        // A pair that has neither a limit nor a bound is likely to be unrelated, and then edits seldom settle it.
        let is_filtered = known.limit < Known::NO_LIMIT || known.least > -Known::NO_LIMIT;
        if !is_filtered || self.setup.settings.max_blanks.is_some() || !self.edit.is_shallow(target) {
            return Ok(ByEdits::Open);
        }
        let Some(cost) = self.edit.cost(target, known)? else { return Ok(ByEdits::TooFar) };
        let is_alignment = self.edit.mapping(target, cost)?.is_alignment(&self.query, target);
        Ok(if is_alignment { ByEdits::Settled(cost) } else { ByEdits::Open })
    }
}

impl PreparedQuery for Align {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        // A pair that `edit` refuses may still be aligned.
        match self.by_edits(target, known).unwrap_or(ByEdits::Open) {
            ByEdits::TooFar => Ok(None),
            ByEdits::Settled(cost) => Ok(Some(cost)),
            ByEdits::Open => align::cost(&self.query, target, &self.setup.costs, self.options(known.limit)),
        }
    }

    fn explain(&mut self, target: &Tree, limit: i64, _: Places) -> Result<Vec<Match>, TooLarge> {
        let found =
            align::solve(&self.query, target, &self.setup.costs, self.options(limit))?.map(|alignment| {
                let whole = Match::whole(alignment.cost, alignment.mapping.clone());
                Match { alignment: Some(Box::new(alignment)), ..whole }
            });
        Ok(found.into_iter().collect())
    }

    fn work(&self) -> Work {
        self.edit.work()
    }
}
