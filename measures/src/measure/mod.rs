//! The measures. Each has one file here with its [`Description`], which all other code reads, and one line below.

mod description;

use std::fmt;

pub use description::{Accepts, Bounds, Description, Evidence, Feature, Scope, Takes, Tuning};

/// Hands the list of measures to the macro `$callback`: each one's variant, name, file and summary.
#[macro_export]
macro_rules! with_measures {
    ($callback:ident) => {
        $callback! {
            Edit = "edit" in edit: "The tree edit distance.",
            Align = "align" in align: "The cheapest alignment of trees; with scores, the best one.",
            Unrooted = "unrooted" in unrooted: "The edit distance between unrooted trees, or circular RNAs.",
            Subtree = "subtree" in subtree: "The least edit distance to a complete subtree of the target.",
            SubtreeCut = "subtree-cut" in subtree_cut: "The same, when subtrees of the target may be removed for free.",
            SubtreePrune = "subtree-prune" in subtree_prune: "The same, when nodes of the target may lose their descendants for free.",
            Global = "global" in global: "The best edit score between the whole trees.",
            Local = "local" in local: "The best edit score between a connected part of each tree.",
            QuotientGlobal = "quotient-global" in quotient_global: "`Global` on the trees of classes, such as stacks and loops.",
            QuotientLocal = "quotient-local" in quotient_local: "`Local` on the trees of classes.",
            Homology = "homology" in homology: "For RNA: structure and sequence evidence in one E-value.",
        }
    };
}

macro_rules! declare_measures {
    ($($variant:ident = $name:literal in $file:ident: $summary:literal,)*) => {
        $(mod $file;)*

        /// A way to compare two trees.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Measure {
            $(#[doc = $summary] $variant,)*
        }

        impl Measure {
            /// Every measure.
            pub const ALL: &[Measure] = &[$(Measure::$variant,)*];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Measure::$variant => $name,)*
                }
            }

            /// All that sets this measure apart from the others.
            pub fn description(self) -> &'static Description {
                match self {
                    $(Measure::$variant => &$file::DESCRIPTION,)*
                }
            }
        }
    };
}

with_measures!(declare_measures);

impl Measure {
    /// Whether it is defined by scores alone.
    pub fn needs_scores(self) -> bool {
        self.description().takes == Takes::Scores
    }

    /// What its E-values rest on, if it has any.
    pub fn evidence(self) -> Option<Evidence> {
        match self.description().scope {
            Scope::Local(evidence) => Some(evidence),
            Scope::Whole | Scope::Pattern => None,
        }
    }

    /// Whether it compares a part of each tree, and so has E-values.
    pub fn is_local(self) -> bool {
        self.evidence().is_some()
    }

    /// Whether it lays a tree on letters, and so takes records that have no structure.
    pub fn reads_letters(self) -> bool {
        self.evidence() == Some(Evidence::NodesAndSequence)
    }

    /// Whether it looks for the whole query at some place in the target.
    pub fn is_pattern(self) -> bool {
        self.description().scope == Scope::Pattern
    }

    /// Whether every node of both trees takes part.
    pub fn is_whole(self) -> bool {
        self.description().scope == Scope::Whole
    }

    /// Whether its matches have this feature.
    pub fn has(self, feature: Feature) -> bool {
        self.description().features.contains(&feature)
    }

    /// Whether it heeds these settings.
    pub fn heeds(self, tuning: Tuning) -> bool {
        self.description().tunings.contains(&tuning)
    }

    /// The names of the measures that `suits` picks, for a message: `a, b and c` if `conjunction` is `and`.
    pub fn listed(conjunction: &str, suits: impl Fn(Measure) -> bool) -> String {
        let suitable = Measure::ALL.iter().copied().filter(|&measure| suits(measure));
        let names: Vec<&str> = suitable.map(Measure::name).collect();
        match &names[..] {
            [others @ .., last] if !others.is_empty() => {
                format!("{} {conjunction} {last}", others.join(", "))
            }
            _ => names.concat(),
        }
    }
}

#[allow(clippy::derivable_impls, reason = "the list of measures has no place for an attribute")]
impl Default for Measure {
    fn default() -> Measure {
        Measure::Edit
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
