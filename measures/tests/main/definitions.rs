//! The measures as their definitions state them, and random costs to try them with.

use std::ops::Range;

use dendrex_measures::costs::{CostRule, Uniform, Unit};
use dendrex_measures::{Costs, Decimal, Machine, VectorLevel};
use dendrex_trees::{Label, Tree};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::cost_tables::random_table;

/// Edit distance by the textbook recursion on forests, with costs given by node.
pub struct Recursion<'a> {
    pub query: &'a Tree,
    pub target: &'a Tree,
    pub delete: &'a dyn Fn(usize) -> i64,
    pub insert: &'a dyn Fn(usize) -> i64,
    pub rename: &'a dyn Fn(usize, usize) -> i64,
}

impl Recursion<'_> {
    pub fn cost(&self) -> i64 {
        self.forests(0..self.query.len(), 0..self.target.len(), &mut FxHashMap::default())
    }

    fn forests(&self, a: Range<usize>, b: Range<usize>, memo: &mut FxHashMap<[usize; 4], i64>) -> i64 {
        if a.is_empty() || b.is_empty() {
            return a.map(self.delete).chain(b.map(self.insert)).sum();
        }
        let key = [a.start, a.end, b.start, b.end];
        if let Some(&cost) = memo.get(&key) {
            return cost;
        }
        let x = a.end - 1;
        let y = b.end - 1;
        let first_x = self.query.leftmost(x);
        let first_y = self.target.leftmost(y);
        let deleted = self.forests(a.start..x, b.clone(), memo) + (self.delete)(x);
        let inserted = self.forests(a.clone(), b.start..y, memo) + (self.insert)(y);
        let paired = self.forests(a.start..first_x, b.start..first_y, memo)
            + self.forests(first_x..x, first_y..y, memo)
            + (self.rename)(x, y);
        *memo.entry(key).or_insert(deleted.min(inserted).min(paired))
    }
}

pub fn edit(query: &Tree, target: &Tree, costs: &Costs) -> i64 {
    edit_of_first([query.len(), target.len()], query, target, costs)
}

/// The distance between the forests that the first `nodes` of each tree form.
pub fn edit_of_first(nodes: [usize; 2], query: &Tree, target: &Tree, costs: &Costs) -> i64 {
    Recursion {
        query,
        target,
        delete: &|node| costs.delete(query.label(node)),
        insert: &|node| costs.insert(target.label(node)),
        rename: &|from, to| costs.rename(query.label(from), target.label(to)),
    }
    .forests(0..nodes[0], 0..nodes[1], &mut FxHashMap::default())
}

/// The tree that these nodes form; they are in rising order and one is above all others.
pub fn part(tree: &Tree, nodes: &[u32]) -> Tree {
    let first =
        |&node: &u32| nodes.partition_point(|&other| (other as usize) < tree.leftmost(node as usize)) as u32;
    let labels = nodes.iter().map(|&node| tree.label(node as usize)).collect();
    Tree::from_postorder(labels, nodes.iter().map(first).collect()).unwrap()
}

/// The best score between a connected part of each tree, negated.
pub fn local(query: &Tree, target: &Tree, scores: &Costs) -> i64 {
    let parts = |tree| connected_sets(tree).iter().map(|nodes| part(tree, nodes)).collect::<Vec<Tree>>();
    let target_parts = parts(target);
    let against = |from: &Tree| target_parts.iter().map(|to| edit(from, to, scores)).min().unwrap();
    parts(query).iter().map(against).min().unwrap().min(0)
}

/// Every non-empty connected set of nodes.
pub fn connected_sets(tree: &Tree) -> Vec<Vec<u32>> {
    let parents = tree.parents();
    (1..1_u32 << tree.len())
        .map(|set| (0..tree.len() as u32).filter(|node| set >> node & 1 == 1).collect::<Vec<u32>>())
        .filter(|nodes| nodes[..nodes.len() - 1].iter().all(|&node| nodes.contains(&parents[node as usize])))
        .collect()
}

