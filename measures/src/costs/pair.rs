//! Costs looked up by node, for algorithms that ask many times about one pair of trees.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use super::Costs;

/// Above this many pairs of distinct labels, renames are asked for rather than tabled.
const MAX_TABLE: usize = 1 << 22;

/// The costs of one query against one target, by postorder number.
pub struct PairCosts<'a> {
    /// The cost of deleting each query node.
    pub delete: Vec<i64>,
    /// The cost of inserting each target node.
    pub insert: Vec<i64>,
    costs: &'a Costs,
    query: &'a [Label],
    target: &'a [Label],
    table: Option<RenameTable>,
}

struct RenameTable {
    row_starts: Vec<u32>,
    columns: Vec<u32>,
    renames: Vec<i64>,
}

impl<'a> PairCosts<'a> {
    /// Looks up the costs of these two trees.
    pub fn new(costs: &'a Costs, query: &'a Tree, target: &'a Tree) -> PairCosts<'a> {
        let query = query.labels();
        let target = target.labels();
        PairCosts {
            delete: query.iter().map(|&label| costs.delete(label)).collect(),
            insert: target.iter().map(|&label| costs.insert(label)).collect(),
            table: costs.as_uniform().is_none().then(|| RenameTable::new(costs, query, target)).flatten(),
            costs,
            query,
            target,
        }
    }

    /// The cost of mapping the one node to the other.
    #[inline(always)]
    pub fn rename(&self, query_node: usize, target_node: usize) -> i64 {
        match &self.table {
            Some(table) => {
                table.renames[(table.row_starts[query_node] + table.columns[target_node]) as usize]
            }
            None => self.costs.rename(self.query[query_node], self.target[target_node]),
        }
    }

    /// What mapping the two nodes saves over deleting one and inserting the other.
    #[inline(always)]
    pub fn gain(&self, query_node: usize, target_node: usize) -> i64 {
        self.delete[query_node] + self.insert[target_node] - self.rename(query_node, target_node)
    }
}

impl RenameTable {
    fn new(costs: &Costs, query: &[Label], target: &[Label]) -> Option<RenameTable> {
        let (from, rows) = numbered(query);
        let (to, columns) = numbered(target);
        (from.len() * to.len() <= MAX_TABLE).then(|| RenameTable {
            row_starts: rows.iter().map(|row| row * to.len() as u32).collect(),
            columns,
            renames: from.iter().flat_map(|&from| to.iter().map(move |&to| costs.rename(from, to))).collect(),
        })
    }
}

/// The distinct labels in order of appearance, and each node's number among them.
fn numbered(labels: &[Label]) -> (Vec<Label>, Vec<u32>) {
    let mut distinct = Vec::new();
    let mut known = FxHashMap::default();
    let mut number = |label: Label| {
        *known.entry(label).or_insert_with(|| {
            distinct.push(label);
            distinct.len() as u32 - 1
        })
    };
    let numbers = labels.iter().map(|&label| number(label)).collect();
    (distinct, numbers)
}
