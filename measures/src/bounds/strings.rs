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
use super::substrings::{self, Carry};
use crate::aligned::Aligned;
use crate::vector::{Registers, Vector, VectorJob, VectorLevel};

/// The code of a query label that no target has.
pub const FOREIGN_CODE: u8 = CODES as u8;
/// The masks of one word: one for each code, rounded up so that a code needs no bounds check.
const MASKS: usize = 2 * CODES;
/// The limits are checked after this many query nodes.
const STRIDE: usize = 8;

type PerTarget = [u32; BLOCK];

/// One query string against one block of targets.
pub struct StringTask<'a> {
    /// The codes of the query's labels.
    pub query: &'a [u8],
    /// The targets' words, in the same node order.
    pub words: &'a [Word],
    /// The targets' sizes.
    pub sizes: &'a PerTarget,
    /// For each target, one more than the most edits that matter; 0 if it is not wanted.
    pub too_many: &'a PerTarget,
    /// Only alignments with at most this many spare nodes matter.
    pub spare: usize,
}

/// Scratch memory for the string bound.
pub struct StringBound {
    level: VectorLevel,
    masks: Aligned<u32>,
    carries: Vec<Carry>,
}

struct StringJob<'a>(&'a mut Aligned<u32>, &'a StringTask<'a>);

/// The diagonals that matter to some lanes of a block. At query node `j`, bit `b` is target node
/// `j + b - deletions`.
#[derive(Clone, Copy)]
struct BitBand {
    first_lane: usize,
    deletions: usize,
    words: usize,
}

/// 32 diagonals of the band, in every lane.
#[derive(Clone, Copy)]
struct Diagonals<V> {
    /// Where the distance rises, and where it falls, from one target node to the next.
    rises: V,
    falls: V,
    /// The lane's last diagonal, if it is among these.
    followed: V,
}

impl StringBound {
    /// Empty scratch for this instruction set.
    pub fn new(level: VectorLevel) -> StringBound {
        StringBound { level, masks: Aligned::default(), carries: Vec::new() }
    }

    /// For each wanted target, the edits that are needed beyond the difference in size; or some number from
    /// `too_many` up.
    pub fn edits(&mut self, task: &StringTask<'_>) -> PerTarget {
        self.level.run(StringJob(&mut self.masks, task))
    }

    /// For each target of `words`, the fewest edits that turn `query` into one of its substrings. The padding after
    /// a target counts as nodes with the code 0, which can only lower its result.
    pub fn substring_edits(&mut self, query: &[u8], words: &[Word]) -> PerTarget {
        substrings::edits(self.level, query, words, &mut self.carries)
    }
}

impl VectorJob for StringJob<'_> {
    type Output = PerTarget;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> PerTarget {
        let StringJob(masks, task) = self;
        let mut edits = [0; BLOCK];
        // One word of one register would only wait for its own last step.
        if let Some(band) = BitBand::of::<S, u32x16<S>>(simd, task, 0).filter(|band| band.words == 1) {
            return band.sweep_in_registers::<S, u32x16<S>, 1>(simd, masks, task).to_array();
        }
        let lanes = R::U32::<S>::LEN;
        for (part, edits) in edits.chunks_exact_mut(lanes).enumerate() {
            let Some(band) = BitBand::of::<S, R::U32<S>>(simd, task, part * lanes) else { continue };
            let needed: R::U32<S> = match band.words {
                1 | 2 => band.sweep_in_registers::<S, _, 2>(simd, masks, task),
                3 => band.sweep_in_registers::<S, _, 3>(simd, masks, task),
                4 => band.sweep_in_registers::<S, _, 4>(simd, masks, task),
                5 => band.sweep_in_registers::<S, _, 5>(simd, masks, task),
                _ => {
                    let mut diagonals = Vec::with_capacity(band.words);
                    for word in 0..band.words {
                        diagonals.push(band.start(simd, task, word));
                    }
                    band.sweep(simd, &mut diagonals, masks, task)
                }
            };
            needed.store_slice(edits);
        }
        edits
    }
}

