//! `subtree`, `subtree-cut` and `subtree-prune`: the whole query at some place in the target
//! (Zhang and Shasha, 1989, section 5).
//!
//! The kernel gives each target node's best gain when paired with some query node. The gain of the node as
//! a *place* is the best of that and of its children's, less what it costs to reach the children.

use dendrex_trees::Tree;

use super::{Match, Places, PreparedQuery, Work, connected};
use crate::bounds::{Known, RemovalBound, SubtreeBound, is_affordable};
use crate::kernel::{Kernel, Operand, Recurrence, Request, Start};
use crate::symbols::{Alphabet, GainKind, Gains, SymbolCosts, WILDCARD, mean_self_gain, true_pairs};
use crate::{Costs, Mapping, Setup, TooLarge};

/// What may be taken from a place in the target at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FreeRemoval {
    /// Nothing: a place is a complete subtree.
    Nothing,
    /// Any complete subtrees.
    Subtrees,
    /// All descendants of any nodes.
    Descendants,
}

/// The part of a query that is sought. Its nodes have the numbers that they have in the query.
pub(crate) struct PatternTree {
    pub tree: Tree,
    /// Whether its root pairs with any node for free.
    pub has_wildcard_root: bool,
}

/// What picks the parts of a target that the kernel must see.
enum PlaceFilter {
    Subtrees(Box<SubtreeBound>),
    Removals(Box<RemovalBound>),
}

pub(crate) struct Pattern {
    setup: Setup,
    free: FreeRemoval,
    query: PatternTree,
    /// Made when a limit first calls for it.
    filter: Option<PlaceFilter>,
    query_symbols: Vec<u32>,
    target_symbols: Vec<u32>,
    alphabet: Alphabet,
    kernel: Kernel,
    delete_all: i64,
    likely_gain: i64,
}

/// A target node as the root of the part that the query is compared with.
#[derive(Clone, Copy)]
struct Occurrence {
    node: usize,
    cost: i64,
    gain: i64,
    /// The highest paired node, if the gain is not zero.
    highest_pair: usize,
}

impl PatternTree {
    /// An RNA's root is no nucleotide. Above one bare stem it is dropped; otherwise it stands for whatever
    /// loop holds the query's parts.
    pub fn of(query: &Tree, setup: &Setup) -> PatternTree {
        let only_child = query.root().checked_sub(1).filter(|&child| query.leftmost(child) == 0);
        let stem = only_child
            .filter(|&child| setup.rna && (!query.is_leaf(child) || query.label(child).as_pair().is_some()));
        PatternTree {
            tree: query.subtree(stem.unwrap_or(query.root())),
            has_wildcard_root: setup.rna && stem.is_none(),
        }
    }

    /// Its alphabet, and the symbols of its nodes.
    pub fn symbols(&self, costs: &Costs) -> (Alphabet, Vec<u32>) {
        let (alphabet, mut symbols) = Alphabet::new(&self.tree, costs);
        if self.has_wildcard_root {
            symbols[self.tree.root()] = WILDCARD;
        }
        (alphabet, symbols)
    }
}

impl PlaceFilter {
    fn new(pattern: &PatternTree, free: FreeRemoval, setup: &Setup) -> PlaceFilter {
        if free == FreeRemoval::Nothing && setup.costs.as_uniform().is_some() {
            PlaceFilter::Subtrees(Box::new(SubtreeBound::new(pattern, &setup.costs)))
        } else {
            PlaceFilter::Removals(Box::new(RemovalBound::new(pattern, free, setup)))
        }
    }
}

impl Pattern {
    pub fn new(query: &Tree, setup: &Setup, free: FreeRemoval) -> Pattern {
        let pattern = PatternTree::of(query, setup);
        let query = &pattern.tree;
        let (alphabet, query_symbols) = pattern.symbols(&setup.costs);
        let (recurrence, gain) = form(free);
        let gaps = vec![0; if recurrence == Recurrence::Plain { 0 } else { query.len() }];
        let operand = Operand { shape: query, symbols: &query_symbols, gaps: &gaps };
        Pattern {
            free,
            kernel: Kernel::new(operand, recurrence, setup.settings.budget, setup.machine),
            delete_all: setup.costs.delete_all(query),
            likely_gain: (0.8 * mean_self_gain(query, &setup.costs, gain) * query.len() as f64) as i64,
            target_symbols: Vec::new(),
            setup: setup.clone(),
            query: pattern,
            filter: None,
            query_symbols,
            alphabet,
        }
    }

