//! A query's scores for the filter, in bytes.

use crate::profile::Profile;
use crate::scores::BACKGROUND;
use crate::strand::UNKNOWN;

/// The units in a bit. A byte holds 51 bits.
pub(super) const UNITS: f32 = 5.0;
/// The filter scores a pair only if its bases are at most this far apart.
pub(super) const LONGEST_SPAN: usize = 64;
/// The chance that a relative has no gap within a pair, for each position that the pair encloses.
const IN_REGISTER: f32 = 0.975;
/// What an unknown letter costs, in bits.
const UNKNOWN_BITS: f32 = -1.0;

/// The scores of one position of the query.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    /// By the target's letter. With a `span`, by 4 × the letter that far back + the letter, where an unknown
    /// letter counts as A.
    pub scores: [i8; 16],
    /// For the 3' base of a short pair, how far back its partner is. Otherwise 0.
    pub span: usize,
}

pub(super) fn of_profile(profile: &Profile) -> Vec<Position> {
    let chances: Vec<[f32; 4]> = (0..profile.len()).map(|position| profile.letters_at(position)).collect();
    // Against the query's own mean, each letter has mean odds of 1, so no composition of a target scores well.
    let mean = |letter: usize| {
        let sum: f32 = chances.iter().map(|chances| chances[letter]).sum();
        (sum + BACKGROUND[letter]) / (chances.len() + 1) as f32
    };
    let means: [f32; 4] = std::array::from_fn(mean);
    let units = |bits: f32| libm::roundf(bits * UNITS) as i8;
    let score = |chance: f32, letter: usize| units(libm::log2f(chance / means[letter]));
    let describe = |position: usize| {
        let alone = chances[position];
        let five =
            profile.partner(position).filter(|&five| five < position && position - five <= LONGEST_SPAN);
        let Some(five) = five else {
            let mut scores = [0; 16];
            for letter in 0..4 {
                scores[letter] = score(alone[letter], letter);
            }
            scores[usize::from(UNKNOWN)] = units(UNKNOWN_BITS);
            return Position { scores, span: 0 };
        };
        let span = position - five;
        let in_register = libm::powf(IN_REGISTER, span as f32);
        let paired = |index: usize| {
            let given_partner = profile.sites[five].letters[index] / chances[five][index / 4];
            score(in_register * given_partner + (1.0 - in_register) * alone[index % 4], index % 4)
        };
        Position { scores: std::array::from_fn(paired), span }
    };
    (0..profile.len()).map(describe).collect()
}