impl BitBand {
    /// The band of one vector of lanes; `None` if none of them is wanted.
    #[inline(always)]
    fn of<S: Simd, V: Vector<S, Element = u32>>(
        simd: S,
        task: &StringTask<'_>,
        first_lane: usize,
    ) -> Option<BitBand> {
        let sizes: V = part(simd, task.sizes, first_lane);
        let unwanted = part::<S, V>(simd, task.too_many, first_lane).simd_eq(V::splat(simd, 0));
        let smallest = unwanted.select(V::splat(simd, u32::MAX), sizes).reduce_min() as usize;
        let largest = unwanted.select(V::splat(simd, 0), sizes).reduce_max() as usize;
        let nodes = task.query.len();
        let deletions = nodes.saturating_sub(smallest).saturating_add(task.spare).min(nodes);
        let insertions = largest.saturating_sub(nodes).saturating_add(task.spare).min(largest);
        let words = (deletions + insertions + 1).div_ceil(WORD_NODES);
        (largest > 0).then_some(BitBand { first_lane, deletions, words })
    }

    /// Before the target's first node the distance falls to 0; from there it rises.
    #[inline(always)]
    fn start<S: Simd, V: Vector<S, Element = u32>>(
        self,
        simd: S,
        task: &StringTask<'_>,
        word: usize,
    ) -> Diagonals<V> {
        let zero = V::splat(simd, 0);
        let one = V::splat(simd, 1);
        let before = self.deletions.saturating_sub(word * WORD_NODES).min(WORD_NODES);
        let falls = V::splat(simd, ((1_u64 << before) - 1) as u32);
        let from_size = self.deletions.wrapping_sub(task.query.len() + word * WORD_NODES);
        let bit = part::<S, V>(simd, task.sizes, self.first_lane) + V::splat(simd, from_size as u32);
        let followed = (bit >> 5).simd_eq(zero).select(one << (bit & V::splat(simd, 31)), zero);
        Diagonals { rises: !falls, falls, followed }
    }

    #[inline(always)]
    fn sweep_in_registers<S: Simd, V: Vector<S, Element = u32>, const WORDS: usize>(
        self,
        simd: S,
        masks: &mut Aligned<u32>,
        task: &StringTask<'_>,
    ) -> V {
        let mut diagonals = [self.start(simd, task, 0); WORDS];
        for (word, diagonals) in diagonals.iter_mut().enumerate().skip(1) {
            *diagonals = self.start(simd, task, word);
        }
        self.sweep(simd, &mut diagonals, masks, task)
    }

    #[inline(always)]
    fn sweep<S: Simd, V: Vector<S, Element = u32>>(
        self,
        simd: S,
        diagonals: &mut [Diagonals<V>],
        masks: &mut Aligned<u32>,
        task: &StringTask<'_>,
    ) -> V {
        let words = diagonals.len();
        let word_lanes = MASKS * V::LEN;
        masks.grow((task.query.len().div_ceil(WORD_NODES) + words) * word_lanes);
        let masks = &mut masks[..];
        for word in 0..words {
            self.expand::<S, V>(simd, task, word, masks);
        }
        let zero = V::splat(simd, 0);
        let too_many = part::<S, V>(simd, task.too_many, self.first_lane);
        let mut edits = zero;
        for (first, codes) in task.query.chunks(WORD_NODES).enumerate() {
            self.expand::<S, V>(simd, task, first + words, masks);
            let window = &masks[first * word_lanes..][..(words + 1) * word_lanes];
            let mut shift = 0;
            for codes in codes.chunks(STRIDE) {
                for &code in codes {
                    let kept = step(simd, diagonals, window, usize::from(code) % MASKS, shift);
                    edits -= kept.all_ones_where_zero();
                    shift += 1;
                }
                if !edits.simd_lt(too_many).any_true() {
                    return edits;
                }
            }
        }
        edits
    }

