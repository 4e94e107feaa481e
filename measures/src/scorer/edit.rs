//! `edit` and `global` behind the common interface.

use dendrex_trees::Tree;

use super::{Match, Places, PreparedQuery};
use crate::bounds::Known;
use crate::edit::Edit;
use crate::kernel::TargetPack;
use crate::{TooLarge, Work};

impl PreparedQuery for Edit {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        Edit::cost(self, target, known)
    }

    fn any_cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        Edit::any_cost(self, target, known)
    }

    fn takes_packs(&self) -> bool {
        Edit::takes_packs(self)
    }

    fn costs_in_pack(&mut self, pack: &TargetPack) -> Option<Vec<i64>> {
        Edit::costs_in_pack(self, pack)
    }

    fn explain(&mut self, target: &Tree, limit: i64, _: Places) -> Result<Vec<Match>, TooLarge> {
        Ok(self
            .solve(target, limit)?
            .into_iter()
            .map(|found| Match::whole(found.cost, found.mapping))
            .collect())
    }

    fn work(&self) -> Work {
        Edit::work(self)
    }
}
