//! The view `syntax`: a plain tree without its words.

use crate::{Join, Label, Mark, Step, Tree, TreeBuilder};

/// `tree` without its words, and for each node that is left the node of `tree` that it was.
///
/// Every leaf is a word, except the root, a leaf that is [marked](Mark::Empty), and JSON's `{}` and `[]`.
pub(super) fn without_words(tree: &Tree) -> (Tree, Vec<u32>) {
    let containers = ["{}", "[]"].map(Label::new);
    let is_word = |node: usize| {
        tree.is_leaf(node)
            && node != tree.root()
            && !containers.contains(&tree.label(node))
            && !tree.has_mark(node, Mark::Empty)
    };
    let mut builder = TreeBuilder::with_capacity(tree.len());
    let mut origins = Vec::new();
    for step in tree.walk() {
        match step {
            Step::Enter(node) | Step::Leave(node) if is_word(node) => {}
            Step::Enter(node) => builder.open(tree.label(node)),
            Step::Leave(node) => {
                builder.close_container();
                origins.push(node as u32);
            }
        }
    }
    let mut result = builder.finish().expect("the root is no word");
    if let Some(joins) = tree.joins() {
        // A node that followed a word into its class joins that class as the word did.
        let mut joins = joins.to_vec();
        for parent in 0..tree.len() {
            for siblings in tree.children(parent).windows(2) {
                if is_word(siblings[0]) && joins[siblings[1]] == Join::Sibling {
                    joins[siblings[1]] = joins[siblings[0]];
                }
            }
        }
        result = result.with_joins(origins.iter().map(|&node| joins[node as usize]).collect());
    }
    (result, origins)
}
