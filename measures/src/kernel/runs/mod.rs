//! The run kernel: the best gain between trees whose leaves need only be paired with leaves.
//!
//! Suppose that no leaf gains more with an inner node than with any leaf, as in RNA structures and parse trees.
//! Then some best mapping pairs leaves with leaves and inner nodes with inner nodes, and Zhang and Shasha's
//! tables fall into two kinds of work:
//!
//! - A *run* of target leaves fills its rows as a string alignment does, several rows in one pass, and reads no
//!   earlier row but the last.
//! - A *chain*, an inner node with the only-children below it, is one row or column of the tables. Its nodes
//!   meet those of the query's chains in a small table of their own: [`chains`].
//!
//! The tables of [`whole`] trees and those of [`regions`] are laid out differently. Neither gives a mapping.

mod chains;
mod kinds;
mod outline;
mod profile;
mod regions;
mod route;
mod rows;
mod walk;
mod whole;

use super::side::Side;
use super::{Operand, Recurrence, Request, Weights};
use crate::VectorLevel;
use kinds::{Apart, Kinds};
use outline::Outline;
pub(super) use route::RunRoute;

/// One query, ready to meet many targets.
pub(super) struct RunKernel {
    recurrence: Recurrence,
    level: VectorLevel,
    kinds: Kinds,
    directions: [Option<Direction>; 2],
    target: Side,
}

/// The query as it is or mirrored, with the sweeps that it has needed.
struct Direction {
    outline: Outline,
    narrow: Option<whole::Sweep<u16>>,
    wide: Option<whole::Sweep<u32>>,
    regions: Option<regions::Sweep>,
}

/// One query against one target.
#[derive(Clone, Copy)]
struct Pair<'a> {
    outline: &'a Outline,
    target: &'a Side,
    /// The most target tables open at once.
    deepest: usize,
    weights: &'a dyn Weights,
    apart: Apart,
    /// The memory that the pair may take.
    bytes: u64,
}

impl RunKernel {
    pub fn new(query: Operand<'_>, recurrence: Recurrence, level: VectorLevel) -> RunKernel {
        RunKernel {
            recurrence,
            level,
            kinds: Kinds::new(query),
            directions: [None, None],
            target: Side::default(),
        }
    }

    /// As [`Kernel::best`](super::Kernel::best). `None` if leaves and inner nodes may have to be paired, if the
    /// target has too many labels, or if the pair does not fit the lanes or `bytes`.
    pub fn best(
        &mut self,
        query: Operand<'_>,
        request: Request<'_>,
        route: RunRoute,
        bytes: u64,
    ) -> Option<i64> {
        let apart = self.kinds.apart(request.target, request.weights, self.recurrence)?;
        let Direction { outline, narrow, wide, regions } = self.directions[usize::from(route.mirrored)]
            .get_or_insert_with(|| {
                self.target.load(query, route.mirrored);
                Direction { outline: Outline::of(&self.target), narrow: None, wide: None, regions: None }
            });
        if !profile::pays(outline, apart.symbols) {
            return None;
        }
        self.target.load(request.target, route.mirrored);
        let pair = Pair {
            outline,
            target: &self.target,
            deepest: route.deepest,
            weights: request.weights,
            apart,
            // Cells and lanes are numbered in 32 bits.
            bytes: bytes.min(u32::MAX.into()),
        };
        if self.recurrence == Recurrence::Dropping {
            return self.level.run_within_256_bits(regions::Job { sweep: regions, pair });
        }
        (self.level.run_within_256_bits(whole::Job { sweep: narrow, pair }))
            .or_else(|| self.level.run_within_256_bits(whole::Job { sweep: wide, pair }))
    }
}
