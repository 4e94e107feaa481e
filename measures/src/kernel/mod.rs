//! The lane kernel: all of Zhang and Shasha's tables at once, one in each vector lane.
//!
//! The kernel maximises gain: what a mapping saves over deleting the query and inserting the target. Borders
//! are then zero. Zhang and Shasha (1989) fill a forest table for each pair of keyroots. At any node, the
//! tables of the keyroots above it are *open*, and they nest like a stack, so each has a depth. Let the cell
//! for target node `i` and query node `j` be a vector over both depths. All lanes then read the same cells:
//!
//! ```text
//!                   l(j)-1     j-1   j
//!          l(i)-1   saved       .    .       match   = gain(i, j) + one lane of `diagonal`
//!          i-1        .   diagonal  above    V[i][j] = max(above, left, saved + match)
//!          i          .       left   V
//! ```
//!
//! where `l` is the leftmost leaf. A closed table's lane is masked to zero, which is the border of the next
//! table of that depth. A vector holds a *tile* of four query tables by as many target tables as fit. Deeper
//! nesting takes further tiles: *layers* for the query and *groups* for the target.
//!
//! Time is the product of both trees' sums of tiles a node; memory is one row for each open target table.
//! Both trees are mirrored when that is cheaper. Lanes start narrow, saturate, and widen if they did.
//!
//! Where only the best gain is wanted, the kernel of [`runs`] is often faster, and so is that of a
//! [`pack`] of small targets.
//!
//! docs/internals/kernels.md works through an example, states each recurrence and says why each shortcut
//! is sound.

mod band;
mod corridor;
mod dropping;
mod halo;
mod lane;
mod matches;
mod nesting;
mod oriented;
mod pack;
mod pass;
mod prefixes;
mod profile;
mod query;
mod raw;
mod repair;
mod route;
mod rows;
mod run_trace;
mod runs;
mod sweep;
mod table;
mod task;
mod trace;
mod wavefront;

use std::sync::OnceLock;

use dendrex_trees::Tree;

use band::Band;
use corridor::{Corridor, StringDistances};
pub(crate) use lane::Lane;
use nesting::TreeStats;
pub(crate) use oriented::Operand;
use oriented::OrientedTree;
use pack::PackKernel;
pub use pack::TargetPack;
use profile::Profile;
use query::QueryLayout;
use repair::Repair;
pub(crate) use repair::Repaired;
pub(crate) use route::Route;
use rows::RowPool;
pub use runs::RunCounts;
use runs::RunKernel;
use sweep::Sweep;
use task::{Keep, Task};
pub(crate) use trace::{Extent, Trace};

use crate::{Budget, TooLarge, VectorLevel, Work};

/// The gain of pairing two nodes, by their symbols. A symbol keeps its meaning for the kernel's life.
pub(crate) trait Weights: Sync {
    /// Appends the gain of `target` against each of `query`.
    fn gains(&self, target: u32, query: &[u32], out: &mut Vec<i64>);
}

/// What a mapping may leave out without paying.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recurrence {
    /// Any node; a gain below zero counts as zero.
    Plain,
    /// Whole subtrees. Passing over a node costs its gap (Ferraro and others, Proposition 5).
    Dropping,
    /// Like `Dropping`, but a target node's gap is the cost of keeping its children, paired or not.
    Pruning,
}

/// The highest pair of a traced mapping.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Anywhere,
    /// At the target node that this picks, given each one's greatest gain. With none the mapping is empty.
    AtTargetNode(&'a dyn Fn(&[i64]) -> Option<usize>),
}

/// How the kernel may use the machine. None of it changes an answer.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    /// The instruction set.
    pub level: VectorLevel,
    /// A pair of at least this many tiles is spread over the threads of the current pool.
    pub parallel_from: u64,
    /// What the run kernel's estimated time is multiplied by: 0 to use it wherever it applies, infinity for never.
    pub runs_handicap: f64,
}

impl Default for Machine {
    fn default() -> Machine {
        Machine { level: VectorLevel::best(), parallel_from: 3_000_000, runs_handicap: 1.0 }
    }
}

/// One target, and what is known about it beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub target: Operand<'a>,
    pub weights: &'a dyn Weights,
    pub route: Route,
    /// A guess at the greatest gain, which picks the lanes to try first.
    pub likely_gain: i64,
}

