//! The work left for one query, most promising first. Any number of threads may draw from it.
//!
//! Chunks of trees, known only by their sizes, split into blocks with label counts, and blocks into
//! candidates with string bounds. The order never changes the answer, only how soon the cutoff tightens.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::cutoff::Leaders;
use crate::filters::{Candidate, Survivors};
use crate::{Stage, Stats};

/// The blocks that a thread takes at once, so that it seldom needs the lock.
const BLOCKS_A_TURN: usize = 8;
/// The first hits are sought after this many blocks, and better ones each time the count has doubled.
const FIRST_ROUND: usize = 4;

/// A piece of work for the probe with this number.
pub(super) enum Task {
    Chunk(usize, Range<usize>),
    Blocks(Vec<(usize, Survivors)>),
    Tree(usize, Candidate),
}

/// An item whose order in a heap is by least promise.
struct Promising<T>(f64, usize, T);

pub(super) struct Agenda {
    pub leaders: Leaders,
    chunks: BinaryHeap<Promising<Range<usize>>>,
    blocks: BinaryHeap<Promising<Survivors>>,
    trees: BinaryHeap<Promising<Candidate>>,
    blocks_done: usize,
    next_round: usize,
    /// How many more candidates may be scored ahead of their turn.
    eager: usize,
    top: Option<usize>,
}

impl Agenda {
    pub fn new(leaders: Leaders, top: Option<usize>) -> Agenda {
        let (chunks, blocks, trees) = Default::default();
        Agenda { leaders, chunks, blocks, trees, blocks_done: 0, next_round: FIRST_ROUND, eager: 0, top }
    }

    pub fn add_chunk(&mut self, probe: usize, trees: Range<usize>, promise: f64) {
        self.chunks.push(Promising(promise, probe, trees));
    }

    pub fn add_blocks(&mut self, probe: usize, blocks: impl Iterator<Item = Survivors>) {
        self.blocks.extend(blocks.map(|block| Promising(block.promise, probe, block)));
    }

    pub fn add_trees(&mut self, trees: impl Iterator<Item = (usize, Candidate)>) {
        self.trees.extend(trees.map(|(probe, tree)| Promising(tree.promise, probe, tree)));
    }

    /// Ends a round of early scoring, once a candidate has failed to improve the hits.
    pub fn stop_eagerness(&mut self) {
        self.eager = 0;
    }

    /// Drops a whole heap once its most promising item has no chance.
    fn discard_hopeless(&mut self, stats: &mut Stats) {
        let hopeless = self.leaders.cutoff().hopeless_above();
        if first_promise(&self.chunks) > hopeless {
            stats.remove(Stage::Size, self.chunks.drain().map(|chunk| chunk.2.len()).sum());
        }
        if first_promise(&self.blocks) > hopeless {
            stats.remove(Stage::Counts, self.blocks.drain().map(|block| block.2.count()).sum());
        }
        if first_promise(&self.trees) > hopeless {
            stats.remove(Stage::Strings, self.trees.drain().count());
        }
    }

    pub fn next(&mut self, stats: &mut Stats) -> Option<Task> {
        self.discard_hopeless(stats);
        let (chunk, block, tree) =
            (first_promise(&self.chunks), first_promise(&self.blocks), first_promise(&self.trees));
        if let Some(top) = self.top.filter(|_| self.blocks_done >= self.next_round) {
            (self.eager, self.next_round) = (top.saturating_mul(2), 2 * self.blocks_done);
        }
        if tree < f64::INFINITY && (self.top.is_none() || self.eager > 0 || tree <= chunk.min(block)) {
            self.eager = self.eager.saturating_sub(1);
            return self.trees.pop().map(|Promising(_, probe, tree)| Task::Tree(probe, tree));
        }
        if chunk < block {
            return self.chunks.pop().map(|Promising(_, probe, trees)| Task::Chunk(probe, trees));
        }
        let turn = std::iter::from_fn(|| self.blocks.pop()).take(self.blocks_done.clamp(1, BLOCKS_A_TURN));
        let blocks: Vec<_> = turn.map(|Promising(_, probe, block)| (probe, block)).collect();
        self.blocks_done += blocks.len();
        (!blocks.is_empty()).then_some(Task::Blocks(blocks))
    }
}

fn first_promise<T>(heap: &BinaryHeap<Promising<T>>) -> f64 {
    heap.peek().map_or(f64::INFINITY, |first| first.0)
}

impl<T> Ord for Promising<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0)
    }
}

impl<T> PartialOrd for Promising<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Promising<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Promising<T> {}
