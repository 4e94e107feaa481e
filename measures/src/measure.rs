//! The measures by name, and the settings of a comparison.

use std::fmt;

use dendrex_trees::ClassRule;

use crate::strategy::Algorithm;
use crate::{Budget, Costs, Machine};

/// A way to compare two trees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Measure {
    /// Tree edit distance.
    #[default]
    Edit,
    /// The cheapest alignment of trees.
    Align,
    /// Edit distance between unrooted trees.
    Unrooted,
    /// The least edit distance to a complete subtree of the target.
    Subtree,
    /// The same when subtrees of the target may be removed for free.
    SubtreeCut,
    /// The same when nodes of the target may lose their descendants for free.
    SubtreePrune,
    /// The best edit score between the whole trees.
    Global,
    /// The best edit score between a connected part of each tree.
    Local,
    /// `Global` on the trees of classes.
    QuotientGlobal,
    /// `Local` on the trees of classes.
    QuotientLocal,
    /// Structure and sequence evidence together. Its structure part is `Local`.
    Homology,
}

impl Measure {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Measure::Edit => "edit",
            Measure::Align => "align",
            Measure::Unrooted => "unrooted",
            Measure::Subtree => "subtree",
            Measure::SubtreeCut => "subtree-cut",
            Measure::SubtreePrune => "subtree-prune",
            Measure::Global => "global",
            Measure::Local => "local",
            Measure::QuotientGlobal => "quotient-global",
            Measure::QuotientLocal => "quotient-local",
            Measure::Homology => "homology",
        }
    }

    /// Whether it is defined by scores alone. `Align` takes costs or scores.
    pub fn needs_scores(self) -> bool {
        self.is_local() || matches!(self, Measure::Global | Measure::QuotientGlobal)
    }

    /// Whether it compares a part of each tree, and so has E-values.
    pub fn is_local(self) -> bool {
        matches!(self, Measure::Local | Measure::QuotientLocal | Measure::Homology)
    }

    /// Whether it looks for the whole query at some place in the target.
    pub fn is_pattern(self) -> bool {
        matches!(self, Measure::Subtree | Measure::SubtreeCut | Measure::SubtreePrune)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// Everything about a comparison but the two trees.
#[derive(Clone, Debug)]
pub struct Setup {
    /// What to compute.
    pub measure: Measure,
    /// Costs, or negated scores. Gaps must not gain under a local measure.
    pub costs: Costs,
    /// Whether the trees are views of RNA, whose root stands for no nucleotide.
    pub rna: bool,
    /// The classes of trees that have none of their own.
    pub classes: ClassRule,
    /// For `Edit` and `Global`: the decomposition. `Auto` includes the lane kernel.
    pub algorithm: Algorithm,
    /// Whether a decomposition treats non-branching paths as single nodes; `None` leaves it open.
    pub compression: Option<bool>,
    /// For `Align`: look only in the band that holds every alignment with this many blanks.
    pub max_blanks: Option<u32>,
    /// The memory that one pair may take.
    pub budget: Budget,
    /// How the kernel runs.
    pub machine: Machine,
}

impl Setup {
    /// This measure with these costs on plain trees, and defaults for the rest.
    pub fn new(measure: Measure, costs: Costs) -> Setup {
        Setup {
            measure,
            costs,
            rna: false,
            classes: ClassRule::Paths,
            algorithm: Algorithm::Auto,
            compression: None,
            max_blanks: None,
            budget: Budget::default(),
            machine: Machine::default(),
        }
    }

    /// Whether exchanging the query and the target is sure to change no cost.
    pub fn is_symmetric(&self) -> bool {
        // Under `unrooted` only the target's base pairs are reversed, which a table may price differently.
        let reverses_pairs =
            self.measure == Measure::Unrooted && self.rna && self.costs.as_uniform().is_none();
        self.costs.is_symmetric()
            && !self.measure.is_pattern()
            && !reverses_pairs
            && self.max_blanks.is_none()
    }

    /// What a distance is divided by for a similarity, given the cost of deleting the query.
    pub fn normalizer(&self, delete_query: i64, target: &dendrex_trees::Tree) -> i64 {
        if self.measure.is_pattern() { delete_query } else { delete_query + self.costs.insert_all(target) }
    }

    /// Whether the cost is that of some edit mapping between the whole trees, so that the
    /// [`bounds`](crate::bounds) hold for it. Classes given by a file need not keep the nodes' order.
    pub fn maps_whole_trees(&self) -> bool {
        matches!(self.measure, Measure::Edit | Measure::Align | Measure::Global)
            || (self.measure == Measure::QuotientGlobal && self.rna)
    }
}
