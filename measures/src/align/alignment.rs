//! The aligned tree, with its blanks.

use dendrex_trees::{Label, Tree};

use crate::Mapping;

/// A node of an alignment: a query node over a target node, by postorder number. `None` is a blank.
pub type AlignedNode = (Option<u32>, Option<u32>);

/// Two trees laid over each other. Removing the nodes where one of them has a blank leaves that tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alignment {
    /// In the units of the costs.
    pub cost: i64,
    /// The columns without a blank.
    pub mapping: Mapping,
    /// The aligned tree, with empty labels.
    pub shape: Tree,
    /// What each node of `shape` holds; never two blanks.
    pub columns: Vec<AlignedNode>,
}

impl Alignment {
    /// The alignment that has `columns` in postorder. Each takes as few children as its nodes' subtrees need.
    pub(super) fn new(query: &Tree, target: &Tree, cost: i64, columns: Vec<AlignedNode>) -> Alignment {
        let mut indexes = [Vec::with_capacity(query.len()), Vec::with_capacity(target.len())];
        let mut leftmost: Vec<u32> = Vec::with_capacity(columns.len());
        for (index, column) in columns.iter().enumerate() {
            let mut needed = if index + 1 == columns.len() { 0 } else { index };
            for ((node, tree), indexes) in
                [(column.0, query), (column.1, target)].into_iter().zip(&mut indexes)
            {
                if let Some(node) = node {
                    indexes.push(index);
                    needed = needed.min(indexes[tree.leftmost(node as usize)]);
                }
            }
            let mut start = index;
            while start > needed {
                start = leftmost[start - 1] as usize;
            }
            leftmost.push(start as u32);
        }
        let shape = Tree::from_postorder(vec![Label::EMPTY; columns.len()], leftmost).expect("subtrees nest");
        let mapping = Mapping::new(columns.iter().filter_map(|column| column.0.zip(column.1)).collect());
        Alignment { cost, mapping, shape, columns }
    }

    /// The aligned tree for display, labelled `a|b`, with `-` for a blank.
    pub fn labelled(&self, query: &Tree, target: &Tree) -> Tree {
        let text = |tree: &Tree, node: Option<u32>| node.map_or("-", |node| tree.label(node as usize).text());
        self.shape.relabelled(|index, _| {
            let (from, to) = self.columns[index];
            Label::new(&format!("{}|{}", text(query, from), text(target, to)))
        })
    }
}
