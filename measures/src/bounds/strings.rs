//! String edit distance of the postorder or preorder labels, for sixteen targets at once.
//!
//! A tree mapping is also an alignment of either string, so the string distance is a lower bound. This is
//! Myers's bit-parallel algorithm in Hyyrö's diagonal band, with one target in each lane. The bits are the
//! *target's* nodes, so the masks of a query label are a plain load and nothing is gathered.
//!
//! The distance never falls along a diagonal. Each lane follows the diagonal that ends in its last cell, and
//! the block is given up as soon as all lanes are over their limits.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, u32x16};

use super::sketch::{BLOCK, CODES, WORD_NODES, Word};
use crate::vector::{Registers, VectorJob, VectorLevel};

/// The code of a query label that no target has.
pub const FOREIGN_CODE: u8 = CODES as u8;
/// The limits are checked after this many query nodes.
const STRIDE: usize = 8;

type Lanes = [u32; BLOCK];

/// For each code, the nodes of one word that have it.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Masks([Lanes; CODES + 1]);

const NO_MASKS: Masks = Masks([[0; BLOCK]; CODES + 1]);

/// One query string against one block of targets.
pub struct StringTask<'a> {
    /// The codes of the query's labels.
    pub query: &'a [u8],
    /// The targets' words, in the same node order.
    pub words: &'a [Word],
    /// The targets' sizes.
    pub sizes: &'a Lanes,
    /// For each target, one more than the most edits that matter; 0 if it is not wanted.
    pub too_many: &'a Lanes,
    /// Only alignments with at most this many spare nodes matter.
    pub spare: usize,
}

/// Scratch memory for the string bound.
pub struct StringBound {
    level: VectorLevel,
    masks: Vec<Masks>,
}

/// 32 diagonals of the band, in every lane.
#[derive(Clone, Copy)]
struct Diagonals<S: Simd> {
    /// Where the distance rises, and where it falls, from one target node to the next.
    rises: u32x16<S>,
    falls: u32x16<S>,
    /// The lane's last diagonal, if it is among these.
    followed: u32x16<S>,
}

struct Job<'a>(&'a mut Vec<Masks>, &'a StringTask<'a>);

impl StringBound {
    /// Empty scratch for this instruction set.
    pub fn new(level: VectorLevel) -> StringBound {
        StringBound { level, masks: Vec::new() }
    }

    /// For each wanted target, the edits that are needed beyond the difference in size; or some number from
    /// `too_many` up.
    pub fn edits(&mut self, task: &StringTask<'_>) -> Lanes {
        self.level.run(Job(&mut self.masks, task))
    }
}

impl VectorJob for Job<'_> {
    type Output = Lanes;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Lanes {
        let Job(masks, task) = self;
        let nodes = task.query.len();
        let (mut smallest, mut largest) = (u32::MAX, 0);
        for (&size, &too_many) in task.sizes.iter().zip(task.too_many) {
            smallest = smallest.min(if too_many > 0 { size } else { u32::MAX });
            largest = largest.max(if too_many > 0 { size } else { 0 });
        }
        let deletions = nodes.saturating_sub(smallest as usize).saturating_add(task.spare).min(nodes);
        let insertions =
            (largest as usize).saturating_sub(nodes).saturating_add(task.spare).min(largest as usize);
        let words = (deletions + insertions + 1).div_ceil(WORD_NODES);
        let last_diagonals =
            u32x16::from_slice(simd, task.sizes) + (deletions as u32).wrapping_sub(nodes as u32);
        let band = Band { simd, deletions, last_diagonals };
        // A narrow band stays in registers.
        match words {
            1 => band.sweep(&mut [band.start(0)], masks, task),
            2 => band.sweep(&mut [band.start(0), band.start(1)], masks, task),
            _ => {
                let mut diagonals = Vec::with_capacity(words);
                for word in 0..words {
                    diagonals.push(band.start(word));
                }
                band.sweep(&mut diagonals, masks, task)
            }
        }
    }
}

/// At query node `j`, bit `b` of the band is target node `j + b - deletions`.
#[derive(Clone, Copy)]
struct Band<S: Simd> {
    simd: S,
    deletions: usize,
    last_diagonals: u32x16<S>,
}

