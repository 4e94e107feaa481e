//! A named tree, RNA structure or sequence, as a file or an index holds it.
//!
//! Whatever differs between kinds of record is a method of [`Body`] or [`Kind`] here. Other code matches on them only
//! to read, store, view or draw a structure.

use std::fmt;

use crate::{Rna, Sequence, Tree};

/// One entry of a collection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Never empty; need not be unique.
    pub name: String,
    /// Free text, often empty.
    pub description: String,
    /// Named values, in the file's order.
    pub metadata: Vec<(String, String)>,
    /// The structure itself.
    pub body: Body,
}

/// The structure of a [`Record`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    /// An RNA secondary structure, which a [`View`](crate::View) turns into a tree.
    Rna(Rna),
    /// DNA or RNA without a structure: a bare record.
    Sequence(Sequence),
    /// Any other tree.
    Tree(Tree),
}

/// RNA or not. The two never meet in one index or one comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// RNA secondary structures, and bare sequences.
    Rna,
    /// Any other trees.
    Tree,
}

impl Record {
    /// A record with no description and no metadata.
    pub fn new(name: impl Into<String>, body: Body) -> Record {
        Record { name: name.into(), description: String::new(), metadata: Vec::new(), body }
    }
}

impl Body {
    /// RNA or not.
    pub fn kind(&self) -> Kind {
        match self {
            Body::Rna(_) | Body::Sequence(_) => Kind::Rna,
            Body::Tree(_) => Kind::Tree,
        }
    }

    /// The RNA structure, if this is one.
    pub fn rna(&self) -> Option<&Rna> {
        match self {
            Body::Rna(rna) => Some(rna),
            Body::Sequence(_) | Body::Tree(_) => None,
        }
    }

    /// Whether this is a sequence without a structure.
    pub fn is_bare(&self) -> bool {
        matches!(self, Body::Sequence(_))
    }

    /// The letters of a folded or a bare record, in upper case and with U for T.
    pub fn letters(&self) -> Option<&[u8]> {
        match self {
            Body::Rna(rna) => rna.sequence(),
            Body::Sequence(sequence) => Some(sequence.letters()),
            Body::Tree(_) => None,
        }
    }

    /// Whether this is an RNA without a sequence, which can only be compared by shape.
    pub fn is_shape_only(&self) -> bool {
        self.rna().is_some_and(|rna| rna.sequence().is_none())
    }

    /// The number of positions, which [`Kind::positions`] names.
    pub fn length(&self) -> usize {
        match self {
            Body::Rna(rna) => rna.len(),
            Body::Sequence(sequence) => sequence.len(),
            Body::Tree(tree) => tree.len(),
        }
    }

    /// The number of nodes. An RNA has a root, and one node for each nested pair and each other base.
    /// A bare record has none.
    pub fn size(&self) -> usize {
        match self {
            Body::Rna(rna) => 1 + rna.len() - rna.nested_pairs().count(),
            Body::Sequence(_) => 0,
            Body::Tree(tree) => tree.len(),
        }
    }

    /// The [letters](Self::letters) as text.
    pub fn sequence(&self) -> Option<&str> {
        str::from_utf8(self.letters()?).ok()
    }

    /// The base pairs that cross others, and so are no nodes of its tree.
    pub fn pseudoknots(&self) -> &[(u32, u32)] {
        self.rna().map_or(&[], Rna::pseudoknots)
    }

    /// Where each strand after the first starts.
    pub fn strand_starts(&self) -> &[u32] {
        self.rna().map_or(&[], Rna::strand_starts)
    }
}

impl Kind {
    /// What the positions of such a record are, in the plural.
    pub fn positions(self) -> &'static str {
        match self {
            Kind::Rna => "nucleotides",
            Kind::Tree => "nodes",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Kind::Rna => "RNA structures",
            Kind::Tree => "plain trees",
        })
    }
}
