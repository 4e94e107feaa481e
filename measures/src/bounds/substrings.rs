//! The least string distance from a query to any substring of a target, for sixteen targets at once.
//!
//! A subtree is a substring of the postorder, so this bounds the distance to every subtree. It is Myers's
//! bit-parallel algorithm on the [bit planes](super::sketch::Word) of a block. With `D[i][j]` the distance from the
//! first `i` query nodes to the closest substring that ends at target node `j`, the borders are `D[0][j] = 0` and
//! `D[i][0] = i`. One word of 32 target nodes goes through all query nodes before the next word starts.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, u32x16};

use super::sketch::{BLOCK, CODES, WORD_NODES, Word};
use crate::vector::{Registers, VectorJob, VectorLevel};

type PerTarget = [u32; BLOCK];

/// 1 where `D[i][j] - D[i - 1][j]` is 1, and where it is -1, at the last target node of the word before.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Carry {
    up: PerTarget,
    down: PerTarget,
}

struct SubstringJob<'a> {
    query: &'a [u8],
    words: &'a [Word],
    carries: &'a mut [Carry],
}

/// The fewest edits for each target of `words`. `carries` is scratch memory.
pub(super) fn edits(level: VectorLevel, query: &[u8], words: &[Word], carries: &mut Vec<Carry>) -> PerTarget {
    carries.clear();
    carries.resize(query.len(), Carry { up: [1; BLOCK], down: [0; BLOCK] });
    level.run(SubstringJob { query, words, carries })
}

impl VectorJob for SubstringJob<'_> {
    type Output = PerTarget;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> PerTarget {
        let zero = u32x16::splat(simd, 0);
        let mut distance = u32x16::splat(simd, self.query.len() as u32);
        let mut least = distance;
        for word in self.words {
            let masks = masks_of(simd, word);
            // Where the distance rises, and where it falls, from one target node to the next.
            let mut rises = zero;
            let mut falls = zero;
            for (&code, carry) in self.query.iter().zip(self.carries.iter_mut()) {
                let up_in = u32x16::load_array(simd, carry.up);
                let down_in = u32x16::load_array(simd, carry.down);
                let equal = masks[usize::from(code).min(CODES)];
                let along_target = equal | falls;
                let equal = equal | down_in;
                let along_query = (((equal & rises) + rises) ^ rises) | equal;
                let up = falls | !(along_query | rises);
                let down = rises & along_query;
                carry.up = (up >> 31).to_array();
                carry.down = (down >> 31).to_array();
                let up = (up + up) | up_in;
                let down = (down + down) | down_in;
                rises = down | !(along_target | up);
                falls = up & along_target;
            }
            for _ in 0..WORD_NODES {
                distance += (rises & 1) - (falls & 1);
                least = least.min(distance);
                rises >>= 1;
                falls >>= 1;
            }
        }
        least.to_array()
    }
}

/// The nodes that have each code, and last an empty mask for the labels that no target has.
#[inline(always)]
fn masks_of<S: Simd>(simd: S, word: &Word) -> [u32x16<S>; CODES + 1] {
    let mut masks = [u32x16::splat(simd, 0); CODES + 1];
    for (code, mask) in masks[..CODES].iter_mut().enumerate() {
        *mask = u32x16::splat(simd, u32::MAX);
        for (bit, plane) in word.planes.iter().enumerate() {
            let plane = u32x16::load_array(simd, *plane);
            *mask &= if code >> bit & 1 == 1 { plane } else { !plane };
        }
    }
    masks
}
