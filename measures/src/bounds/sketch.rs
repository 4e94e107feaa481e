//! What an index stores about each tree so that the bounds need not unpack it.
//!
//! Labels are reduced to sixteen codes. Labels that share a code look equal, which can only lower a bound.

use bytemuck::{Pod, Zeroable};
use dendrex_trees::{Label, Tree};

/// The number of label codes.
pub const CODES: usize = 16;
/// The number of trees in a block, one for each vector lane.
pub const BLOCK: usize = 16;
/// The number of nodes that one [`Word`] covers.
pub const WORD_NODES: usize = 32;

/// How many nodes of a tree have each code, saturating.
pub type Counts = [u8; CODES];

/// One tree's part of a [`Word`].
pub type WordLane = [u32; 4];

/// The codes of 32 consecutive nodes in each tree of a block: bit `k` of `planes[p][tree]` is bit `p` of the
/// code of the `k`-th of these nodes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Word {
    pub(super) planes: [[u32; BLOCK]; 4],
}

/// A code for each label, given how often each occurs. Frequent labels get codes of their own.
/// Ties go by the order of `occurrences`.
pub fn assign_codes(occurrences: &[u64]) -> Vec<u8> {
    let mut by_frequency: Vec<usize> = (0..occurrences.len()).collect();
    by_frequency.sort_by_key(|&label| std::cmp::Reverse(occurrences[label]));
    let mut loads = [0; CODES];
    let mut codes = vec![0; occurrences.len()];
    for label in by_frequency {
        let lightest = (0..CODES).min_by_key(|&code| loads[code]).unwrap_or(0);
        loads[lightest] += occurrences[label];
        codes[label] = lightest as u8;
    }
    codes
}

/// The counts of a tree's codes.
pub fn counts(tree: &Tree, code: impl Fn(Label) -> u8) -> Counts {
    let mut counts = Counts::default();
    for &label in tree.labels() {
        let count = &mut counts[usize::from(code(label))];
        *count = count.saturating_add(1);
    }
    counts
}

/// The number of words for one node order of a block whose largest tree has `nodes` nodes.
pub fn words(nodes: usize) -> usize {
    nodes.div_ceil(WORD_NODES)
}

/// The words of up to [`BLOCK`] trees: those of their postorder strings, and those of their preorder strings.
pub fn block(trees: &[Tree], code: impl Fn(Label) -> u8) -> [Vec<Word>; 2] {
    let length = words(trees.iter().map(Tree::len).max().unwrap_or(0));
    let mut orders = [vec![Word::zeroed(); length], vec![Word::zeroed(); length]];
    for (lane, tree) in trees.iter().enumerate() {
        let postorder: Vec<u8> = tree.labels().iter().map(|&label| code(label)).collect();
        let mut preorder = vec![0; tree.len()];
        for (&rank, &code) in tree.preorder_ranks().iter().zip(&postorder) {
            preorder[rank as usize] = code;
        }
        for (words, codes) in orders.iter_mut().zip([postorder, preorder]) {
            for (word, codes) in words.iter_mut().zip(codes.chunks(WORD_NODES)) {
                word.set_lane(lane, codes);
            }
        }
    }
    orders
}

impl Word {
    /// The code 0 for every node.
    pub const EMPTY: Word = Word { planes: [[0; BLOCK]; 4] };

    /// The codes of the tree in `lane`.
    #[inline]
    pub fn lane(&self, lane: usize) -> WordLane {
        std::array::from_fn(|plane| self.planes[plane][lane % BLOCK])
    }

    /// Gives the tree in `lane` these codes.
    #[inline]
    pub fn put_lane(&mut self, lane: usize, codes: WordLane) {
        for (plane, bits) in self.planes.iter_mut().zip(codes) {
            plane[lane % BLOCK] = bits;
        }
    }

    fn set_lane(&mut self, lane: usize, codes: &[u8]) {
        let mut padded = [0; WORD_NODES];
        padded[..codes.len()].copy_from_slice(codes);
        for (plane, lanes) in self.planes.iter_mut().enumerate() {
            // The product gathers one bit from each of eight bytes into the top byte.
            let gather = |eight: [u8; 8]| {
                let bits = u64::from_le_bytes(eight) >> plane & 0x0101_0101_0101_0101;
                (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
            };
            lanes[lane] = u32::from_le_bytes(bytemuck::cast::<_, [[u8; 8]; 4]>(padded).map(gather));
        }
    }
}
