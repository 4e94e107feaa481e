//! What the tokens of two [walks](super::walk) gain when they are aligned, by classes of target tokens.
//!
//! A pair of nodes gains what it saves over a deletion and an insertion. Gains are counted in halves: two leaves take
//! both halves with their one token, and two inner nodes take one on entering and one on leaving. A leaf and an inner
//! node take both where that node is entered. Nothing below that node is paired, so the leaf could as well be paired
//! with a leaf below it. Where that is sure to gain as much, the two tokens need not gain anything.
//!
//! Target tokens with equal gains share a class. When the classes run out, a token joins the one that is most like it.
//! That class takes the greater of the two gains with each query token, which can only lower a bound.

use dendrex_trees::{Label, Tree};
use rustc_hash::FxHashMap;

use super::lanes::{Bytes, CLASSES, PADDING, lane_gain};
use super::walk::{Visit, Walker};
use crate::Costs;

/// Not a class: the token has none yet.
pub(super) const UNKNOWN: u8 = u8::MAX;
/// Not a class: the token gains more than a lane holds.
pub(super) const OVERSIZED: u8 = UNKNOWN - 1;

pub(super) struct TokenClasses {
    /// Gains are divided by this, and rounded up.
    pub scale: i64,
    /// The row of each token of the query's walk.
    pub query: Vec<u32>,
    /// The query's distinct labels.
    pub labels: Vec<Label>,
    rows: Vec<Row>,
    /// The classes from 1 on. Class 0 is the padding.
    classes: Vec<Class>,
    /// For each row and class; empty while it is out of date.
    table: Vec<Bytes>,
    greatest_gain_by_skips: Vec<i64>,
}

/// A distinct token of the query.
struct Row {
    /// Its place in [`TokenClasses::labels`].
    label: usize,
    visit: Visit,
    /// Its least gain with any leaf of the targets so far.
    least_with_leaf: u8,
    occurrences: usize,
}

struct Class {
    visit: Visit,
    /// For each row.
    gains: Vec<u8>,
}

impl TokenClasses {
    pub fn new(query: &Tree, costs: &Costs) -> TokenClasses {
        let mut labels = Vec::new();
        let mut label_numbers = FxHashMap::default();
        let mut walker = Walker::default();
        let tokens = walker.walk(query, |label| {
            let number = *label_numbers.entry(label).or_insert(labels.len());
            if number == labels.len() {
                labels.push(label);
            }
            Visit::ALL.map(|visit| (number, visit))
        });
        let mut rows: Vec<Row> = Vec::new();
        let mut row_numbers = FxHashMap::default();
        let mut query = Vec::with_capacity(tokens.len());
        for &(label, visit) in tokens.iter() {
            let number = *row_numbers.entry((label, visit)).or_insert(rows.len());
            if number == rows.len() {
                rows.push(Row { label, visit, least_with_leaf: u8::MAX, occurrences: 0 });
            }
            rows[number].occurrences += 1;
            query.push(number as u32);
        }
        let greatest = labels.iter().map(|&label| costs.gain(label, label)).fold(0, i64::max);
        // Other labels may gain more than the query's own, so a third of a lane is kept free.
        let scale = 1 + 3 * greatest / i64::from(u8::MAX);
        TokenClasses {
            scale,
            query,
            labels,
            rows,
            classes: Vec::new(),
            table: Vec::new(),
            greatest_gain_by_skips: Vec::new(),
        }
    }