/// One query, ready to meet many targets.
pub(crate) struct Kernel {
    shape: Tree,
    symbols: Vec<u32>,
    gaps: Vec<i64>,
    recurrence: Recurrence,
    budget: Budget,
    machine: Machine,
    stats: TreeStats,
    preorder: OnceLock<Vec<u32>>,
    /// The query from the left and mirrored, each laid out when it is first needed.
    directions: [Option<Box<OrientedQuery>>; 2],
    runs: Option<Box<RunKernel>>,
    packs: PackKernel,
    /// The current target. Its memory is reused, as is that of the rows.
    target: OrientedTree,
    rows: RowPool,
    corridor: Corridor,
    strings: StringDistances,
    pub work: Work,
}

/// The query as it is or mirrored, with a sweep for each width of lane.
struct OrientedQuery {
    layout: QueryLayout,
    sweep_u8: Sweep<u8>,
    sweep_u16: Sweep<u16>,
    sweep_u32: Sweep<u32>,
    sweep_u64: Sweep<u64>,
    /// For a trace after the run kernel, which keeps no match gains of leaves.
    leaf_gains: Profile<u16>,
}

/// What is wanted of a sweep.
#[derive(Clone, Copy)]
enum Goal<'a> {
    Best,
    /// The same, in the corridor that has been narrowed.
    BestInCorridor,
    RowBests,
    Trace(Start<'a>, Extent),
}

/// The answer to the [`Goal`] of the same name.
enum Outcome {
    Best(i64),
    RowBests(Vec<i64>),
    Trace(Trace),
}

impl OrientedQuery {
    fn new(query: Operand<'_>, mirrored: bool) -> OrientedQuery {
        OrientedQuery {
            layout: QueryLayout::new(query, mirrored),
            sweep_u8: Sweep::default(),
            sweep_u16: Sweep::default(),
            sweep_u32: Sweep::default(),
            sweep_u64: Sweep::default(),
            leaf_gains: Profile::default(),
        }
    }
}

impl Goal<'_> {
    fn keep(self) -> Keep {
        match self {
            Goal::Best | Goal::BestInCorridor => Keep::Best,
            Goal::RowBests => Keep::RowBests,
            Goal::Trace(..) => Keep::Table,
        }
    }
}

/// The bytes of the narrowest lanes that hold `gain` without saturating.
fn lane_bytes_for(gain: i64) -> usize {
    let too_narrow = [u8::TOP, u16::TOP, u32::TOP].iter().take_while(|&&top| gain >= top).count();
    1 << too_narrow
}

impl Kernel {
    pub fn new(query: Operand<'_>, recurrence: Recurrence, budget: Budget, machine: Machine) -> Kernel {
        Kernel {
            shape: query.shape.clone(),
            symbols: query.symbols.to_vec(),
            gaps: query.gaps.to_vec(),
            stats: TreeStats::of(query.shape, &mut Vec::new()),
            preorder: OnceLock::new(),
            directions: [None, None],
            runs: None,
            packs: PackKernel::default(),
            target: OrientedTree::default(),
            rows: RowPool::default(),
            corridor: Corridor::default(),
            strings: StringDistances::default(),
            work: Work::default(),
            recurrence,
            budget,
            machine,
        }
    }

    /// The cheaper way to sweep `target`.
    pub fn route(&mut self, target: &Tree) -> Route {
        Route::cheapest(&self.stats, &TreeStats::of(target, &mut self.target.open))
    }

    /// About how long [`best_by_runs`](Self::best_by_runs) takes, if it is to be tried.
    ///
    /// It is not where the lane kernel could be refused, so that no refusal depends on the CPU.
    pub fn nanos_by_runs(&self, route: Route) -> Option<f64> {
        let affordable = route.bytes(size_of::<u64>(), false) <= self.budget.bytes;
        route.runs.filter(|_| affordable).map(|runs| runs.nanos * self.machine.runs_handicap)
    }

