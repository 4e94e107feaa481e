//! Random alignments from the kernel's tables, each as likely as its share of the odds.

use std::ops::{ControlFlow, RangeInclusive};

use crate::emissions::{Emissions, NEIGHBOURS};
use crate::inside::{Inside, Pass};
use crate::model::{Part, Run, Step};

/// A position of the query and the position of the target that it is matched with.
pub(crate) type Link = (usize, i64);

/// One cell of one part's tables.
#[derive(Clone, Copy)]
struct Cell {
    part: usize,
    lane: isize,
    stretch: isize,
    after_deletion: bool,
}

/// One term of a cell's sum.
#[derive(Clone, Copy, Default)]
struct Term {
    links: [Option<Link>; 2],
    sources: [Option<Cell>; 2],
}

/// A part and a lane at which a match may begin.
#[derive(Clone, Copy)]
struct Beginning {
    part: usize,
    lane: isize,
    /// The odds of this beginning and of all before it in the list.
    cumulative_odds: f64,
}

/// Draws alignments from the tables of one pass.
pub(crate) struct Sampler<'a> {
    inside: &'a Inside,
    pass: &'a Pass<'a>,
    emissions: Vec<Emissions>,
    beginnings: Vec<Beginning>,
    /// Seeded alike for every pass, so that an alignment depends on its pair alone.
    random: fastrand::Rng,
}

