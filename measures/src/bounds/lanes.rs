//! The greatest gain of aligning one query string with each of 64 target strings, one in each vector lane.
//!
//! Gaps gain nothing, so for query position `i` and target position `j`:
//!
//! ```text
//! G[i][j] = max(G[i-1][j], G[i][j-1], G[i-1][j-1] + gain(i, j))
//! ```
//!
//! Only the differences between neighbouring cells are kept (Suzuki and Kasahara, 2018). None is greater than one gain,
//! so a lane of one byte serves strings of any length:
//!
//! ```text
//! step         = max(down[i][j-1], across[i-1][j], gain(i, j))    which is G[i][j] - G[i-1][j-1]
//! down[i][j]   = step - across[i-1][j]                            which is G[i][j] - G[i-1][j]
//! across[i][j] = step - down[i][j-1]                              which is G[i][j] - G[i][j-1]
//! ```
//!
//! A target may also pay a *toll* for each position between the first and the last that an alignment uses. That toll is
//! `across[0][j]`, and the best alignment that ends at `j` then gains `G[n][j] - G[0][j]`.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, u8x64};

use crate::vector::{Registers, VectorJob, VectorLevel};

/// The most targets of one alignment.
pub(super) const LANES: usize = 64;
/// A target is a string of *classes* below this, so that one shuffle of bytes looks up the gains of all lanes.
pub(super) const CLASSES: usize = 64;
/// The class that fills a lane after its target's end. Its gains and its weight must be 0.
pub(super) const PADDING: u8 = 0;
/// The target positions of one pass over the query. Each waits for its own last step, so one alone leaves the core idle.
const PASS: usize = 4;

/// A byte for each lane, or for each class.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Bytes(pub [u8; LANES]);

/// One query, and what its positions gain.
pub(super) struct LaneTask<'a> {
    /// For each query position, its row of `gains`.
    pub query: &'a [u32],
    /// Each row has a gain for each class.
    pub gains: &'a [Bytes],
    /// Alignments that skip more query positions, or more target positions, may be missed.
    pub most_deletions: usize,
    pub most_insertions: usize,
    /// With tolls there must be no limit on the skips.
    pub tolls: Option<Tolls<'a>>,
}

/// A position costs its target's rate times its class's weight, which must fit a byte.
#[derive(Clone, Copy)]
pub(super) struct Tolls<'a> {
    pub rates: &'a Bytes,
    pub weights: &'a Bytes,
}

/// Up to [`LANES`] targets, and the memory to align them.
pub(super) struct LaneAligner {
    level: VectorLevel,
    targets: usize,
    /// For each position, the class of every target.
    classes: Vec<Bytes>,
    /// `down` of the latest target position, for each query position.
    down: Vec<Bytes>,
    /// For each row of the task's gains, what it gains with the positions of the present pass.
    gains: Vec<[Bytes; PASS]>,
    /// For each position, the greatest gain of an alignment that ends there or, without tolls, before.
    totals: Vec<[i32; LANES]>,
}

struct LaneJob<'a>(&'a mut LaneAligner, &'a LaneTask<'a>);

impl Bytes {
    pub const ZERO: Bytes = Bytes([0; LANES]);

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> u8x64<S> {
        u8x64::load_array(simd, self.0)
    }
}

impl LaneAligner {
    pub fn new(level: VectorLevel) -> LaneAligner {
        let classes = Vec::new();
        LaneAligner { level, targets: 0, classes, down: Vec::new(), gains: Vec::new(), totals: Vec::new() }
    }

    /// Empties all lanes.
    pub fn clear(&mut self) {
        self.targets = 0;
        self.classes.clear();
    }

    /// Puts a target into the next lane.
    pub fn push(&mut self, target: &[u8]) {
        let lane = self.targets;
        assert!(lane < LANES, "no lane is free");
        if self.classes.len() < target.len() {
            self.classes.resize(target.len().next_multiple_of(PASS), Bytes([PADDING; LANES]));
        }
        for (position, &class) in self.classes.iter_mut().zip(target) {
            position.0[lane] = class;
        }
        self.targets += 1;
    }

    /// The greatest gain in each lane.
    pub fn align(&mut self, task: &LaneTask<'_>) -> [i32; LANES] {
        self.down.clear();
        self.down.resize(task.query.len(), Bytes::ZERO);
        self.gains.resize(task.gains.len(), [Bytes::ZERO; PASS]);
        self.totals.clear();
        self.level.run(LaneJob(self, task))
    }

    /// After an alignment with tolls: the greatest gain of one that ends with this position of this lane.
    pub fn gain_ending_at(&self, lane: usize, position: usize) -> i32 {
        self.totals[position][lane]
    }
}

