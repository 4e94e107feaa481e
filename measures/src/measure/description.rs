//! What the rest of dendrex needs to know about a measure.

use dendrex_trees::{Kind, Tree};

use crate::Setup;
use crate::scorer::PreparedQuery;
use crate::scorer::pattern::FreeRemoval;

/// All that sets one measure apart. Code outside this folder reads these fields and never asks which measure it has.
pub struct Description {
    /// Costs make its value a distance, which also gives a similarity. Scores make it a score.
    pub takes: Takes,
    /// Which parts of the two trees it compares.
    pub scope: Scope,
    /// The records that it can compare.
    pub accepts: Accepts,
    /// The settings that it heeds beyond those of all measures.
    pub tunings: &'static [Tuning],
    /// What its matches hold beyond a mapping and regions.
    pub features: &'static [Feature],
    /// The default columns after the two names, in order. Those that a task has no value for are left out.
    /// The first that remains is what a matrix holds by default.
    pub columns: &'static [&'static str],
    /// The lower bounds that hold for it. Claiming too many loses hits; [`Bounds::None`] is always safe.
    pub(crate) bounds: fn(&Setup) -> Bounds,
    /// Whether symmetric costs are sure to make it symmetric. `false` is always safe.
    pub(crate) keeps_symmetry: fn(&Setup) -> bool,
    /// Prepares a query, in time linear in its size.
    pub(crate) prepare: fn(&Tree, &Setup) -> Box<dyn PreparedQuery>,
}

/// How the operations of a measure are valued.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    /// By costs.
    Costs,
    /// By scores.
    Scores,
    /// By costs, unless scores are given.
    CostsOrScores,
}

/// Which parts of two trees a measure compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Both whole trees.
    Whole,
    /// The whole query, and some place in the target.
    Pattern,
    /// A part of each. Such scores grow with the size of the trees, so hits are ranked by E-value.
    Local(Evidence),
}

/// What the E-values of a local measure rest on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The score of the matched nodes.
    Nodes,
    /// The score of the matched classes of nodes.
    Classes,
    /// The odds of one record's tree on the other's letters, and the score of the matched nodes. The value is in bits.
    NodesAndSequence,
}

/// The records that a measure can compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accepts {
    /// Plain trees, and RNA in any view.
    Trees,
    /// RNA as it is read: in the view `bases`, with its children in their order.
    RnaBases,
}

/// Settings that only some measures heed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    /// The algorithm and the compression of paths.
    Decomposition,
    /// The most blanks of an alignment.
    MaxBlanks,
}

/// A part of a [`Match`](crate::Match) that only some measures fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// The subtrees of the target that went for free.
    Cut,
    /// The aligned tree.
    Alignment,
    /// The best root of the target. The labels of the two roots are then not compared.
    Rooting,
}

/// The [lower bounds](crate::bounds) that hold for a measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bounds {
    /// None, so every target is scored.
    None,
    /// The difference between the numbers of edges, and an alignment of the walks around both trees.
    Edges,
    /// Sizes and label counts, where only what the query has in excess counts, and alignments with parts of the target.
    Containment(FreeRemoval),
    /// Sizes, label counts and strings: the cost is that of an edit mapping between the whole trees.
    EditMapping,
}

impl Accepts {
    /// Whether records of this kind are among them.
    pub fn admits(self, kind: Kind) -> bool {
        self == Accepts::Trees || kind == Kind::Rna
    }
}
