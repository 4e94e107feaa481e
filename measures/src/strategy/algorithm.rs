//! The names of the strategies.

use std::fmt;
use std::str::FromStr;

/// How paths are chosen. All choices give the same distance and the same mapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Algorithm {
    /// The paths of least predicted time.
    #[default]
    Auto,
    /// Leftmost paths (Zhang and Shasha): O(n⁴) at worst.
    Left,
    /// Rightmost paths, the mirror image of `Left`.
    Right,
    /// Heavy paths in the larger tree (Klein): O(n³ log n).
    Klein,
    /// The heavy path of whichever subtree is larger (Demaine and others): O(n³).
    Demaine,
    /// The paths, in either tree, that make the fewest subproblems (Jiang): O(n³).
    Optimal,
}

/// A name that is not that of an [`Algorithm`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not an algorithm; use auto, left, right, klein, demaine or optimal")]
pub struct UnknownAlgorithm(String);

impl Algorithm {
    /// Every algorithm.
    pub const ALL: [Algorithm; 6] = [
        Algorithm::Auto,
        Algorithm::Left,
        Algorithm::Right,
        Algorithm::Klein,
        Algorithm::Demaine,
        Algorithm::Optimal,
    ];

    /// The name that users give.
    pub fn name(self) -> &'static str {
        match self {
            Algorithm::Auto => "auto",
            Algorithm::Left => "left",
            Algorithm::Right => "right",
            Algorithm::Klein => "klein",
            Algorithm::Demaine => "demaine",
            Algorithm::Optimal => "optimal",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = UnknownAlgorithm;

    fn from_str(name: &str) -> Result<Algorithm, UnknownAlgorithm> {
        let known = Algorithm::ALL.into_iter().find(|algorithm| algorithm.name() == name);
        known.ok_or_else(|| UnknownAlgorithm(name.to_owned()))
    }
}