/// Costs by label that follow no rule: uneven, asymmetric and breaking the triangle inequality.
#[derive(Debug)]
struct Arbitrary {
    seed: u64,
    floor: Uniform,
    spread: i64,
}

impl Arbitrary {
    fn noise(&self, operation: u64, labels: &[Label]) -> i64 {
        let bytes = labels.iter().flat_map(|label| label.text().bytes().chain([0]));
        let seed = bytes.fold(self.seed + operation, |seed, byte| seed.wrapping_mul(131) ^ u64::from(byte));
        Rng::with_seed(seed).i64(0..=self.spread)
    }
}

impl CostRule for Arbitrary {
    fn delete(&self, label: Label) -> i64 {
        self.floor.delete + self.noise(0, &[label])
    }

    fn insert(&self, label: Label) -> i64 {
        self.floor.insert + self.noise(1, &[label])
    }

    fn rename(&self, from: Label, to: Label) -> i64 {
        if from == to {
            self.floor.keep + self.noise(2, &[from]) / 3
        } else {
            self.floor.rename + self.noise(3, &[from, to])
        }
    }

    fn floor(&self) -> Uniform {
        self.floor
    }
}

/// A size of costs that needs lanes of 8, 16, 32 or 64 bits, or lies at the edge of one.
fn magnitude(rng: &mut Rng) -> i64 {
    [3, 3, 3, 20, 300, 9_000, 1_000_000, 3_000_000_000][rng.usize(..8)]
}

pub fn random_costs(rng: &mut Rng) -> Costs {
    let top = magnitude(rng);
    let kind = rng.usize(..4);
    let [delete, insert, rename] = [(); 3].map(|()| rng.i64(0..=top));
    match kind {
        0 => Costs::default(),
        1 => Costs::uniform(insert.into(), delete.into(), rename.into()).unwrap(),
        _ => {
            let floor = Uniform { delete, insert, rename, keep: 0 };
            Costs::from_rule(Arbitrary { seed: rng.u32(..).into(), floor, spread: top }, Unit::one(), false)
        }
    }
}

/// Scores under which no gap gains.
pub fn random_scores(rng: &mut Rng) -> Costs {
    let top = magnitude(rng);
    let uniform = rng.bool();
    let keep = -rng.i64(1..=2 * top);
    let rename = rng.i64(0..=2 * top);
    let gap = rng.i64(0..=top);
    if uniform {
        return Costs::uniform_scores(Decimal::from(-keep), Decimal::from(-rename), Decimal::from(-gap))
            .unwrap();
    }
    let floor = Uniform { delete: gap, insert: gap / 2, rename: rename - top / 2, keep };
    Costs::from_rule(Arbitrary { seed: rng.u32(..).into(), floor, spread: top }, Unit::one(), true)
}

/// Costs or scores of any kind and sign: even gaps may gain.
pub fn any_costs(rng: &mut Rng) -> Costs {
    let top = magnitude(rng);
    let scores = rng.bool();
    let [delete, insert, rename, keep] = [(); 4].map(|()| rng.i64(-top / 2..=top));
    match rng.usize(..5) {
        0 | 1 => random_costs(rng),
        2 => random_table(rng, scores),
        3 => Costs::uniform_scores(keep.into(), (-rename).into(), (-delete).into()).unwrap(),
        _ => {
            let floor = Uniform { delete, insert, rename, keep };
            Costs::from_rule(Arbitrary { seed: rng.u32(..).into(), floor, spread: top }, Unit::one(), true)
        }
    }
}

/// The lane kernel on every vector level, and on the widest again with every pair spread over threads.
pub fn machines() -> Vec<Machine> {
    let lanes = |level, parallel_from| Machine { level, parallel_from, runs_handicap: f64::INFINITY };
    let alone = VectorLevel::available().into_iter().map(|level| lanes(level, u64::MAX));
    alone.chain([lanes(VectorLevel::best(), 0)]).collect()
}

/// Runs `test` on three threads, whatever the machine has.
pub fn on_three_threads(test: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(test);
}
