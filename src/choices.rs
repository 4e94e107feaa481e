//! The settings that are chosen by name.
//!
//! Each mirrors an enum of an inner crate. A re-export would not do: parsing fails with this crate's [`Error`],
//! and only the crate that defines a type may implement `FromStr` for it.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// Defines an enum with names, and its conversion to the inner enum that has the same variants.
macro_rules! choice {
    ($(#[$doc:meta])* $type:ident, $noun:literal, $inner:ty {
        $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type { $($(#[$variant_doc])* $variant,)* }

        impl $type {
            /// Every choice.
            pub const ALL: &[$type] = &[$($type::$variant,)*];

            /// The name that [`str::parse`] and the command line take.
            pub fn name(self) -> &'static str {
                match self { $($type::$variant => $name,)* }
            }

            pub(crate) fn inner(self) -> $inner {
                match self { $($type::$variant => <$inner>::$variant,)* }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<$type, Error> {
                $type::ALL.iter().copied().find(|choice| choice.name() == name).ok_or_else(|| {
                    Error::usage(format!("unknown {} {name:?}; choose from {}", $noun, [$($name),*].join(", ")))
                })
            }
        }
    };
}

macro_rules! public_measures {
    ($($variant:ident = $name:literal in $file:ident: $summary:literal,)*) => {
        choice! {
            /// What is computed for two trees.
            Measure, "measure", dendrex_measures::Measure {
                $(#[doc = $summary] $variant = $name,)*
            }
        }
    };
}

dendrex_measures::with_measures!(public_measures);

choice! {
    /// The tree that a record is compared as. `Topology` and `Syntax` are for plain trees, and the others for RNA.
    /// Those from `Full` to `Coarse` ignore the sequence, and are RNAdistance's.
    View, "view", dendrex_trees::View {
        /// A node for each base pair and unpaired base, labelled by its letters. A plain tree is as it was read.
        Bases = "bases",
        /// The same shape, labelled `P` or `U`.
        Full = "full",
        /// A node for each stack and each run of unpaired bases, with its length.
        Hit = "hit",
        /// A node for each stem and each loop, with its size.
        Weighted = "weighted",
        /// A node for each stem and each loop.
        Coarse = "coarse",
        /// As `Bases`, but a base of a pseudoknot has its side in its label, and the leaf `&` parts strands.
        Knots = "knots",
        /// A phylogeny without inner labels, in a form that is the same for every rooting and order.
        Topology = "topology",
        /// A plain tree without its words, texts and values.
        Syntax = "syntax",
    }
}

choice! {
    /// How the edit distance takes trees apart. All give the same distance.
    Algorithm, "algorithm", dendrex_measures::strategy::Algorithm {
        /// Whichever is predicted to be fastest.
        Auto = "auto",
        /// Leftmost paths (Zhang and Shasha).
        Left = "left",
        /// Rightmost paths.
        Right = "right",
        /// Heavy paths in one tree (Klein).
        Klein = "klein",
        /// Heavy paths in the larger subtree (Demaine and others).
        Demaine = "demaine",
        /// The paths that make the fewest subproblems.
        Optimal = "optimal",
    }
}

choice! {
    /// A number that hits are ranked by, or that fills a matrix.
    Quantity, "quantity", dendrex_queries::Rank {
        /// See [`Hit::distance`](crate::Hit::distance).
        Distance = "distance",
        /// See [`Hit::similarity`](crate::Hit::similarity).
        Similarity = "similarity",
        /// See [`Hit::score`](crate::Hit::score).
        Score = "score",
        /// See [`Hit::evalue`](crate::Hit::evalue).
        Evalue = "evalue",
    }
}

choice! {
    /// Which strands of the targets are searched.
    Strand, "strand", dendrex_queries::Strands {
        /// The letters as given, and their reverse complement.
        Both = "both",
        /// The letters as given.
        Plus = "plus",
        /// Their reverse complement.
        Minus = "minus",
    }
}

choice! {
    /// How an RNA is drawn. Other trees are drawn as trees.
    Layout, "layout", dendrex_pictures::Layout {
        /// Stems as ladders and loops as circles.
        Loops = "loops",
        /// Along a line, with an arc for each pair.
        Arcs = "arcs",
    }
}

choice! {
    /// RNA or not. The two never meet in one collection or one comparison.
    Kind, "kind", dendrex_trees::Kind {
        /// An RNA secondary structure.
        Rna = "rna",
        /// Any other tree.
        Tree = "tree",
    }
}

impl Measure {
    /// Whether it compares a part of each tree, and so has E-values.
    pub fn is_local(self) -> bool {
        self.inner().is_local()
    }
}

impl View {
    /// Whether it is made from records of this kind.
    #[doc(hidden)]
    pub fn suits(self, kind: Kind) -> bool {
        self.inner().suits(kind.inner())
    }
}

impl Kind {
    pub(crate) fn of(kind: dendrex_trees::Kind) -> Kind {
        match kind {
            dendrex_trees::Kind::Rna => Kind::Rna,
            dendrex_trees::Kind::Tree => Kind::Tree,
        }
    }
}
