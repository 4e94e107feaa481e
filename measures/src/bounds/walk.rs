//! The walk around a tree, as a string.
//!
//! It has one *token* for each leaf, and two for any other node: where the walk enters it, and where it leaves. For an
//! RNA, the tokens below the root are its nucleotides.

use std::hint::select_unpredictable;

use dendrex_trees::{Label, Tree};

/// What a token stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Visit {
    #[default]
    Leaf,
    Enter,
    Leave,
}

impl Visit {
    pub const ALL: [Visit; 3] = [Visit::Leaf, Visit::Enter, Visit::Leave];
}

/// Memory for writing walks.
#[derive(Default)]
pub(super) struct Walker<T> {
    tokens: Vec<T>,
    /// For each leaf: at first the number of nodes whose leftmost leaf it is, later the place of the first of their tokens so far.
    places: Vec<u32>,
}

impl<T: Copy + Default> Walker<T> {
    /// The tokens of `tree`. `tokens_of` gives those of a label, for each [`Visit`].
    ///
    /// The nodes that share a leftmost leaf are entered just before it, the highest first. So each token's place can be
    /// counted, which is faster than a stack, whose branches cannot be predicted.
    #[inline(never)]
    pub fn walk(&mut self, tree: &Tree, mut tokens_of: impl FnMut(Label) -> [T; 3]) -> &mut [T] {
        self.places.clear();
        self.places.resize(tree.len(), 0);
        self.tokens.resize(2 * tree.len(), T::default());
        let places = &mut self.places[..];
        let tokens = &mut self.tokens[..];
        for &first in tree.leftmost_leaves() {
            places[first as usize] += 1;
        }
        let mut written = 0;
        for (node, (&label, &first)) in tree.labels().iter().zip(tree.leftmost_leaves()).enumerate() {
            let is_inner = first as usize != node;
            let [leaf, enter, leave] = tokens_of(label);
            // A leaf leaves room for the entries before it. Its own two tokens fall on one place.
            written += places[node] + u32::from(is_inner);
            places[node] = written;
            let entered = places[first as usize] - 1;
            places[first as usize] = entered;
            tokens[entered as usize] = enter;
            tokens[written as usize - 1] = select_unpredictable(is_inner, leave, leaf);
        }
        &mut tokens[..written as usize]
    }
}

#[test]
fn a_walk_is_that_of_a_recursion() {
    fn plain(tree: &Tree, node: usize, tokens: &mut Vec<Option<(Label, Visit)>>) {
        if tree.is_leaf(node) {
            return tokens.push(Some((tree.label(node), Visit::Leaf)));
        }
        tokens.push(Some((tree.label(node), Visit::Enter)));
        for child in Vec::from_iter(tree.children_reversed(node)).into_iter().rev() {
            plain(tree, child, tokens);
        }
        tokens.push(Some((tree.label(node), Visit::Leave)));
    }
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut walker = Walker::default();
    for round in 0..200 {
        let tree = dendrex_trees::random::tree(rng, 1 + round % 50, 9);
        let mut expected = Vec::new();
        plain(&tree, tree.root(), &mut expected);
        assert_eq!(walker.walk(&tree, |label| Visit::ALL.map(|visit| Some((label, visit)))), expected);
    }
}
