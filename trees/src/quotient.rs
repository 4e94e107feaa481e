//! A tree's classes, and the tree that they form.

use crate::{Join, Label, Part, Step, Tree, TreeBuilder};

/// How to find the classes of a tree that has none of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassRule {
    /// Maximal non-branching paths: an only child joins its parent.
    Paths,
    /// For a tree with a node for each pair and unpaired base: the root, each maximal stack of pairs and
    /// each maximal run of unpaired bases.
    StacksAndRuns,
}

/// The tree of classes. Each class is a connected piece of the tree, or several such pieces side by side.
#[derive(Clone, Debug)]
pub struct Quotient {
    /// One node for each class, with empty labels.
    pub shape: Tree,
    /// For each class, its members in postorder.
    pub members: Vec<Vec<u32>>,
}

impl Quotient {
    /// The classes of `tree`: its own if it has any, otherwise those of `rule`.
    pub fn of(tree: &Tree, rule: ClassRule) -> Quotient {
        let parents = tree.parents();
        let full_view = is_full_view(tree);
        let join = |node: usize| match tree.joins() {
            Some(joins) => joins[node],
            None => rule.join(tree, node, parents[node] as usize, full_view),
        };
        // Classes are numbered here in preorder of their first members.
        let mut class_of = vec![0; tree.len()];
        let mut class_children: Vec<Vec<usize>> = vec![Vec::new()];
        for node in tree.preorder().into_iter().skip(1).map(|node| node as usize) {
            let parent = parents[node] as usize;
            class_of[node] = match join(node) {
                Join::Parent => class_of[parent],
                Join::Sibling if tree.leftmost(node) > tree.leftmost(parent) => {
                    class_of[tree.leftmost(node) - 1]
                }
                _ => {
                    let class = class_children.len();
                    class_children[class_of[parent]].push(class);
                    class_children.push(Vec::new());
                    class
                }
            };
        }
        let (shape, postorder) = shape_of(&class_children);
        let mut members = vec![Vec::new(); shape.len()];
        for (node, &class) in class_of.iter().enumerate() {
            members[postorder[class]].push(node as u32);
        }
        Quotient { shape, members }
    }

    /// The members of `class` under one added root with the empty label, since a class may be a forest.
    /// Node `k` of the result is `members[class][k]`.
    pub fn support(&self, tree: &Tree, class: usize) -> Tree {
        let members = &self.members[class];
        let labels = members.iter().map(|&node| tree.label(node as usize)).chain([Label::EMPTY]);
        let first =
            |&node: &u32| members.partition_point(|&other| (other as usize) < tree.leftmost(node as usize));
        let leftmost = members.iter().map(|node| first(node) as u32).chain([0]);
        Tree::from_postorder(labels.collect(), leftmost.collect()).expect("any subset of nodes is a forest")
    }
}

impl ClassRule {
    fn join(self, tree: &Tree, node: usize, parent: usize, full_view: bool) -> Join {
        let only_child = tree.size(parent) == tree.size(node) + 1;
        let unpaired = |node: usize| tree.is_leaf(node) && !is_pair(tree.label(node), full_view);
        match self {
            ClassRule::Paths if only_child => Join::Parent,
            ClassRule::StacksAndRuns if unpaired(node) && node > 0 && unpaired(node - 1) => Join::Sibling,
            ClassRule::StacksAndRuns if only_child && !unpaired(node) && parent != tree.root() => {
                Join::Parent
            }
            _ => Join::New,
        }
    }
}

/// A pair that encloses nothing is a leaf too; the views `bases` and `full` tell it by its label.
fn is_pair(label: Label, full_view: bool) -> bool {
    if full_view { label == Part::Paired.label() } else { label.as_pair().is_some() }
}

/// `P` alone does not tell: in the view `bases` it is the letter of a modified nucleotide.
fn is_full_view(tree: &Tree) -> bool {
    let labels = [Part::Paired.label(), Part::Unpaired.label(), Label::ROOT];
    tree.labels().iter().all(|label| labels.contains(label))
}

/// The tree with these children lists, rooted at 0, and each entry's postorder number in it.
fn shape_of(children: &[Vec<usize>]) -> (Tree, Vec<usize>) {
    let mut builder = TreeBuilder::with_capacity(children.len());
    let mut postorder = vec![0; children.len()];
    let mut pending = vec![Step::Enter(0)];
    while let Some(step) = pending.pop() {
        match step {
            Step::Enter(class) => {
                builder.open(Label::EMPTY);
                pending.push(Step::Leave(class));
                pending.extend(children[class].iter().rev().map(|&child| Step::Enter(child)));
            }
            Step::Leave(class) => postorder[class] = builder.close().expect("it was opened"),
        }
    }
    (builder.finish().expect("the classes form one tree"), postorder)
}
