//! Lower bounds on the unrooted distance, from the costs that no operation is below.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use super::circle::{Circle, reversed};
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
    /// For each code, and for none, the darts of the query that have it, as `words` words of bits.
    darts: Vec<u64>,
    words: usize,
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
        let words = query.len().div_ceil(64);
        let mut codes = FxHashMap::default();
        let mut darts = vec![0; (CODES + 1) * words];
        for (dart, branch) in query.walk(0).enumerate() {
            let next = codes.len() % CODES;
            let code = *codes.entry(query.labels[branch]).or_insert(next);
            darts[code * words + dart / 64] |= 1 << (dart % 64);
        }
        UnrootedBounds { floor, edges: query.len() / 2, classes, class_sizes, codes, darts, words }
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
    pub fn encode(&self, target: &Circle) -> Vec<u8> {
        let code = |branch: usize| self.codes.get(&target.labels[branch]).copied().unwrap_or(CODES) as u8;
        target.walk(0).map(code).collect::<Vec<u8>>().repeat(2)
    }

    /// A bound for each rooting of the target with these codes. Both trees have an edge.
    ///
    /// An edit changes two darts, so half the distance from the query's darts to the closest arc that ends where
    /// the rooting does is a bound on the edits. Myers's bit vectors find it for all ends in two rounds.
    pub fn by_closest_arcs(&self, codes: &[u8]) -> Vec<i64> {
        let round = codes.len() / 2;
        let distances = self.distances(&codes[..codes.len() - 1], false).skip(round - 1);
        distances.map(|distance| self.by_dart_edits(round / 2, distance)).collect()
    }

    /// A tighter bound for one rooting: from the distance to exactly its darts.
    pub fn by_rooting(&self, codes: &[u8], rooting: usize) -> i64 {
        let round = codes.len() / 2;
        self.by_dart_edits(round / 2, self.distances(&codes[rooting..][..round], true).last().unwrap_or(0))
    }

    /// Roughly how long [`by_rooting`](Self::by_rooting) takes.
    pub fn rooting_nanos(&self, codes: &[u8]) -> f64 {
        (codes.len() / 2 * self.words) as f64 * BOUND_WORD_NANOS
    }

    fn by_dart_edits(&self, edges: usize, dart_edits: i64) -> i64 {
        let Uniform { delete, insert, rename, .. } = self.floor;
        let gaps = edges.abs_diff(self.edges) as i64;
        let others = ((dart_edits + 1) / 2 - gaps).max(0);
        gaps * if edges > self.edges { insert } else { delete } + others * delete.min(insert).min(rename)
    }

    /// After each of `codes`, the string distance from the query's darts to those so far, or unless `anchored`
    /// to their closest suffix.
    fn distances(&self, codes: &[u8], anchored: bool) -> impl Iterator<Item = i64> {
        let last_bit = (2 * self.edges - 1) % 64;
        let start = (vec![(u64::MAX, 0); self.words], 2 * self.edges as i64);
        codes.iter().scan(start, move |(column, distance), &code| {
            let equal = &self.darts[usize::from(code) * self.words..][..self.words];
            let (rises, falls) = advance(column, equal, anchored);
            *distance += (rises >> last_bit & 1) as i64 - (falls >> last_bit & 1) as i64;
            Some(*distance)
        })
    }
}

/// Moves a column of rises and falls on by one symbol, and gives the horizontal ones of its last word.
#[inline]
fn advance(column: &mut [(u64, u64)], equal: &[u64], anchored: bool) -> (u64, u64) {
    let mut rises = u64::from(anchored) << 63;
    let mut falls = 0;
    for ((up, down), &equal) in column.iter_mut().zip(equal) {
        let rise_in = rises >> 63;
        let fall_in = falls >> 63;
        let vertical = equal | *down;
        let equal = equal | fall_in;
        let horizontal = ((equal & *up).wrapping_add(*up) ^ *up) | equal;
        rises = *down | !(horizontal | *up);
        falls = *up & horizontal;
        let shifted_rises = rises << 1 | rise_in;
        let shifted_falls = falls << 1 | fall_in;
        *up = shifted_falls | !(vertical | shifted_rises);
        *down = shifted_rises & vertical;
    }
    (rises, falls)
}
