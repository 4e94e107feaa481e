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
//! Where only the best gain is wanted, the kernel of [`runs`] is often faster.

mod band;
mod columns;
mod lane;
mod matches;
mod nesting;
mod pass;
mod profile;
mod route;
mod rows;
mod runs;
mod seam;
mod side;
mod sweep;
mod table;
mod task;
mod trace;
mod wavefront;

use dendrex_trees::Tree;

use columns::Columns;
pub(crate) use lane::Lane;
use nesting::Census;
pub(crate) use route::Route;
use rows::Rows;
use runs::RunKernel;
pub(crate) use side::Operand;
use side::Side;
use sweep::Sweep;
use task::{Keep, Task};
pub(crate) use trace::Trace;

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
    /// Like `Dropping`, but a target node's gap is the price of keeping its children, paired or not.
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
    census: Census,
    directions: [Option<Box<Direction>>; 2],
    runs: Option<Box<RunKernel>>,
    target: Side,
    rows: Rows,
    pub work: Work,
}

/// The query as it is or mirrored, with a sweep for each width of lane.
struct Direction {
    columns: Columns,
    sweeps: (Sweep<u8>, Sweep<u16>, Sweep<u32>, Sweep<u64>),
}

enum Goal<'a> {
    Best,
    RowBests,
    Trace(Start<'a>),
}

enum Outcome {
    Gains(Vec<i64>),
    Best(i64),
    Trace(Trace),
}

impl Request<'_> {
    /// The logarithm of the bytes of the lanes to try first.
    fn narrowest(&self) -> usize {
        [u8::TOP, u16::TOP, u32::TOP].iter().take_while(|&&top| self.likely_gain >= top).count()
    }
}

impl Kernel {
    pub fn new(query: Operand<'_>, recurrence: Recurrence, budget: Budget, machine: Machine) -> Kernel {
        Kernel {
            shape: query.shape.clone(),
            symbols: query.symbols.to_vec(),
            gaps: query.gaps.to_vec(),
            census: Census::of(query.shape, &mut Vec::new()),
            directions: [None, None],
            runs: None,
            target: Side::default(),
            rows: Rows::default(),
            work: Work::default(),
            recurrence,
            budget,
            machine,
        }
    }

    /// The cheaper way to sweep `target`.
    pub fn route(&mut self, target: &Tree) -> Route {
        Route::cheapest(&self.census, &Census::of(target, &mut self.target.open))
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
        let (query, route) =
            (Operand { shape: &self.shape, symbols: &self.symbols, gaps: &self.gaps }, request.route.runs?);
        let runs = self
            .runs
            .get_or_insert_with(|| Box::new(RunKernel::new(query, self.recurrence, self.machine.level)));
        let gain = runs.best(query, request, route, self.budget.bytes)?;
        self.work.tiles += route.tiles as u64;
        self.work.pairs_by_runs += 1;
        Some(gain)
    }

    /// Whether [`best`](Self::best) would at least start within the budget.
    pub fn fits(&self, request: Request<'_>) -> bool {
        request.route.bytes(1 << request.narrowest(), false) <= self.budget.bytes
    }

    /// The greatest gain of any pair of nodes with their children's forests. When gaps are free, that is the
    /// gain of the best mapping between the whole trees.
    pub fn best(&mut self, request: Request<'_>) -> Result<i64, TooLarge> {
        let goal = if self.recurrence == Recurrence::Plain { Goal::Best } else { Goal::RowBests };
        Ok(match self.run(request, goal)? {
            Outcome::Best(gain) | Outcome::Trace(Trace { gain, .. }) => gain,
            Outcome::Gains(gains) => gains.into_iter().max().unwrap_or(0),
        })
    }

    /// For each target node, the greatest gain of pairing it with a query node.
    pub fn best_by_target_node(&mut self, request: Request<'_>) -> Result<Vec<i64>, TooLarge> {
        match self.run(request, Goal::RowBests)? {
            Outcome::Gains(gains) => Ok(gains),
            _ => unreachable!("the goal decides the outcome"),
        }
    }

    /// A best mapping whose highest pair is at `start`.
    pub fn trace(&mut self, request: Request<'_>, start: Start<'_>) -> Result<Trace, TooLarge> {
        match self.run(request, Goal::Trace(start))? {
            Outcome::Trace(trace) => Ok(trace),
            _ => unreachable!("the goal decides the outcome"),
        }
    }

    fn run(&mut self, request: Request<'_>, goal: Goal<'_>) -> Result<Outcome, TooLarge> {
        let route = request.route;
        self.target.load(request.target, route.mirrored);
        for width in request.narrowest().. {
            let traced = matches!(goal, Goal::Trace(_));
            let needed = route.bytes(1 << width, traced);
            self.budget.allow(needed, self.shape.len(), request.target.shape.len())?;
            let spread =
                route.spread(self.machine.parallel_from, 1 << width, self.budget).filter(|_| !traced);
            let (route, strips) = spread.unwrap_or((route, 1));
            let query = Operand { shape: &self.shape, symbols: &self.symbols, gaps: &self.gaps };
            let Direction { columns, sweeps } = &mut **self.directions[usize::from(route.mirrored)]
                .get_or_insert_with(|| {
                    Box::new(Direction {
                        columns: Columns::new(query, route.mirrored),
                        sweeps: Default::default(),
                    })
                });
            let task = Task {
                columns,
                target: &self.target,
                deepest: route.deepest,
                weights: request.weights,
                recurrence: self.recurrence,
                layout: route.layout(),
                keep: match goal {
                    Goal::Best => Keep::Best,
                    Goal::RowBests => Keep::RowBests,
                    Goal::Trace(_) => Keep::Table,
                },
                level: self.machine.level,
            };
            self.work.tiles += route.tiles();
            let outcome = match width {
                0 => attempt(&mut sweeps.0, &mut self.rows, task, &goal, strips),
                1 => attempt(&mut sweeps.1, &mut self.rows, task, &goal, strips),
                2 => attempt(&mut sweeps.2, &mut self.rows, task, &goal, strips),
                _ => Some(
                    attempt(&mut sweeps.3, &mut self.rows, task, &goal, strips)
                        .expect("costs are limited to fit"),
                ),
            };
            if let Some(outcome) = outcome {
                return Ok(outcome);
            }
        }
        unreachable!("the widest lanes never saturate")
    }
}

/// Sweeps with one width of lane; `None` if it saturates.
fn attempt<L: Lane>(
    sweep: &mut Sweep<L>,
    rows: &mut Rows,
    task: Task<'_>,
    goal: &Goal<'_>,
    strips: usize,
) -> Option<Outcome> {
    let nodes = task.target.len();
    if strips > 1 {
        sweep.matches.kept = wavefront::sweep(task, strips, nodes.div_ceil(16 * strips))?;
        sweep.saturated = false;
    } else {
        sweep.cover(0..task.columns.positions());
        sweep.advance(rows, task, 0..nodes);
    }
    let best = sweep.matches.kept.iter().copied().max().unwrap_or_default().widened();
    if sweep.saturated || best >= L::TOP {
        return None;
    }
    Some(match *goal {
        Goal::Best => Outcome::Best(best),
        Goal::RowBests => {
            let mut gains = vec![0; nodes];
            sweep
                .matches
                .kept
                .iter()
                .enumerate()
                .for_each(|(node, gain)| gains[task.target.origin(node)] = gain.widened());
            Outcome::Gains(gains)
        }
        Goal::Trace(start) => {
            Outcome::Trace(trace::trace(task, std::mem::take(&mut sweep.matches.kept), start))
        }
    })
}