impl VectorJob for LaneJob<'_> {
    type Output = [i32; LANES];

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> [i32; LANES] {
        let LaneJob(aligner, task) = self;
        let mut total = [0; LANES];
        let mut best = [0; LANES];
        for (pass, classes) in aligner.classes.as_chunks::<PASS>().0.iter().enumerate() {
            for (found, row) in aligner.gains.iter_mut().zip(task.gains) {
                for (found, classes) in found.iter_mut().zip(classes) {
                    found.0 = row.load(simd).swizzle_dyn(classes.load(simd)).to_array();
                }
            }
            let mut tolls = [u8x64::splat(simd, 0); PASS];
            if let Some(Tolls { rates, weights }) = task.tolls {
                for (toll, classes) in tolls.iter_mut().zip(classes) {
                    *toll = rates.load(simd) * weights.load(simd).swizzle_dyn(classes.load(simd));
                }
            }

            // A cell outside the band equals its neighbour on the band's side, which is the gain of a real alignment.
            let end = task.query.len().min((PASS * (pass + 1)).saturating_add(task.most_deletions));
            let start = (PASS * pass).saturating_sub(task.most_insertions).min(end);
            let down = &mut aligner.down[start..end];
            let across = sweep(simd, &task.query[start..end], &aligner.gains, down, tolls);

            for (across, toll) in across.into_iter().zip(tolls) {
                let across = across.to_array();
                let toll = toll.to_array();
                for lane in 0..LANES {
                    total[lane] += i32::from(across[lane]) - i32::from(toll[lane]);
                    best[lane] = best[lane].max(total[lane]);
                }
                if task.tolls.is_some() {
                    aligner.totals.push(total);
                }
            }
        }
        best
    }
}

/// Takes `across` of one pass from the first of these query positions to the last.
#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    query: &[u32],
    gains: &[[Bytes; PASS]],
    stored_down: &mut [Bytes],
    mut across: [u8x64<S>; PASS],
) -> [u8x64<S>; PASS] {
    for (&row, stored) in query.iter().zip(stored_down) {
        let mut down = stored.load(simd);
        for (across, gain) in across.iter_mut().zip(&gains[row as usize]) {
            let step = gain.load(simd).max(down).max(*across);
            let next_down = step - *across;
            *across = step - down;
            down = next_down;
        }
        stored.0 = down.to_array();
    }
    across
}

/// `gain / scale`, rounded up; `None` if that is more than a lane holds.
pub(super) fn lane_gain(gain: i64, scale: i64) -> Option<u8> {
    (gain.max(0) as u64).div_ceil(scale as u64).try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best alignment of the query with a stretch that ends at each position, with the tolls taken off as it goes.
    fn plain_gains(task: &LaneTask<'_>, lane: usize, target: &[u8]) -> Vec<i32> {
        let mut column = vec![0; task.query.len() + 1];
        let mut gains = Vec::new();
        for class in target.iter().map(|&class| usize::from(class)) {
            let toll = task.tolls.map_or(0, |tolls| i32::from(tolls.rates.0[lane] * tolls.weights.0[class]));
            let previous = column.clone();
            for (done, &row) in task.query.iter().enumerate() {
                let paired = previous[done] + i32::from(task.gains[row as usize].0[class]);
                column[done + 1] = column[done].max(paired.max(previous[done + 1]) - toll);
            }
            gains.push(column[task.query.len()]);
        }
        gains
    }

    fn random_bytes(rng: &mut fastrand::Rng, most: u8) -> Bytes {
        let mut bytes = Bytes([(); LANES].map(|()| rng.u8(..=most)));
        bytes.0[usize::from(PADDING)] = 0;
        bytes
    }

    #[test]
    fn every_level_gives_the_gains_of_the_plain_table() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for round in 0..100 {
            let query: Vec<u32> = (0..round % 40).map(|_| rng.u32(..9)).collect();
            let string = |_| (0..rng.usize(..50)).map(|_| rng.u8(1..CLASSES as u8)).collect();
            let targets: Vec<Vec<u8>> = (0..1 + round % LANES).map(string).collect();
            let tolls = Tolls { rates: &random_bytes(rng, 127), weights: &random_bytes(rng, 2) };
            let task = LaneTask {
                query: &query,
                gains: &[(); 9].map(|()| random_bytes(rng, u8::MAX)),
                most_deletions: usize::MAX,
                most_insertions: usize::MAX,
                tolls: (round % 2 == 0).then_some(tolls),
            };
            for level in VectorLevel::available() {
                let mut aligner = LaneAligner::new(level);
                targets.iter().for_each(|target| aligner.push(target));
                let best = aligner.align(&task);
                for (lane, target) in targets.iter().enumerate() {
                    let expected = plain_gains(&task, lane, target);
                    assert_eq!(best[lane], expected.iter().copied().max().unwrap_or(0));
                    for (position, &gain) in expected.iter().enumerate().filter(|_| task.tolls.is_some()) {
                        assert_eq!(aligner.gain_ending_at(lane, position), gain);
                    }
                }
            }
        }
    }
}
