//! One query record against single targets: costs, hits and their details.

use dendrex_measures::bounds::Known;
use dendrex_measures::{Match, Places, Scorer, TargetPack, TooLarge};
use dendrex_trees::{Record, Tree};
use rustc_hash::FxHashMap;

use super::{Detail, Hit, PairCost};
use crate::bounds::Cutoff;
use crate::request::{Labels, ResolvedMethod};
use crate::{SearchOptions, Stats};

/// One query on one thread. Its trees and their [`Scorer`]s are made on first use.
pub(crate) struct QueryScorer<'a> {
    pub method: &'a ResolvedMethod,
    pub query: &'a Record,
    /// One for each value of [`Labels`].
    trees: [Option<QueryTree>; 2],
    pairs_scored: u64,
    remembers_matches: bool,
}

struct QueryTree {
    tree: Tree,
    delete_all: i64,
    scorer: Option<Scorer>,
    /// The matches in each target tree so far, if they are remembered.
    matches: FxHashMap<Tree, Vec<Match>>,
}

impl<'a> QueryScorer<'a> {
    pub fn new(method: &'a ResolvedMethod, query: &'a Record) -> QueryScorer<'a> {
        QueryScorer { method, query, trees: [None, None], pairs_scored: 0, remembers_matches: false }
    }

    /// Explains equal trees only once. For hits that are all kept anyway, and that share their options.
    pub fn remembering(method: &'a ResolvedMethod, query: &'a Record) -> QueryScorer<'a> {
        QueryScorer { remembers_matches: true, ..QueryScorer::new(method, query) }
    }

    fn query_tree(&mut self, labels: Labels) -> &mut QueryTree {
        self.trees[labels as usize].get_or_insert_with(|| {
            let tree = self.method.tree(self.query, labels);
            let delete_all = self.method.setup.costs.delete_all(&tree);
            QueryTree { tree, delete_all, scorer: None, matches: FxHashMap::default() }
        })
    }

    pub fn scorer(&mut self, labels: Labels) -> &mut Scorer {
        let setup = &self.method.setup;
        let QueryTree { tree, scorer, .. } = self.query_tree(labels);
        scorer.get_or_insert_with(|| Scorer::new(tree, setup))
    }

    /// The tree that the query is compared as.
    pub fn tree(&mut self, labels: Labels) -> &Tree {
        &self.query_tree(labels).tree
    }

    /// What the distance to `target` is divided by for a similarity.
    pub fn normalizer(&mut self, target: &Tree, labels: Labels) -> i64 {
        let delete_query = self.query_tree(labels).delete_all;
        self.method.setup.normalizer(delete_query, target)
    }

    /// The exact cost, or `None` if it is above `known.limit`.
    pub fn cost(&mut self, target: &Tree, labels: Labels, known: Known) -> Result<Option<i64>, TooLarge> {
        self.pairs_scored += 1;
        self.scorer(labels).cost(target, known)
    }

    /// The cost of some mapping within `known.limit`, or `None` if there is none.
    pub fn any_cost(&mut self, target: &Tree, labels: Labels, known: Known) -> Result<Option<i64>, TooLarge> {
        self.pairs_scored += 1;
        self.scorer(labels).any_cost(target, known)
    }

    /// The exact cost for each tree of `pack`; `None` if they are better compared singly.
    pub fn costs_in_pack(&mut self, pack: &TargetPack, labels: Labels) -> Option<Vec<PairCost>> {
        let costs = self.scorer(labels).costs_in_pack(pack)?;
        self.pairs_scored += costs.len() as u64;
        let delete_query = self.query_tree(labels).delete_all;
        // Packs are only taken under uniform costs.
        let insert = self.method.setup.costs.floor().insert;
        let pair = |(cost, nodes)| PairCost { cost, normalizer: delete_query + insert * nodes as i64 };
        Some(costs.into_iter().zip(pack.sizes()).map(pair).collect())
    }

    /// The exact cost, under a method that gives every pair one.
    pub fn unlimited_cost(&mut self, target: &Tree, labels: Labels) -> Result<i64, TooLarge> {
        Ok(self.cost(target, labels, Known::NOTHING)?.expect("there is no limit"))
    }

    /// The hits in `target`, which is record `number`, that pass the thresholds.
    ///
    /// `best_cost` is the cost of the best one, if the pair has been scored before.
    pub fn hits(
        &mut self,
        target: &Record,
        number: u32,
        options: &SearchOptions,
        best_cost: Option<i64>,
    ) -> Result<Vec<Hit>, TooLarge> {
        let method = self.method;
        let costs = &method.setup.costs;
        let labels = Labels::of_pair(self.query, target);
        let cutoff = Cutoff::new(options, costs);
        if !options.needs_detail() {
            let target = method.tree(target, labels);
            let normalizer = self.normalizer(&target, labels);
            let cost = self.cost(&target, labels, Known::up_to(cutoff.limit(normalizer)))?;
            let hit = cost.map(|cost| PairCost { cost, normalizer }.hit(number, costs));
            return Ok(Vec::from_iter(hit));
        }
        let query = method.viewed(self.query, labels);
        let target = method.viewed(target, labels);
        let normalizer = self.normalizer(&target.tree, labels);
        let limit = match best_cost {
            Some(cost) if options.places == Places::BEST => cost,
            _ => cutoff.limit(normalizer),
        };
        if best_cost.is_none() {
            self.pairs_scored += 1;
        }
        let matches = self.explain(&target.tree, labels, limit, options.places)?;
        let hit = |found: Match| {
            let plain = PairCost { cost: found.cost, normalizer }.hit(number, costs);
            plain.with_detail(Detail::new(&query, &target, found, &method.setup))
        };
        Ok(matches.into_iter().map(hit).collect())
    }

    fn explain(
        &mut self,
        target: &Tree,
        labels: Labels,
        limit: i64,
        places: Places,
    ) -> Result<Vec<Match>, TooLarge> {
        if let Some(matches) = self.query_tree(labels).matches.get(target) {
            return Ok(matches.clone());
        }
        let matches = self.scorer(labels).explain(target, limit, places)?;
        if self.remembers_matches {
            self.query_tree(labels).matches.insert(target.clone(), matches.clone());
        }
        Ok(matches)
    }

    /// Adds what has been computed to `stats`.
    pub fn finish(self, stats: &mut Stats) {
        stats.scored += self.pairs_scored;
        for scorer in self.trees.into_iter().flatten().filter_map(|tree| tree.scorer) {
            stats.work += scorer.work();
        }
    }
}
