//! All against all, a row at a time.

use std::ops::ControlFlow;
use std::time::Instant;

use dendrex_index::Collection;
use dendrex_measures::TooLarge;
use dendrex_trees::{Record, Tree};
use rayon::prelude::*;

use crate::candidates::{QueryLabels, TargetTable, Targets};
use crate::homology::{Query, Request, lays_tree};
use crate::request::{Labels, ResolvedMethod};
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

/// The targets, unpacked once for all rows.
struct Columns<'a> {
    targets: Targets<'a>,
    /// The trees of each table.
    trees: Vec<Vec<DistinctTree>>,
}

/// A tree and the columns that have it, in rising order.
struct DistinctTree {
    tree: Tree,
    records: Vec<u32>,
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
        let row = if needs_null_model {
            let null_model = NullModel::new(&method, &query);
            let mut scorer = LocalScorer::new(&null_model);
            let cells =
                columns.cells(&query, width, watch, stats, |tree, labels| scorer.score(tree, labels))?;
            scorer.finish(stats);
            Row::WithPvalues(cells)
        } else {
            let mut scorer = QueryScorer::new(&method, &query);
            let cells = columns.cells(&query, width, watch, stats, |tree, labels| {
                let cost = scorer.unlimited_cost(tree, labels)?;
                Ok(PairCost { cost, normalizer: scorer.normalizer(tree, labels) })
            })?;
            scorer.finish(stats);
            Row::Costs(cells)
        };
        stats.charge(Stage::Exact, start);
        Ok(row)
    };
    let costs = &method.setup.costs;
    let mut hits = Vec::new();
    let hand_on = |number: usize, row: Row| {
        hits.clear();
        match row {
            Row::Costs(cells) => hits.extend((0..).zip(cells).map(|(column, pair)| pair.hit(column, costs))),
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

impl<'a> Columns<'a> {
    fn new(collection: &'a Collection, method: &ResolvedMethod, rows: &Collection) -> Result<Columns<'a>> {
        let targets =
            Targets::new(collection, method, QueryLabels::of_collection(rows), &SearchOptions::default())?;
        let unpack = |table: &TargetTable| {
            let distinct = |tree: usize| {
                let records = targets.records(table, tree)?.collect();
                Ok(DistinctTree { tree: table.trees.tree(tree)?, records })
            };
            (0..table.trees.len()).into_par_iter().map(distinct).collect::<Result<Vec<_>>>()
        };
        let trees = targets.tables.iter().map(unpack).collect::<Result<_>>()?;
        Ok(Columns { targets, trees })
    }

    /// The first `width` cells in the row of `query`. Each record has one tree, so `score` fills every cell.
    fn cells<Cell: Copy + Default>(
        &self,
        query: &Record,
        width: usize,
        watch: &dyn Watch,
        stats: &mut Stats,
        mut score: impl FnMut(&Tree, Labels) -> std::result::Result<Cell, TooLarge>,
    ) -> Result<Vec<Cell>> {
        let mut cells = vec![Cell::default(); width];
        for table in self.targets.tables_for(query) {
            for DistinctTree { tree, records } in &self.trees[table.number] {
                let records = &records[..records.partition_point(|&record| (record as usize) < width)];
                let Some(&first) = records.first() else { continue };
                watch.check()?;
                let cell = match score(tree, table.labels) {
                    Ok(cell) => cell,
                    Err(cause) => {
                        let target = self.targets.collection.name(first)?.to_owned();
                        return Err(Error::TooLarge { query: query.name.clone(), target, cause });
                    }
                };
                for &record in records {
                    cells[record as usize] = cell;
                }
                stats.pairs += 1;
            }
        }
        Ok(cells)
    }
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
