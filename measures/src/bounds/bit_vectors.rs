//! Bit-parallel comparisons of one query string with one string after another.

/// A query string, as a set of its positions for each symbol.
pub(crate) struct BitVectors {
    length: usize,
    words: usize,
    /// `words` words for each symbol.
    positions: Vec<u64>,
}

/// Where the distance rises and falls between 64 neighbouring cells of the table.
#[derive(Clone, Copy)]
struct Differences {
    rises: u64,
    falls: u64,
}

impl BitVectors {
    /// The symbols of `query`, and of all other strings, are below `symbols`.
    pub fn new(query: &[u32], symbols: usize) -> BitVectors {
        let words = query.len().div_ceil(64);
        let mut positions = vec![0; symbols * words];
        for (position, &symbol) in query.iter().enumerate() {
            positions[symbol as usize * words + position / 64] |= 1 << (position % 64);
        }
        BitVectors { length: query.len(), words, positions }
    }

    /// The words that each symbol of another string takes to process.
    pub fn words(&self) -> usize {
        self.words
    }

    /// The length of a longest common subsequence.
    pub fn common_length(&self, other: &[u32]) -> usize {
        self.with_column(
            u64::MAX,
            #[inline(always)]
            |unmatched| {
                for &symbol in other {
                    let equal = self.positions_of(symbol, unmatched.len());
                    let mut carry = false;
                    for (word, &equal) in unmatched.iter_mut().zip(equal) {
                        let (sum, first_carry) = word.overflowing_add(*word & equal);
                        let (sum, second_carry) = sum.overflowing_add(u64::from(carry));
                        carry = first_carry | second_carry;
                        *word = sum | (*word & !equal);
                    }
                }
                unmatched.iter().map(|word| word.count_zeros() as usize).sum()
            },
        )
    }

    /// The edit distance.
    pub fn distance(&self, other: &[u32]) -> usize {
        let mut last = self.length;
        self.each_distance(other, true, |distance| last = distance);
        last
    }

    /// After each symbol of `other`, the edit distance to the closest substring that ends there.
    pub fn substring_distances(&self, other: &[u32]) -> Vec<usize> {
        let mut distances = Vec::with_capacity(other.len());
        self.each_distance(other, false, |distance| distances.push(distance));
        distances
    }

    /// Myers's algorithm. Unless `anchored`, any start of `other` may be skipped for free.
    #[inline(always)]
    fn each_distance(&self, other: &[u32], anchored: bool, mut report: impl FnMut(usize)) {
        // Without any word, the carry into the first one stands for the last row.
        let last_bit = (self.length + 63) % 64;
        self.with_column(
            Differences { rises: u64::MAX, falls: 0 },
            #[inline(always)]
            |column| {
                let mut distance = self.length;
                for &symbol in other {
                    let across = advance(column, self.positions_of(symbol, column.len()), anchored);
                    distance += (across.rises >> last_bit & 1) as usize;
                    distance -= (across.falls >> last_bit & 1) as usize;
                    report(distance);
                }
            },
        );
    }

    #[inline(always)]
    fn positions_of(&self, symbol: u32, words: usize) -> &[u64] {
        &self.positions[symbol as usize * words..][..words]
    }

    /// Runs `sweep` on a column of `start`. Short columns have a fixed length, so that they stay in registers.
    #[inline(always)]
    fn with_column<W: Copy, T>(&self, start: W, mut sweep: impl FnMut(&mut [W]) -> T) -> T {
        match self.words {
            1 => sweep(&mut [start; 1]),
            2 => sweep(&mut [start; 2]),
            3 => sweep(&mut [start; 3]),
            words => sweep(&mut vec![start; words]),
        }
    }
}

/// Moves a column on by one symbol, and gives the differences from the old column in its last word.
#[inline(always)]
fn advance(column: &mut [Differences], equal: &[u64], anchored: bool) -> Differences {
    let mut across = Differences { rises: u64::from(anchored) << 63, falls: 0 };
    for (down, &equal) in column.iter_mut().zip(equal) {
        let rise_in = across.rises >> 63;
        let fall_in = across.falls >> 63;
        let vertical = equal | down.falls;
        let equal = equal | fall_in;
        let horizontal = ((equal & down.rises).wrapping_add(down.rises) ^ down.rises) | equal;
        across.rises = down.falls | !(horizontal | down.rises);
        across.falls = down.rises & horizontal;
        let shifted_rises = across.rises << 1 | rise_in;
        let shifted_falls = across.falls << 1 | fall_in;
        down.rises = shifted_falls | !(vertical | shifted_rises);
        down.falls = shifted_rises & vertical;
    }
    across
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last row of the plain table, without its border.
    fn last_row(query: &[u32], other: &[u32], rename: usize, anchored: bool) -> Vec<usize> {
        let mut row: Vec<usize> = (0..=other.len()).map(|end| if anchored { end } else { 0 }).collect();
        for (done, own) in query.iter().enumerate() {
            let mut diagonal = std::mem::replace(&mut row[0], done + 1);
            for (end, symbol) in other.iter().enumerate() {
                let paired = diagonal + if own == symbol { 0 } else { rename };
                let best = paired.min(row[end] + 1).min(row[end + 1] + 1);
                diagonal = std::mem::replace(&mut row[end + 1], best);
            }
        }
        row.split_off(1)
    }

    #[test]
    fn all_results_are_those_of_the_plain_table() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..270 {
            let query: Vec<u32> = (0..length).map(|_| rng.u32(..4)).collect();
            let other: Vec<u32> = (0..rng.usize(1..200)).map(|_| rng.u32(..5)).collect();
            let vectors = BitVectors::new(&query, 5);
            assert_eq!(vectors.substring_distances(&other), last_row(&query, &other, 1, false));
            assert_eq!(Some(vectors.distance(&other)), last_row(&query, &other, 1, true).pop());
            let gaps = length + other.len() - 2 * vectors.common_length(&other);
            assert_eq!(Some(gaps), last_row(&query, &other, 2, true).pop());
        }
    }
}
