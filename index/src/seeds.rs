//! The terms by which a tree can be found without being compared: short words of its sequence, and its small
//! subtrees. Terms reach files, so they depend on labels' texts alone.

use dendrex_trees::{Kind, Label, Step, Tree};

/// Raise this with any change to [`terms`]. Seeds of another scheme are rebuilt in memory until a compaction.
pub const SCHEME: u32 = 1;

const WORD_LETTERS: u32 = 12;
/// One word in this many is kept, chosen by its letters, so that two sequences keep the same ones.
const WORD_SAMPLING: u64 = 8;
/// Marks the terms of subtrees. Short terms keep tantivy's dictionary small.
const SUBTREE: u64 = 1 << 32;

/// The distinct terms of a tree in the default view, sorted.
pub fn terms(tree: &Tree, kind: Kind) -> Vec<u64> {
    let mut terms = Vec::new();
    match kind {
        Kind::Rna => {
            add_words(tree, &mut terms);
            add_subtrees(tree, 12..=24, |label| u64::from(label.as_pair().is_some()), &mut terms);
        }
        Kind::Tree => {
            add_subtrees(tree, 2..=6, |label| crc32fast::hash(label.text().as_bytes()).into(), &mut terms)
        }
    }
    terms.sort_unstable();
    terms.dedup();
    terms
}

fn add_words(tree: &Tree, terms: &mut Vec<u64>) {
    let letters = tree.walk().filter_map(|step| match step {
        Step::Enter(node) => tree.label(node).as_base().or(tree.label(node).as_pair().map(|pair| pair.0)),
        Step::Leave(node) => tree.label(node).as_pair().map(|pair| pair.1),
    });
    let (mut word, mut known) = (0, 0);
    for letter in letters {
        let bits = b"ACGU".iter().position(|&base| base == letter);
        word = (word << 2 | bits.unwrap_or(0) as u64) & ((1 << (2 * WORD_LETTERS)) - 1);
        known = if bits.is_some() { known + 1 } else { 0 };
        if known >= WORD_LETTERS && mix(word).is_multiple_of(WORD_SAMPLING) {
            terms.push(word);
        }
    }
}

/// Adds a term for each complete subtree with a size in `sizes` that is not its parent's only child.
fn add_subtrees(
    tree: &Tree,
    sizes: std::ops::RangeInclusive<usize>,
    weigh: impl Fn(Label) -> u64,
    terms: &mut Vec<u64>,
) {
    let only_child = |node: usize| node < tree.root() && tree.leftmost(node + 1) == tree.leftmost(node);
    for node in (0..tree.len()).filter(|&node| sizes.contains(&tree.size(node)) && !only_child(node)) {
        let step = |hash, node| mix(hash ^ weigh(tree.label(node)) << 8 ^ tree.size(node) as u64);
        terms.push(SUBTREE | (tree.leftmost(node)..=node).fold(0, step) >> 32);
    }
}

fn mix(number: u64) -> u64 {
    let product = (number ^ number >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}