impl<'a> Sampler<'a> {
    /// For the matches that begin in these lanes. The pass must have kept its tables.
    pub fn new(inside: &'a Inside, pass: &'a Pass<'a>, lanes: RangeInclusive<usize>) -> Sampler<'a> {
        let mut beginnings = Vec::new();
        let mut total = 0.0;
        for part in 0..pass.model.parts.len() {
            let by_lane = inside.begin_odds(pass.model, part).enumerate();
            for (lane, odds) in by_lane.take(lanes.end() + 1).skip(*lanes.start()) {
                // Odds that vanish in the sum can never be drawn.
                if total + odds > total {
                    total += odds;
                    beginnings.push(Beginning { part, lane: lane as isize, cumulative_odds: total });
                }
            }
        }
        let parts = 0..pass.model.parts.len();
        let emissions = parts.map(|part| Emissions::new(pass.model, part, &pass.composition)).collect();
        Sampler { inside, pass, emissions, beginnings, random: fastrand::Rng::with_seed(1) }
    }

    /// The links of each of `count` alignments, rising.
    pub fn draw(&mut self, count: usize) -> Vec<Vec<Link>> {
        (0..count).map(|_| self.draw_one()).collect()
    }

    fn draw_one(&mut self) -> Vec<Link> {
        let mut links = Vec::new();
        let mut open: Vec<Cell> = self.draw_beginning().into_iter().collect();
        while let Some(cell) = open.pop() {
            let term = self.draw_term(cell);
            links.extend(term.links.into_iter().flatten());
            open.extend(term.sources.into_iter().flatten());
        }
        links.sort_unstable();
        links
    }

    fn draw_beginning(&mut self) -> Option<Cell> {
        let drawn = self.random.f64() * self.beginnings.last()?.cumulative_odds;
        let index = self.beginnings.partition_point(|beginning| beginning.cumulative_odds < drawn);
        let Beginning { part, lane, .. } = self.beginnings[index];
        let cell = |stretch| Cell { part, lane, stretch, after_deletion: false };
        let cells = self.inside.tables[part].rows.stretches().map(cell);
        let share = self.random.f64();
        let odds = |cell: Cell| self.value(cell) * f64::from(self.pass.prior(part, lane, cell.stretch));
        let mut left = share * cells.clone().map(odds).sum::<f64>();
        cells.into_iter().find(|&cell| {
            left -= odds(cell);
            left < 0.0
        })
    }

    /// Draws a share of the cell, and takes terms off it until it is used up. The empty term skips the part.
    fn draw_term(&mut self, cell: Cell) -> Term {
        let tables = &self.inside.tables;
        let source_exponent = match self.pass.model.parts[cell.part].step {
            Step::Empty => return Term::default(),
            Step::Split(second) => tables[cell.part + 1].exponent + tables[second].exponent,
            _ => tables[cell.part + 1].exponent,
        };
        let table = &tables[cell.part];
        let part = &self.pass.model.parts[cell.part];
        let mut left = self.random.f64() * self.value(cell);
        if !cell.after_deletion || matches!(part.step, Step::Split(_)) {
            left -= f64::from(table.skip_per_cell(part.moves.skip));
        }
        if left < 0.0 {
            return Term::default();
        }
        if table.exponent != source_exponent {
            left = libm::ldexp(left, table.exponent - source_exponent);
        }
        let visit = |weight: f32, term: Term| {
            let sources: f64 = term.sources.into_iter().flatten().map(|source| self.value(source)).product();
            left -= f64::from(weight) * sources;
            if left < 0.0 { ControlFlow::Break(term) } else { ControlFlow::Continue(()) }
        };
        self.visit_terms(cell, visit).break_value().unwrap_or_default()
    }

    fn value(&self, cell: Cell) -> f64 {
        let table = &self.inside.tables[cell.part];
        let cells = if cell.after_deletion { table.after_deletion() } else { table.after_match() };
        f64::from(cells.get(cell.stretch, cell.lane))
    }

    /// The terms of the recurrences in [`steps`](crate::steps), the likeliest first.
    fn visit_terms(
        &self,
        cell: Cell,
        mut visit: impl FnMut(f32, Term) -> ControlFlow<Term>,
    ) -> ControlFlow<Term> {
        let part = &self.pass.model.parts[cell.part];
        let inner = Cell { part: cell.part + 1, after_deletion: false, ..cell };
        if let Step::Split(second) = part.step {
            for taken in self.inside.tables[inner.part].rows.stretches() {
                let first = Cell { stretch: taken, ..inner };
                let second =
                    Cell { part: second, lane: cell.lane + taken, stretch: cell.stretch - taken, ..inner };
                visit(1.0, Term { sources: [Some(first), Some(second)], ..Term::default() })?;
            }
            return ControlFlow::Continue(());
        }
        let moves = if cell.after_deletion { part.moves.after_deletion } else { part.moves.after_match };
        self.visit_matches(part, inner, moves.matched, &mut visit)?;

        let lane = cell.lane - isize::from(part.step != Step::Three);
        let stretch = cell.stretch + if part.step == Step::Pair { 2 } else { 1 };
        let deleted = Cell { lane, stretch, after_deletion: true, ..inner };
        visit(moves.deleted, Term { sources: [Some(deleted), None], ..Term::default() })?;

        // Matches with inserted letters before the 5' base or after the 3' base.
        let rows = self.inside.tables[cell.part].rows;
        let room = cell.stretch - rows.least;
        let lanes_left = rows.width as isize - 1 - cell.lane;
        for (before, before_weight) in run_weights(part.moves.before, room.min(lanes_left)) {
            for (after, after_weight) in run_weights(part.moves.after, room - before) {
                if before + after == 0 {
                    continue;
                }
                let inner =
                    Cell { lane: cell.lane + before, stretch: cell.stretch - before - after, ..inner };
                self.visit_matches(part, inner, moves.matched * before_weight * after_weight, &mut visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The terms in which the part's own bases meet the letters at the ends of the placement `inner`.
    fn visit_matches(
        &self,
        part: &Part,
        inner: Cell,
        weight: f32,
        visit: &mut impl FnMut(f32, Term) -> ControlFlow<Term>,
    ) -> ControlFlow<Term> {
        let diagonal = self.pass.band.first_diagonal + inner.lane as i64;
        let last = part.positions.end - 1;
        let five = (part.positions.start, part.positions.start as i64 + diagonal);
        let three = (last, last as i64 + diagonal + inner.stretch as i64);
        let fives = self.inside.letters_to(part.positions.start as isize + inner.lane);
        let threes = self.inside.letters_to(last as isize + inner.lane + inner.stretch);
        let odds = &self.emissions[inner.part - 1];
        let term = |links, source| Term { links, sources: [Some(source), None] };
        match part.step {
            Step::Five => visit(weight * odds.base(fives), term([Some(five), None], inner)),
            Step::Three => visit(weight * odds.base(threes), term([None, Some(three)], inner)),
            _ => {
                visit(weight * odds.pair(fives, threes[NEIGHBOURS]), term([Some(five), Some(three)], inner))?;
                let alone = weight * part.moves.one_side;
                let longer = Cell { stretch: inner.stretch + 1, ..inner };
                visit(alone * odds.five[fives[NEIGHBOURS] as usize], term([Some(five), None], longer))?;
                let earlier = Cell { lane: inner.lane - 1, ..longer };
                visit(alone * odds.three[threes[NEIGHBOURS] as usize], term([None, Some(three)], earlier))
            }
        }
    }
}

/// Each possible number of inserted letters from 0 to `longest`, with its weight.
fn run_weights(run: Run, longest: isize) -> impl Iterator<Item = (isize, f32)> {
    let longer = std::iter::successors(Some(run.first), move |weight| Some(weight * run.next));
    (0..=longest).zip(std::iter::once(1.0).chain(longer)).take_while(|&(_, weight)| weight > 0.0)
}
