//! Comparing given pairs.

use crate::results::hit::Scene;
use crate::{Answer, Collection, Engine, Error, Hit, Method, Record, Result, Search, Stats};

impl Method {
    /// Compares one pair. [`Engine::compare`] takes many.
    pub fn compare(&self, query: &Record, target: &Record) -> Result<Hit> {
        let [query, target] = [query, target].map(|record| Collection::from_records([record.clone()]));
        let mut hits = Vec::new();
        Engine::new().compare(&Search::new(self.clone()), &query?, &target?, |answer| {
            answer.into_hits().map(|found| hits = found)
        })?;
        hits.pop().ok_or_else(|| Error::input("the two trees have no alignment within --max-blanks"))
    }
}

impl Engine {
    /// Compares record 0 of `queries` with record 0 of `targets`, and so on, and calls `each` once a pair.
    ///
    /// A lone record meets all of the other side; other unequal counts are an error. [`Search::top`] and
    /// [`Search::matching`] do not apply.
    pub fn compare(
        &self,
        search: &Search,
        queries: &Collection,
        targets: &Collection,
        mut each: impl FnMut(Answer) -> Result<()> + Send,
    ) -> Result<Stats> {
        let options = search.options()?;
        if options.filter.is_some() {
            return Err(Error::usage(
                "--where picks the targets of a search; a comparison takes its pairs as given",
            ));
        }
        let count = match (queries.len(), targets.len()) {
            (1, count) | (count, 1) => count,
            (first, second) if first == second => first,
            (first, second) => {
                return Err(Error::input(format!(
                    "cannot pair {first} records with {second}: give equally many, or one on either side; \
                     search and matrix compare each with each"
                )));
            }
        };
        let scene = Scene::new(self, &search.method, queries, targets)?;
        let sides = [queries.borrow_all()?, targets.borrow_all()?];
        let numbers = |pair: usize| sides.each_ref().map(|side| if side.len() == 1 { 0 } else { pair });
        let pairs: Vec<_> =
            (0..count).map(numbers).map(|[query, target]| (&*sides[0][query], &*sides[1][target])).collect();
        self.stream("comparing", count, |watch, outlet| {
            dendrex_queries::compare(&pairs, &scene.method, &options, watch, &mut |pair, mut found| {
                let [query, target] = numbers(pair);
                found.hits.iter_mut().for_each(|hit| hit.target = target as u32);
                found.refused.iter_mut().for_each(|refusal| refusal.target = target as u32);
                outlet.pass(each(scene.answer(query, found)))
            })
        })
    }
}
