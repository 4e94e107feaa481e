//! The strategies that can be asked for.

/// How paths are chosen. Every [`Plan`](super::Plan) gives the same distance and the same mapping.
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