impl<S: Simd> Band<S> {
    /// Before the target's first node the distance falls to 0; from there it rises.
    #[inline(always)]
    fn start(self, word: usize) -> Diagonals<S> {
        let splat = |bits: u32| u32x16::splat(self.simd, bits);
        let before = self.deletions.saturating_sub(word * WORD_NODES).min(WORD_NODES);
        let falls = ((1_u64 << before) - 1) as u32;
        let bit = self.last_diagonals - (word * WORD_NODES) as u32;
        let followed = (bit >> 5).simd_eq(splat(0)).select(splat(1) << (bit & 31), splat(0));
        Diagonals { rises: splat(!falls), falls: splat(falls), followed }
    }

    #[inline(always)]
    fn sweep(self, band: &mut [Diagonals<S>], masks: &mut Vec<Masks>, task: &StringTask<'_>) -> Lanes {
        let simd = self.simd;
        let (zero, too_many) = (u32x16::splat(simd, 0), u32x16::from_slice(simd, task.too_many));
        let padding = self.deletions.div_ceil(WORD_NODES);
        let mut offset = padding * WORD_NODES - self.deletions;
        let needed = (offset + task.query.len()) / WORD_NODES + band.len() + 1;
        if masks.len() < needed {
            masks.resize(needed, NO_MASKS);
        }
        let (mut edits, mut expanded) = (zero, 0);
        let mut query = task.query;
        while !query.is_empty() && edits.simd_lt(too_many).any_true() {
            let (first, shift) = (offset / WORD_NODES, offset % WORD_NODES);
            while expanded <= first + band.len() {
                expand(simd, task.words.get(expanded.wrapping_sub(padding)), &mut masks[expanded]);
                expanded += 1;
            }
            let window = &masks[first..=first + band.len()];
            let (codes, rest) = query.split_at(query.len().min(STRIDE).min(WORD_NODES - shift));
            for (shift, &code) in (shift as u32..).zip(codes) {
                let kept = step(simd, band, window, usize::from(code).min(CODES), shift);
                edits -= kept.simd_eq(zero).to_vector().bitcast::<u32x16<S>>();
            }
            (query, offset) = (rest, offset + codes.len());
        }
        edits.to_array()
    }
}

/// Advances the band by one query node. The result is not zero where the followed diagonal kept its value.
#[inline(always)]
fn step<S: Simd>(simd: S, band: &mut [Diagonals<S>], window: &[Masks], code: usize, shift: u32) -> u32x16<S> {
    let zero = u32x16::splat(simd, 0);
    let (mut carry, mut kept) = (zero, zero);
    let mut low = u32x16::from_slice(simd, &window[0].0[code]);
    // A word is finished once the next one has given the bit that slides into it.
    let (mut level_before, mut not_up_before, mut down_before) = (zero, zero, zero);
    for word in 0..band.len() {
        let Diagonals { rises, falls, followed } = band[word];
        let high = u32x16::from_slice(simd, &window[word + 1].0[code]);
        let equal = (low >> shift) | ((high + high) << (31 - shift));
        let generated = equal & rises;
        let sum = generated + rises + carry;
        carry = (generated | (rises & !sum)) >> 31;
        let level = (sum ^ rises) | equal | falls;
        kept |= level & followed;
        if word > 0 {
            band[word - 1].finish((level_before >> 1) | (level << 31), not_up_before, down_before);
        }
        (level_before, not_up_before, down_before) = (level, (level | rises) & !falls, level & rises);
        low = high;
    }
    band[band.len() - 1].finish(level_before >> 1, not_up_before, down_before);
    kept
}

impl<S: Simd> Diagonals<S> {
    /// `level`: the diagonal keeps its value. `not_up` and `down`: how the distance moves with the query node.
    #[inline(always)]
    fn finish(&mut self, level: u32x16<S>, not_up: u32x16<S>, down: u32x16<S>) {
        self.falls = level & !not_up;
        self.rises = down | (not_up & !level);
    }
}

/// From four bit planes to a mask for each code. Beyond the targets' words nothing matches.
#[inline(always)]
fn expand<S: Simd>(simd: S, word: Option<&Word>, masks: &mut Masks) {
    let Some(Word { planes }) = word else {
        *masks = NO_MASKS;
        return;
    };
    let [a, b, c, d] = planes;
    let (a, b) = (u32x16::from_slice(simd, a), u32x16::from_slice(simd, b));
    let (c, d) = (u32x16::from_slice(simd, c), u32x16::from_slice(simd, d));
    let (low, high) = ([!a & !b, a & !b, !a & b, a & b], [!c & !d, c & !d, !c & d, c & d]);
    for code in 0..CODES {
        (low[code % 4] & high[code / 4]).store_slice(&mut masks.0[code]);
    }
}