    /// The class of a target token, whose node gains `node_gains` with each of [`labels`](Self::labels).
    pub fn classify(&mut self, visit: Visit, node_gains: &[i64]) -> u8 {
        let Some(gains) = self.token_gains(visit, node_gains) else { return OVERSIZED };
        self.table.clear();
        if visit == Visit::Leaf {
            for (row, &gain) in self.rows.iter_mut().zip(&gains) {
                row.least_with_leaf = row.least_with_leaf.min(gain);
            }
        }
        // Each kind of visit must be left a class of its own.
        let has_room = 1 + self.classes.len() + Visit::ALL.len() <= CLASSES;
        let closest = self.closest_class(visit, &gains).filter(|&(distance, _)| distance == 0 || !has_room);
        let Some((_, number)) = closest else {
            self.classes.push(Class { visit, gains });
            return self.classes.len() as u8;
        };
        for (known, gain) in self.classes[number].gains.iter_mut().zip(gains) {
            *known = gain.max(*known);
        }
        number as u8 + 1
    }

    /// A target token's gain with each row; `None` if one is more than a lane holds.
    fn token_gains(&self, visit: Visit, node_gains: &[i64]) -> Option<Vec<u8>> {
        let query_leaves = self.rows.iter().filter(|row| row.visit == Visit::Leaf);
        let least_with_query_leaf = query_leaves.map(|row| node_gains[row.label]).min()?;
        let gain_with = |row: &Row| {
            let gain = node_gains[row.label];
            let halves = match (row.visit, visit) {
                (Visit::Leaf, Visit::Leaf | Visit::Enter) => 2,
                (Visit::Enter, Visit::Leaf) if gain > least_with_query_leaf => 2,
                (Visit::Enter, Visit::Enter) | (Visit::Leave, Visit::Leave) => 1,
                _ => 0,
            };
            lane_gain(halves * gain, self.scale)
        };
        self.rows.iter().map(gain_with).collect()
    }

    /// The least sum of differences from a class of this visit, and that class's place in `classes`.
    fn closest_class(&self, visit: Visit, gains: &[u8]) -> Option<(u32, usize)> {
        let distance = |class: &Class| -> u32 {
            class.gains.iter().zip(gains).map(|(&known, &gain)| u32::from(known.abs_diff(gain))).sum()
        };
        let alike = self.classes.iter().enumerate().filter(|(_, class)| class.visit == visit);
        alike.map(|(number, class)| (distance(class), number)).min()
    }

    /// Brings the table and the greatest gains up to date, after tokens have been classified.
    pub fn refresh(&mut self) {
        if !self.table.is_empty() {
            return;
        }
        self.table.resize(self.rows.len(), Bytes::ZERO);
        for (number, (row, entries)) in self.rows.iter().zip(&mut self.table).enumerate() {
            for (class, entry) in self.classes.iter().zip(&mut entries.0[usize::from(PADDING) + 1..]) {
                let gain = class.gains[number];
                let is_mixed = row.visit == Visit::Leaf && class.visit == Visit::Enter;
                *entry = if is_mixed && gain <= row.least_with_leaf { 0 } else { gain };
            }
        }
        self.greatest_gain_by_skips = self.sums_of_greatest_gains();
    }

    /// For each row, its gain with each class.
    pub fn table(&self) -> &[Bytes] {
        &self.table
    }

    /// Entry `k` is the most that an alignment gains if it skips `k` tokens of the query.
    pub fn greatest_gain_by_skips(&self) -> &[i64] {
        &self.greatest_gain_by_skips
    }

    /// The sum over the query's tokens of their greatest gains, without the least 0, 1, 2 and so on.
    fn sums_of_greatest_gains(&self) -> Vec<i64> {
        let mut rows: Vec<(u8, usize)> = self
            .rows
            .iter()
            .zip(&self.table)
            .map(|(row, gains)| (gains.0.iter().copied().fold(0, u8::max), row.occurrences))
            .collect();
        rows.sort_unstable();
        let mut left: i64 = rows.iter().map(|&(gain, count)| i64::from(gain) * count as i64).sum();
        let mut gains = vec![left];
        for gain in rows.into_iter().flat_map(|(gain, count)| std::iter::repeat_n(gain, count)) {
            left -= i64::from(gain);
            gains.push(left);
        }
        gains
    }
}
