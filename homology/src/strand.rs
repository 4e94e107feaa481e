//! One strand of a sequence, read as numbers.

use std::ops::Range;

use dendrex_trees::complement;

/// A, C, G and U are 0 to 3. Every other letter, and every position beyond a sequence's ends, is this.
pub const UNKNOWN: u8 = 4;

/// A composition is counted this far to either side of a position.
const COMPOSITION_REACH: i64 = 400;
/// Added to the count of each letter, so that a short sequence is not taken for a skewed one.
const COMPOSITION_PRIOR: f32 = 25.0;

/// The number of each byte on the plus strand, and of its complement on the minus strand.
const CODES: [[u8; 256]; 2] = {
    let mut codes = [[UNKNOWN; 256]; 2];
    let mut code = 0;
    while code < UNKNOWN {
        let letter = b"ACGU"[code as usize] as usize;
        codes[0][letter] = code;
        codes[1][letter] = 3 - code;
        code += 1;
    }
    codes
};

/// The number of an upper-case letter.
#[inline]
pub fn code(letter: u8) -> u8 {
    CODES[0][usize::from(letter)]
}

/// The letter that has this number, with N for an unknown one.
pub fn letter(code: u8) -> u8 {
    b"ACGUN"[usize::from(code)]
}

/// The shares of A, C, G and U.
pub type Composition = [f32; 4];

/// Upper-case letters with U for T, or their reverse complement. Positions count from the strand's own 5' end.
#[derive(Clone, Copy, Debug)]
pub struct Strand<'a> {
    letters: &'a [u8],
    is_minus: bool,
}

#[allow(clippy::len_without_is_empty, reason = "a sequence is never empty")]
impl<'a> Strand<'a> {
    /// The letters as given, or their reverse complement.
    pub fn new(letters: &'a [u8], is_minus: bool) -> Strand<'a> {
        Strand { letters, is_minus }
    }

    /// The number of letters.
    pub fn len(self) -> usize {
        self.letters.len()
    }

    /// The number of the letter at `position`, which may lie beyond either end.
    #[inline]
    pub fn code(self, position: i64) -> u8 {
        let index = if self.is_minus { self.len() as i64 - 1 - position } else { position };
        match self.letters.get(index as usize) {
            Some(&letter) => CODES[usize::from(self.is_minus)][usize::from(letter)],
            None => UNKNOWN,
        }
    }

    /// Where some positions of this strand lie in the sequence as given. The same call leads back.
    pub fn as_given(self, positions: Range<usize>) -> Range<usize> {
        if self.is_minus { self.len() - positions.end..self.len() - positions.start } else { positions }
    }

    /// The letters at `positions`, from 5' to 3'.
    pub fn letters(self, positions: Range<usize>) -> Vec<u8> {
        let letters = &self.letters[self.as_given(positions)];
        if self.is_minus { letters.iter().rev().copied().map(complement).collect() } else { letters.to_vec() }
    }

    /// Writes the number of the letter at each of `positions` to the next of `cells`.
    #[inline]
    pub(crate) fn copy_codes<'b>(self, positions: Range<usize>, cells: impl Iterator<Item = &'b mut u8>) {
        let letters = self.letters[self.as_given(positions)].iter();
        let codes = &CODES[usize::from(self.is_minus)];
        let write = |(cell, &letter): (&mut u8, &u8)| *cell = codes[usize::from(letter)];
        if self.is_minus {
            cells.zip(letters.rev()).for_each(write);
        } else {
            cells.zip(letters).for_each(write);
        }
    }

    /// The composition around `position`. A short sequence has one composition throughout.
    pub(crate) fn composition_near(self, position: i64) -> Composition {
        let length = self.len() as i64;
        let start = (position - COMPOSITION_REACH).min(length - 2 * COMPOSITION_REACH).max(0);
        let end = (start + 2 * COMPOSITION_REACH).min(length);
        let letters = &self.letters[self.as_given(start as usize..end as usize)];
        let count = |wanted: u8| letters.iter().map(|&letter| u16::from(letter == wanted)).sum::<u16>();
        let order = if self.is_minus { *b"UGCA" } else { *b"ACGU" };
        let counts = order.map(|letter| f32::from(count(letter)) + COMPOSITION_PRIOR);
        let total: f32 = counts.iter().sum();
        counts.map(|count| count / total)
    }
}