    /// As [`best`](Self::best), if the [run kernel](runs) applies.
    pub fn best_by_runs(&mut self, request: Request<'_>) -> Option<i64> {
        let route = request.route.runs?;
        let query = Operand { shape: &self.shape, symbols: &self.symbols, gaps: &self.gaps };
        let new_kernel = || Box::new(RunKernel::new(query, self.recurrence, self.machine.level));
        let runs = self.runs.get_or_insert_with(new_kernel);
        let gain = runs.best(query, request, route, self.budget.bytes)?;
        self.work.tiles += route.tiles as u64;
        self.work.pairs_by_runs += 1;
        Some(gain)
    }

    /// Whether [`best`](Self::best) would at least start within the budget.
    pub fn fits(&self, route: Route, likely_gain: i64) -> bool {
        route.bytes(lane_bytes_for(likely_gain), false) <= self.budget.bytes
    }

    /// The greatest gain of any pair of nodes with their children's forests. When gaps are free, that is the
    /// gain of the best mapping between the whole trees.
    pub fn best(&mut self, request: Request<'_>) -> Result<i64, TooLarge> {
        let goal = if self.recurrence == Recurrence::Plain { Goal::Best } else { Goal::RowBests };
        Ok(match self.run(request, goal)? {
            Outcome::Best(gain) | Outcome::Trace(Trace { gain, .. }) => gain,
            Outcome::RowBests(gains) => gains.into_iter().max().unwrap_or(0),
        })
    }

    /// As [`best`](Self::best) on a [banded](Route::banded) route, but free to miss mappings of more than `most_edits`
    /// deletions, insertions and changes of symbol. `None` if the strings prove that all have more.
    pub fn best_in_corridor(
        &mut self,
        request: Request<'_>,
        most_edits: usize,
    ) -> Result<Option<i64>, TooLarge> {
        self.load(&request);
        let query = self.directions[usize::from(request.route.mirrored)].as_ref().expect("it is loaded");
        let symbols = &query.layout.tree().symbols;
        if !self.corridor.narrow(symbols, &self.target.symbols, most_edits, &mut self.strings) {
            return Ok(None);
        }
        match self.sweep(request, Goal::BestInCorridor)? {
            Outcome::Best(gain) => Ok(Some(gain)),
            _ => unreachable!("the goal decides the outcome"),
        }
    }

    /// A mapping that comes from a best alignment of the strings with at most `spare` spare nodes.
    pub fn repaired_alignment(&mut self, target: Operand<'_>, spare: usize) -> Repaired {
        let query = Operand { shape: &self.shape, symbols: &self.symbols, gaps: &self.gaps };
        let query_preorder = self.preorder.get_or_init(|| self.shape.preorder());
        let band = Band::with_spare(spare, self.shape.len(), target.shape.len());
        Repair { query, query_preorder, target }.of_alignment(band, &mut self.strings.prefixes)
    }

    /// A mapping with at least as many pairs as the mapping `pairs`, and mostly the same ones.
    pub fn refilled(&self, target: Operand<'_>, pairs: &[(u32, u32)]) -> Vec<(u32, u32)> {
        let query = Operand { shape: &self.shape, symbols: &self.symbols, gaps: &self.gaps };
        let query_preorder = self.preorder.get_or_init(|| self.shape.preorder());
        Repair { query, query_preorder, target }.refilled(pairs)
    }

    /// For each target node, the greatest gain of pairing it with a query node.
    pub fn best_by_target_node(&mut self, request: Request<'_>) -> Result<Vec<i64>, TooLarge> {
        match self.run(request, Goal::RowBests)? {
            Outcome::RowBests(gains) => Ok(gains),
            _ => unreachable!("the goal decides the outcome"),
        }
    }

    /// A best mapping whose highest pair is at `start`.
    pub fn trace(&mut self, request: Request<'_>, start: Start<'_>) -> Result<Trace, TooLarge> {
        self.trace_to(request, start, Extent::Whole)
    }

    /// As much of that mapping as `extent` says.
    pub fn trace_to(
        &mut self,
        request: Request<'_>,
        start: Start<'_>,
        extent: Extent,
    ) -> Result<Trace, TooLarge> {
        if let Some(trace) = self.trace_by_runs(request, start, extent) {
            return Ok(trace);
        }
        match self.run(request, Goal::Trace(start, extent))? {
            Outcome::Trace(trace) => Ok(trace),
            _ => unreachable!("the goal decides the outcome"),
        }
    }

    fn run(&mut self, request: Request<'_>, goal: Goal<'_>) -> Result<Outcome, TooLarge> {
        self.load(&request);
        self.sweep(request, goal)
    }

