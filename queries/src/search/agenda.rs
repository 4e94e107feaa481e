//! The work left for one query, most promising first. Any number of threads may draw from it.
//!
//! Chunks of trees, known only by their sizes, split into blocks with label counts, and blocks into
//! candidates with string bounds. The order never changes the answer, only how soon the cutoff tightens.

use std::ops::Range;

use super::queue::Queue;
use crate::cutoff::Leaders;
use crate::filters::{Candidate, Survivors};
use crate::{Stage, Stats};

/// The blocks that a thread takes at once, so that it seldom needs the lock.
const BLOCKS_A_TURN: usize = 16;
/// The first hits are sought after this many blocks, and better ones each time the count has doubled.
const FIRST_ROUND: usize = 4;
/// The longer a scan has gone on, the more a tighter cutoff is worth: a round may miss once for this many blocks.
const BLOCKS_A_MISS: usize = 32;

/// A piece of work for the probe with this number.
pub(super) enum Task {
    Chunk(usize, Range<usize>),
    Blocks(Vec<(usize, Survivors)>),
    Tree(usize, Candidate),
}

pub(super) struct Agenda {
    pub leaders: Leaders,
    chunks: Queue<(usize, Range<usize>)>,
    blocks: Queue<(usize, Survivors)>,
    trees: Queue<(usize, Candidate)>,
    blocks_done: usize,
    next_round: usize,
    /// How many more candidates may be scored ahead of their turn.
    eager: usize,
    /// How many more of those may fail to improve the hits.
    misses: usize,
    top: Option<usize>,
}

impl Agenda {
    pub fn new(leaders: Leaders, top: Option<usize>) -> Agenda {
        let (chunks, blocks, trees) = Default::default();
        Agenda {
            leaders,
            chunks,
            blocks,
            trees,
            blocks_done: 0,
            next_round: FIRST_ROUND,
            eager: 0,
            misses: 0,
            top,
        }
    }

    pub fn add_chunk(&mut self, probe: usize, trees: Range<usize>, promise: f64) {
        self.chunks.push(promise, (probe, trees));
    }

    pub fn add_blocks(&mut self, probe: usize, blocks: impl Iterator<Item = Survivors>) {
        blocks.for_each(|block| self.blocks.push(block.promise, (probe, block)));
    }

    pub fn add_trees(&mut self, trees: impl Iterator<Item = (usize, Candidate)>) {
        trees.for_each(|(probe, tree)| self.trees.push(tree.promise, (probe, tree)));
    }

    /// Notes that a candidate has failed to improve the hits, which may end a round of early scoring.
    pub fn miss(&mut self) {
        match self.misses.checked_sub(1) {
            Some(misses) => self.misses = misses,
            None => self.eager = 0,
        }
    }

    /// Drops a whole queue once its most promising item has no chance.
    fn discard_hopeless(&mut self, stats: &mut Stats) {
        let hopeless = self.leaders.cutoff().hopeless_above();
        if self.chunks.first_promise() > hopeless {
            stats.remove(Stage::Size, self.chunks.discard(|(_, trees)| trees.len()));
        }
        if self.blocks.first_promise() > hopeless {
            stats.remove(Stage::Counts, self.blocks.discard(|(_, block)| block.count()));
        }
        if self.trees.first_promise() > hopeless {
            stats.remove(Stage::Strings, self.trees.discard(|_| 1));
        }
    }

    pub fn next(&mut self, stats: &mut Stats) -> Option<Task> {
        self.discard_hopeless(stats);
        let (chunk, block, tree) =
            (self.chunks.first_promise(), self.blocks.first_promise(), self.trees.first_promise());
        if let Some(top) = self.top.filter(|_| self.blocks_done >= self.next_round) {
            self.misses = self.blocks_done / BLOCKS_A_MISS;
            (self.eager, self.next_round) =
                (top.saturating_mul(2).saturating_add(self.misses), 2 * self.blocks_done);
        }
        if tree < f64::INFINITY && (self.top.is_none() || self.eager > 0 || tree <= chunk.min(block)) {
            self.eager = self.eager.saturating_sub(1);
            return self.trees.pop().map(|(probe, tree)| Task::Tree(probe, tree));
        }
        if chunk < block {
            return self.chunks.pop().map(|(probe, trees)| Task::Chunk(probe, trees));
        }
        let (hopeless, turn) =
            (self.leaders.cutoff().hopeless_above(), self.blocks_done.div_ceil(4).clamp(1, BLOCKS_A_TURN));
        let hopeful = || if self.blocks.first_promise() > hopeless { None } else { self.blocks.pop() };
        let mut blocks = Vec::with_capacity(turn);
        blocks.extend(std::iter::from_fn(hopeful).take(turn));
        self.blocks_done += blocks.len();
        (!blocks.is_empty()).then_some(Task::Blocks(blocks))
    }
}
