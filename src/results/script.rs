//! Edit scripts in the positions that users see.

use std::fmt;

use dendrex_measures::script::{self as inner, edit_script};
use dendrex_measures::{Costs, Mapping};
use dendrex_pictures::Locus;
use dendrex_trees::{Label, Step, Tree, TreeBuilder, Viewed};

use super::detail::loci;

/// One step of an edit script. It displays as, for instance, `rename q3 a to t4 b (1)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edit {
    /// What is done.
    pub operation: Operation,
    /// The node that is renamed, deleted or inserted.
    pub node: Node,
    /// Its cost, or its score if the method gives scores. Except under `Homology`, they add up to the hit's.
    pub value: f64,
}

/// What an [`Edit`] does to its node.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// Gives a query node the label of this target node. The labels are equal only where keeping one has a value.
    Rename(Node),
    /// Removes a query node. Its children take its place.
    Delete,
    /// Adds a target node.
    #[non_exhaustive]
    Insert {
        /// A query node or one inserted earlier; `None` at the top.
        parent: Option<Node>,
        /// Which child of `parent` it becomes, from 1.
        child: u32,
        /// How many children of `parent`, from that one on, become its own.
        adopts: u32,
    },
}

/// A node of the query or of the target. It displays as its side and position, such as `q3` or `t4`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// Whether it is a node of the target.
    pub in_target: bool,
    /// Its position, as in [`Detail`](crate::Detail).
    pub position: u32,
    /// Its label.
    pub label: String,
}

impl Edit {
    /// `rename`, `delete` or `insert`; or `match` for a rename that keeps the label.
    pub fn name(&self) -> &'static str {
        match &self.operation {
            Operation::Rename(to) if to.label == self.node.label => "match",
            Operation::Rename(_) => "rename",
            Operation::Delete => "delete",
            Operation::Insert { .. } => "insert",
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", if self.in_target { 't' } else { 'q' }, self.position)
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let labelled = |node: &Node| {
            let is_word =
                !node.label.is_empty() && node.label.chars().all(|c| c.is_alphanumeric() || c == '_');
            if is_word { format!("{node} {}", node.label) } else { format!("{node} {:?}", node.label) }
        };
        write!(formatter, "{} {}", self.name(), labelled(&self.node))?;
        match &self.operation {
            Operation::Rename(to) if to.label == self.node.label => write!(formatter, " with {to}")?,
            Operation::Rename(to) => write!(formatter, " to {}", labelled(to))?,
            Operation::Delete => {}
            Operation::Insert { parent, child, adopts } => {
                match parent {
                    Some(parent) => write!(formatter, " as child {child} of {parent}")?,
                    None => write!(formatter, " at the top")?,
                }
                if *adopts > 0 {
                    write!(formatter, ", adopting {adopts}")?;
                }
            }
        }
        write!(formatter, " ({})", self.value)
    }
}

/// The nodes of a region under an added root, since a region may be empty or a forest.
struct Region<'a> {
    viewed: &'a Viewed,
    locus: Option<Locus>,
    in_target: bool,
    tree: Tree,
    /// For each node of `tree` but the root, its number in `viewed`.
    origins: Vec<u32>,
}

impl<'a> Region<'a> {
    fn new(viewed: &'a Viewed, locus: Option<Locus>, nodes: Option<&[u32]>, in_target: bool) -> Region<'a> {
        let origins: Vec<u32> =
            nodes.map_or_else(|| (0..viewed.tree.len() as u32).collect(), <[u32]>::to_vec);
        let mut builder = TreeBuilder::with_capacity(origins.len() + 1);
        builder.open(Label::EMPTY);
        for step in viewed.tree.walk() {
            match step {
                Step::Enter(node) | Step::Leave(node) if origins.binary_search(&(node as u32)).is_err() => {}
                Step::Enter(node) => builder.open(viewed.tree.label(node)),
                Step::Leave(_) => drop(builder.close()),
            }
        }
        builder.close();
        Region {
            viewed,
            locus,
            in_target,
            tree: builder.finish().expect("the added root closes last"),
            origins,
        }
    }

    fn number(&self, origin: u32) -> Option<u32> {
        self.origins.binary_search(&origin).ok().map(|number| number as u32)
    }

    /// `None` for the added root.
    fn node(&self, number: u32) -> Option<Node> {
        let origin = *self.origins.get(number as usize)?;
        let label = self.viewed.tree.label(origin as usize).text().to_owned();
        Some(Node { in_target: self.in_target, position: position(self.viewed, self.locus, origin), label })
    }
}

/// The first position of `node`, or 0 if it has none.
pub(super) fn position(viewed: &Viewed, locus: Option<Locus>, node: u32) -> u32 {
    let Some(span) = viewed.spans(node as usize).next() else { return 0 };
    locus.map_or(span.start, |locus| locus.position(span.start as usize - 1) as u32)
}

/// If `root_is_free`, the measure charges nothing for the label of the query's root.
pub(super) fn script(detail: &dendrex_queries::Detail, costs: &Costs, root_is_free: bool) -> Vec<Edit> {
    let found = &detail.found;
    let [query_locus, target_locus] = loci(detail);
    let query = Region::new(&detail.query, query_locus, found.query_region.as_deref(), false);
    let target = Region::new(&detail.target, target_locus, found.target_region.as_deref(), true);
    let pairs =
        found.mapping.pairs().iter().filter_map(|&(from, to)| query.number(from).zip(target.number(to)));
    let mapping =
        Mapping::new(pairs.chain([(query.tree.root() as u32, target.tree.root() as u32)]).collect());

    let free_root = query.number(query.viewed.tree.root() as u32).filter(|_| root_is_free);
    let edit = |step: inner::Operation| {
        let (node, operation) = match step {
            inner::Operation::Rename { node, .. } if Some(node) == free_root => return None,
            inner::Operation::Rename { node, partner, .. } => {
                (query.node(node)?, Operation::Rename(target.node(partner)?))
            }
            inner::Operation::Delete { node, .. } => (query.node(node)?, Operation::Delete),
            inner::Operation::Insert { node, parent, position, adopted, .. } => {
                let parent = parent.and_then(|parent| match parent {
                    inner::Node::Query(parent) => query.node(parent),
                    inner::Node::Inserted(parent) => target.node(parent),
                });
                (target.node(node)?, Operation::Insert { parent, child: position + 1, adopts: adopted })
            }
        };
        Some(Edit { operation, node, value: costs.value(step.cost()).to_f64() })
    };
    edit_script(&query.tree, &target.tree, &mapping, costs).into_iter().filter_map(edit).collect()
}