    /// Lays out both trees in the route's direction, and the corridor of its band.
    fn load(&mut self, request: &Request<'_>) {
        let mirrored = request.route.mirrored;
        self.target.load(request.target, mirrored);
        let query = Operand { shape: &self.shape, symbols: &self.symbols, gaps: &self.gaps };
        self.directions[usize::from(mirrored)]
            .get_or_insert_with(|| Box::new(OrientedQuery::new(query, mirrored)));
        if let Some(band) = request.route.layout().band() {
            self.corridor.cover(band, self.shape.len(), self.target.len());
        }
    }

    /// Sweeps the loaded target with ever wider lanes until none saturates.
    fn sweep(&mut self, request: Request<'_>, goal: Goal<'_>) -> Result<Outcome, TooLarge> {
        let mut lane_bytes = lane_bytes_for(request.likely_gain);
        loop {
            if let Some(outcome) = self.run_with_lanes(&request, goal, lane_bytes)? {
                return Ok(outcome);
            }
            assert!(lane_bytes < size_of::<u64>(), "costs are limited to fit the widest lanes");
            lane_bytes *= 2;
        }
    }

    /// Sweeps the loaded target with lanes of one width; `None` if they saturate.
    fn run_with_lanes(
        &mut self,
        request: &Request<'_>,
        goal: Goal<'_>,
        lane_bytes: usize,
    ) -> Result<Option<Outcome>, TooLarge> {
        let traced = matches!(goal, Goal::Trace(..));
        let needed = request.route.bytes(lane_bytes, traced);
        self.budget.allow(needed, self.shape.len(), self.target.len())?;
        let spread = request.route.spread(self.machine.parallel_from, lane_bytes, self.budget);
        let is_narrowed = matches!(goal, Goal::BestInCorridor);
        let (route, strips) = spread.filter(|_| !traced && !is_narrowed).unwrap_or((request.route, 1));
        self.work.tiles += if is_narrowed { route.tiles_in(self.corridor.cells()) } else { route.tiles() };

        let query = self.directions[usize::from(route.mirrored)].as_deref_mut().expect("it is loaded");
        let level = self.machine.level;
        let task = Task::new(
            &query.layout,
            &self.target,
            route,
            request.weights,
            self.recurrence,
            goal.keep(),
            level,
        )
        .within(&self.corridor);
        Ok(match lane_bytes {
            1 => attempt(&mut query.sweep_u8, &mut self.rows, task, goal, strips),
            2 => attempt(&mut query.sweep_u16, &mut self.rows, task, goal, strips),
            4 => attempt(&mut query.sweep_u32, &mut self.rows, task, goal, strips),
            _ => attempt(&mut query.sweep_u64, &mut self.rows, task, goal, strips),
        })
    }
}

/// Sweeps `task` on this thread, or in several strips on the pool's; `None` if the lanes saturate.
fn attempt<L: Lane>(
    sweep: &mut Sweep<L>,
    rows: &mut RowPool,
    task: Task<'_>,
    goal: Goal<'_>,
    strips: usize,
) -> Option<Outcome> {
    if strips > 1 {
        return outcome(&mut wavefront::sweep::<L>(task, strips)?, task, goal);
    }
    let mut running = sweep.begin(rows, task, 0..task.query().positions());
    running.advance(task.target.len());
    outcome(running.kept()?, task, goal)
}

/// Answers `goal` from the match gains that a sweep kept; `None` if one of them saturated.
fn outcome<L: Lane>(kept: &mut Vec<L>, task: Task<'_>, goal: Goal<'_>) -> Option<Outcome> {
    let best = lane::greatest(kept).unwrap_or_default().widened();
    if best >= L::TOP {
        return None;
    }
    Some(match goal {
        Goal::Best | Goal::BestInCorridor => Outcome::Best(best),
        Goal::RowBests => {
            let mut gains = vec![0; task.target.len()];
            for (node, gain) in kept.iter().enumerate() {
                gains[task.target.origin(node)] = gain.widened();
            }
            Outcome::RowBests(gains)
        }
        Goal::Trace(start, extent) => Outcome::Trace(trace::trace(task, std::mem::take(kept), start, extent)),
    })
}
