//! Beside its size, the traits of a target that its decoys share.
//!
//! Dropping a subtree is free, so an RNA's chance scores rise with its largest loop. Those of other trees rise
//! with how many of the query's labels they have, among their leaves and among their inner nodes. A style is two
//! numbers from 0; decoys are made for whole ones.

use dendrex_measures::Costs;
use dendrex_trees::{Body, Label, Tree, View, Viewpoint};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::decoys::{self, Imitator};

/// A loop of style 1 has twice this many bases, and so on. Those of style 0 are as chance makes them.
const USUAL_LOOP: usize = 8;
/// The style of nodes with the query's own mix of labels. At 0 none matches; at twice this all are the best.
/// Affinity grows with the square of the style, since scores rise fastest when the first labels match.
const OWN_MIX: f64 = 3.0;
/// The RNA that tells how many nucleotides a node of a view stands for.
const SAMPLE_LENGTH: usize = 2000;

pub(super) struct Styles {
    viewpoint: Viewpoint,
    generator: Generator,
}

/// How decoys are made.
enum Generator {
    Rna { bases_a_node: f64 },
    Plain(Box<PlainGenerator>),
}

struct PlainGenerator {
    imitator: Imitator,
    affinities: Affinities,
    /// Of the leaves, and of the inner nodes.
    mixes: [Mix; 2],
}

/// What a label gains against a random node of the query, on average.
struct Affinities {
    costs: Costs,
    /// The query's labels with their shares of its nodes, in order of appearance.
    shares: Vec<(Label, f64)>,
    of_query: FxHashMap<Label, f64>,
}

/// The range of mean affinities that some nodes of a decoy can have.
struct Mix {
    /// A label that the query lacks, and the one that gains most, each with its affinity.
    foreign: RatedLabel,
    best: RatedLabel,
    own: f64,
}

#[derive(Clone, Copy)]
struct RatedLabel {
    label: Label,
    affinity: f64,
}

impl Styles {
    pub fn new(query: &Tree, rna: bool, costs: &Costs, viewpoint: Viewpoint) -> Styles {
        let generator = if rna {
            let sample = decoys::rna(&mut Rng::with_seed(0), SAMPLE_LENGTH, 0);
            Generator::Rna {
                bases_a_node: SAMPLE_LENGTH as f64 / viewpoint.tree(&Body::Rna(sample)).len() as f64,
            }
        } else {
            let affinities = Affinities::new(query, costs);
            let mixes = [true, false].map(|leaves| Mix::new(labels(query, leaves), &affinities));
            Generator::Plain(Box::new(PlainGenerator { imitator: Imitator::new(query), affinities, mixes }))
        };
        Styles { viewpoint, generator }
    }

    pub fn of(&self, tree: &Tree) -> [f64; 2] {
        match &self.generator {
            Generator::Plain(plain) => {
                [0, 1].map(|mix| plain.mixes[mix].style(plain.affinities.mean(labels(tree, mix == 0))))
            }
            Generator::Rna { .. } if matches!(self.viewpoint.view, View::Bases | View::Full) => {
                let bases = |node| tree.children_reversed(node).filter(|&child| tree.is_leaf(child)).count();
                let largest = (0..tree.len()).map(bases).fold(USUAL_LOOP, usize::max);
                [libm::log2(largest as f64 / USUAL_LOOP as f64), 0.0]
            }
            Generator::Rna { .. } => [0.0; 2],
        }
    }

    /// The style for a decoy of `fewer` nodes that stands in for one of `nodes`. Loops shrink with it.
    pub fn shrunk(&self, style: [u32; 2], nodes: usize, fewer: usize) -> [u32; 2] {
        let halvings =
            if matches!(self.generator, Generator::Rna { .. }) { (nodes / fewer).ilog2() } else { 0 };
        style.map(|style| style.saturating_sub(halvings))
    }

