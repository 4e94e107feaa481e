//! How well the base pairs of a prediction agree with those of a known structure.

use dendrex_trees::Rna;

/// The pairs of two RNAs of one length, pseudoknots included. A share of no pairs is 0, as in ViennaRNA.
#[derive(Clone, Copy)]
pub(super) struct PairCounts {
    predicted: usize,
    known: usize,
    shared: usize,
}

impl PairCounts {
    /// `None` if the lengths differ, since positions then do not correspond.
    pub(super) fn new(predicted: &Rna, known: &Rna) -> Option<PairCounts> {
        if predicted.len() != known.len() {
            return None;
        }
        let is_known = |&(five, three): &(u32, u32)| {
            known.partner(five as usize) == Some(three as usize)
                || known.pseudoknots().binary_search(&(five, three)).is_ok()
        };
        Some(PairCounts {
            predicted: pairs(predicted).count(),
            known: pairs(known).count(),
            shared: pairs(predicted).filter(is_known).count(),
        })
    }

    /// The number of pairs that only one of the two has.
    pub(super) fn distance(self) -> u64 {
        (self.predicted + self.known - 2 * self.shared) as u64
    }

    pub(super) fn precision(self) -> f64 {
        share(self.shared, self.predicted)
    }

    pub(super) fn recall(self) -> f64 {
        share(self.shared, self.known)
    }

    pub(super) fn f1(self) -> f64 {
        share(2 * self.shared, self.predicted + self.known)
    }
}

fn pairs(rna: &Rna) -> impl Iterator<Item = (u32, u32)> {
    rna.nested_pairs().chain(rna.pseudoknots().iter().copied())
}

fn share(part: usize, whole: usize) -> f64 {
    if whole == 0 { 0.0 } else { part as f64 / whole as f64 }
}
