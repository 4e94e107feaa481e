//! What a bound needs to know about each target label, computed when the label is first met.

use dendrex_trees::Tree;

use crate::symbols::Alphabet;

/// All rows are forgotten between targets once they take this many bytes.
const MEMORY: usize = 32 << 20;

/// A row of values for each symbol of an alphabet that grows with the targets.
pub(super) struct Profile<T> {
    of_query: Alphabet,
    alphabet: Alphabet,
    values: Vec<T>,
    /// The number of symbols that have their rows.
    rows: usize,
}

impl<T> Profile<T> {
    /// `alphabet` holds the labels of the query.
    pub fn new(alphabet: Alphabet) -> Profile<T> {
        Profile { of_query: alphabet.clone(), alphabet, values: Vec::new(), rows: 0 }
    }

    /// Bounds the memory. Symbols from before this call must not be used again.
    pub fn trim(&mut self) {
        if size_of_val(&self.values[..]) > MEMORY {
            *self = Profile::new(self.of_query.clone());
        }
    }

    /// Replaces `symbols` with those of the tree's nodes.
    pub fn encode(&mut self, tree: &Tree, symbols: &mut Vec<u32>) {
        self.alphabet.encode(tree, symbols);
    }

    /// Has `append_row` make the row of each symbol that lacks one.
    pub fn extend(&mut self, mut append_row: impl FnMut(&Alphabet, u32, &mut Vec<T>)) {
        for symbol in self.rows..self.alphabet.symbol_count() {
            append_row(&self.alphabet, symbol as u32, &mut self.values);
        }
        self.rows = self.alphabet.symbol_count();
    }

    /// The rows, end to end.
    pub fn rows(&self) -> &[T] {
        &self.values
    }
}