    /// A decoy of about `nodes` nodes.
    pub fn decoy(&self, rng: &mut Rng, nodes: usize, style: [u32; 2]) -> Tree {
        self.viewpoint.tree(&match &self.generator {
            Generator::Rna { bases_a_node } => {
                // The loop that is widened has a few bases already.
                let opened = ((USUAL_LOOP << style[0]) - USUAL_LOOP).min(nodes - 1);
                let length = opened + ((nodes - 1 - opened) as f64 * bases_a_node) as usize;
                Body::Rna(decoys::rna(rng, length.max(1), opened))
            }
            Generator::Plain(plain) => {
                let others = [0, 1].map(|mix| plain.mixes[mix].replacement(style[mix]));
                Body::Tree(plain.imitator.tree(rng, nodes, others))
            }
        })
    }

    /// `decoy` without the subtrees in which no node gains against any of the query's. `local` drops them anyway.
    pub fn pruned(&self, decoy: Tree) -> Tree {
        match &self.generator {
            Generator::Plain(plain) if plain.mixes[0].foreign.affinity == 0.0 => {
                decoys::without(&decoy, plain.mixes[0].foreign.label)
            }
            _ => decoy,
        }
    }
}

/// Those of the leaves, or those of the inner nodes.
fn labels(tree: &Tree, leaves: bool) -> impl Iterator<Item = Label> + Clone + '_ {
    (0..tree.len()).filter(move |&node| tree.is_leaf(node) == leaves).map(|node| tree.label(node))
}

impl Affinities {
    fn new(query: &Tree, costs: &Costs) -> Affinities {
        let mut shares = Vec::new();
        let mut places = FxHashMap::default();
        for &label in query.labels() {
            let place = *places.entry(label).or_insert_with(|| {
                shares.push((label, 0.0));
                shares.len() - 1
            });
            shares[place].1 += 1.0 / query.len() as f64;
        }
        let mut new = Affinities { costs: costs.clone(), shares, of_query: FxHashMap::default() };
        new.of_query = new.shares.iter().map(|&(label, share)| (label, new.computed(label, share))).collect();
        new
    }

    /// `share` is the label's own in the query.
    fn computed(&self, label: Label, share: f64) -> f64 {
        let gain = |cost: i64| (-cost).max(0) as f64;
        match self.costs.as_uniform() {
            Some(uniform) => share * gain(uniform.keep) + (1.0 - share) * gain(uniform.rename),
            None => self.shares.iter().map(|&(own, share)| share * gain(self.costs.rename(own, label))).sum(),
        }
    }

    fn of(&self, label: Label) -> f64 {
        self.of_query.get(&label).copied().unwrap_or_else(|| self.computed(label, 0.0))
    }

    fn mean(&self, labels: impl Iterator<Item = Label> + Clone) -> f64 {
        labels.clone().map(|label| self.of(label)).sum::<f64>() / labels.count().max(1) as f64
    }
}

impl Mix {
    fn new(labels: impl Iterator<Item = Label> + Clone, affinities: &Affinities) -> Mix {
        let rated = |label: Label| RatedLabel { label, affinity: affinities.of(label) };
        let foreign = rated(Label::new("\0decoy"));
        let better =
            |best: RatedLabel, next: RatedLabel| if next.affinity > best.affinity { next } else { best };
        Mix { foreign, best: labels.clone().map(rated).fold(foreign, better), own: affinities.mean(labels) }
    }

    fn style(&self, affinity: f64) -> f64 {
        let between = |low: f64, high: f64| {
            if high > low { ((affinity - low) / (high - low)).clamp(0.0, 1.0) } else { 0.0 }
        };
        OWN_MIX
            * (between(self.foreign.affinity, self.own) + 3.0 * between(self.own, self.best.affinity)).sqrt()
    }

    /// The label that turns the query's own mix into `style`, and the share of nodes that get it.
    fn replacement(&self, style: u32) -> (Label, f64) {
        let squared = f64::from(style * style) / (OWN_MIX * OWN_MIX);
        if squared < 1.0 {
            (self.foreign.label, 1.0 - squared)
        } else {
            (self.best.label, (squared - 1.0) / 3.0)
        }
    }
}
