//! An RNA secondary structure and its `bases` tree.

use crate::pseudoknots::{UNPAIRED, remove_crossing_pairs};
use crate::{Label, Tree};

/// An RNA secondary structure of at least one nucleotide. Positions count from 0.
///
/// The pairs are split in two: a largest non-crossing set, which makes the tree, and the pseudoknot pairs.
/// Of several largest sets, the tree has the one that keeps the pair that opens first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rna {
    sequence: Option<Vec<u8>>,
    partners: Vec<u32>,
    pseudoknots: Vec<(u32, u32)>,
    strand_starts: Vec<u32>,
}

/// Why some letters and pairs are not an RNA structure. Positions in the messages count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RnaError {
    /// No nucleotides.
    #[error("the structure is empty")]
    Empty,
    /// The sequence and the structure disagree.
    #[error("the sequence has {sequence} letters but the structure has {structure} positions")]
    Lengths {
        /// Letters in the sequence.
        sequence: usize,
        /// Positions in the structure.
        structure: usize,
    },
    /// Something other than a letter in the sequence.
    #[error("position {} of the sequence is not a letter", .0 + 1)]
    NotALetter(usize),
    /// A position beyond the last nucleotide.
    #[error("position {} is outside the structure", .0 + 1)]
    Outside(usize),
    /// A base with two partners, or paired with itself.
    #[error("base {} is paired twice", .0 + 1)]
    PairedTwice(usize),
    /// So many stacks cross that choosing the tree's pairs would take too long.
    #[error("{0} stacks of pairs cross in one pseudoknot, which is over the limit")]
    TooKnotted(usize),
}

