//! Random records that are related to nothing.

use dendrex_trees::{Join, Label, Rna, Tree, TreeBuilder};
use fastrand::Rng;

/// Unlike `Rng::usize`, this draws the same on every machine.
fn below(rng: &mut Rng, bound: usize) -> usize {
    rng.u64(..bound as u64) as usize
}

/// A whole number from 0, more often small than large, with about this mean.
fn around(rng: &mut Rng, mean: f64) -> usize {
    (-libm::log(1.0 - rng.f64()) * (mean + 0.5)) as usize
}

/// An RNA of `length` nucleotides, of which `opened` are in one added loop.
///
/// Real RNAs differ in composition and in how much of them is paired, so each decoy draws its own.
pub(super) fn rna(rng: &mut Rng, length: usize, opened: usize) -> Rna {
    let gc_share = 0.35 + 0.35 * rng.f64();
    let mean_stack = 2.5 + 2.5 * rng.f64();
    let mean_gap = 0.7 + 1.5 * rng.f64();
    let letter = |rng: &mut Rng| (if rng.f64() < gc_share - 0.1 { b"GC" } else { b"AU" })[below(rng, 2)];
    let mut letters: Vec<u8> = (0..length).map(|_| letter(rng)).collect();
    let folded = length.saturating_sub(opened);
    let mut pairs = Vec::new();
    let mut free = vec![(0, folded)];
    while let Some((start, end)) = free.pop() {
        let start = start + around(rng, mean_gap);
        let end = end.saturating_sub(around(rng, mean_gap));
        let room = end.saturating_sub(start);
        if room >= 36 && rng.f64() < 0.45 {
            let middle = start + 14 + below(rng, room - 28);
            free.extend([(start, middle), (middle, end)]);
        } else if room >= 9 {
            let stack = (2 + around(rng, mean_stack)).min((room - 3) / 2);
            for (five, three) in (0..stack).map(|step| (start + step, end - 1 - step)) {
                let chance = rng.f64();
                let pair = if chance < gc_share {
                    b"GC"
                } else if chance < 0.88 {
                    b"AU"
                } else {
                    b"GU"
                };
                let turn = below(rng, 2);
                letters[five] = pair[turn];
                letters[three] = pair[1 - turn];
                pairs.push((five, three));
            }
            free.push((start + stack, end - stack));
        }
    }
    // The letters beyond the folded part move to an unpaired base, and widen its loop.
    let unpaired = |place: usize| pairs.iter().all(|pair| pair.0 != place && pair.1 != place);
    let place = (below(rng, folded + 1)..folded).find(|&place| unpaired(place)).unwrap_or(folded);
    let moved = |base: usize| (if base < place { base } else { base + length - folded }) as u32;
    letters[place..].rotate_right(length - folded);
    let pairs: Vec<_> = pairs.iter().map(|&(five, three)| (moved(five), moved(three))).collect();
    Rna::new(Some(&letters), length, &pairs).expect("the pairs nest")
}

/// Makes trees of any size that branch like one tree and have its labels, in no order.
pub(super) struct Imitator {
    model: Tree,
    /// The model's inner nodes, by rising size.
    inner: Vec<usize>,
    /// The model's nodes of each [`tier`].
    tiers: [Vec<usize>; 3],
}

/// Leaves, parents of leaves alone, and the rest often have labels of their own: words, tags, phrases.
fn tier(size: usize, children: usize) -> usize {
    usize::from(size > 1) + usize::from(size > children + 1)
}

impl Imitator {
    pub fn new(model: &Tree) -> Imitator {
        let mut inner: Vec<usize> = (0..model.len()).filter(|&node| !model.is_leaf(node)).collect();
        inner.sort_by_key(|&node| model.size(node));
        let mut tiers: [Vec<usize>; 3] = Default::default();
        for node in 0..model.len() {
            tiers[tier(model.size(node), model.children_reversed(node).count())].push(node);
        }
        Imitator { model: model.clone(), inner, tiers }
    }

