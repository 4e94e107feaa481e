//! Beside its size, the one trait of a target that its decoys share.
//!
//! Dropping a subtree is free, so an RNA's chance scores rise with its largest loop. Those of other trees rise
//! with how many of the query's labels they have. A style is a number from 0; decoys are made for whole ones.

use dendrex_measures::Costs;
use dendrex_trees::{Body, Label, Tree, View, Viewpoint};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::decoys::{self, Imitator};

/// A loop of style 1 has twice this many bases, and so on. Those of style 0 are as chance makes them.
const USUAL_LOOP: usize = 8;
/// The style of a tree with the query's own mix of labels. At 0 none matches; at twice this all are the best.
const OWN_MIX: f64 = 5.0;
/// The RNA that tells how many nucleotides a node of a view stands for.
const SAMPLE_LENGTH: usize = 2000;

pub(super) struct Styles {
    viewpoint: Viewpoint,
    kind: Kind,
}

enum Kind {
    Rna { bases_a_node: f64 },
    Plain(Box<Plain>),
}

struct Plain {
    imitator: Imitator,
    costs: Costs,
    /// The query's labels with their shares of its nodes, in order of appearance.
    shares: Vec<(Label, f64)>,
    /// What each of the query's labels gains against a random node of the query, on average.
    affinities: FxHashMap<Label, f64>,
    /// A label that the query lacks and the one that gains most, each with its affinity.
    foreign: (Label, f64),
    best: (Label, f64),
    own: f64,
}

impl Styles {
    pub fn new(query: &Tree, rna: bool, costs: &Costs, viewpoint: Viewpoint) -> Styles {
        let kind = if rna {
            let sample = decoys::rna(&mut Rng::with_seed(0), SAMPLE_LENGTH, 0);
            Kind::Rna { bases_a_node: SAMPLE_LENGTH as f64 / viewpoint.tree(&Body::Rna(sample)).len() as f64 }
        } else {
            Kind::Plain(Box::new(Plain::new(query, costs)))
        };
        Styles { viewpoint, kind }
    }

    fn has_loops(&self) -> bool {
        matches!(self.viewpoint.view, View::Bases | View::Full)
    }

    pub fn of(&self, tree: &Tree) -> f64 {
        match &self.kind {
            Kind::Plain(plain) => plain.style(tree),
            Kind::Rna { .. } if self.has_loops() => {
                let bases = |node| tree.children_reversed(node).filter(|&child| tree.is_leaf(child)).count();
                let largest = (0..tree.len()).map(bases).fold(USUAL_LOOP, usize::max);
                libm::log2(largest as f64 / USUAL_LOOP as f64)
            }
            Kind::Rna { .. } => 0.0,
        }
    }

    /// The whole style for a decoy of `fewer` nodes that stands in for one of `nodes`. Loops shrink with it.
    pub fn shrunk(&self, style: f64, nodes: usize, fewer: usize) -> u32 {
        let halvings = if matches!(self.kind, Kind::Rna { .. }) { (nodes / fewer).ilog2() } else { 0 };
        (style.round() as u32).saturating_sub(halvings)
    }

    /// A decoy of about `nodes` nodes.
    pub fn decoy(&self, rng: &mut Rng, nodes: usize, style: u32) -> Tree {
        self.viewpoint.tree(&match &self.kind {
            Kind::Rna { bases_a_node } => {
                // The loop that is widened has a few bases already.
                let opened = ((USUAL_LOOP << style) - USUAL_LOOP).min(nodes - 1);
                let length = opened + ((nodes - 1 - opened) as f64 * bases_a_node) as usize;
                Body::Rna(decoys::rna(rng, length.max(1), opened))
            }
            Kind::Plain(plain) => {
                let mix = f64::from(style) / OWN_MIX;
                let (other, _) = if mix < 1.0 { plain.foreign } else { plain.best };
                Body::Tree(plain.imitator.tree(rng, nodes, other, (mix * mix - 1.0).abs() / mix_range(mix)))
            }
        })
    }
}

/// Affinity grows with the square of the style, since scores rise fastest when the first labels match.
fn mix_range(mix: f64) -> f64 {
    if mix < 1.0 { 1.0 } else { 3.0 }
}

impl Plain {
    fn new(query: &Tree, costs: &Costs) -> Plain {
        let (mut shares, mut places) = (Vec::new(), FxHashMap::default());
        for &label in query.labels() {
            let place = *places.entry(label).or_insert_with(|| {
                shares.push((label, 0.0));
                shares.len() - 1
            });
            shares[place].1 += 1.0 / query.len() as f64;
        }
        let affinity = |label: Label, share: f64| match costs.as_uniform() {
            Some(uniform) => share * gain(uniform.keep) + (1.0 - share) * gain(uniform.rename),
            None => tabled_affinity(&shares, costs, label),
        };
        let foreign = Label::new("\0decoy");
        let foreign = (foreign, affinity(foreign, 0.0));
        let affinities: Vec<_> =
            shares.iter().map(|&(label, share)| (label, affinity(label, share))).collect();
        Plain {
            imitator: Imitator::new(query),
            costs: costs.clone(),
            best: affinities.iter().fold(foreign, |best, &next| if next.1 > best.1 { next } else { best }),
            own: shares.iter().zip(&affinities).map(|(share, affinity)| share.1 * affinity.1).sum(),
            affinities: affinities.into_iter().collect(),
            foreign,
            shares,
        }
    }

    fn style(&self, tree: &Tree) -> f64 {
        let affinity = |&label: &Label| match self.affinities.get(&label) {
            Some(&affinity) => affinity,
            None if self.costs.as_uniform().is_some() => self.foreign.1,
            None => tabled_affinity(&self.shares, &self.costs, label),
        };
        let mean = tree.labels().iter().map(affinity).sum::<f64>() / tree.len() as f64;
        let between = |low: f64, high: f64| {
            if high > low { ((mean - low) / (high - low)).clamp(0.0, 1.0) } else { 1.0 }
        };
        let squared = if mean <= self.own {
            between(self.foreign.1, self.own)
        } else {
            1.0 + mix_range(1.0) * between(self.own, self.best.1)
        };
        OWN_MIX * squared.sqrt()
    }
}

fn gain(cost: i64) -> f64 {
    (-cost).max(0) as f64
}

fn tabled_affinity(shares: &[(Label, f64)], costs: &Costs, label: Label) -> f64 {
    shares.iter().map(|&(own, share)| share * gain(costs.rename(own, label))).sum()
}