#[allow(clippy::len_without_is_empty, reason = "a structure is never empty")]
impl Rna {
    /// A structure of `length` nucleotides. Pairs come in any order and may cross.
    /// Letters are upper-cased and T reads as U.
    pub fn new(sequence: Option<&[u8]>, length: usize, pairs: &[(u32, u32)]) -> Result<Rna, RnaError> {
        if length == 0 {
            return Err(RnaError::Empty);
        }
        let sequence = sequence.map(|letters| normalised(letters, length)).transpose()?;
        let mut partners = vec![UNPAIRED; length];
        for (base, partner) in pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            match partners.get_mut(base as usize) {
                None => return Err(RnaError::Outside(base as usize)),
                Some(slot) if *slot != UNPAIRED => return Err(RnaError::PairedTwice(base as usize)),
                Some(slot) => *slot = partner,
            }
        }
        let pseudoknots =
            remove_crossing_pairs(&mut partners).map_err(|knot| RnaError::TooKnotted(knot.stacks))?;
        Ok(Rna { sequence, partners, pseudoknots, strand_starts: Vec::new() })
    }

    /// The same structure made of several strands: `starts` has the first position of each but the first.
    pub fn with_strand_starts(mut self, mut starts: Vec<u32>) -> Rna {
        starts.retain(|&start| start > 0 && (start as usize) < self.len());
        starts.sort_unstable();
        starts.dedup();
        self.strand_starts = starts;
        self
    }

    /// The inverse of [`bases_tree`](Self::bases_tree) and [`pseudoknots`](Self::pseudoknots), or `None`
    /// if the parts are not those of an RNA.
    pub fn from_bases_tree(tree: &Tree, has_sequence: bool, pseudoknots: Vec<(u32, u32)>) -> Option<Rna> {
        let labels = &tree.labels()[..tree.root()];
        let length = labels.len() + labels.iter().filter(|label| label.as_pair().is_some()).count();
        let mut letters = vec![0; length];
        let mut partners = vec![UNPAIRED; length];
        // Postorder read backwards meets the nodes' last nucleotides from the 3' end down.
        let mut position = length;
        let mut open = Vec::new();
        for (node, label) in labels.iter().enumerate().rev() {
            position -= 1;
            letters[position] = match label.as_pair() {
                Some((first, last)) => {
                    open.push((tree.leftmost(node), first, position));
                    last
                }
                None => label.as_base().filter(|_| tree.is_leaf(node))?,
            };
            while let Some((_, letter, partner)) = open.pop_if(|pair| pair.0 == node) {
                position -= 1;
                letters[position] = letter;
                partners[position] = partner as u32;
                partners[partner] = position as u32;
            }
        }
        let free = |base: u32| partners.get(base as usize) == Some(&UNPAIRED);
        let valid = !letters.is_empty() && pseudoknots.iter().all(|&(a, b)| a < b && free(a) && free(b));
        let sequence = has_sequence.then_some(letters);
        valid.then_some(Rna { sequence, partners, pseudoknots, strand_starts: Vec::new() })
    }

    /// The number of nucleotides.
    pub fn len(&self) -> usize {
        self.partners.len()
    }

    /// The upper-case letters, if the record had any.
    pub fn sequence(&self) -> Option<&[u8]> {
        self.sequence.as_deref()
    }

    /// The letter at `position`; `N` without a sequence.
    #[inline]
    pub fn letter(&self, position: usize) -> u8 {
        self.sequence.as_ref().map_or(b'N', |letters| letters[position])
    }

    /// The partner of `position` in the non-crossing set.
    #[inline]
    pub fn partner(&self, position: usize) -> Option<usize> {
        let partner = self.partners[position];
        (partner != UNPAIRED).then_some(partner as usize)
    }

    /// The non-crossing pairs, by their 5' base.
    pub fn nested_pairs(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        (0..)
            .zip(self.partners.iter().copied())
            .filter(|&(base, partner)| partner != UNPAIRED && base < partner)
    }

    /// The pairs left out of the tree, by their 5' base.
    pub fn pseudoknots(&self) -> &[(u32, u32)] {
        &self.pseudoknots
    }

    /// The first position of each strand but the first.
    pub fn strand_starts(&self) -> &[u32] {
        &self.strand_starts
    }

    /// The tree of the view `bases`: `root`, a node for each pair and a leaf for each unpaired base.
    pub fn bases_tree(&self) -> Tree {
        self.tree_labelled(|start, end, paired| {
            let pair = Label::pair(self.letter(start), self.letter(end));
            let base = Label::base(self.letter(end));
            std::hint::select_unpredictable(paired, pair, base)
        })
    }

    /// The shape of [`bases_tree`](Self::bases_tree), labelled by `label(first base, last base, is a pair)`.
    pub(crate) fn tree_labelled(&self, label: impl Fn(usize, usize, bool) -> Label) -> Tree {
        // A node is numbered where it ends. An opening base writes a node too, which the next position writes
        // over; that spares a branch that no CPU predicts.
        let mut labels = vec![Label::ROOT; self.len() + 1];
        let mut leftmost = vec![0; self.len() + 1];
        let mut ended_before = vec![0; self.len()];
        let mut ended = 0;
        for (position, &partner) in self.partners.iter().enumerate() {
            let start = position.min(partner as usize);
            let paired = partner != UNPAIRED;
            ended_before[position] = ended as u32;
            labels[ended] = label(start, position, paired);
            leftmost[ended] = ended_before[start];
            ended += usize::from(!paired | (start < position));
        }
        labels[ended] = Label::ROOT;
        leftmost[ended] = 0;
        labels.truncate(ended + 1);
        leftmost.truncate(ended + 1);
        Tree::from_valid_postorder(labels, leftmost)
    }
}

fn normalised(letters: &[u8], length: usize) -> Result<Vec<u8>, RnaError> {
    if letters.len() != length {
        return Err(RnaError::Lengths { sequence: letters.len(), structure: length });
    }
    let upper = letters.iter().map(u8::to_ascii_uppercase);
    let letters: Vec<u8> = upper.map(|letter| if letter == b'T' { b'U' } else { letter }).collect();
    // A count, unlike a search, vectorises.
    if letters.iter().filter(|letter| letter.is_ascii_uppercase()).count() == length {
        return Ok(letters);
    }
    Err(RnaError::NotALetter(letters.iter().take_while(|letter| letter.is_ascii_uppercase()).count()))
}
