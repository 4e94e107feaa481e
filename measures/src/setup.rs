//! The settings of a comparison.

use dendrex_trees::{ClassRule, Tree};

use crate::strategy::Algorithm;
use crate::{Bounds, Budget, Costs, Feature, Machine, Measure};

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
    /// What the user has chosen.
    pub settings: Settings,
    /// How the kernel runs.
    pub machine: Machine,
}

/// A user's choices of how to compute a measure. They pass unchanged from the library front to the kernels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// The decomposition. `Auto` includes the lane kernel.
    pub algorithm: Algorithm,
    /// Whether a decomposition treats non-branching paths as single nodes; `None` leaves it open.
    pub compression: Option<bool>,
    /// Look only in the band that holds every alignment with this many blanks.
    pub max_blanks: Option<u32>,
    /// The memory that one pair may take.
    pub budget: Budget,
}

impl Settings {
    /// The defaults, with this much memory for one pair.
    pub fn within(budget: Budget) -> Settings {
        Settings { budget, ..Settings::default() }
    }
}

impl Setup {
    /// This measure with these costs on plain trees, and defaults for the rest.
    pub fn new(measure: Measure, costs: Costs) -> Setup {
        Setup {
            measure,
            costs,
            rna: false,
            classes: ClassRule::Paths,
            settings: Settings::default(),
            machine: Machine::default(),
        }
    }

    /// The lower bounds that hold.
    pub fn bounds(&self) -> Bounds {
        (self.measure.description().bounds)(self)
    }

    /// Whether exchanging the query and the target is sure to change no cost.
    pub fn is_symmetric(&self) -> bool {
        self.costs.is_symmetric() && (self.measure.description().keeps_symmetry)(self)
    }

    /// Whether the label of the query's root is not compared. The root of an RNA pattern is dropped or matches
    /// any node.
    pub fn ignores_query_root(&self) -> bool {
        self.measure.has(Feature::Rooting) || (self.measure.is_pattern() && self.rna)
    }

    /// What a distance is divided by for a similarity: `delete_query`, the cost of deleting the query, plus that
    /// of inserting the target. A pattern is meant to leave most of the target out, so there it does not count.
    pub fn normalizer(&self, delete_query: i64, target: &Tree) -> i64 {
        if self.measure.is_pattern() { delete_query } else { delete_query + self.costs.insert_all(target) }
    }
}
