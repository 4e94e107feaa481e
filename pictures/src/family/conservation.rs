//! What the rows of a family keep of its reference.

use dendrex_trees::CANONICAL_PAIRS;

use super::{Family, Row};

/// A pair does not covary if more than one sequence in this many cannot form it.
const SEQUENCES_FOR_EACH_MISMATCH: usize = 5;

/// A pair whose two bases both change and still pair.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Covariation {
    pub five: usize,
    pub three: usize,
    /// The canonical pairs that occur there and how often, the commonest first.
    pub counts: Vec<([u8; 2], usize)>,
}

impl Family {
    /// For each position of the reference, the rows that have its letter there.
    pub(crate) fn conserving_rows(&self) -> Vec<usize> {
        let mut counts = vec![0; self.reference.len()];
        for row in &self.rows {
            self.kept_positions(row).for_each(|position| counts[position] += 1);
        }
        counts
    }

    /// The positions where `row` has the reference's letter. If either has no sequence, all that are aligned.
    pub(crate) fn kept_positions<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = usize> + 'a {
        let by_shape =
            self.reference.sequence().is_none() || row.letters.iter().all(|&letter| letter == b'N');
        let is_kept = move |&&(position, in_row): &&(u32, u32)| {
            by_shape || self.reference.letter(position as usize) == row.letters[in_row as usize]
        };
        row.columns.iter().filter(is_kept).map(|&(position, _)| position as usize)
    }

    /// The pairs of the reference, pseudoknots too, that covary among the reference and the rows.
    pub(crate) fn covariations(&self) -> Vec<Covariation> {
        let pairs = self.reference.nested_pairs().chain(self.reference.pseudoknots().iter().copied());
        pairs.filter_map(|(five, three)| self.covariation(five, three)).collect()
    }

    fn covariation(&self, five: u32, three: u32) -> Option<Covariation> {
        let own = [five, three].map(|position| self.reference.letter(position as usize));
        let of_rows = self.rows.iter().filter_map(|row| Some([row.letter_at(five)?, row.letter_at(three)?]));
        let is_known = |pair: &[u8; 2]| pair.iter().all(|letter| b"ACGU".contains(letter));
        let seen: Vec<[u8; 2]> = of_rows.chain([own]).filter(is_known).collect();

        let count = |kind: [u8; 2]| (kind, seen.iter().filter(|&&pair| pair == kind).count());
        let mut counts: Vec<_> =
            CANONICAL_PAIRS.map(count).into_iter().filter(|&(_, count)| count > 0).collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let mismatches = seen.len() - counts.iter().map(|(_, count)| count).sum::<usize>();
        let differs_in_both =
            |pair: &[u8; 2]| counts.iter().any(|(other, _)| pair[0] != other[0] && pair[1] != other[1]);
        let both_change = counts.iter().any(|(pair, _)| differs_in_both(pair));
        let covaries = both_change && SEQUENCES_FOR_EACH_MISMATCH * mismatches <= seen.len();
        covaries.then_some(Covariation { five: five as usize, three: three as usize, counts })
    }
}
