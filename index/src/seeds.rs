//! The terms by which a tree can be found without being compared: short words of its sequence, and small
//! pieces of its structure. Terms reach files, so they depend on labels' texts alone.

use dendrex_trees::{Kind, Step, Tree};

/// Raise this with any change to [`terms`]. Seeds of another scheme are rebuilt in memory until a compaction.
pub(crate) const SCHEME: u32 = 3;

const WORD_LETTERS: u32 = 9;
const STACK_PAIRS: u32 = 5;
/// The nodes of the subtrees that are seeds.
const RNA_SUBTREES: std::ops::RangeInclusive<usize> = 9..=80;
const PLAIN_SUBTREES: std::ops::RangeInclusive<usize> = 4..=16;
/// Marks that keep the kinds of term apart. Short terms keep tantivy's dictionary small.
const STACK: u64 = 1 << 20;
const HASHED: u64 = 1 << 24;
const SHAPE: u64 = 1 << 25;

/// A tree of `nodes` nodes is indexed under one of its seeds in this many.
pub fn sampling(nodes: usize) -> u64 {
    (nodes as u64 / 64).next_power_of_two().min(16)
}

/// The terms that a tree in the default view is indexed under, sorted. The sample is chosen by the terms
/// themselves, so that related trees keep the same ones.
pub fn terms(tree: &Tree, kind: Kind) -> Vec<u64> {
    let dropped = sampling(tree.len()) - 1;
    seeds(tree, kind, |term| mix(term) & dropped == 0)
}

/// All seeds of a tree, sorted.
pub fn query_terms(tree: &Tree, kind: Kind) -> Vec<u64> {
    seeds(tree, kind, |_| true)
}

/// Whether `term` stands for the shape of a part of an RNA, whatever its letters.
pub fn is_shape(term: u64) -> bool {
    term & SHAPE != 0
}

fn seeds(tree: &Tree, kind: Kind, is_kept: impl Fn(u64) -> bool) -> Vec<u64> {
    let mut terms = Vec::new();
    match kind {
        Kind::Rna => {
            let paired = |node: usize| u64::from(tree.label(node).as_pair().is_some());
            add_subtrees(tree, RNA_SUBTREES, paired, &mut terms);
            terms.iter_mut().for_each(|term| *term |= SHAPE);
            add_words(tree, &mut terms);
            add_stacks(tree, &mut terms);
        }
        Kind::Tree => {
            let labels: Vec<u64> =
                tree.labels().iter().map(|label| crc32fast::hash(label.text().as_bytes()).into()).collect();
            add_families(tree, &labels, &mut terms);
            add_subtrees(tree, PLAIN_SUBTREES, |node| labels[node], &mut terms);
        }
    }
    terms.retain(|&term| is_kept(term));
    terms.sort_unstable();
    terms.dedup();
    terms
}

/// The last few letters, two bits each, and how many in a row were known.
#[derive(Default)]
struct Window {
    bits: u64,
    known: u32,
}

impl Window {
    /// Takes a letter, and gives the last `width` if they are all known.
    fn push(&mut self, letter: u8, width: u32) -> Option<u64> {
        // These two bits of their codes tell the four letters apart.
        self.bits = self.bits << 2 | u64::from(letter >> 1 & 3);
        self.known = if matches!(letter, b'A' | b'C' | b'G' | b'U') { self.known + 1 } else { 0 };
        (self.known >= width).then_some(self.bits & ((1 << (2 * width)) - 1))
    }
}

/// Adds each run of [`WORD_LETTERS`] letters of the sequence.
fn add_words(tree: &Tree, terms: &mut Vec<u64>) {
    let letters = tree.walk().filter_map(|step| match step {
        Step::Enter(node) => tree.label(node).as_base().or(tree.label(node).as_pair().map(|pair| pair.0)),
        Step::Leave(node) => tree.label(node).as_pair().map(|pair| pair.1),
    });
    let mut window = Window::default();
    terms.extend(letters.filter_map(|letter| window.push(letter, WORD_LETTERS)));
}

/// Adds each stack of [`STACK_PAIRS`] pairs, by its letters.
fn add_stacks(tree: &Tree, terms: &mut Vec<u64>) {
    let mut window = Window::default();
    for node in 0..tree.len() {
        if node == 0 || !is_only_child(tree, node - 1) {
            window.known = 0;
        }
        let (five, three) = tree.label(node).as_pair().unwrap_or_default();
        window.push(five, 1);
        terms.extend(window.push(three, 2 * STACK_PAIRS).map(|stack| STACK | stack));
    }
}

/// Adds each node with its parent and the sibling after it, or else its grandparent.
fn add_families(tree: &Tree, labels: &[u64], terms: &mut Vec<u64>) {
    let parents = tree.parents();
    for parent in 0..tree.len() {
        let mut third =
            labels.get(parents[parent] as usize).filter(|_| parent != tree.root()).map_or(0, |label| !label);
        for child in tree.children_reversed(parent) {
            terms.push(hashed([labels[parent], labels[child], third].into_iter()));
            third = labels[child];
        }
    }
}

/// Adds each complete subtree with a size in `sizes` that is not its parent's only child.
fn add_subtrees(
    tree: &Tree,
    sizes: std::ops::RangeInclusive<usize>,
    label: impl Fn(usize) -> u64,
    terms: &mut Vec<u64>,
) {
    for root in (0..tree.len()).filter(|&node| sizes.contains(&tree.size(node)) && !is_only_child(tree, node))
    {
        terms
            .push(hashed((tree.leftmost(root)..=root).map(|node| label(node) << 8 ^ tree.size(node) as u64)));
    }
}

fn is_only_child(tree: &Tree, node: usize) -> bool {
    node < tree.root() && tree.leftmost(node + 1) == tree.leftmost(node)
}

fn hashed(parts: impl Iterator<Item = u64>) -> u64 {
    HASHED | parts.fold(1, |hash, part| mix(hash ^ part)) >> 40
}

fn mix(number: u64) -> u64 {
    let product = (number ^ number >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}