    /// The roots of disjoint subtrees. If any place is within `limit`, a best one lies in one of them.
    fn parts_within(&mut self, target: &Tree, limit: i64) -> Vec<usize> {
        if limit >= Known::NO_LIMIT || !is_affordable(self.query.tree.len(), 1) {
            return vec![target.root()];
        }
        match self.filter.get_or_insert_with(|| PlaceFilter::new(&self.query, self.free, &self.setup)) {
            PlaceFilter::Subtrees(bound) => bound.highest_places(target, limit),
            PlaceFilter::Removals(bound) => bound.highest_places(target, limit),
        }
    }

    /// What reaching each node's children costs, beyond what is paid in advance.
    fn gaps(&self, target: &Tree, symbols: &[u32]) -> Vec<i64> {
        let insert = |node: usize| self.alphabet.insert(symbols[node]);
        match self.free {
            FreeRemoval::Subtrees => (0..target.len()).map(insert).collect(),
            FreeRemoval::Descendants => {
                (0..target.len()).map(|node| target.children_reversed(node).map(insert).sum()).collect()
            }
            FreeRemoval::Nothing => Vec::new(),
        }
    }

    /// Hands `run` the kernel and a request for the subtree of the loaded target that starts at `first`.
    fn with_request<T>(
        &mut self,
        shape: &Tree,
        first: usize,
        run: impl FnOnce(&mut Kernel, Request<'_>) -> T,
    ) -> T {
        let symbols = &self.target_symbols[first..first + shape.len()];
        let request = Request {
            target: Operand { shape, symbols, gaps: &self.gaps(shape, symbols) },
            weights: &Gains(&self.alphabet, form(self.free).1),
            route: self.kernel.route(shape),
            likely_gain: self.likely_gain,
        };
        run(&mut self.kernel, request)
    }

    /// Every place, in postorder.
    fn places(&mut self, target: &Tree) -> Result<Vec<Occurrence>, TooLarge> {
        self.alphabet.encode(target, &mut self.target_symbols);
        let (paired, gaps) = self.with_request(target, 0, |kernel, request| {
            kernel.best_by_target_node(request).map(|paired| (paired, request.target.gaps.to_vec()))
        })?;
        let mut inserts_before = vec![0];
        let mut places: Vec<Occurrence> = Vec::with_capacity(target.len());
        for (node, &paired) in paired.iter().enumerate() {
            let mut gain = paired;
            let mut highest_pair = node;
            for child in target.children_reversed(node) {
                let inherited = places[child].gain - gaps.get(node).unwrap_or(&0);
                if inherited > gain {
                    gain = inherited;
                    highest_pair = places[child].highest_pair;
                }
            }
            let insert = self.alphabet.insert(self.target_symbols[node]);
            inserts_before.push(inserts_before[node] + insert);
            let paid_in_advance = match self.free {
                FreeRemoval::Subtrees => 0,
                FreeRemoval::Descendants => insert,
                FreeRemoval::Nothing => inserts_before[node + 1] - inserts_before[target.leftmost(node)],
            };
            places.push(Occurrence {
                node,
                cost: self.delete_all + paid_in_advance - gain,
                gain,
                highest_pair,
            });
        }
        Ok(places)
    }

    /// The first of the best complete subtrees. Only the parts of the target that the filter leaves are swept.
    fn best_subtree(&mut self, target: &Tree, limit: i64) -> Result<Option<Match>, TooLarge> {
        // The filter for uneven costs keeps a best place, but not every one.
        let is_filtered = self.setup.costs.as_uniform().is_some();
        let parts = if is_filtered { self.parts_within(target, limit) } else { vec![target.root()] };
        let mut places = Vec::new();
        for root in parts {
            let first = target.leftmost(root);
            for place in self.places(&target.subtree(root))?.into_iter().filter(|place| place.cost <= limit) {
                places.push(Occurrence {
                    node: first + place.node,
                    highest_pair: first + place.highest_pair,
                    ..place
                });
            }
        }
        let Some(best) = places.into_iter().min_by_key(|place| (place.cost, place.node)) else {
            return Ok(None);
        };
        self.alphabet.encode(target, &mut self.target_symbols);
        self.match_at(target, best).map(Some)
    }

    fn match_at(&mut self, target: &Tree, place: Occurrence) -> Result<Match, TooLarge> {
        let first = target.leftmost(place.highest_pair);
        let part = target.subtree(place.highest_pair);
        let start = Start::AtTargetNode(&|_| Some(part.root()));
        let mut pairs =
            self.with_request(&part, first, |kernel, request| kernel.trace(request, start))?.pairs;
        pairs.iter_mut().for_each(|pair| pair.1 += first as u32);
        let reached =
            connected(target, [place.node as u32].into_iter().chain(pairs.iter().map(|pair| pair.1)));
        let is_reached = |node: &usize| reached.binary_search(&(*node as u32)).is_ok();
        let children = |&node: &u32| target.children_reversed(node as usize);
        let (mut region, mut cut): (Vec<usize>, Vec<usize>) = match self.free {
            FreeRemoval::Subtrees if pairs.is_empty() => (Vec::new(), vec![place.node]),
            FreeRemoval::Subtrees => (
                reached.iter().map(|&node| node as usize).collect(),
                reached.iter().flat_map(children).filter(|child| !is_reached(child)).collect(),
            ),
            FreeRemoval::Descendants => {
                let unpruned = |node: &u32| children(node).any(|child| is_reached(&child));
                let below = reached.iter().filter(|node| unpruned(node)).flat_map(children);
                let kept: Vec<usize> = below.chain([place.node]).collect();
                let pruned = kept.iter().map(|&node| node as u32).filter(|node| !unpruned(node));
                let cut = pruned.flat_map(|node| children(&node)).collect();
                (kept, cut)
            }
            FreeRemoval::Nothing => ((target.leftmost(place.node)..=place.node).collect(), Vec::new()),
        };
        region.sort_unstable();
        cut.sort_unstable();
        let numbers = |nodes: Vec<usize>| nodes.into_iter().map(|node| node as u32).collect();
        let pairs = true_pairs(&pairs, &self.alphabet, &self.query_symbols, &self.target_symbols);
        Ok(Match {
            query_region: Some((0..self.query.tree.len() as u32).collect()),
            target_region: Some(numbers(region)),
            cut: numbers(cut),
            ..Match::whole(place.cost, Mapping::new(pairs))
        })
    }
}

fn form(free: FreeRemoval) -> (Recurrence, GainKind) {
    match free {
        FreeRemoval::Subtrees => (Recurrence::Dropping, GainKind::SavingOfQuery),
        FreeRemoval::Descendants => (Recurrence::Pruning, GainKind::Saving),
        FreeRemoval::Nothing => (Recurrence::Plain, GainKind::Saving),
    }
}

impl PreparedQuery for Pattern {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        let mut least = i64::MAX;
        for root in self.parts_within(target, known.limit) {
            for place in self.places(&target.subtree(root))? {
                least = least.min(place.cost);
            }
        }
        Ok((least <= known.limit).then_some(least))
    }

    fn explain(&mut self, target: &Tree, limit: i64, wanted: Places) -> Result<Vec<Match>, TooLarge> {
        if self.free == FreeRemoval::Nothing && wanted == Places::BEST {
            return Ok(Vec::from_iter(self.best_subtree(target, limit)?));
        }
        let mut places = self.places(target)?;
        places.retain(|place| place.cost <= limit);
        places.sort_by_key(|place| (place.cost, place.node));
        let mut taken = vec![false; target.len()];
        let mut matches = Vec::new();
        for place in places {
            if matches.len() == wanted.most() {
                break;
            }
            let apart = matches!(wanted, Places::Apart(_));
            if apart && (taken[place.node] || taken[place.highest_pair]) {
                continue;
            }
            let found = self.match_at(target, place)?;
            let region = found.target_region.as_deref().unwrap_or_default();
            let repeats =
                region.iter().any(|&node| taken[node as usize]) || (region.is_empty() && !matches.is_empty());
            if !(apart && repeats) {
                region.iter().for_each(|&node| taken[node as usize] = true);
                matches.push(found);
            }
        }
        Ok(matches)
    }

    fn work(&self) -> Work {
        self.kernel.work
    }
}
