//! The string edit distances between all prefixes of two strings, within a band.
//!
//! This is Myers's bit-parallel algorithm in blocks (1999). A row is a prefix of the target, and a bit a node of the
//! query. Every row is kept, so that any cell can be read afterwards.

use super::band::Band;

const WORD_BITS: usize = u64::BITS as usize;
/// Symbols are reduced to this many codes. Those that share one look equal, which can only lower a distance.
const CODES: usize = 128;

/// No cell is below the distance of its prefixes' codes, nor above the cost of any alignment that stays in the band.
#[derive(Default)]
pub(super) struct PrefixDistances {
    /// For each code, the bits of the query nodes that have it.
    masks: Vec<u64>,
    /// For each row, the words that cover its part of the band.
    words: Vec<Word>,
    window: Window,
}

/// 64 consecutive positions of one row.
#[derive(Clone, Copy, Default)]
struct Word {
    /// The distance at the first.
    base: usize,
    /// Where the distance rises, and where it falls, from one position to the next.
    rises: u64,
    falls: u64,
}

/// Which of a row's words are kept.
#[derive(Clone, Copy, Default)]
struct Window {
    insertions: usize,
    words: usize,
    query_words: usize,
}

impl Window {
    fn new(band: Band, query_nodes: usize) -> Window {
        let query_words = query_nodes / WORD_BITS + 1;
        let words = query_words.min(band.width() / WORD_BITS + 2);
        Window { insertions: band.insertions(), words, query_words }
    }

    /// The first position of a word is only reached from above, so the window starts before the band.
    #[inline]
    fn first_word(self, row: usize) -> usize {
        (row.saturating_sub(self.insertions + 1) / WORD_BITS).min(self.query_words - self.words)
    }
}

impl Word {
    fn rising_from(base: usize) -> Word {
        Word { base, rises: u64::MAX, falls: 0 }
    }

    /// The distance after the steps of `mask`, which are the word's first ones.
    #[inline]
    fn after(self, mask: u64) -> usize {
        self.base + (self.rises & mask).count_ones() as usize - (self.falls & mask).count_ones() as usize
    }
}

impl PrefixDistances {
    /// The words that [`fill`](Self::fill) computes for each target node.
    pub fn row_words(band: Band, query_nodes: usize) -> usize {
        Window::new(band, query_nodes).words
    }

    /// The memory that [`fill`](Self::fill) takes.
    pub fn bytes(band: Band, query_nodes: usize, target_nodes: usize) -> u64 {
        let window = Window::new(band, query_nodes);
        let rows = (target_nodes as u64 + 1) * (window.words * size_of::<Word>()) as u64;
        rows + (CODES * window.query_words * size_of::<u64>()) as u64
    }

    pub fn fill(
        &mut self,
        query: impl ExactSizeIterator<Item = u32>,
        target: impl ExactSizeIterator<Item = u32>,
        band: Band,
    ) {
        let window = Window::new(band, query.len());
        self.window = window;
        let first_mask = |symbol: u32| symbol as usize % CODES * window.query_words;
        self.masks.clear();
        self.masks.resize(CODES * window.query_words, 0);
        for (node, symbol) in query.enumerate() {
            self.masks[first_mask(symbol) + node / WORD_BITS] |= 1 << (node % WORD_BITS);
        }

        let length = self.words.len().max((target.len() + 1) * window.words);
        self.words.resize(length, Word::default());
        let (mut above, later_rows) = self.words.split_at_mut(window.words);
        for (number, word) in above.iter_mut().enumerate() {
            *word = Word::rising_from(number * WORD_BITS);
        }
        for ((node, symbol), row) in target.enumerate().zip(later_rows.chunks_exact_mut(window.words)) {
            let first_word = window.first_word(node + 1);
            let equal = &self.masks[first_mask(symbol) + first_word..][..window.words];
            let mut carry = Carry { up: 1, down: 0 };
            if first_word == window.first_word(node) {
                carry.advance_all(above, equal, row);
            } else {
                // The window slides by one word.
                let last = window.words - 1;
                carry.advance_all(&above[1..], equal, row);
                row[last] = carry.advance(Word::rising_from(above[last].after(u64::MAX)), equal[last]);
            }
            above = row;
        }
    }

    /// The distance between `row` target nodes and `position` query nodes, which must be in the band.
    #[inline]
    pub fn get(&self, row: usize, position: usize) -> usize {
        let word = position / WORD_BITS - self.window.first_word(row);
        debug_assert!(word < self.window.words);
        self.words[row * self.window.words + word].after((1 << (position % WORD_BITS)) - 1)
    }
}

/// Whether the distance goes up or down from the row above, at the first position of the next word.
struct Carry {
    up: u64,
    down: u64,
}

impl Carry {
    #[inline(always)]
    fn advance_all(&mut self, above: &[Word], equal: &[u64], row: &mut [Word]) {
        for ((&above, &equal), word) in above.iter().zip(equal).zip(row) {
            *word = self.advance(above, equal);
        }
    }

    /// The word below `above`, given the positions whose code `equal`s that of the row's target node.
    #[inline(always)]
    fn advance(&mut self, above: Word, equal: u64) -> Word {
        let Word { base, rises, falls } = above;
        let level_or_falling = equal | falls;
        let starts = equal | self.down;
        let level = ((starts & rises).wrapping_add(rises) ^ rises) | starts;
        let up = falls | !(level | rises);
        let down = rises & level;
        let up_at_left = up << 1 | self.up;
        let down_at_left = down << 1 | self.down;
        let word = Word {
            base: base + self.up as usize - self.down as usize,
            rises: down_at_left | !(level_or_falling | up_at_left),
            falls: up_at_left & level_or_falling,
        };
        self.up = up >> (WORD_BITS - 1);
        self.down = down >> (WORD_BITS - 1);
        word
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The plain table, in which only the cells that are `allowed` can be reached.
    fn plain(query: &[u32], target: &[u32], allowed: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
        let mut table = vec![vec![usize::MAX / 2; query.len() + 1]; target.len() + 1];
        for row in 0..=target.len() {
            for position in (0..=query.len()).filter(|&position| allowed(row, position)) {
                table[row][position] = if row == 0 || position == 0 {
                    row + position
                } else {
                    let paired =
                        table[row - 1][position - 1] + usize::from(query[position - 1] != target[row - 1]);
                    paired.min(table[row - 1][position] + 1).min(table[row][position - 1] + 1)
                };
            }
        }
        table
    }

    #[test]
    fn each_cell_lies_between_the_plain_distance_and_that_within_the_band() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut distances = PrefixDistances::default();
        for _ in 0..60 {
            let query: Vec<u32> = (0..rng.usize(1..330)).map(|_| rng.u32(..3)).collect();
            let target: Vec<u32> = (0..rng.usize(1..330)).map(|_| rng.u32(..3)).collect();
            let band = Band::with_spare(rng.usize(..70), query.len(), target.len());
            let in_band = |row: usize, position: usize| band.positions(row).contains(&position);
            distances.fill(query.iter().copied(), target.iter().copied(), band);
            let least = plain(&query, &target, |_, _| true);
            let most = plain(&query, &target, in_band);
            for row in 0..=target.len() {
                for position in (0..=query.len()).filter(|&position| in_band(row, position)) {
                    let found = distances.get(row, position);
                    assert!((least[row][position]..=most[row][position]).contains(&found));
                }
            }
        }
    }
}