    /// A tree of `nodes` nodes. For leaves and for inner nodes, `others` has a label and the chance that it
    /// replaces the model's.
    pub fn tree(&self, rng: &mut Rng, nodes: usize, others: [(Label, f64); 2]) -> Tree {
        let mut builder = TreeBuilder::with_capacity(nodes);
        let mut joins = Vec::new();
        // For each open node, its class and the sizes of the children still to come.
        let mut open = vec![(Join::New, vec![nodes])];
        while let Some((join, children)) = open.last_mut() {
            let Some(size) = children.pop() else {
                joins.extend(builder.close().map(|_| *join));
                open.pop();
                continue;
            };
            let children = self.child_sizes(rng, size);
            let tiers = self.tiers[..=tier(size, children.len())].iter();
            let like = tiers.rev().find(|nodes| !nodes.is_empty()).expect("every tree has a leaf");
            let source = like[below(rng, like.len())];
            let (other, share) = others[usize::from(size > 1)];
            builder.open(if rng.f64() < share { other } else { self.model.label(source) });
            open.push((self.model.joins().map_or(Join::New, |joins| joins[source]), children));
        }
        let tree = builder.finish().expect("the root closes last");
        if self.model.joins().is_some() { tree.with_joins(joins) } else { tree }
    }

    /// Divides a subtree of `size` nodes as some subtree of the model of about that size is divided.
    fn child_sizes(&self, rng: &mut Rng, size: usize) -> Vec<usize> {
        if size == 1 || self.inner.is_empty() {
            return vec![1; size - 1];
        }
        let smaller = |size: usize| self.inner.partition_point(|&node| self.model.size(node) < size);
        let largest = self.model.len();
        let first = smaller((2 * size.min(largest)).div_ceil(3));
        let like = self.inner[first + below(rng, smaller(3 * size / 2 + 1).saturating_sub(first).max(1))];
        let mut weights: Vec<usize> =
            self.model.children_reversed(like).map(|child| self.model.size(child) - 1).collect();
        // A shuffle that is the same on every machine.
        for last in 1..weights.len() {
            weights.swap(last, below(rng, last + 1));
        }
        weights.truncate(size - 1);
        let total: usize = weights.iter().sum();
        if total == 0 {
            return vec![1; size - 1];
        }
        let spare = size - 1 - weights.len();
        let mut before = 0;
        let share = |weight: &usize| {
            before += weight;
            1 + spare * before / total - spare * (before - weight) / total
        };
        weights.iter().map(share).collect()
    }
}

/// `tree` without the subtrees that have no other label than `label`. The root stays.
pub(super) fn without(tree: &Tree, label: Label) -> Tree {
    let mut labels = Vec::new();
    let mut leftmost = Vec::new();
    let mut kept_before = Vec::with_capacity(tree.len());
    for node in 0..tree.len() {
        kept_before.push(labels.len() as u32);
        let first = kept_before[tree.leftmost(node)];
        if tree.label(node) != label || first < kept_before[node] || node == tree.root() {
            labels.push(tree.label(node));
            leftmost.push(first);
        }
    }
    Tree::from_postorder(labels, leftmost).expect("whole subtrees went")
}

#[cfg(test)]
mod tests {
    use dendrex_measures::bounds::Known;
    use dendrex_measures::{Costs, Measure, Scorer, Setup};
    use dendrex_trees::random;

    use super::*;

    #[test]
    fn decoys_have_the_size_asked_for() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..300 {
            let nodes = rng.usize(1..40);
            let size = rng.usize(1..200);
            let opened = rng.usize(..100);
            let model = random::tree(&mut rng, nodes, 3);
            assert_eq!(Imitator::new(&model).tree(&mut rng, size, [(Label::EMPTY, 0.5); 2]).len(), size);
            let decoy = rna(&mut rng, size, opened);
            assert_eq!((decoy.len(), decoy.pseudoknots().len()), (size, 0));
            assert!(2 * decoy.nested_pairs().count() <= size.saturating_sub(opened));
        }
    }

    #[test]
    fn foreign_subtrees_add_nothing_to_a_local_score() {
        let mut rng = Rng::with_seed(2);
        let mut removed = 0;
        for _ in 0..200 {
            let scores = Costs::uniform_scores(3.into(), rng.i64(-3..=0).into(), rng.i64(-3..=0).into());
            let query = random::tree(&mut rng, 20, 3);
            let foreign = [(); 2].map(|()| (Label::EMPTY, rng.f64()));
            let decoy = Imitator::new(&query).tree(&mut rng, 40, foreign);
            let pruned = without(&decoy, Label::EMPTY);
            let mut scorer = Scorer::new(&query, &Setup::new(Measure::Local, scores.unwrap()));
            assert_eq!(scorer.cost(&pruned, Known::NOTHING), scorer.cost(&decoy, Known::NOTHING));
            removed += decoy.len() - pruned.len();
        }
        assert!(removed > 1000);
    }
}
