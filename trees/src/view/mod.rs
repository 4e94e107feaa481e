//! The tree that a record is compared as, and where its nodes lie in the record.

mod element;
mod loops;
mod sorted;
mod spans;

use std::fmt;
use std::str::FromStr;

use crate::{Body, Label, Rna, Tree};

pub use element::{Element, Part};
pub use spans::{Span, Viewed};

/// The tree made from an RNA. All but `Bases` are those of RNAdistance and ignore the sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum View {
    /// A node for each base pair and unpaired base, labelled by its letters.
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
}

/// A name that no [`View`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no view {0:?}; the views are {names}", names = View::ALL.map(View::name).join(", "))]
pub struct UnknownView(String);

/// Everything that decides which tree a record is compared as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Viewpoint {
    /// The view of an RNA. Other trees have only one.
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
    /// Every view, from the finest to the coarsest.
    pub const ALL: [View; 5] = [View::Bases, View::Full, View::Hit, View::Weighted, View::Coarse];

    /// The name that users know it by.
    pub fn name(self) -> &'static str {
        match self {
            View::Bases => "bases",
            View::Full => "full",
            View::Hit => "hit",
            View::Weighted => "weighted",
            View::Coarse => "coarse",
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
            Body::Tree(tree) => tree.clone(),
            Body::Rna(rna) => self.rna_tree(rna, |_, _| {}),
            Body::Sequence(sequence) => self.rna_tree(&sequence.unpaired(), |_, _| {}),
        };
        if self.sort_children { sorted::sorted(&tree).0 } else { tree }
    }

    /// The same tree, with positions.
    pub fn viewed(self, body: &Body) -> Viewed {
        let viewed = match body {
            Body::Tree(tree) => Viewed { tree: tree.clone(), spans: spans::preorder_spans(tree) },
            Body::Sequence(sequence) => return self.viewed(&Body::Rna(sequence.unpaired())),
            Body::Rna(rna) => {
                let by_base = matches!(self.view, View::Bases | View::Full);
                let mut spans = if by_base { spans::base_spans(rna) } else { Vec::new() };
                let tree = self.rna_tree(rna, |node, span| spans.push((node as u32, span)));
                Viewed { tree, spans }
            }
        };
        if !self.sort_children {
            return viewed;
        }
        let (tree, origins) = sorted::sorted(&viewed.tree);
        viewed.rearranged(tree, &origins.into_iter().map(Some).collect::<Vec<_>>())
    }

    /// The views that merge bases report each node's spans to `place`.
    fn rna_tree(self, rna: &Rna, place: impl FnMut(usize, Span)) -> Tree {
        let shape = |paired: Label, unpaired: Label| {
            rna.tree_labelled(|_, _, is_pair| if is_pair { paired } else { unpaired })
        };
        match self.view {
            View::Bases if self.shape_only => shape(Label::pair(b'N', b'N'), Label::base(b'N')),
            View::Bases => rna.bases_tree(),
            View::Full => shape(Part::Paired.label(), Part::Unpaired.label()),
            View::Hit => loops::stacks_and_runs(rna, place),
            View::Weighted => loops::stems_and_loops(rna, true, place),
            View::Coarse => loops::stems_and_loops(rna, false, place),
        }
    }
}
