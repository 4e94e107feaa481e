//! The query's tables, four nested ones to a *panel*, and the panels end to end.
//!
//! A *step* is one column of a panel. The first of each panel is its border, where no table is open.

use crate::kernel::nesting::TILE_COLUMNS;
use crate::kernel::runs::outline::{KeyrootTable, Outline, OutlineNode};
use crate::kernel::runs::profile::LaneMap;

/// Some steps of leaves, then some of chains. A table can open only with the first leaf.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    leaves: u32,
    tops: u32,
    /// Where a pass keeps the cells before the stretch, until the chains above its first leaf read them. It is one
    /// more than the depth of the table that opens. If none does it is 0, a slot that only borders read.
    slot: u32,
}

/// A chain's step in one panel. A border is such a step with no table open, so that it is masked to zero.
#[derive(Clone, Copy, Default)]
pub(super) struct PanelTop {
    /// The step before the chain's descendants.
    before: u32,
    /// The [`Stretch::slot`] that holds the cells of that step.
    slot: u32,
    /// The chain's rank in [`Chains`](crate::kernel::runs::chains::Chains).
    rank: u32,
    /// The sum of its gaps, for each of the tables.
    gap: [u16; TILE_COLUMNS],
    /// All ones for each table that is open.
    open: [u16; TILE_COLUMNS],
}

/// Where the gain of a chain's children is read.
#[derive(Clone, Copy, Default)]
pub(super) struct ChildrenLane {
    /// The step of the last child.
    pub step: u32,
    /// The table within the panel that starts with the first child.
    pub table: u32,
}

/// All panels, end to end. The unchecked passes rely on what [`check`](Self::check) asserts, so nothing changes
/// after [`new`](Self::new).
#[derive(Default)]
pub(super) struct Panels {
    steps: usize,
    stretches: Vec<Stretch>,
    /// The tops of all stretches, in order.
    tops: Vec<PanelTop>,
    /// By the chains' ranks.
    children: Vec<ChildrenLane>,
    /// The number of slots.
    slots: usize,
}

impl Stretch {
    #[inline(always)]
    pub fn leaves(&self) -> u32 {
        self.leaves
    }

    #[inline(always)]
    pub fn tops(&self) -> u32 {
        self.tops
    }

    #[inline(always)]
    pub fn slot(&self) -> u32 {
        self.slot
    }
}

impl PanelTop {
    #[inline(always)]
    pub fn before(&self) -> u32 {
        self.before
    }

    #[inline(always)]
    pub fn slot(&self) -> u32 {
        self.slot
    }

    #[inline(always)]
    pub fn rank(&self) -> u32 {
        self.rank
    }

    #[inline(always)]
    pub fn gap(&self) -> [u16; TILE_COLUMNS] {
        self.gap
    }

    #[inline(always)]
    pub fn open(&self) -> [u16; TILE_COLUMNS] {
        self.open
    }
}

impl Panels {
    /// Also gives the lanes of the leaves, in a row that has one for each table of each step.
    pub fn new(outline: &Outline, ranks: &[u32]) -> (Panels, LaneMap) {
        let mut leaves = LaneMap::default();
        let mut panels = Panels {
            children: vec![ChildrenLane::default(); ranks.len()],
            slots: outline.tables.iter().map(|table| table.depth + 2).max().unwrap_or(1),
            ..Panels::default()
        };
        for table in outline.tables.iter().filter(|table| table.depth.is_multiple_of(TILE_COLUMNS)) {
            panels.add_panel(outline, table, ranks, &mut leaves);
        }
        panels.check();
        (panels, leaves)
    }

    #[inline(always)]
    pub fn steps(&self) -> usize {
        self.steps
    }

    #[inline(always)]
    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    #[inline(always)]
    pub fn tops(&self) -> &[PanelTop] {
        &self.tops
    }

    #[inline(always)]
    pub fn children(&self) -> &[ChildrenLane] {
        &self.children
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// Appends the panel whose outermost table is `outer`.
    fn add_panel(&mut self, outline: &Outline, outer: &KeyrootTable, ranks: &[u32], leaves: &mut LaneMap) {
        let columns = outer.columns.clone();
        let border = self.steps;
        let step_before = |column: usize| (border + column - columns.start) as u32;
        self.stretches.push(Stretch { leaves: 0, tops: 1, slot: 0 });
        self.tops.push(PanelTop::default());
        // The keyroot's own chain comes last, and has no step.
        for column in columns.start..=columns.end {
            let open_tables = (outline.open[column] as usize - outer.depth).min(TILE_COLUMNS);
            match outline.columns[column] {
                OutlineNode::Leaf { symbol } => {
                    let opens = column == columns.start || outline.open[column] > outline.open[column - 1];
                    self.add_leaf(if opens { outline.open[column] } else { 0 });
                    // The leaf gains nothing in the lanes of closed tables, so they stay zero without a mask.
                    leaves.push(symbol, step_before(column + 1) as usize * TILE_COLUMNS, open_tables);
                }
                OutlineNode::Chain { number, first } => {
                    let chain = &outline.chains[number];
                    let rank = ranks[number];
                    let depth = outline.tables[chain.table].depth;
                    let table = depth - outer.depth;
                    if table < TILE_COLUMNS {
                        self.children[rank as usize] =
                            ChildrenLane { step: step_before(column), table: table as u32 };
                    }
                    if column < columns.end {
                        self.add_top(PanelTop {
                            before: step_before(first),
                            slot: depth as u32 + 1,
                            rank,
                            gap: [chain.gap.clamp(0, u16::MAX.into()) as u16; TILE_COLUMNS],
                            open: std::array::from_fn(|lane| if lane < open_tables { u16::MAX } else { 0 }),
                        });
                    }
                }
            }
        }
        self.steps += columns.len() + 1;
    }

    fn add_leaf(&mut self, slot: u32) {
        match self.stretches.last_mut().filter(|last| slot == 0 && last.tops == 0) {
            Some(last) => last.leaves += 1,
            None => self.stretches.push(Stretch { leaves: 1, tops: 0, slot }),
        }
    }

    fn add_top(&mut self, top: PanelTop) {
        self.stretches.last_mut().expect("a leaf comes first").tops += 1;
        self.tops.push(top);
    }

    /// The stretches add up to the steps and the tops, and nothing names a step, slot or rank that does not exist.
    fn check(&self) {
        let leaves: usize = self.stretches.iter().map(|stretch| stretch.leaves as usize).sum();
        let tops: usize = self.stretches.iter().map(|stretch| stretch.tops as usize).sum();
        assert_eq!(leaves + tops, self.steps);
        assert_eq!(tops, self.tops.len());
        assert!(self.stretches.iter().all(|stretch| (stretch.slot as usize) < self.slots));
        for top in &self.tops {
            assert!((top.before as usize) < self.steps);
            assert!((top.slot as usize) < self.slots);
            assert!((top.rank as usize) < self.children.len());
        }
    }
}
