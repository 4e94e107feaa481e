//! The query positions that each row of a banded sweep computes.
//!
//! At first they are those of the diagonal [`Band`]. A mapping is also an alignment of the two postorder strings, and
//! the kernel derives its gain from cells on that alignment's path. So a mapping of at most `k` edits only needs the
//! cells where
//!
//! ```text
//! string distance of the two prefixes + string distance of the two suffixes <= k
//! ```
//!
//! Between similar trees those are a narrow corridor, however many edits there are.

use std::ops::Range;

use super::band::Band;
use super::prefixes::PrefixDistances;

/// The string distances are read at every so many rows. Fewer readings leave the corridor wider.
const ROW_STRIDE: usize = 3;

/// For each number of target nodes, a range of positions within the band. Neither its start nor its end ever falls
/// from one row to the next. The unchecked inner loops rely on both.
#[derive(Default)]
pub(super) struct Corridor {
    band: Option<Band>,
    query_positions: usize,
    rows: Vec<Range<u32>>,
}

/// The string distances of one pair, from its start and from its end.
#[derive(Default)]
pub(super) struct StringDistances {
    pub prefixes: PrefixDistances,
    suffixes: PrefixDistances,
}

impl Corridor {
    /// Takes in all of `band`.
    pub fn cover(&mut self, band: Band, query_nodes: usize, target_nodes: usize) {
        self.band = Some(band);
        self.query_positions = query_nodes + 1;
        let clipped = |position: usize| position.min(query_nodes + 1) as u32;
        let positions = (0..=target_nodes).map(|row| band.positions(row));
        self.rows.clear();
        self.rows.extend(positions.map(|positions| clipped(positions.start)..clipped(positions.end)));
    }

    /// Whether this was made for the band and the sizes of a sweep.
    pub fn is_for(&self, band: Band, query_positions: usize, target_nodes: usize) -> bool {
        self.band == Some(band)
            && self.query_positions == query_positions
            && self.rows.len() == target_nodes + 1
    }

    /// Keeps the cells that alignments of at most `most_edits` edits pass. Tells whether there are any.
    pub fn narrow(
        &mut self,
        query: &[u32],
        target: &[u32],
        most_edits: usize,
        strings: &mut StringDistances,
    ) -> bool {
        let band = self.band.expect("the corridor covers a band");
        strings.prefixes.fill(query.iter().copied(), target.iter().copied(), band);
        if strings.prefixes.get(target.len(), query.len()) > most_edits {
            return false;
        }
        // The band is the same when it is read from its end.
        strings.suffixes.fill(query.iter().rev().copied(), target.iter().rev().copied(), band);

        // The sum changes by at most 2 from one position to the next, so this many positions are no nearer.
        let ruled_out = |row: usize, position: u32| {
            let position = position as usize;
            let suffix = strings.suffixes.get(target.len() - row, query.len() - position);
            let edits = strings.prefixes.get(row, position) + suffix;
            edits.saturating_sub(most_edits).div_ceil(2) as u32
        };
        let mut start = 0;
        for (row, positions) in self.rows.iter_mut().enumerate() {
            start = start.max(positions.start);
            while row % ROW_STRIDE == 0 && start < positions.end {
                match ruled_out(row, start) {
                    0 => break,
                    skipped => start = positions.end.min(start + skipped),
                }
            }
            positions.start = start;
        }
        let mut end = u32::MAX;
        for (row, positions) in self.rows.iter_mut().enumerate().rev() {
            end = end.min(positions.end);
            while row % ROW_STRIDE == 0 && end > positions.start {
                match ruled_out(row, end - 1) {
                    0 => break,
                    skipped => end = positions.start.max(end.saturating_sub(skipped)),
                }
            }
            positions.end = end;
        }
        true
    }

    /// The positions that go with `rows` target nodes.
    #[inline(always)]
    pub fn positions(&self, rows: usize) -> Range<usize> {
        let Range { start, end } = self.rows[rows];
        start as usize..end as usize
    }

    /// What to add, wrapping, to a position to get its slot in the row that ends after `rows` target nodes.
    #[inline(always)]
    pub fn shift(&self, rows: usize) -> usize {
        1_usize.wrapping_sub(self.rows[rows].start as usize)
    }

    /// The slots after a row's own that must be zero: those that the next row reads, and at least one.
    #[inline(always)]
    pub fn margin(&self, rows: usize) -> Range<usize> {
        let own = self.positions(rows);
        let next_end = self.rows.get(rows + 1).map_or(0, |next| next.end as usize);
        own.len() + 1..next_end.max(own.end + 1) - own.start + 1
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.rows.iter().map(Range::len).sum()
    }
}

#[cfg(test)]
mod tests {
    use dendrex_trees::random;

    use crate::kernel::{Kernel, Operand, Recurrence, Request};
    use crate::symbols::{Alphabet, GainKind, Gains};
    use crate::{Budget, Costs, Machine, VectorLevel};

    #[test]
    fn the_narrowest_corridor_holds_a_best_mapping() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for round in 0..400 {
            let nodes = rng.usize(1..if round % 4 == 0 { 200 } else { 30 });
            let query = random::tree(rng, nodes, 3);
            let other_nodes = rng.usize(1..100);
            let target = [random::mutated(rng, &query, nodes / 4, 3), random::tree(rng, other_nodes, 3)];
            let (mut alphabet, symbols) = Alphabet::new(&query, &Costs::default());
            let levels = VectorLevel::available();
            let machine = Machine { level: levels[round % levels.len()], ..Machine::default() };
            let operand = Operand { shape: &query, symbols: &symbols, gaps: &[] };
            let mut kernel = Kernel::new(operand, Recurrence::Plain, Budget::default(), machine);
            for target in &target {
                let mut symbols = Vec::new();
                alphabet.encode(target, &mut symbols);
                let whole = Request {
                    target: Operand { shape: target, symbols: &symbols, gaps: &[] },
                    weights: &Gains(&alphabet, GainKind::Saving),
                    route: kernel.route(target),
                    likely_gain: 0,
                };
                let gain = kernel.best(whole).unwrap();
                let edits = query.len() + target.len() - gain as usize;
                let spare = (edits - query.len().abs_diff(target.len())) / 2;
                let banded = Request { route: whole.route.banded(spare), ..whole };
                assert_eq!(kernel.best_in_corridor(banded, edits), Ok(Some(gain)), "{query:?} {target:?}");
                let too_narrow = kernel.best_in_corridor(banded, edits.saturating_sub(2)).unwrap();
                assert!(too_narrow <= Some(gain), "{query:?} {target:?}");
            }
        }
    }
}
