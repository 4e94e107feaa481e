//! A table's trees side by side, for searches that score all of them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use dendrex_index::TreeTable;
use dendrex_measures::TargetPack;

use crate::Result;

/// The packs of a table's smallest trees are kept for later queries, up to so many nodes. Each takes about 10 bytes.
const KEPT_NODES: usize = 4 << 20;
/// Further packs are made anew for each query, which only pays for trees up to this size.
const SMALL_TREE: usize = 128;

/// A pack once it has been made; `None` if its trees make none.
type Slot = OnceLock<Option<Arc<TargetPack>>>;

/// The packs of one table, made when they are first needed.
#[derive(Default)]
pub(crate) struct Packs(OnceLock<Vec<Slot>>);

impl Packs {
    /// The pack of `trees`, which start at a multiple of [`TargetPack::TREES`] and fill a pack or end the table.
    pub fn get(&self, table: &TreeTable, trees: Range<usize>) -> Result<Option<Arc<TargetPack>>> {
        debug_assert!(trees.start.is_multiple_of(TargetPack::TREES));
        let slots = self.0.get_or_init(|| vec![Slot::new(); kept_trees(table).div_ceil(TargetPack::TREES)]);
        let slot = slots.get(trees.start / TargetPack::TREES);
        if let Some(pack) = slot.and_then(Slot::get) {
            return Ok(pack.clone());
        }
        if table.size(trees.end - 1) > if slot.is_some() { TargetPack::NODES } else { SMALL_TREE } {
            return Ok(None);
        }
        let trees = trees.map(|tree| Ok(table.tree(tree)?)).collect::<Result<Vec<_>>>()?;
        let pack = TargetPack::new(&trees).map(Arc::new);
        Ok(match slot {
            Some(slot) => slot.get_or_init(|| pack).clone(),
            None => pack,
        })
    }
}

/// How many of the smallest trees have [`KEPT_NODES`].
fn kept_trees(table: &TreeTable) -> usize {
    let mut room = KEPT_NODES;
    for run in table.size_runs() {
        let fitting = room / run.size.max(1);
        if fitting < run.trees.len() {
            return run.trees.start + fitting;
        }
        room -= run.trees.len() * run.size;
    }
    table.len()
}
