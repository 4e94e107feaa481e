//! An RNA as a sequence to align. A symbol is a letter, and whether it is unpaired, opens a pair or closes one.

use dendrex_measures::VectorLevel;
use dendrex_measures::sequence::{Aligner, Scoring};
use dendrex_trees::{Step, Tree};

/// `A`, `C`, `G` and `U`; all other letters share the next number.
pub(crate) const KNOWN_LETTERS: usize = 4;
const LETTERS: usize = KNOWN_LETTERS + 1;
const UNPAIRED: usize = 0;
const OPENS: usize = 1;
const CLOSES: usize = 2;

const SAME: i8 = 5;
/// `A` against `G`, or `C` against `U`.
const TRANSITION: i8 = -2;
const TRANSVERSION: i8 = -4;
const UNKNOWN: i8 = -1;
/// Added when two nucleotides pair differently. It is small, since predicted structures are often wrong.
const OTHER_PAIRING: i8 = -1;
const OPEN_GAP: u8 = 16;
const EXTEND_GAP: u8 = 2;

#[inline]
pub(crate) fn letter_number(letter: u8) -> usize {
    // A table, since branches on letters cannot be predicted.
    const NUMBERS: [u8; 256] = {
        let mut numbers = [KNOWN_LETTERS as u8; 256];
        numbers[b'A' as usize] = 0;
        numbers[b'C' as usize] = 1;
        numbers[b'G' as usize] = 2;
        numbers[b'U' as usize] = 3;
        numbers
    };
    NUMBERS[usize::from(letter)].into()
}

/// The symbols of a tree in the view `bases`, from 5' to 3'.
pub(crate) fn symbols(tree: &Tree) -> Vec<u8> {
    let symbol = |step: Step| {
        let (Step::Enter(node) | Step::Leave(node)) = step;
        let (letter, pairing) = match (step, tree.label(node).as_pair()) {
            (Step::Enter(_), Some((five, _))) => (five, OPENS),
            (Step::Leave(_), Some((_, three))) => (three, CLOSES),
            (Step::Enter(_), None) => (tree.label(node).as_base()?, UNPAIRED),
            (Step::Leave(_), None) => return None,
        };
        Some((pairing * LETTERS + letter_number(letter)) as u8)
    };
    tree.walk().filter_map(symbol).collect()
}

pub(crate) fn aligner(query: &Tree, level: VectorLevel) -> Aligner {
    let substitution = std::array::from_fn(|query| std::array::from_fn(|target| score(query, target)));
    Aligner::new(symbols(query), Scoring { substitution, open: OPEN_GAP, extend: EXTEND_GAP }, level)
}

fn score(query: usize, target: usize) -> i8 {
    let letters = match (query % LETTERS, target % LETTERS) {
        (KNOWN_LETTERS, _) | (_, KNOWN_LETTERS) => UNKNOWN,
        (a, b) if a == b => SAME,
        (a, b) if a % 2 == b % 2 => TRANSITION,
        _ => TRANSVERSION,
    };
    letters + if query / LETTERS == target / LETTERS { 0 } else { OTHER_PAIRING }
}
