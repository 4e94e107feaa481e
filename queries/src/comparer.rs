//! One query against single targets: costs, hits and their details.

use dendrex_measures::bounds::Known;
use dendrex_measures::{Match, Places, Scorer, TooLarge};
use dendrex_trees::{Body, Tree, Viewed};

use crate::cutoff::{Cutoff, Scored};
use crate::method::Context;
use crate::{Detail, Hit, SearchOptions, Stats};

/// One query on one thread. Whatever it needs is made on first use.
pub(crate) struct Comparer<'a> {
    pub context: &'a Context,
    pub query: &'a Body,
    /// With the query's labels, and by shape.
    sides: [Option<Side>; 2],
    scored: u64,
}

struct Side {
    tree: Tree,
    delete_all: i64,
    scorer: Option<Scorer>,
}

impl<'a> Comparer<'a> {
    pub fn new(context: &'a Context, query: &'a Body) -> Comparer<'a> {
        Comparer { context, query, sides: [None, None], scored: 0 }
    }

    fn side(&mut self, by_shape: bool) -> &mut Side {
        self.sides[usize::from(by_shape)].get_or_insert_with(|| {
            let tree = self.context.viewpoint(by_shape).tree(self.query);
            Side { delete_all: self.context.setup.costs.delete_all(&tree), tree, scorer: None }
        })
    }

    pub fn scorer(&mut self, by_shape: bool) -> &mut Scorer {
        let setup = &self.context.setup;
        let Side { tree, scorer, .. } = self.side(by_shape);
        scorer.get_or_insert_with(|| Scorer::new(tree, setup))
    }

    /// The tree that the query is compared as.
    pub fn tree(&mut self, by_shape: bool) -> &Tree {
        &self.side(by_shape).tree
    }

    /// What the distance to `target` is divided by for a similarity.
    pub fn all_gaps(&mut self, target: &Tree, by_shape: bool) -> i64 {
        self.context.setup.normalizer(self.side(by_shape).delete_all, target)
    }

    /// The exact cost, or `None` if it is above `known.limit`.
    pub fn cost(&mut self, target: &Tree, by_shape: bool, known: Known) -> Result<Option<i64>, TooLarge> {
        self.scored += 1;
        self.scorer(by_shape).cost(target, known)
    }

    /// The hits in one target that pass the thresholds. `ranked` is the best one's cost, if that is known.
    pub fn hits(
        &mut self,
        target: &Body,
        number: u32,
        options: &SearchOptions,
        ranked: Option<i64>,
    ) -> Result<Vec<Hit>, TooLarge> {
        let (context, by_shape) = (self.context, self.query.is_shape_only() || target.is_shape_only());
        let (costs, viewpoint) = (&context.setup.costs, context.viewpoint(by_shape));
        let cutoff = Cutoff::new(options, costs);
        if !options.needs_detail() {
            let tree = viewpoint.tree(target);
            let all_gaps = self.all_gaps(&tree, by_shape);
            let cost = self.cost(&tree, by_shape, Known::up_to(cutoff.limit(all_gaps)))?;
            return Ok(cost.map(|cost| Scored { cost, all_gaps }.hit(number, costs)).into_iter().collect());
        }
        let (query, target) = (viewpoint.viewed(self.query), viewpoint.viewed(target));
        let all_gaps = self.all_gaps(&target.tree, by_shape);
        let limit = ranked.filter(|_| options.places == Places::BEST).unwrap_or(cutoff.limit(all_gaps));
        self.scored += u64::from(ranked.is_none());
        let matches = self.scorer(by_shape).explain(&target.tree, limit, options.places)?;
        let hit = |found: Match| {
            let plain = Scored { cost: found.cost, all_gaps }.hit(number, costs);
            Hit { detail: Some(Box::new(detail(&query, &target, found, context.setup.rna))), ..plain }
        };
        Ok(matches.into_iter().map(hit).collect())
    }

    /// Adds what this comparer has computed to `stats`.
    pub fn finish(self, stats: &mut Stats) {
        stats.scored += self.scored;
        for scorer in self.sides.into_iter().flatten().filter_map(|side| side.scorer) {
            stats.work += scorer.work();
        }
    }
}

pub(crate) fn detail(query: &Viewed, original: &Viewed, found: Match, rna: bool) -> Detail {
    let rooting = found.rooting.as_deref();
    let target = rooting.map_or_else(
        || original.clone(),
        |rooting| original.rearranged(rooting.tree.clone(), &rooting.origins),
    );
    let spans = |viewed: &Viewed, region: &Option<Vec<u32>>| match region {
        Some(nodes) => viewed.covered(nodes.iter().map(|&node| node as usize)),
        None => viewed.covered(0..viewed.tree.len()),
    };
    let subtree = |&node: &u32| target.tree.leftmost(node as usize)..=node as usize;
    Detail {
        query_spans: spans(query, &found.query_region),
        target_spans: spans(&target, &found.target_region),
        cut_spans: target.covered(found.cut.iter().flat_map(subtree)),
        root: rooting
            .filter(|_| !rna)
            .and_then(|rooting| original.spans(rooting.root).next())
            .map(|span| span.start),
        rotation: rooting.filter(|_| rna).map(|rooting| rooting.rotation(original)),
        columns: Vec::new(),
        query: query.clone(),
        target,
        found,
    }
}
