//! Beside its size, the trait of an RNA that its decoys share.
//!
//! Dropping a subtree is free, so an RNA's chance scores rise with its largest loop. A style is a number from 0 that
//! tells the size of that loop; decoys are made for whole ones.

use dendrex_trees::{Body, Tree, Viewpoint};
use fastrand::Rng;

use super::decoys;

/// A loop of style 1 has twice this many bases, and so on. Those of style 0 are as chance makes them.
const USUAL_LOOP: usize = 8;
/// The RNA that tells how many nucleotides a node of a view stands for.
const SAMPLE_LENGTH: usize = 2000;

pub(super) struct Styles {
    viewpoint: Viewpoint,
    bases_a_node: f64,
}

impl Styles {
    pub fn new(viewpoint: Viewpoint) -> Styles {
        let sample = decoys::rna(&mut Rng::with_seed(0), SAMPLE_LENGTH, 0);
        let nodes = viewpoint.tree(&Body::Rna(sample)).len();
        Styles { viewpoint, bases_a_node: SAMPLE_LENGTH as f64 / nodes as f64 }
    }

    pub fn of(&self, tree: &Tree) -> f64 {
        if !self.viewpoint.view.is_by_base() {
            return 0.0;
        }
        let bases = |node| tree.children_reversed(node).filter(|&child| tree.is_leaf(child)).count();
        let largest = (0..tree.len()).map(bases).fold(USUAL_LOOP, usize::max);
        libm::log2(largest as f64 / USUAL_LOOP as f64)
    }

    /// A decoy of about `nodes` nodes.
    pub fn decoy(&self, rng: &mut Rng, nodes: usize, style: u32) -> Tree {
        // The loop that is widened has a few bases already.
        let opened = ((USUAL_LOOP << style) - USUAL_LOOP).min(nodes - 1);
        let length = opened + ((nodes - 1 - opened) as f64 * self.bases_a_node) as usize;
        self.viewpoint.tree(&Body::Rna(decoys::rna(rng, length.max(1), opened)))
    }
}

/// The style for a decoy of `fewer` nodes that stands in for one of `nodes`. Loops shrink with it.
pub(super) fn shrunk_style(style: u32, nodes: usize, fewer: usize) -> u32 {
    style.saturating_sub((nodes / fewer).ilog2())
}
