//! The definition of the edit distance, and trees and costs to try it on, for the strategies and `unrooted`.

use std::collections::HashMap;
use std::ops::Range;

use dendrex_measures::costs::{CostRule, Uniform, Unit};
use dendrex_measures::{Costs, Decimal};
use dendrex_trees::{Label, Rna, Tree, TreeBuilder};
use fastrand::Rng;

/// The distance between the first `query_nodes` and the first `target_nodes` nodes, by the forest recurrence.
pub fn forest_distance(
    query: &Tree,
    target: &Tree,
    costs: &Costs,
    query_nodes: usize,
    target_nodes: usize,
) -> i64 {
    type Known = HashMap<(Range<usize>, Range<usize>), i64, rustc_hash::FxBuildHasher>;
    fn distance(trees: (&Tree, &Tree, &Costs), f: Range<usize>, g: Range<usize>, known: &mut Known) -> i64 {
        let (query, target, costs) = trees;
        if f.is_empty() || g.is_empty() {
            let deleted: i64 = f.map(|node| costs.delete(query.label(node))).sum();
            return deleted + g.map(|node| costs.insert(target.label(node))).sum::<i64>();
        }
        if let Some(&cost) = known.get(&(f.clone(), g.clone())) {
            return cost;
        }
        let (u, v) = (f.end - 1, g.end - 1);
        let deleted = distance(trees, f.start..u, g.clone(), known) + costs.delete(query.label(u));
        let inserted = distance(trees, f.clone(), g.start..v, known) + costs.insert(target.label(v));
        let matched = distance(trees, f.start..query.leftmost(u), g.start..target.leftmost(v), known)
            + distance(trees, query.leftmost(u)..u, target.leftmost(v)..v, known)
            + costs.rename(query.label(u), target.label(v));
        let cost = deleted.min(inserted).min(matched);
        known.insert((f, g), cost);
        cost
    }
    distance((query, target, costs), 0..query_nodes, 0..target_nodes, &mut Known::default())
}

/// Costs with no symmetry and no triangle inequality: a hash of the labels, from `least` on, times `scale`.
#[derive(Debug)]
struct Scrambled {
    seed: u64,
    least: i64,
    scale: i64,
}

impl Scrambled {
    fn of(&self, operation: u64, labels: &[Label]) -> i64 {
        let bytes = labels.iter().flat_map(|label| label.text().bytes().chain([0]));
        let hash = bytes.fold(self.seed ^ operation, |hash, byte| hash.wrapping_mul(257) ^ u64::from(byte));
        (self.least + Rng::with_seed(hash).i64(0..6)) * self.scale
    }
}

impl CostRule for Scrambled {
    fn delete(&self, label: Label) -> i64 {
        self.of(1, &[label])
    }
    fn insert(&self, label: Label) -> i64 {
        self.of(2, &[label])
    }
    fn rename(&self, from: Label, to: Label) -> i64 {
        self.of(3, &[from, to])
    }
    fn floor(&self) -> Uniform {
        let least = self.least * self.scale;
        Uniform { delete: least, insert: least, rename: least, keep: least }
    }
}

/// Unit, uniform or per-label costs, of any sign, and large enough for each width of lane.
pub fn any_costs(rng: &mut Rng) -> Costs {
    let scale = [1, 1, 5_000, 1 << 31][rng.usize(..4)];
    let mut number = |range: Range<i64>| Decimal::from(rng.i64(range));
    let [insert, delete, rename, gap] = [0..4, 0..4, 0..7, -2..2].map(&mut number);
    match rng.usize(..5) {
        0 => Costs::default(),
        1 => Costs::uniform(insert, delete, rename).unwrap(),
        2 => Costs::uniform_scores(insert, -delete, gap).unwrap(),
        _ => Costs::from_rule(
            Scrambled { seed: rng.u64(..), least: rng.i64(-2..3), scale },
            Unit::one(),
            false,
        ),
    }
}

/// A tree in bracket notation without escapes.
pub fn bracket(text: &str) -> Tree {
    let mut builder = TreeBuilder::default();
    for piece in text.split('{').skip(1) {
        builder.open(Label::new(piece.trim_end_matches('}')));
        for _ in piece.matches('}') {
            builder.close();
        }
    }
    builder.finish().unwrap()
}

/// A structure of round brackets and dots.
pub fn dot_bracket(sequence: &str, structure: &str) -> Rna {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for (position, symbol) in (0..).zip(structure.bytes()) {
        match symbol {
            b'(' => open.push(position),
            b')' => pairs.push((open.pop().unwrap(), position)),
            _ => {}
        }
    }
    Rna::new(Some(sequence.as_bytes()), structure.len(), &pairs).unwrap()
}

/// A file of the reference data.
pub fn reference(path: &str) -> String {
    let folder = std::env::var("DENDREX_REFERENCE").expect("DENDREX_REFERENCE names the reference data");
    std::fs::read_to_string(format!("{folder}/{path}")).expect("the reference file exists")
}

/// The two trees and the number in `column` of each row of a reference table.
pub fn reference_pairs(path: &str, column: &str) -> Vec<(Tree, Tree, i64)> {
    let text = reference(path);
    let mut rows = text.lines().map(|line| line.split('\t').collect::<Vec<&str>>());
    let header = rows.next().unwrap();
    let [query, target, value] =
        ["query", "target", column].map(|name| header.iter().position(|&cell| cell == name).unwrap());
    rows.map(|row| (bracket(row[query]), bracket(row[target]), row[value].parse().unwrap())).collect()
}