    /// From four bit planes to a mask for each code, for one word of the band at the query's start.
    /// What lies before or after a target does not reach its last cell, so it may read as any code.
    #[inline(always)]
    fn expand<S: Simd, V: Vector<S, Element = u32>>(
        self,
        simd: S,
        task: &StringTask<'_>,
        word: usize,
        masks: &mut [u32],
    ) {
        let padding = self.deletions.div_ceil(WORD_NODES);
        let stored = word.wrapping_sub(padding);
        let shift = (padding * WORD_NODES - self.deletions) as u32;
        let nothing = &const { Word { planes: [[0; BLOCK]; 4] } };
        let [low, high] =
            [stored, stored.wrapping_add(1)].map(|word| task.words.get(word).unwrap_or(nothing));
        let mut planes = [V::splat(simd, 0); 4];
        for (plane, (low, high)) in planes.iter_mut().zip(low.planes.iter().zip(&high.planes)) {
            *plane = funnel(part(simd, low, self.first_lane), part(simd, high, self.first_lane), shift);
        }
        let [a, b, c, d] = planes;
        let low = [!a & !b, a & !b, !a & b, a & b];
        let high = [!c & !d, c & !d, !c & d, c & d];
        let masks = &mut masks[word * MASKS * V::LEN..][..MASKS * V::LEN];
        for code in 0..CODES {
            (low[code % 4] & high[code / 4]).store_slice(&mut masks[code * V::LEN..][..V::LEN]);
        }
        V::splat(simd, 0).store_slice(&mut masks[usize::from(FOREIGN_CODE) * V::LEN..][..V::LEN]);
    }
}

#[inline(always)]
fn part<S: Simd, V: Vector<S, Element = u32>>(simd: S, lanes: &[u32], first: usize) -> V {
    V::from_slice(simd, &lanes[first..][..V::LEN])
}

/// The 32 bits from bit `shift` of `low`, which `high` continues.
#[inline(always)]
fn funnel<S: Simd, V: Vector<S, Element = u32>>(low: V, high: V, shift: u32) -> V {
    (low >> shift) | ((high + high) << (31 - shift))
}

/// Advances the band by one query node. The result is not zero where the followed diagonal kept its value.
#[inline(always)]
fn step<S: Simd, V: Vector<S, Element = u32>>(
    simd: S,
    band: &mut [Diagonals<V>],
    window: &[u32],
    code: usize,
    shift: u32,
) -> V {
    let zero = V::splat(simd, 0);
    let mask =
        |word: usize| -> V { part(simd, &window[word * MASKS * V::LEN..][..MASKS * V::LEN], code * V::LEN) };
    let mut low = mask(0);
    let mut kept = zero;
    // A word is finished once the next one has given the bit that slides into it.
    let mut level_before = zero;
    let mut not_up_before = zero;
    let mut down_before = zero;
    for word in 0..band.len() {
        let Diagonals { rises, falls, followed } = band[word];
        let high = mask(word + 1);
        let equal = funnel(low, high, shift);
        // A fall at the end of the word before is the carry out of its addition. That fall also decides the
        // word's last bit alone, so the bit that slides in need not wait for the carry.
        let without_carry = equal | falls;
        let level = (((equal & rises) + rises + (down_before >> 31)) ^ rises) | without_carry;
        kept |= level & followed;
        if word > 0 {
            band[word - 1].finish((level_before >> 1) | (without_carry << 31), not_up_before, down_before);
        }
        level_before = level;
        not_up_before = (level | rises) & !falls;
        down_before = level & rises;
        low = high;
    }
    band[band.len() - 1].finish(level_before >> 1, not_up_before, down_before);
    kept
}

impl<V> Diagonals<V> {
    /// `level`: the diagonal keeps its value. `not_up` and `down`: how the distance moves with the query node.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, level: V, not_up: V, down: V)
    where
        V: Vector<S>,
    {
        self.falls = level & !not_up;
        self.rises = down | (not_up & !level);
    }
}
