//! `quotient-global` and `quotient-local`: the same two recurrences on the trees of classes.

use dendrex_trees::{Quotient, Tree};

use super::classes::Classes;
use super::local::Regions;
use super::{Match, Places, PreparedQuery, Work};
use crate::bounds::Known;
use crate::kernel::{Kernel, Operand, Recurrence, Request, Start};
use crate::symbols::{GainKind, Gains, mean_self_gain, true_pairs};
use crate::{Mapping, Setup, TooLarge};

/// The scores of class pairs are forgotten between targets once they take this many bytes.
const MEMORY: usize = 128 << 20;

pub(crate) struct Quotiented {
    setup: Setup,
    query: Tree,
    quotient: Quotient,
    symbols: Vec<u32>,
    classes: Classes,
    solver: Solver,
    /// The work of earlier solvers.
    forgotten: Work,
}

enum Solver {
    Global(Box<Kernel>),
    Local(Box<Regions>),
}

impl Quotiented {
    pub fn new(query: &Tree, setup: &Setup) -> Quotiented {
        let quotient = Quotient::of(query, setup.classes);
        let (classes, symbols) = Classes::new(query, &quotient, setup);
        let solver = if setup.measure.is_local() {
            let members = query.len() as f64 / quotient.shape.len() as f64;
            let self_score = members * mean_self_gain(query, &setup.costs, GainKind::Score);
            Solver::Local(Box::new(Regions::new(
                &quotient.shape,
                symbols.clone(),
                &classes,
                self_score,
                setup,
            )))
        } else {
            let operand = Operand { shape: &quotient.shape, symbols: &symbols, gaps: &[] };
            Solver::Global(Box::new(Kernel::new(
                operand,
                Recurrence::Plain,
                setup.settings.budget,
                setup.machine,
            )))
        };
        Quotiented {
            setup: setup.clone(),
            query: query.clone(),
            quotient,
            symbols,
            classes,
            solver,
            forgotten: Work::default(),
        }
    }

    fn encode(&mut self, target: &Tree) -> Result<(Quotient, Vec<u32>), TooLarge> {
        if self.classes.bytes() > MEMORY {
            *self = Quotiented { forgotten: self.work(), ..Quotiented::new(&self.query, &self.setup) };
        }
        let quotient = Quotient::of(target, self.setup.classes);
        let symbols = self.classes.encode(target, &quotient, self.query.len())?;
        Ok((quotient, symbols))
    }

    fn all_gaps(&self, target: &Tree) -> i64 {
        self.setup.costs.delete_all(&self.query) + self.setup.costs.insert_all(target)
    }

    /// A match between classes as one between their members.
    fn expanded(&mut self, found: Match, target: &Tree, quotient: &Quotient) -> Result<Match, TooLarge> {
        let classes = found.mapping.pairs();
        let wanted = classes.iter().map(|&(query, target)| (self.symbols[query as usize], target as usize));
        let mut pairs = Vec::new();
        for (&(query, target), inside) in
            classes.iter().zip(self.classes.member_pairs(target, quotient, wanted)?)
        {
            let query = &self.quotient.members[query as usize];
            let target = &quotient.members[target as usize];
            pairs.extend(inside.pairs().iter().map(|&(q, t)| (query[q as usize], target[t as usize])));
        }
        let members = |region: Option<Vec<u32>>, quotient: &Quotient| {
            let mut nodes: Vec<u32> =
                region?.iter().flat_map(|&class| &quotient.members[class as usize]).copied().collect();
            nodes.sort_unstable();
            Some(nodes)
        };
        Ok(Match {
            query_region: members(found.query_region, &self.quotient),
            target_region: members(found.target_region, quotient),
            ..Match::whole(found.cost, Mapping::new(pairs))
        })
    }
}

fn global_request<'a>(
    kernel: &mut Kernel,
    shape: &'a Tree,
    symbols: &'a [u32],
    gains: &'a Gains<'_, Classes>,
) -> Request<'a> {
    let target = Operand { shape, symbols, gaps: &[] };
    Request { target, weights: gains, route: kernel.route(shape), likely_gain: u8::MAX.into() }
}

impl PreparedQuery for Quotiented {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        let (quotient, symbols) = self.encode(target)?;
        let all_gaps = self.all_gaps(target);
        let cost = match &mut self.solver {
            Solver::Local(regions) => regions.cost(&quotient.shape, &symbols, &self.classes)?,
            Solver::Global(kernel) => {
                let gains = Gains(&self.classes, GainKind::Saving);
                let request = global_request(kernel, &quotient.shape, &symbols, &gains);
                all_gaps - kernel.best(request)?
            }
        };
        Ok((cost <= known.limit).then_some(cost))
    }

    fn explain(&mut self, target: &Tree, limit: i64, places: Places) -> Result<Vec<Match>, TooLarge> {
        let (quotient, symbols) = self.encode(target)?;
        let all_gaps = self.all_gaps(target);
        let matches = match &mut self.solver {
            Solver::Local(regions) => {
                regions.explain(&quotient.shape, symbols, &self.classes, limit, places)?
            }
            Solver::Global(kernel) => {
                let gains = Gains(&self.classes, GainKind::Saving);
                let request = global_request(kernel, &quotient.shape, &symbols, &gains);
                let trace = kernel.trace(request, Start::Anywhere)?;
                let pairs = true_pairs(&trace.pairs, &self.classes, &self.symbols, &symbols);
                vec![Match::whole(all_gaps - trace.gain, Mapping::new(pairs))]
            }
        };
        let within = matches.into_iter().filter(|found| found.cost <= limit);
        within.map(|found| self.expanded(found, target, &quotient)).collect()
    }

    fn work(&self) -> Work {
        let mut work = match &self.solver {
            Solver::Global(kernel) => kernel.work,
            Solver::Local(regions) => regions.work(),
        };
        work += self.forgotten;
        work
    }
}
