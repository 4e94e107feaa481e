//! The seeds of RNA: words of letters, as in an index, but long enough to be rare in the whole set.

use dendrex_homology::{UNKNOWN, code};

/// Shorter words are common by chance even in a small set.
const SHORTEST: u32 = 9;
/// At two bits a letter, such a word fills a `u32`.
const LONGEST: u32 = 16;
/// There are at least this many possible words for each letter of the set.
const WORDS_PER_LETTER: u64 = 16;
/// A set keeps one word in two from this many letters on, one in four from twice as many, and so on.
const SAMPLED_FROM: u64 = 4 << 20;
/// But it keeps at least one in this many, so that a short region still has some.
const SPARSEST: u64 = 16;
/// 2^32 over the golden ratio, the factor of Fibonacci hashing.
const HASH_FACTOR: u32 = 0x9e37_79b9;

#[derive(Clone, Copy)]
pub(super) struct Words {
    length: u32,
    /// One word in this many is kept.
    sampling: u32,
}

impl Words {
    /// For a set of this many letters.
    pub fn new(letters: u64) -> Words {
        let bits = (WORDS_PER_LETTER * letters).next_power_of_two().ilog2();
        let sampling = (1 + letters / SAMPLED_FROM).next_power_of_two().min(SPARSEST);
        Words { length: bits.div_ceil(2).clamp(SHORTEST, LONGEST), sampling: sampling as u32 }
    }

    /// Each word that is kept, with the position of its last letter. Both strands have the same words.
    pub fn of<'a>(self, letters: impl Iterator<Item = &'a u8>) -> impl Iterator<Item = (usize, u32)> {
        let mask = u32::MAX >> (32 - 2 * self.length);
        let mut forward = 0;
        let mut reverse_complement = 0;
        let mut known = 0;
        letters.enumerate().filter_map(move |(position, &letter)| {
            let code = code(letter);
            known = if code == UNKNOWN { 0 } else { known + 1 };
            let bits = u32::from(code & 3);
            forward = (forward << 2 | bits) & mask;
            reverse_complement = reverse_complement >> 2 | (3 - bits) << (2 * self.length - 2);
            let word = u32::min(forward, reverse_complement);
            // The sample is chosen by the words themselves, so that relatives keep the same ones.
            let hash = word.wrapping_mul(HASH_FACTOR) >> 16;
            let is_kept = hash & (self.sampling - 1) == 0;
            (known >= self.length as usize && is_kept).then_some((position, word))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_strands_have_the_same_words_and_none_has_an_unknown_letter() {
        let words =
            |letters: &[u8]| Words::new(100).of(letters.iter()).map(|(_, word)| word).collect::<Vec<_>>();
        let mut of_minus = words(b"GGNACUUGCCAUGA");
        of_minus.reverse();
        assert_eq!(of_minus.len(), 3);
        assert_eq!(of_minus, words(b"UCAUGGCAAGUNCC"));
    }
}
