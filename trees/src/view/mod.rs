//! The tree that a record is compared as, and where its nodes lie in the record.

mod element;
mod knots;
mod loops;
mod sorted;
mod spans;
mod syntax;
mod topology;

use std::fmt;
use std::str::FromStr;

use crate::{Body, Kind, Label, Rna, Tree};

pub use element::{Element, Part};
pub use knots::KnotBase;
pub use spans::{Span, Viewed};

/// The tree made from a record. Those from `Full` to `Coarse` are RNAdistance's, and ignore the sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum View {
    /// A node for each base pair and unpaired base, labelled by its letters. A plain tree is as it was read.
    #[default]
    Bases,
    /// The same shape, labelled only `P` for a pair or `U` for an unpaired base.
    Full,
    /// A weighted node for each stack and each run of unpaired bases, such as `P4` and `U5`.
    Hit,
    /// A weighted node for each stem and each loop, such as `S4` and `H5`.
    Weighted,
    /// An unweighted node for each stem and each loop but the exterior one, such as `S` and `H`.
    Coarse,
    /// As `Bases`, but a base of a pseudoknot has its side in its label, and the leaf `&` parts strands.
    Knots,
    /// A phylogeny's unrooted topology, in a canonical form.
    Topology,
    /// A plain tree without its words.
    Syntax,
}

/// A name that no [`View`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no view {0:?}; the views are {names}", names = View::ALL.map(View::name).join(", "))]
pub struct UnknownView(String);

/// Everything that decides which tree a record is compared as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Viewpoint {
    /// A view that does not [suit](View::suits) a record counts as `Bases`.
    pub view: View,
    /// Read every letter of an RNA as `N`, because the other side has no sequence.
    pub shape_only: bool,
    /// Order every node's children by the text of their labels, then by their own sorted children.
    ///
    /// Nodes keep their positions in the record, and the classes that their file gave; but a class of
    /// siblings is split where the new order puts a stranger between them.
    pub sort_children: bool,
}

impl View {
    /// Every view.
    pub const ALL: [View; 8] = {
        use View::*;
        [Bases, Full, Hit, Weighted, Coarse, Knots, Topology, Syntax]
    };

    /// Whether it is made from records of this kind.
    pub fn suits(self, kind: Kind) -> bool {
        match self {
            View::Bases => true,
            View::Topology | View::Syntax => kind == Kind::Tree,
            _ => kind == Kind::Rna,
        }
    }

    /// Whether the labels of an RNA have its letters.
    pub fn has_letters(self) -> bool {
        matches!(self, View::Bases | View::Knots)
    }

    /// Whether an RNA has a node for each pair and each unpaired base.
    pub fn is_by_base(self) -> bool {
        matches!(self, View::Bases | View::Full | View::Knots)
    }

    /// The name that users know it by.
    pub fn name(self) -> &'static str {
        match self {
            View::Bases => "bases",
            View::Full => "full",
            View::Hit => "hit",
            View::Weighted => "weighted",
            View::Coarse => "coarse",
            View::Knots => "knots",
            View::Topology => "topology",
            View::Syntax => "syntax",
        }
    }
}

impl fmt::Display for View {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for View {
    type Err = UnknownView;

    fn from_str(name: &str) -> Result<View, UnknownView> {
        View::ALL.into_iter().find(|view| view.name() == name).ok_or_else(|| UnknownView(name.to_owned()))
    }
}

impl Viewpoint {
    /// The tree that `body` is compared as. A bare record counts as unpaired.
    pub fn tree(self, body: &Body) -> Tree {
        let tree = match body {
            Body::Tree(tree) => self.reduced(tree).map_or_else(|| tree.clone(), |(reduced, _)| reduced),
            Body::Rna(rna) => self.rna_tree(rna, |_, _| {}),
            Body::Sequence(sequence) => self.rna_tree(&sequence.unpaired(), |_, _| {}),
        };
        if self.sort_children { sorted::sorted(&tree).0 } else { tree }
    }

    /// The same tree, with positions.
    pub fn viewed(self, body: &Body) -> Viewed {
        let viewed = match body {
            Body::Tree(tree) => {
                let whole = Viewed { tree: tree.clone(), spans: spans::preorder_spans(tree) };
                match self.reduced(tree) {
                    Some(reduced) => rearranged(&whole, reduced),
                    None => whole,
                }
            }
            Body::Sequence(sequence) => return self.viewed(&Body::Rna(sequence.unpaired())),
            Body::Rna(rna) => {
                let is_bases_shape =
                    matches!(self.view, View::Bases | View::Full) || !self.view.suits(Kind::Rna);
                let mut spans = if is_bases_shape { spans::base_spans(rna) } else { Vec::new() };
                let tree = self.rna_tree(rna, |node, span| spans.push((node as u32, span)));
                Viewed { tree, spans }
            }
        };
        if self.sort_children { rearranged(&viewed, sorted::sorted(&viewed.tree)) } else { viewed }
    }

    /// What the view makes of a plain tree, with the origin of each node; `None` if it leaves the tree as it is.
    fn reduced(self, tree: &Tree) -> Option<(Tree, Vec<u32>)> {
        match self.view {
            View::Topology => Some(topology::canonical(tree)),
            View::Syntax => Some(syntax::without_words(tree)),
            _ => None,
        }
    }

    /// The views whose shape is not that of `Bases` report each node's spans to `place`.
    fn rna_tree(self, rna: &Rna, place: impl FnMut(usize, Span)) -> Tree {
        let shape = |paired: Label, unpaired: Label| {
            rna.tree_labelled(|_, _, is_pair| if is_pair { paired } else { unpaired })
        };
        match self.view {
            View::Bases if self.shape_only => shape(Label::pair(b'N', b'N'), Label::base(b'N')),
            View::Bases | View::Topology | View::Syntax => rna.bases_tree(),
            View::Knots => knots::tree(rna, self.shape_only, place),
            View::Full => shape(Part::Paired.label(), Part::Unpaired.label()),
            View::Hit => loops::stacks_and_runs(rna, place),
            View::Weighted => loops::stems_and_loops(rna, true, place),
            View::Coarse => loops::stems_and_loops(rna, false, place),
        }
    }
}

fn rearranged(viewed: &Viewed, (tree, origins): (Tree, Vec<u32>)) -> Viewed {
    viewed.rearranged(tree, &origins.into_iter().map(Some).collect::<Vec<_>>())
}
