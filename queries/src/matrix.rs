//! All against all, a row at a time.

use std::ops::ControlFlow;
use std::time::Instant;

use dendrex_index::Collection;
use dendrex_measures::Measure;
use dendrex_measures::bounds::Known;
use dendrex_trees::Tree;
use rayon::prelude::*;

use crate::comparer::Comparer;
use crate::cutoff::{Cutoff, Scored};
use crate::method::Context;
use crate::relatives::{Judge, Query, Verdict};
use crate::stream::in_order;
use crate::targets::{Askers, Part, Targets};
use crate::{Error, Hit, Method, Result, SearchOptions, Stage, Stats, Watch};

/// Which cells of a matrix are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MatrixShape {
    /// Every column of every row.
    #[default]
    Square,
    /// Row `i` has the columns before `i`.
    Lower,
}

/// What a matrix holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MatrixOptions {
    /// Which cells.
    pub shape: MatrixShape,
    /// Whether the cells of a local measure need their E-values, which take time to calibrate.
    pub evalues: bool,
}

/// A distinct tree and the columns that have it.
struct Column {
    tree: Tree,
    records: Vec<u32>,
}

/// Hands `sink` each row: the record as the query against each of `columns`, or else of `rows`.
pub fn matrix(
    rows: &Collection,
    columns: Option<&Collection>,
    method: &Method,
    options: MatrixOptions,
    watch: &dyn Watch,
    sink: &mut dyn FnMut(usize, &[Hit]) -> ControlFlow<()>,
) -> Result<Stats> {
    let columns = columns.unwrap_or(rows);
    let context = Context::new(method, rows.kind().into_iter().chain(columns.kind()))?;
    let costs = &context.setup.costs;
    if method.max_blanks.is_some() {
        return Err(Error::Usage("--max-blanks would leave cells of a matrix empty".to_owned()));
    }
    let targets = Targets::new(
        columns,
        &context,
        Askers::all_of(rows),
        &Cutoff::new(&SearchOptions::default(), costs),
        None,
    )?;
    let unpacked: Vec<Vec<Column>> =
        targets.parts.iter().map(|part| unpack(&targets, part)).collect::<Result<_>>()?;
    let needs_chance = method.measure == Measure::Homology || (options.evalues && method.measure.is_local());
    let row = |number: usize, _: &dyn Watch, stats: &mut Stats| {
        let (query, start) = (rows.record(number as u32)?, Instant::now());
        let width =
            if options.shape == MatrixShape::Lower { number.min(columns.len()) } else { columns.len() };
        let mut cells = vec![Scored { cost: 0, all_gaps: 0 }; if needs_chance { 0 } else { width }];
        let mut verdicts = vec![Verdict::default(); width - cells.len()];
        let mut comparer = Comparer::new(&context, &query.body);
        let judged = Query::new(&context, &query.body);
        let mut judge = Judge::new(&judged);
        for part in targets.parts_for(&query.body) {
            for Column { tree, records } in &unpacked[part.number] {
                let records = &records[..records.partition_point(|&record| (record as usize) < width)];
                let Some(&first) = records.first() else { continue };
                watch.check()?;
                let filled = if needs_chance {
                    let fill =
                        |verdict| records.iter().for_each(|&record| verdicts[record as usize] = verdict);
                    judge.verdict(tree, part.by_shape).map(fill)
                } else {
                    comparer.cost(tree, part.by_shape, Known::NOTHING).map(|cost| {
                        let cost = cost.expect("there is no limit");
                        let scored = Scored { cost, all_gaps: comparer.all_gaps(tree, part.by_shape) };
                        records.iter().for_each(|&record| cells[record as usize] = scored);
                    })
                };
                if let Err(cause) = filled {
                    let (query, target) = (query.name.clone(), columns.name(first)?.to_owned());
                    return Err(Error::TooLarge { query, target, cause });
                }
                stats.pairs += 1;
            }
        }
        comparer.finish(stats);
        judge.finish(stats);
        stats.charge(Stage::Exact, start);
        Ok((cells, verdicts))
    };
    let mut hits = Vec::new();
    in_order(
        rows.len(),
        watch,
        row,
        |(cells, verdicts)| cells.len() / 4 + verdicts.len() / 2,
        |number, (cells, verdicts)| {
            hits.clear();
            hits.extend((0..).zip(cells).map(|(column, scored)| scored.hit(column, costs)));
            hits.extend((0..).zip(verdicts).map(|(column, verdict)| verdict.hit(column, 1)));
            sink(number, &hits)
        },
    )
    .map(|stats| targets.with_preparation(stats))
}

fn unpack(targets: &Targets<'_>, part: &Part) -> Result<Vec<Column>> {
    let column = |tree: usize| {
        Ok(Column { tree: part.table.tree(tree)?, records: targets.records(part, tree)?.collect() })
    };
    (0..part.table.len()).into_par_iter().map(column).collect()
}
