//! The trace of a region, from the match gains of the run kernel.
//!
//! Match gains do not depend on the kernel or the direction that computed them. They are laid out here as the lane
//! kernel would have kept them on its own route, so the trace breaks every tie in the same way.

use super::profile::Profile;
use super::runs::{InnerMatches, RunKernel};
use super::task::{Keep, Task};
use super::trace::{self, Extent};
use super::{Kernel, Operand, Recurrence, Request, Start, Trace};

impl Kernel {
    /// `None` if the lane kernel is predicted to be faster, or if the run kernel declines the pair.
    pub(super) fn trace_by_runs(
        &mut self,
        request: Request<'_>,
        start: Start<'_>,
        extent: Extent,
    ) -> Option<Trace> {
        let route = request.route;
        // A pair that the lane kernel might refuse is left to it, so that no refusal depends on the CPU.
        let is_affordable = route.bytes(size_of::<u64>(), true) <= self.budget.bytes;
        let is_faster = self.nanos_by_runs(route)? < route.nanos();
        if self.recurrence != Recurrence::Dropping || !is_affordable || !is_faster {
            return None;
        }
        self.load(&request);

        let run_route = route.runs?;
        let query = Operand { shape: &self.shape, symbols: &self.symbols, gaps: &self.gaps };
        let new_kernel = || Box::new(RunKernel::new(query, self.recurrence, self.machine.level));
        let runs = self.runs.get_or_insert_with(new_kernel);
        let spare_bytes = self.budget.bytes - route.bytes(size_of::<u16>(), true);
        let inner = runs.inner_matches(query, request, run_route, spare_bytes)?;
        self.work.tiles += run_route.tiles as u64;
        self.work.pairs_by_runs += 1;

        let oriented = self.directions[usize::from(route.mirrored)].as_deref_mut().expect("it is loaded");
        let task = Task::new(
            &oriented.layout,
            &self.target,
            route,
            request.weights,
            self.recurrence,
            Keep::Table,
            self.machine.level,
        );
        let matches = all_matches(task, &inner, &mut oriented.leaf_gains);
        Some(trace::trace(task, matches, start, extent))
    }
}

/// The values of the table of match gains: a zero, and then each row followed by a zero.
fn all_matches(task: Task<'_>, inner: &InnerMatches<'_>, leaf_gains: &mut Profile<u16>) -> Vec<u16> {
    let query = task.query();
    let positions = query.positions();
    let mut position_of = vec![0; query.tree().len()];
    for node in 0..query.tree().len() {
        position_of[query.tree().origin(node)] = node + 1;
    }
    let moves: Vec<(usize, usize)> =
        inner.lanes.iter().map(|place| (place.lane as usize, position_of[place.node as usize])).collect();

    let mut values = vec![0; 1 + task.target.len() * (positions + 1)];
    for (node, row) in values[1..].chunks_exact_mut(positions + 1).enumerate() {
        if task.target.is_leaf(node) {
            let (gains, _) = leaf_gains.row(task.target.symbols[node], 0..positions, query, task.weights);
            row[..positions].copy_from_slice(&gains[..positions]);
            continue;
        }
        // The run kernel takes only pairs in which an inner node gains nothing with a leaf.
        let kept = inner.rows[task.target.origin(node)];
        for &(lane, position) in &moves {
            row[position] = kept[lane];
        }
    }
    values
}
