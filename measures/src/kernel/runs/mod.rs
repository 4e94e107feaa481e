//! The run kernel: the best gain between whole trees whose leaves need only be paired with leaves.
//!
//! Suppose that no leaf gains more with an inner node than with any leaf, as in RNA structures and parse trees.
//! Then some best mapping pairs leaves with leaves and inner nodes with inner nodes, and Zhang and Shasha's
//! tables fall into two kinds of work:
//!
//! - A *run* of target leaves fills its rows as a string alignment does, several rows in one pass and with no
//!   look back: [`forests`].
//! - A *chain*, an inner node with the only-children below it, is one row or column of the tables. Its nodes
//!   meet those of the query's chains in a small table of their own: [`chains`].
//!
//! The query's tables lie end to end in a few *bins* of about equal length, and a vector holds one column of
//! each bin for four nested target tables:
//!
//! ```text
//!   bin 0   | root's table . . . . . . . . . . . . . |
//!   bin 1   | table . . . . . . . . | table . . |          a step: 4 bins by 4 target tables
//!   bin 2   | table . . . . . . | table . . | table |
//! ```
//!
//! No lane is ever masked. A table's values start from a *level* above all that its lane can hold by then, so the
//! running maximum forgets earlier tables by itself. The levels are known beforehand, so nothing saturates.

mod bins;
mod cell;
mod chains;
mod forests;
mod kinds;
mod outline;
mod profile;
mod route;
mod sweep;

use super::side::Side;
use super::{Operand, Request};
use crate::VectorLevel;
use kinds::Kinds;
use outline::Outline;
pub(super) use route::RunRoute;
use sweep::{Job, Pair, Sweep};

/// One query, ready to meet many targets.
pub(super) struct RunKernel {
    level: VectorLevel,
    kinds: Kinds,
    directions: [Option<Direction>; 2],
    target: Side,
}

/// The query as it is or mirrored, with a sweep for each width of lane.
struct Direction {
    outline: Outline,
    narrow: Option<Sweep<u16>>,
    wide: Option<Sweep<u32>>,
}

impl RunKernel {
    pub fn new(query: Operand<'_>, level: VectorLevel) -> RunKernel {
        RunKernel { level, kinds: Kinds::new(query), directions: [None, None], target: Side::default() }
    }

    /// The gain of the best mapping. `None` if leaves and inner nodes may have to be paired, or if the pair
    /// does not fit the lanes or `bytes`.
    pub fn best(
        &mut self,
        query: Operand<'_>,
        request: Request<'_>,
        route: RunRoute,
        bytes: u64,
    ) -> Option<i64> {
        let apart = self.kinds.apart(request.target, request.weights)?;
        let Direction { outline, narrow, wide } = self.directions[usize::from(route.mirrored)]
            .get_or_insert_with(|| {
                self.target.load(query, route.mirrored);
                Direction { outline: Outline::of(&self.target), narrow: None, wide: None }
            });
        self.target.load(request.target, route.mirrored);
        let pair = Pair {
            outline,
            target: &self.target,
            deepest: route.deepest,
            weights: request.weights,
            apart,
            bytes,
        };
        self.level.run(Job { sweep: narrow, pair }).or_else(|| self.level.run(Job { sweep: wide, pair }))
    }
}
