//! Where each subforest of a tree lies among vectors and lanes.
//!
//! A subforest is one tree, or is named by its first and last roots. Each first root has a lane, and the lane
//! runs through the last roots in postorder. The nodes wholly before a given one are a prefix of the postorder,
//! so the lanes that a last root extends are always the first few of a vector: no subforest is held twice.

use std::ops::Range;

/// Marks an index that does not exist.
pub const NONE: u32 = u32::MAX;

/// The subtrees in the order in which a walk leaves them. The walk of an unrooted tree goes round twice.
#[derive(Default)]
pub struct Tour {
    /// What the walk leaves at each time.
    pub stops: Vec<Stop>,
    /// One lane for each subtree, by rising time. A first child's lane comes before its parent's.
    pub lanes: Vec<FirstRoot>,
}

/// A subtree at the time when the walk leaves it.
#[derive(Clone, Copy)]
pub struct Stop {
    /// Its number, which is the same from both sides.
    pub subtree: u32,
    /// The number of stops made before the walk entered it.
    pub start: u32,
}

/// The subforests that begin with one subtree.
#[derive(Clone, Copy)]
pub struct FirstRoot {
    /// The time of that subtree's stop.
    pub time: u32,
    /// The time before which all of these subforests end.
    pub end: u32,
    /// If it is a first child: its parent, and the time before which the parent's last child ends.
    pub parent: Option<(u32, u32)>,
}

/// One stop as seen by one vector of lanes. A row holds a vector of zeros and then a vector for each column.
#[derive(Clone, Copy)]
pub struct StripStop {
    /// The subtree that is added.
    pub subtree: u32,
    /// The vector of the row that holds the subforests without that subtree.
    pub before: u32,
    /// How many lanes begin before the subtree, and so are extended by it.
    pub extended: u8,
    /// Whether the next lane begins here, with the subtree alone.
    pub begins_lane: bool,
}

/// Where in a row, counted in gains, the subforest below the root of a subtree lies.
#[derive(Clone, Copy)]
pub struct Inside {
    /// That subtree.
    pub subtree: u32,
    /// The index.
    pub cell: u32,
}

/// One vector of lanes.
pub struct Strip {
    /// Its part of [`SubforestLayout::columns`].
    pub columns: Range<usize>,
    /// The number of its columns up to the last that begins a lane.
    pub head: usize,
    /// Its part of [`SubforestLayout::insides`].
    pub insides: Range<usize>,
    /// The number of subforests in it.
    pub subforests: u64,
}

/// All subforests, read from one side.
#[derive(Default)]
pub struct SubforestLayout {
    /// The strips, each of which depends only on earlier ones.
    pub strips: Vec<Strip>,
    /// The columns of all strips.
    pub columns: Vec<StripStop>,
    /// The insides that each strip finds.
    pub insides: Vec<Inside>,
    /// The subtree of each lane, padded to whole strips with one past the last subtree.
    pub subtrees: Vec<u32>,
    /// The lane of each subtree.
    pub lanes: Vec<u32>,
    /// For each lane, the cell of its subtree's inside if that is in the same strip, or [`NONE`].
    pub near_insides: Vec<u32>,
    /// For each lane, the cell of its subtree alone.
    pub first_cells: Vec<u32>,
    /// For each time from a strip's first, the columns and the lanes of that strip that are earlier.
    earlier: Vec<(u32, u8)>,
}

impl SubforestLayout {
    /// Lays out `tour` in strips of `width` lanes.
    pub fn arrange(&mut self, tour: &Tour, width: usize) {
        let count = tour.lanes.len();
        self.strips.clear();
        self.columns.clear();
        self.insides.clear();
        self.first_cells.clear();
        self.near_insides.clear();
        self.near_insides.resize(count, NONE);
        self.subtrees.clear();
        self.subtrees.extend(tour.lanes.iter().map(|lane| tour.stops[lane.time as usize].subtree));
        self.lanes.resize(count, 0);
        for (lane, &subtree) in (0..).zip(&self.subtrees) {
            self.lanes[subtree as usize] = lane;
        }
        self.subtrees.resize(count.next_multiple_of(width), count as u32);
        for lanes in tour.lanes.chunks(width) {
            self.add_strip(&tour.stops, lanes, width);
        }
    }

    fn add_strip(&mut self, stops: &[Stop], lanes: &[FirstRoot], width: usize) {
        let first_column = self.columns.len();
        let first_inside = self.insides.len();
        let first = lanes[0].time;
        let end = lanes.iter().map(|lane| lane.end).max().unwrap_or(first);
        let mut columns = 0;
        let mut begun = 0;
        let mut head = 0;
        let mut subforests = 0;
        self.earlier.clear();
        for (time, stop) in (first..end).zip(&stops[first as usize..]) {
            self.earlier.push((columns, begun));
            let (before, extended) = self.earlier[stop.start.saturating_sub(first) as usize];
            let begins_lane = lanes.get(usize::from(begun)).is_some_and(|lane| lane.time == time);
            if extended > 0 || begins_lane {
                self.columns.push(StripStop { subtree: stop.subtree, before, extended, begins_lane });
                columns += 1;
                subforests += u64::from(extended) + u64::from(begins_lane);
            }
            if begins_lane {
                self.first_cells.push(columns * width as u32 + u32::from(begun));
                begun += 1;
                head = columns as usize;
            }
        }
        self.earlier.push((columns, begun));

        for (index, lane) in (0..).zip(lanes) {
            let Some((subtree, end)) = lane.parent else { continue };
            let cell = self.earlier[(end - first) as usize].0 * width as u32 + index;
            self.insides.push(Inside { subtree, cell });
            let parent_lane = self.lanes[subtree as usize] as usize;
            if parent_lane / width == self.strips.len() {
                self.near_insides[parent_lane] = cell;
            }
        }
        let columns = first_column..self.columns.len();
        let insides = first_inside..self.insides.len();
        self.strips.push(Strip { columns, head, insides, subforests });
    }
}
