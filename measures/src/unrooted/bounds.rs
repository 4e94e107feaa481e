//! Lower bounds on the unrooted distance, from the costs that no operation is below.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use super::circle::{Circle, reversed};
use crate::bounds::bit_vectors::BitVectors;
use crate::cost_model::unrooted::BOUND_WORD_NANOS;
use crate::costs::Uniform;

/// The codes of labels in the string bound. Labels that share one look equal, which can only lower the bound.
const CODES: usize = 255;

/// What the bounds need to know of the query.
pub struct UnrootedBounds {
    floor: Uniform,
    edges: usize,
    /// The class of each label that the query has, in either direction.
    classes: FxHashMap<Label, usize>,
    class_sizes: Vec<usize>,
    codes: FxHashMap<Label, usize>,
    /// The codes of the query's darts. The code [`CODES`] is for labels that it lacks.
    darts: BitVectors,
}

impl UnrootedBounds {
    /// Prepares the bounds for this query.
    pub fn new(query: &Circle, floor: Uniform, is_rna: bool) -> UnrootedBounds {
        let mut classes = FxHashMap::default();
        let mut class_sizes = Vec::new();
        for &label in query.labels.iter().step_by(2) {
            let class = *classes.entry(label).or_insert(class_sizes.len());
            if class == class_sizes.len() {
                classes.insert(reversed(label, is_rna), class);
                class_sizes.push(0);
            }
            class_sizes[class] += 1;
        }
        let mut codes = FxHashMap::default();
        let mut darts = Vec::with_capacity(query.len());
        for branch in query.walk(0) {
            let next = codes.len() % CODES;
            darts.push(*codes.entry(query.labels[branch]).or_insert(next) as u32);
        }
        let darts = BitVectors::new(&darts, CODES + 1);
        UnrootedBounds { floor, edges: query.len() / 2, classes, class_sizes, codes, darts }
    }

    /// The bound when the target has `edges` edges, of which at most `shared` can keep their label.
    pub fn by_sizes(&self, edges: usize, shared: usize) -> i64 {
        let Uniform { delete, insert, rename, keep } = self.floor;
        let renamed = (delete + insert - rename).max(0);
        let kept = (delete + insert - keep).max(renamed);
        let pairs = edges.min(self.edges) as i64;
        let shared = shared.min(edges).min(self.edges) as i64;
        self.edges as i64 * delete + edges as i64 * insert - shared * kept - (pairs - shared) * renamed
    }

    /// The bound from label counts, in which a base pair and its reverse are alike.
    pub fn by_labels(&self, target: &Tree) -> i64 {
        let mut unused = self.class_sizes.clone();
        let mut shared = 0;
        for &class in target.labels()[..target.root()].iter().filter_map(|label| self.classes.get(label)) {
            shared += unused[class].min(1);
            unused[class] = unused[class].saturating_sub(1);
        }
        self.by_sizes(target.root(), shared)
    }

    /// Whether the bounds from darts hold: no operation may gain.
    pub fn can_use_darts(&self) -> bool {
        let Uniform { delete, insert, rename, keep } = self.floor;
        delete.min(insert).min(rename).min(keep) >= 0
    }

    /// The codes of the darts of `target`, twice round.
    pub fn encode(&self, target: &Circle) -> Vec<u32> {
        let code = |branch: usize| self.codes.get(&target.labels[branch]).copied().unwrap_or(CODES) as u32;
        target.walk(0).map(code).collect::<Vec<u32>>().repeat(2)
    }

    /// A bound for each rooting of the target with these codes. Both trees have an edge.
    ///
    /// An edit changes two darts, so half the distance from the query's darts to the closest arc that ends where
    /// the rooting does is a bound on the edits. Myers's bit vectors find it for all ends in two rounds.
    pub fn by_closest_arcs(&self, codes: &[u32]) -> Vec<i64> {
        let round = codes.len() / 2;
        let distances = self.darts.substring_distances(&codes[..codes.len() - 1]);
        distances[round - 1..].iter().map(|&distance| self.by_dart_edits(round / 2, distance)).collect()
    }

    /// A tighter bound for one rooting: from the distance to exactly its darts.
    pub fn by_rooting(&self, codes: &[u32], rooting: usize) -> i64 {
        let round = codes.len() / 2;
        self.by_dart_edits(round / 2, self.darts.distance(&codes[rooting..][..round]))
    }

    /// Roughly how long [`by_rooting`](Self::by_rooting) takes.
    pub fn rooting_nanos(&self, codes: &[u32]) -> f64 {
        (codes.len() / 2 * self.darts.words()) as f64 * BOUND_WORD_NANOS
    }

    fn by_dart_edits(&self, edges: usize, dart_edits: usize) -> i64 {
        let Uniform { delete, insert, rename, .. } = self.floor;
        let gaps = edges.abs_diff(self.edges) as i64;
        let others = (dart_edits.div_ceil(2) as i64 - gaps).max(0);
        gaps * if edges > self.edges { insert } else { delete } + others * delete.min(insert).min(rename)
    }
}
