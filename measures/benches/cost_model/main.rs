//! Prints fresh values for the constants of [`dendrex_measures::cost_model`], beside those in use.
//!
//! Run it on an idle machine: `cargo bench -p dendrex-measures --bench cost_model`. Each method is timed on seeded
//! random trees of many sizes and shapes, and its constants are fitted together. Counts that grow together can trade
//! places in a fit, so take a method's fresh values all together or not at all.

mod fit;

use dendrex_measures::bounds::Known;
use dendrex_measures::cost_model::{lane_kernel, run_kernel, strategy, unrooted};
use dendrex_measures::strategy::{Algorithm, Plan};
use dendrex_measures::unrooted::Unrooted;
use dendrex_measures::{Budget, Costs, Machine, Measure, RunCounts, Scorer, Setup, Work};
use dendrex_trees::{Tree, random};
use fastrand::Rng;
use fit::{Samples, nanos};

/// Constants of one module, each with its name.
macro_rules! named {
    ($module:ident: $($name:ident),*) => { [$((stringify!($name), $module::$name)),*] };
}

const SIZES: [usize; 5] = [12, 30, 70, 160, 350];
const LABELS: usize = 4;

fn main() {
    let rng = &mut Rng::with_seed(1);
    let trees = pairs(|size| random::tree(rng, size, LABELS));
    let rnas = pairs(|size| random::rna(rng, size + size / 2).bases_tree());
    let both = [&trees[..], &rnas[..]].concat();

    println!("{:26} {:>8} {:>8}", "", "in use", "fresh");
    time_lane_kernel(&both);
    time_fresh_memory();
    time_run_kernel(&rnas);
    time_planning(&both);
    time_paths(&both);
    time_unrooted_bound(rng);
    time_klein(&trees);
}

/// A query and a target for each two sizes.
fn pairs(mut tree: impl FnMut(usize) -> Tree) -> Vec<(Tree, Tree)> {
    let mut pairs = Vec::new();
    for query_size in SIZES {
        for target_size in SIZES {
            pairs.push((tree(query_size), tree(target_size)));
        }
    }
    pairs
}

/// The work that one edit distance counts on one thread, and its nanoseconds once the query is prepared.
fn time_edit(query: &Tree, target: &Tree, runs_handicap: f64) -> (Work, f64) {
    let machine = Machine { parallel_from: u64::MAX, runs_handicap, ..Machine::default() };
    let setup = Setup { machine, ..Setup::new(Measure::Edit, Costs::default()) };
    let mut scorer = Scorer::new(query, &setup);
    scorer.cost(target, Known::NOTHING).expect("the pair is small");
    let work = scorer.work();
    (work, nanos(|| scorer.cost(target, Known::NOTHING)))
}

fn plan<'a>(query: &'a Tree, target: &'a Tree, costs: &'a Costs, algorithm: Algorithm) -> Plan<'a> {
    Plan::new(query, target, costs, algorithm, Some(true), Budget::default()).expect("the pair is small")
}

/// A trial of `unrooted` is an edit distance without the run kernel, so its constants are fitted here too.
fn time_lane_kernel(pairs: &[(Tree, Tree)]) {
    let costs = Costs::default();
    let mut sweeps = Samples::new();
    let mut trials = Samples::new();
    for (query, target) in pairs {
        let rows = target.len() as f64;
        let (work, time) = time_edit(query, target, f64::INFINITY);
        if work.subproblems == 0 {
            sweeps.push([work.tiles as f64, rows], time);
        }
        trials.push([work.tiles as f64, rows, work.subproblems as f64], time);
        let by_paths = plan(query, target, &costs, Algorithm::Auto);
        trials.push([0.0, rows, by_paths.subproblems() as f64], nanos(|| by_paths.cost()));
    }
    sweeps.print("lane_kernel", named!(lane_kernel: TILE_NANOS, ROW_NANOS));
    trials.print(
        "unrooted, trials",
        named!(unrooted: TRIAL_TILE_NANOS, TRIAL_NODE_NANOS, TRIAL_SUBPROBLEM_NANOS),
    );
}

fn time_fresh_memory() {
    const PAGE: usize = 4096;
    let bytes = 4 * lane_kernel::REUSED_BYTES as usize;
    let touch_each_page = || {
        let mut memory = vec![0_u8; bytes];
        for byte in memory.iter_mut().step_by(PAGE) {
            *byte = 1;
        }
        memory
    };
    let mut samples = Samples::new();
    samples.push([bytes as f64], nanos(touch_each_page));
    samples.print("lane_kernel, memory", named!(lane_kernel: FRESH_BYTE_NANOS));
}

