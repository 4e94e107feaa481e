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
//! The tables of [`whole`] trees and those of [`regions`] are laid out differently. Only for regions can the match
//! gains be kept, from which a mapping is traced.
//! docs/internals/kernels.md works through an example and says why each shortcut is sound.

mod chains;
mod outline;
mod profile;
mod regions;
mod route;
mod rows;
mod separation;
mod walk;
mod whole;

use super::oriented::OrientedTree;
use super::{Operand, Recurrence, Request, Weights};
use crate::VectorLevel;
use chains::NodeLane;
use outline::Outline;
use regions::{PanelJob, PanelSweep};
pub use route::RunCounts;
pub(super) use route::RunRoute;
use separation::{LeafSeparation, TargetGains};
use whole::{BinJob, BinSweep};

/// One query, ready to meet many targets.
pub(super) struct RunKernel {
    recurrence: Recurrence,
    level: VectorLevel,
    separation: LeafSeparation,
    directions: [Option<OrientedOutline>; 2],
    /// The current target. Its memory is reused.
    target: OrientedTree,
}

/// The query as it is or mirrored, with the sweeps that it has needed.
struct OrientedOutline {
    outline: Outline,
    whole_u16: Option<BinSweep<u16>>,
    whole_u32: Option<BinSweep<u32>>,
    regions: Option<PanelSweep>,
}

/// One query against one target.
#[derive(Clone, Copy)]
struct RunPair<'a> {
    outline: &'a Outline,
    target: &'a OrientedTree,
    /// The most target tables open at once.
    deepest: usize,
    weights: &'a dyn Weights,
    gains: TargetGains,
    /// The memory that the pair may take.
    bytes: u64,
    /// Whether the match gains of the inner nodes are kept. Only for regions.
    keeps_matches: bool,
}

/// The match gains between the inner nodes of two trees.
pub(super) struct InnerMatches<'a> {
    /// Where each inner query node lies in a row.
    pub lanes: &'a [NodeLane],
    /// For each target node, by its number in the operand, its row. That of a leaf is empty.
    pub rows: Vec<&'a [u16]>,
}

impl RunKernel {
    pub fn new(query: Operand<'_>, recurrence: Recurrence, level: VectorLevel) -> RunKernel {
        RunKernel {
            recurrence,
            level,
            separation: LeafSeparation::new(query),
            directions: [None, None],
            target: OrientedTree::default(),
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
        self.sweep(query, request, route, bytes, false)
    }

    /// The match gains of regions. `None` where [`best`](Self::best) gives none, and for whole trees.
    pub fn inner_matches(
        &mut self,
        query: Operand<'_>,
        request: Request<'_>,
        route: RunRoute,
        bytes: u64,
    ) -> Option<InnerMatches<'_>> {
        if self.recurrence != Recurrence::Dropping {
            return None;
        }
        self.sweep(query, request, route, bytes, true)?;
        let oriented = self.directions[usize::from(route.mirrored)].as_ref()?;
        let chains = oriented.regions.as_ref()?.chains();
        let inner_nodes = (0..self.target.len()).filter(|&node| !self.target.is_leaf(node));
        let mut rows = vec![&[][..]; self.target.len()];
        for (node, row) in inner_nodes.zip(chains.kept_matches()) {
            rows[self.target.origin(node)] = row;
        }
        Some(InnerMatches { lanes: chains.node_lanes(), rows })
    }

    fn sweep(
        &mut self,
        query: Operand<'_>,
        request: Request<'_>,
        route: RunRoute,
        bytes: u64,
        keeps_matches: bool,
    ) -> Option<i64> {
        let gains = self.separation.check(request.target, request.weights, self.recurrence)?;
        let oriented = self.directions[usize::from(route.mirrored)].get_or_insert_with(|| {
            // The target's memory is borrowed for this, since only the outline is kept.
            self.target.load(query, route.mirrored);
            OrientedOutline {
                outline: Outline::of(&self.target),
                whole_u16: None,
                whole_u32: None,
                regions: None,
            }
        });
        if !profile::is_affordable(&oriented.outline, gains.symbols) {
            return None;
        }
        self.target.load(request.target, route.mirrored);
        let pair = RunPair {
            outline: &oriented.outline,
            target: &self.target,
            deepest: route.deepest,
            weights: request.weights,
            gains,
            // Cells and lanes are numbered in 32 bits.
            bytes: bytes.min(u32::MAX.into()),
            keeps_matches,
        };
        if self.recurrence == Recurrence::Dropping {
            return self.level.run_within_256_bits(PanelJob { sweep: &mut oriented.regions, pair });
        }
        let narrow = self.level.run_within_256_bits(BinJob { sweep: &mut oriented.whole_u16, pair });
        narrow.or_else(|| self.level.run_within_256_bits(BinJob { sweep: &mut oriented.whole_u32, pair }))
    }
}
