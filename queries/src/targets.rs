//! A collection's distinct trees, as one method sees them.

use std::sync::Arc;
use std::time::Instant;

use dendrex_index::{Collection, RecordSet, TreeTable};
use dendrex_measures::Setup;
use dendrex_trees::Body;
use rayon::prelude::*;

use crate::cutoff::Cutoff;
use crate::method::Context;
use crate::{Result, Stage, Stats};

/// The tables that queries are run against.
pub(crate) struct Targets<'a> {
    pub collection: &'a Collection,
    /// The tables for queries with a sequence, or for plain trees; then those for queries without.
    pub parts: Vec<Part>,
    first_by_shape: usize,
    selection: Option<RecordSet>,
    preparation: Stats,
}

/// One table of distinct trees.
pub(crate) struct Part {
    /// Its place in [`Targets::parts`].
    pub number: usize,
    pub table: Arc<TreeTable>,
    /// Whether a query must drop its letters to meet these trees.
    pub by_shape: bool,
    inserts: Inserts,
}

/// The most that inserting a tree of some size costs.
enum Inserts {
    PerNode(i64),
    /// Never falling.
    BySize(Vec<i64>),
}

/// Which kinds of query will come.
#[derive(Clone, Copy)]
pub(crate) struct Askers {
    with_labels: bool,
    by_shape: bool,
}

impl Askers {
    pub fn of<'a>(queries: impl Iterator<Item = &'a Body> + Clone) -> Askers {
        let any = |shape_only: bool| queries.clone().any(|query| query.is_shape_only() == shape_only);
        Askers { with_labels: any(false), by_shape: any(true) }
    }

    pub fn all_of(queries: &Collection) -> Askers {
        let shape_only = queries.without_sequence();
        Askers { with_labels: shape_only < queries.len(), by_shape: shape_only > 0 }
    }
}

impl<'a> Targets<'a> {
    pub fn new(
        collection: &'a Collection,
        context: &Context,
        askers: Askers,
        cutoff: &Cutoff,
        filter: Option<&str>,
    ) -> Result<Targets<'a>> {
        let (mut preparation, start) = (Stats::default(), Instant::now());
        let selection = filter.map(|query| collection.matching(query)).transpose()?;
        let start = preparation.charge(Stage::Selection, start);
        let (mut parts, mut first_by_shape) = (Vec::new(), 0);
        for (wanted, by_shape) in [(askers.with_labels, false), (askers.by_shape, true)] {
            first_by_shape = parts.len();
            if !wanted {
                continue;
            }
            for table in collection.tables(context.viewpoint(by_shape))?.iter() {
                let inserts = Inserts::of(table, &context.setup, cutoff)?;
                parts.push(Part {
                    number: parts.len(),
                    table: table.clone(),
                    by_shape: by_shape || table.shape_only(),
                    inserts,
                });
            }
        }
        preparation.charge(Stage::Tables, start);
        Ok(Targets { collection, parts, first_by_shape, selection, preparation })
    }

    /// A task's `stats`, with the time that making these targets took.
    pub fn with_preparation(&self, mut stats: Stats) -> Stats {
        stats += &self.preparation;
        stats
    }

    /// The parts that hold each record once, as `query` must see it.
    pub fn parts_for(&self, query: &Body) -> &[Part] {
        let (with_labels, by_shape) = self.parts.split_at(self.first_by_shape);
        if query.is_shape_only() { by_shape } else { with_labels }
    }

    /// When the records are also the queries: the parts that hold each once, with all the labels it has.
    pub fn own_parts(&self) -> &[Part] {
        if self.first_by_shape == 0 { &self.parts } else { &self.parts[..self.first_by_shape] }
    }

    /// The selected records that have this tree, in rising order.
    pub fn records<'b>(&'b self, part: &'b Part, tree: usize) -> Result<impl Iterator<Item = u32> + 'b> {
        let selected =
            |&record: &u32| self.selection.as_ref().is_none_or(|selection| selection.contains(record));
        Ok(part.table.records(tree)?.filter(selected))
    }

    /// The number of selected records.
    pub fn record_count(&self) -> usize {
        self.selection.as_ref().map_or(self.collection.len(), RecordSet::len)
    }

    pub fn is_filtered(&self) -> bool {
        self.selection.is_some()
    }

    /// For each part and tree, one more than its last record; 0 if it has none.
    pub fn record_ends(&self) -> Result<Vec<Vec<u32>>> {
        let end = |part: &Part, tree: usize| Ok(self.records(part, tree)?.last().map_or(0, |last| last + 1));
        self.parts.iter().map(|part| (0..part.table.len()).map(|tree| end(part, tree)).collect()).collect()
    }
}

impl Part {
    /// At least what it costs to insert any tree of up to `size` nodes, if the cutoff depends on that.
    #[inline]
    pub fn most_insert(&self, size: usize) -> i64 {
        match &self.inserts {
            Inserts::PerNode(cost) => cost * size as i64,
            Inserts::BySize(costs) => costs[size],
        }
    }

    /// Whether [`most_insert`](Self::most_insert) grows no faster than the cheapest insertion.
    pub fn inserts_evenly(&self) -> bool {
        matches!(self.inserts, Inserts::PerNode(_))
    }
}

impl Inserts {
    fn of(table: &TreeTable, setup: &Setup, cutoff: &Cutoff) -> Result<Inserts> {
        let costs = &setup.costs;
        if setup.measure.is_pattern() {
            return Ok(Inserts::PerNode(0));
        }
        if costs.as_uniform().is_some() || !cutoff.is_relative() {
            return Ok(Inserts::PerNode(costs.floor().insert));
        }
        let mut by_size = vec![0];
        for run in table.size_runs() {
            let smaller = by_size[by_size.len() - 1];
            let inserts = run
                .trees
                .clone()
                .into_par_iter()
                .map(|tree| table.tree(tree).map(|tree| costs.insert_all(&tree)));
            by_size.resize(run.size, smaller);
            by_size.push(inserts.try_reduce(|| smaller, |a, b| Ok(a.max(b)))?);
        }
        Ok(Inserts::BySize(by_size))
    }
}
