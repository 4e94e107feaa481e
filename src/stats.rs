//! What each filter removed, and where the time went.

use std::fmt;
use std::time::Duration;

use dendrex_measures::VectorLevel;
use dendrex_queries::Stage;

/// Counts of pairs of a query and a distinct target tree. They vary a little with the number of threads.
///
/// It displays as a table.
#[derive(Clone, Debug)]
pub struct Stats(pub(crate) dendrex_queries::Stats);

impl Stats {
    /// All pairs.
    pub fn pairs(&self) -> u64 {
        self.0.pairs
    }

    /// The pairs that the measure itself was computed for.
    pub fn scored(&self) -> u64 {
        self.0.scored
    }

    /// The subproblems of the path strategies, which [`Method::algorithm`](crate::Method::algorithm) selects.
    pub fn subproblems(&self) -> u64 {
        self.0.work.subproblems
    }

    /// Whether seeds chose the candidates, so that hits may be missing.
    pub fn is_heuristic(&self) -> bool {
        self.0.removed(Stage::Seeds) > 0
    }

    /// Each stage's name, the pairs that it ruled out, and its time summed over threads. Stages may change
    /// between versions.
    pub fn stages(&self) -> impl Iterator<Item = (&'static str, u64, Duration)> {
        Stage::ALL.into_iter().map(|stage| (stage.name(), self.0.removed(stage), self.0.time(stage)))
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{:<14}{:>16}{:>16}{:>12}", "stage", "removed", "left", "seconds")?;
        let mut left = self.pairs();
        for (name, removed, time) in self.stages() {
            left = left.saturating_sub(removed);
            writeln!(formatter, "{name:<14}{removed:>16}{left:>16}{:>12.4}", time.as_secs_f64())?;
        }
        let counts = [
            ("pairs", self.pairs()),
            ("scored", self.scored()),
            ("vector cells", self.0.work.tiles),
            ("subproblems", self.subproblems()),
        ];
        counts.iter().try_for_each(|(name, count)| writeln!(formatter, "{name:<14}{count:>16}"))?;
        writeln!(formatter, "{:<14}{:>16}", "instructions", VectorLevel::best().name())
    }
}
