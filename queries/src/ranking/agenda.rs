//! The work left for one query, by least rank bound. Any number of threads may draw from it.
//!
//! Chunks of trees, known only by their sizes, split into blocks with label counts, and blocks into
//! candidates with string bounds. The order never changes the answer, only how soon the cutoff tightens.
//!
//! In strict order no candidate would be scored until all blocks with a lower bound were done, all of them under a
//! loose cutoff. So from time to time an *early round* scores the best candidates ahead of their turn.

use std::ops::Range;

use super::priority_queue::PriorityQueue;
use super::top_k::TopK;
use crate::bounds::{Candidate, Cutoff, Survivors};
use crate::{Stage, Stats};

/// The most blocks that a thread takes at once, so that it seldom needs the lock.
const BLOCKS_A_TURN: usize = 16;
/// The first early round comes after this many blocks, and another each time the count has doubled.
const FIRST_ROUND: usize = 4;
/// The longer a scan has gone on, the more a tighter cutoff is worth: a round may miss once for this many blocks.
const BLOCKS_A_MISS: usize = 32;
/// Rough candidates are scored as they are until this many candidates have failed to improve the hits.
const MISSES_BEFORE_REFINING: usize = 8;
/// The most rough candidates that are refined at once.
const MOST_REFINED: usize = 512;

/// A piece of work. Each item comes with the number of its table's cascade.
pub(super) enum Step {
    Chunk(usize, Range<usize>),
    Blocks(Vec<(usize, Survivors)>),
    /// Candidates whose bounds are to be raised before they are scored.
    Refine(Vec<(usize, Candidate)>),
    Candidate(usize, Candidate),
}

pub(super) struct Agenda {
    pub best: TopK,
    top: Option<usize>,
    chunks: PriorityQueue<(usize, Range<usize>)>,
    blocks: PriorityQueue<(usize, Survivors)>,
    /// Candidates that the bound on unpacked trees has not seen yet.
    rough: PriorityQueue<(usize, Candidate)>,
    candidates: PriorityQueue<(usize, Candidate)>,
    misses: usize,
    blocks_done: usize,
    /// The value of `blocks_done` at which the next early round starts.
    next_round: usize,
    /// How many more candidates the present round may score.
    early_left: usize,
    /// How many more of those may fail to improve the hits.
    misses_left: usize,
}

impl Agenda {
    pub fn new(cutoff: Cutoff, top: Option<usize>) -> Agenda {
        Agenda {
            best: TopK::new(cutoff, top),
            top,
            chunks: PriorityQueue::default(),
            blocks: PriorityQueue::default(),
            rough: PriorityQueue::default(),
            candidates: PriorityQueue::default(),
            misses: 0,
            blocks_done: 0,
            next_round: FIRST_ROUND,
            early_left: 0,
            misses_left: 0,
        }
    }

    pub fn add_chunk(&mut self, cascade: usize, trees: Range<usize>, rank_bound: f64) {
        self.chunks.push(rank_bound, (cascade, trees));
    }

    pub fn add_blocks(&mut self, cascade: usize, blocks: impl Iterator<Item = Survivors>) {
        for block in blocks {
            self.blocks.push(block.rank_bound, (cascade, block));
        }
    }

    pub fn add_candidates(&mut self, candidates: impl Iterator<Item = (usize, Candidate)>) {
        for (cascade, candidate) in candidates {
            self.candidates.push(candidate.rank_bound, (cascade, candidate));
        }
    }

    pub fn add_rough(&mut self, candidates: impl Iterator<Item = (usize, Candidate)>) {
        for (cascade, candidate) in candidates {
            self.rough.push(candidate.rank_bound, (cascade, candidate));
        }
    }

    /// Notes that a candidate has failed to improve the hits, which may end an early round.
    pub fn miss(&mut self) {
        self.misses += 1;
        match self.misses_left.checked_sub(1) {
            Some(left) => self.misses_left = left,
            None => self.early_left = 0,
        }
    }

    pub fn next(&mut self, stats: &mut Stats) -> Option<Step> {
        self.discard_losers(stats);
        self.start_round_if_due();
        let chunk = self.chunks.least_priority();
        let block = self.blocks.least_priority();
        let candidate = self.candidates.least_priority().min(self.rough.least_priority());
        // Without a limit on the hits the cutoff stands still, so no candidate gains by waiting.
        let candidate_is_due = self.top.is_none() || self.early_left > 0 || candidate <= chunk.min(block);
        if candidate < f64::INFINITY && candidate_is_due {
            return self.take_candidates();
        }
        if chunk < block {
            return self.chunks.pop().map(|(cascade, trees)| Step::Chunk(cascade, trees));
        }
        let blocks = self.take_blocks();
        (!blocks.is_empty()).then_some(Step::Blocks(blocks))
    }

    /// Drops a whole queue once its first item is sure to lose.
    fn discard_losers(&mut self, stats: &mut Stats) {
        let most = self.best.cutoff().most_rank_bound();
        if self.chunks.least_priority() > most {
            stats.remove(Stage::Size, self.chunks.discard(|(_, trees)| trees.len()));
        }
        if self.blocks.least_priority() > most {
            stats.remove(Stage::Counts, self.blocks.discard(|(_, block)| block.count()));
        }
        for candidates in [&mut self.rough, &mut self.candidates] {
            if candidates.least_priority() > most {
                stats.remove(Stage::Strings, candidates.discard(|_| 1));
            }
        }
    }

    /// The best candidate, or the best rough ones once many have missed.
    fn take_candidates(&mut self) -> Option<Step> {
        let is_rough = self.rough.least_priority() < self.candidates.least_priority();
        if is_rough && self.early_left == 0 && self.misses >= MISSES_BEFORE_REFINING {
            let most = self.best.cutoff().most_rank_bound();
            let within =
                std::iter::from_fn(|| (self.rough.least_priority() <= most).then(|| self.rough.pop())?);
            return Some(Step::Refine(within.take(MOST_REFINED).collect()));
        }
        self.early_left = self.early_left.saturating_sub(1);
        let queue = if is_rough { &mut self.rough } else { &mut self.candidates };
        queue.pop().map(|(cascade, candidate)| Step::Candidate(cascade, candidate))
    }

    fn start_round_if_due(&mut self) {
        let Some(top) = self.top else { return };
        if self.blocks_done >= self.next_round {
            self.misses_left = self.blocks_done / BLOCKS_A_MISS;
            self.early_left = top.saturating_mul(2).saturating_add(self.misses_left);
            self.next_round = 2 * self.blocks_done;
        }
    }

    /// The blocks of one turn. Turns start short, while the cutoff still changes quickly.
    fn take_blocks(&mut self) -> Vec<(usize, Survivors)> {
        let most = self.best.cutoff().most_rank_bound();
        let turn = self.blocks_done.div_ceil(4).clamp(1, BLOCKS_A_TURN);
        let mut blocks = Vec::with_capacity(turn);
        while blocks.len() < turn && self.blocks.least_priority() <= most {
            let Some(block) = self.blocks.pop() else { break };
            blocks.push(block);
        }
        self.blocks_done += blocks.len();
        blocks
    }
}
