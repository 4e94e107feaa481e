//! All against all, a row at a time.

mod columns;
mod mirror;

use std::ops::ControlFlow;
use std::time::Instant;

use columns::{Columns, Wanted};
use dendrex_index::Collection;
use mirror::{Mirror, Reach};

use crate::homology::{Query, Request, lays_tree};
use crate::request::ResolvedMethod;
use crate::runtime::{ScaledWatch, in_order};
use crate::scoring::{PairCost, QueryScorer};
use crate::significance::{LocalScore, LocalScorer, NullModel};
use crate::{Answer, Error, Hit, Method, Refusal, Result, SearchOptions, Stage, Stats, Watch};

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

/// A row while it waits for its turn, in less memory than its hits would take.
enum Row {
    Costs(Vec<PairCost>),
    WithPvalues(Vec<LocalScore>),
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
    let collection = columns.unwrap_or(rows);
    let method = ResolvedMethod::new(method, [], &[rows, collection])?;
    if method.setup.settings.max_blanks.is_some() {
        return Err(Error::Usage("--max-blanks would leave cells of a matrix empty".to_owned()));
    }
    let needs_null_model = method.setup.measure.is_local() && options.evalues;
    // An E-value belongs to its query, even where the score is the same both ways.
    let is_symmetric = columns.is_none() && method.setup.is_symmetric() && !needs_null_model;
    let mirrors = is_symmetric && options.shape == MatrixShape::Square;
    let reach = if mirrors { Reach::within(method.setup.settings.budget.bytes) } else { Reach::default() };
    let columns = Columns::new(collection, &method, rows)?;
    let row = |number: usize, watch: &dyn Watch, stats: &mut Stats| {
        let query = rows.record(number as u32)?;
        let start = Instant::now();
        let width = match options.shape {
            MatrixShape::Square => collection.len(),
            MatrixShape::Lower => number.min(collection.len()),
        };
        if method.setup.measure.reads_letters() {
            let cells = relatives(&NullModel::new(&method, &query), collection, width, watch, stats)?;
            return Ok(Row::WithPvalues(cells));
        }
        let wanted = Wanted { width, mirrored: reach.columns(number) };
        let row = if needs_null_model {
            let null_model = NullModel::new(&method, &query);
            let mut scorer = LocalScorer::new(&null_model);
            let cells = columns.cells(&query, &wanted, watch, stats, &mut scorer)?;
            scorer.finish(stats);
            Row::WithPvalues(cells)
        } else {
            let mut scorer = QueryScorer::new(&method, &query);
            let cells = columns.cells(&query, &wanted, watch, stats, &mut scorer)?;
            scorer.finish(stats);
            Row::Costs(cells)
        };
        stats.charge(Stage::Exact, start);
        Ok(row)
    };
    let costs = &method.setup.costs;
    let mut hits = Vec::new();
    let mut mirror = Mirror::new(reach);
    let hand_on = |number: usize, row: Row| {
        hits.clear();
        match row {
            Row::Costs(mut cells) => {
                mirror.complete(number, &mut cells);
                hits.extend((0..).zip(cells).map(|(column, pair)| pair.hit(column, costs)));
            }
            Row::WithPvalues(cells) => {
                hits.extend((0..).zip(cells).map(|(column, score)| score.hit(column, 1)))
            }
        }
        sink(number, &hits)
    };
    let stats = in_order(rows.len(), watch, row, Row::weight, hand_on)?;
    Ok(columns.targets.with_preparation(stats))
}

/// The first `width` cells in a row of `homology`, each a comparison of its own.
fn relatives(
    structures: &NullModel<'_>,
    columns: &Collection,
    width: usize,
    watch: &dyn Watch,
    stats: &mut Stats,
) -> Result<Vec<LocalScore>> {
    let query = Query::new(structures, &[]);
    let mut scorer = LocalScorer::new(structures);
    let options = &SearchOptions::default();
    let watch = &ScaledWatch::of(watch, 1.0 / width as f64);
    let request = Request { options, watch, is_comparison: true, wants_scores_only: true };
    let cell = |column: usize| {
        let target = columns.record(column as u32)?;
        let mut answer = Answer::default();
        if lays_tree(structures.query, &target) {
            answer = query.compare(&target, request, stats)?;
        } else {
            answer.add(0, scorer.hits(&target, 0, options, 1));
        }
        if let Some(&Refusal { cause, .. }) = answer.refused.first() {
            return Err(Error::TooLarge {
                query: structures.query.name.clone(),
                target: target.name.clone(),
                cause,
            });
        }
        let best = answer.hits.first().expect("a comparison with no threshold has a hit");
        Ok(LocalScore { value: best.value, pvalue: best.evalue.expect("homology has E-values"), cost: 0 })
    };
    (0..width).map(cell).collect()
}

impl Row {
    /// Roughly its memory, in plain hits.
    fn weight(&self) -> usize {
        match self {
            Row::Costs(cells) => cells.len() / 4,
            Row::WithPvalues(cells) => cells.len() / 2,
        }
    }
}
