//! A mapping as a list of operations that turn the query into the target.

use dendrex_trees::{Label, Tree};

use crate::{Costs, Mapping};

/// A node of the tree being edited, by postorder number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A node of the query.
    Query(u32),
    /// The node that was inserted for this node of the target.
    Inserted(u32),
}

/// One step of an edit script. Nodes are postorder numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Gives a query node the label of its partner. The two are equal only where keeping a label is not free.
    Rename {
        /// The query node.
        node: u32,
        /// The target node that it becomes.
        partner: u32,
        /// The new label.
        label: Label,
        /// In the units of the costs.
        cost: i64,
    },
    /// Removes a query node. Its children take its place.
    Delete {
        /// The query node.
        node: u32,
        /// In the units of the costs.
        cost: i64,
    },
    /// Adds a node in place of the `adopted` children of `parent` from `position` on, which become its own.
    Insert {
        /// The target node.
        node: u32,
        /// Its label.
        label: Label,
        /// `None` for a new root, which adopts whatever trees there are.
        parent: Option<Node>,
        /// How many children of `parent` come before it.
        position: u32,
        /// How many children it takes over.
        adopted: u32,
        /// In the units of the costs.
        cost: i64,
    },
}

impl Operation {
    /// In the units of the costs.
    pub fn cost(&self) -> i64 {
        let (Operation::Rename { cost, .. }
        | Operation::Delete { cost, .. }
        | Operation::Insert { cost, .. }) = self;
        *cost
    }
}

/// The operations that turn `query` into `target` along a valid `mapping`, in linear time.
///
/// Renames come first, then deletions, then insertions, each in preorder. Their costs add up to
/// [`Mapping::cost`]. After the root is deleted the tree is a forest for a while.
///
/// ```
/// use dendrex_measures::script::{Operation, edit_script};
/// use dendrex_measures::{Costs, Mapping};
/// use dendrex_trees::formats::parse_tree;
///
/// let (query, target) = (parse_tree("{r{x}{y}}").unwrap(), parse_tree("{r{x}}").unwrap());
/// let script = edit_script(&query, &target, &Mapping::new(vec![(0, 0), (2, 1)]), &Costs::default());
/// assert_eq!(script, [Operation::Delete { node: 1, cost: 1 }]);
/// ```
pub fn edit_script(query: &Tree, target: &Tree, mapping: &Mapping, costs: &Costs) -> Vec<Operation> {
    let mut partners = vec![None; query.len()];
    let mut origins = vec![None; target.len()];
    for &(node, partner) in mapping.pairs() {
        partners[node as usize] = Some(partner);
        origins[partner as usize] = Some(node);
    }
    let mut script = Vec::new();
    let mut deletions = Vec::new();
    for node in query.preorder() {
        let from = query.label(node as usize);
        let Some(partner) = partners[node as usize] else {
            deletions.push(Operation::Delete { node, cost: costs.delete(from) });
            continue;
        };
        let label = target.label(partner as usize);
        let cost = costs.rename(from, label);
        if label != from || cost != 0 {
            script.push(Operation::Rename { node, partner, label, cost });
        }
    }
    script.extend(deletions);
    script.extend(insertions(target, &origins, costs));
    script
}

/// In preorder a node's parent and earlier siblings are complete, and none of its descendants is inserted yet.
fn insertions(target: &Tree, origins: &[Option<u32>], costs: &Costs) -> impl Iterator<Item = Operation> {
    let parents = target.parents();
    let mut degrees = vec![0; target.len()];
    let mut positions = vec![0; target.len()];
    let mut adopted = vec![0; target.len()];
    for node in 0..target.root() {
        let parent = parents[node] as usize;
        positions[node] = degrees[parent];
        degrees[parent] += 1;
        adopted[parent] += if origins[node].is_some() { 1 } else { adopted[node] };
    }
    target.preorder().into_iter().filter(|&node| origins[node as usize].is_none()).map(move |node| {
        let label = target.label(node as usize);
        let parent = parents[node as usize];
        Operation::Insert {
            node,
            label,
            parent: (parent != node)
                .then(|| origins[parent as usize].map_or(Node::Inserted(parent), Node::Query)),
            position: positions[node as usize],
            adopted: adopted[node as usize],
            cost: costs.insert(label),
        }
    })
}
