//! The query's tables, four nested ones to a *panel*, and the panels end to end.
//!
//! A *step* is one column of a panel. The first of each panel is its border, where no table is open.

use crate::kernel::nesting::TILE_COLUMNS;
use crate::kernel::runs::outline::{Column, Outline};
use crate::kernel::runs::profile::Placed;

/// Some steps of leaves, then some of chains. A left path can start only with the first leaf.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub leaves: u32,
    pub tops: u32,
    /// Where a pass keeps the cells before the stretch: one more than the depth of the table that opens, or 0.
    pub slot: u32,
}

/// A chain's step in one panel, or a border.
#[derive(Clone, Copy, Default)]
pub(super) struct Top {
    /// The step before the chain's descendants, and the [`Stretch::slot`] of that.
    pub before: u32,
    pub slot: u32,
    /// The chain's place in [`Chains`](crate::kernel::runs::chains::Chains).
    pub place: u32,
    /// The sum of its gaps, for each of the tables.
    pub gap: [u16; TILE_COLUMNS],
    /// All ones for each table that is open.
    pub open: [u16; TILE_COLUMNS],
}

#[derive(Default)]
pub(super) struct Panels {
    pub steps: usize,
    pub stretches: Vec<Stretch>,
    pub tops: Vec<Top>,
    /// By the chains' places, the step and the table of the panel at which their children end.
    pub children: Vec<(u32, u32)>,
    pub slots: usize,
}

impl Panels {
    /// Also gives the lanes of the leaves, in a row that has one for each table of each step.
    pub fn new(outline: &Outline, places: &[u32]) -> (Panels, Placed) {
        let (mut panels, mut leaves) = (Panels::default(), Placed::default());
        panels.children.resize(places.len(), (0, 0));
        panels.slots = outline.tables.iter().map(|table| table.depth + 2).max().unwrap_or(1);
        for table in outline.tables.iter().filter(|table| table.depth.is_multiple_of(TILE_COLUMNS)) {
            let (columns, border) = (table.columns.clone(), panels.steps);
            let step_before = |column: usize| (border + column - columns.start) as u32;
            panels.stretches.push(Stretch { leaves: 0, tops: 1, slot: 0 });
            panels.tops.push(Top::default());
            // The keyroot's own chain comes last, and has no step.
            for column in columns.start..=columns.end {
                let tables = (outline.open[column] as usize - table.depth).min(TILE_COLUMNS);
                match outline.columns[column] {
                    Column::Leaf { symbol } => {
                        let opens =
                            column == columns.start || outline.open[column] > outline.open[column - 1];
                        panels.add_leaf(if opens { outline.open[column] } else { 0 });
                        leaves.push(symbol, step_before(column + 1) as usize * TILE_COLUMNS, tables);
                    }
                    Column::Chain { number, first } => {
                        let (chain, place) = (&outline.chains[number], places[number]);
                        let depth = outline.tables[chain.table].depth;
                        if depth - table.depth < TILE_COLUMNS {
                            panels.children[place as usize] =
                                (step_before(column), (depth - table.depth) as u32);
                        }
                        if column < columns.end {
                            panels.add_top(Top {
                                before: step_before(first),
                                slot: depth as u32 + 1,
                                place,
                                gap: [chain.gap.clamp(0, u16::MAX.into()) as u16; TILE_COLUMNS],
                                open: std::array::from_fn(|lane| if lane < tables { u16::MAX } else { 0 }),
                            });
                        }
                    }
                }
            }
            panels.steps += columns.len() + 1;
        }
        (panels, leaves)
    }

    fn add_leaf(&mut self, slot: u32) {
        match self.stretches.last_mut().filter(|last| slot == 0 && last.tops == 0) {
            Some(last) => last.leaves += 1,
            None => self.stretches.push(Stretch { leaves: 1, tops: 0, slot }),
        }
    }

    fn add_top(&mut self, top: Top) {
        self.stretches.last_mut().expect("a leaf comes first").tops += 1;
        self.tops.push(top);
    }
}
