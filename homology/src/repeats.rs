//! How much of a match low complexity explains.
//!
//! A hidden Markov model reads the target. Its states are ordinary letters, a tandem repeat of each short
//! period, and a stretch that lacks some of the four letters. The bits by which it predicts the aligned
//! letters better than their composition does are no evidence of homology.

use crate::inside::Pass;
use crate::sample::Link;
use crate::strand::UNKNOWN;

/// The longest unit of a tandem repeat that is recognised.
const LONGEST_PERIOD: usize = 24;
/// The sets of two or three letters that a stretch may keep to, a bit for each letter.
const ALPHABETS: [u8; 10] = [0b0011, 0b0101, 0b1001, 0b0110, 0b1010, 0b1100, 0b0111, 0b1011, 0b1101, 0b1110];
const STATES: usize = LONGEST_PERIOD + ALPHABETS.len();
/// The chance, at each letter, that a stretch of low complexity begins, and that one ends.
const BEGINS: f32 = 0.0005;
const ENDS: f32 = 0.02;
/// The chance that a letter of a repeat is a copy, and that a letter of a stretch is drawn from its alphabet.
const COPIED: f32 = 0.85;
const KEPT_TO: f32 = 0.9;
/// The letters before a match that are read, so that a repeat which it lies in is known at its start.
const RUN_UP: i64 = 40;

/// The bits that the aligned letters of the target owe to low complexity. Ordinary RNA has about 0.
pub(crate) fn bits(Pass { model, strand, composition, .. }: &Pass<'_>, links: &[Link]) -> f64 {
    // Tandem copies of the whole query are loci, and no repeat within one.
    let periods = LONGEST_PERIOD.min(model.profile.len() / 2);
    let Some((first, last)) = links.first().zip(links.last()) else { return 0.0 };
    let alphabet_shares = ALPHABETS.map(|alphabet| {
        (0..4).filter(|letter| alphabet >> letter & 1 == 1).map(|letter| composition[letter]).sum::<f32>()
    });
    let mut aligned = links.iter().map(|link| link.1).peekable();
    // The chance of each state given the letters so far. The rest is that of ordinary letters.
    let mut states = [0.0_f32; STATES];
    let mut recent = [UNKNOWN; LONGEST_PERIOD];
    let mut bits = 0.0;
    for position in first.1 - RUN_UP..=last.1 {
        let letter = strand.code(position);
        let is_aligned = aligned.next_if_eq(&position).is_some();
        if letter != UNKNOWN {
            let copy = COPIED / composition[usize::from(letter)];
            let in_repeats = recent[..periods]
                .iter()
                .map(|&earlier| 1.0 - COPIED + if earlier == letter { copy } else { 0.0 });
            let in_stretches = ALPHABETS.iter().zip(alphabet_shares).map(|(alphabet, share)| {
                1.0 - KEPT_TO + if alphabet >> letter & 1 == 1 { KEPT_TO / share } else { 0.0 }
            });
            let odds = advance(&mut states[..periods + ALPHABETS.len()], in_repeats.chain(in_stretches));
            if is_aligned {
                bits += f64::from(libm::log2f(odds));
            }
        }
        recent.rotate_right(1);
        recent[0] = letter;
    }
    bits.max(0.0)
}

/// Reads one letter that has these `odds` in each state, and gives its odds over all states.
fn advance(states: &mut [f32], odds: impl Iterator<Item = f32>) -> f32 {
    let in_any: f32 = states.iter().sum();
    let ordinary = (1.0 - in_any).max(0.0);
    let entering = ordinary * BEGINS / STATES as f32;
    let mut total = ordinary * (1.0 - BEGINS) + in_any * ENDS;
    for (state, odds) in states.iter_mut().zip(odds) {
        *state = (*state * (1.0 - ENDS) + entering) * odds;
        total += *state;
    }
    for state in states {
        *state /= total;
    }
    total
}