fn time_run_kernel(rnas: &[(Tree, Tree)]) {
    let mut samples = Samples::new();
    for (query, target) in rnas {
        let (work, time) = time_edit(query, target, 0.0);
        if work.pairs_by_runs > 0 {
            let counts = RunCounts::of(query, target);
            samples.push([counts.steps, counts.tops, counts.chains, counts.nodes], time);
        }
    }
    samples.print("run_kernel", named!(run_kernel: STEP_NANOS, TOP_NANOS, CHAIN_NANOS, NODE_NANOS));
}

fn time_planning(pairs: &[(Tree, Tree)]) {
    let costs = Costs::default();
    let inner_nodes = |tree: &Tree| (0..tree.len()).filter(|&node| !tree.is_leaf(node)).count() as f64;
    let mut samples = Samples::new();
    for (query, target) in pairs {
        let nodes = (query.len() + target.len()) as f64;
        // Without compression the search visits every pair of inner nodes.
        let time =
            |algorithm| nanos(|| Plan::new(query, target, &costs, algorithm, Some(false), Budget::default()));
        samples.push([nodes, 0.0], time(Algorithm::Left));
        samples.push([nodes, inner_nodes(query) * inner_nodes(target)], time(Algorithm::Optimal));
    }
    samples.print("strategy, planning", named!(strategy: PLAN_NODE_NANOS, CHOICE_NANOS));
}

fn time_paths(pairs: &[(Tree, Tree)]) {
    let constants = named!(strategy:
        NODE_PAIR_NANOS, CALL_NANOS, OUTER_CELL_NANOS, OUTER_ROW_NANOS,
        INNER_VECTOR_NANOS, INNER_LANE_NANOS, INNER_ROW_NANOS, TURN_ROWS, LAYOUT_ROWS
    );
    let costs = Costs::default();
    let mut samples = Samples::new();
    for (query, target) in pairs {
        for algorithm in [Algorithm::Auto, Algorithm::Left, Algorithm::Klein, Algorithm::Demaine] {
            let plan = plan(query, target, &costs, algorithm);
            let paths = plan.path_counts();
            let counts = [
                (query.len() * target.len()) as f64,
                paths.calls,
                paths.outer_cells,
                paths.outer_rows,
                paths.inner_vectors,
                paths.inner_lanes,
                paths.inner_rows,
                paths.turn_row_nanos,
                paths.layout_row_nanos,
            ];
            let predicted: f64 = counts.iter().zip(constants).map(|(count, (_, value))| count * value).sum();
            assert!((predicted / plan.predicted_nanos() - 1.0).abs() < 1e-9, "the counts are not the plan's");
            samples.push(counts, nanos(|| plan.cost()));
        }
    }
    samples.print("strategy, paths", constants);
}

/// Trees with the same labels in another order pass the bounds from counts, but at a limit of 0 not the string bound.
/// They are large, so that it takes nearly all the time.
fn time_unrooted_bound(rng: &mut Rng) {
    let mut samples = Samples::new();
    for nodes in [2000, 3000, 4000] {
        let query = random::tree(rng, nodes, LABELS);
        let target = random::tree(rng, nodes, 1)
            .relabelled(|node, _| query.label(query.root() - 1 - node % query.root()));
        let prepared = Unrooted::new(&query, &Costs::default(), false, Budget::default());
        let darts = 2 * (nodes - 1);
        let words_in_two_rounds = 2 * darts * darts.div_ceil(64);
        samples.push([words_in_two_rounds as f64], nanos(|| prepared.solve_within(&target, 0)));
    }
    samples.print("unrooted, bound", named!(unrooted: BOUND_WORD_NANOS));
}

/// Under scores neither bounds nor trials apply, so Klein's algorithm does all the work.
fn time_klein(pairs: &[(Tree, Tree)]) {
    let scores =
        Costs::uniform_scores(1.into(), (-1).into(), (-1).into()).expect("these are the default scores");
    let mut samples = Samples::new();
    for (query, target) in pairs {
        let mut prepared = Unrooted::new(query, &scores, false, Budget::default());
        let as_if_rooted = prepared.klein_nanos(target) / unrooted::KLEIN_SLOWDOWN;
        samples.push([as_if_rooted], nanos(|| prepared.cost(target, None)));
    }
    samples.print("unrooted, Klein", named!(unrooted: KLEIN_SLOWDOWN));
}
