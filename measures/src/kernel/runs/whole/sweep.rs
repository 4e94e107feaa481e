//! The walk over the target, a run or a chain at a time.

#![allow(unsafe_code, reason = "calls the unchecked inner loops")]

use fearless_simd::{Simd, SimdBase};

use super::bins::Bins;
use super::cell::{Cell, CellLane, NESTED};
use super::passes;
use crate::kernel::runs::Pair;
use crate::kernel::runs::chains::Chains;
use crate::kernel::runs::outline::Outline;
use crate::kernel::runs::profile::Profile;
use crate::kernel::runs::rows::Rows;
use crate::kernel::runs::walk::{Chain, MOST_LEAVES, Piece, Run, Walk};
use crate::vector::{Registers, Vector, VectorJob};

/// The query as one size of vector and lane holds it, and the memory for a target.
pub(in crate::kernel::runs) struct Sweep<L> {
    bins: Bins,
    chains: Chains<L, false>,
    profile: Profile<L>,
    rows: Rows<L>,
    /// [`Chains::tops`], once for each table of a group.
    spread_tops: Vec<Cell<L>>,
    most_earlier_nodes: u32,
}

pub(in crate::kernel::runs) struct Job<'a, L> {
    pub sweep: &'a mut Option<Sweep<L>>,
    pub pair: Pair<'a>,
}

impl<L: CellLane> VectorJob for Job<'_, L> {
    type Output = Option<i64>;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Option<i64> {
        let sweep = self.sweep.get_or_insert_with(|| Sweep::new(self.pair.outline, L::Tile::<S, R>::LEN));
        sweep.make_room(&self.pair)?;
        Some(sweep.fill::<S, L::Tile<S, R>>(simd, &self.pair))
    }
}

impl<L: CellLane> Sweep<L> {
    #[inline(never)]
    fn new(outline: &Outline, lanes: usize) -> Sweep<L> {
        let chains = Chains::new(outline, lanes);
        let (bins, leaves) = Bins::new(outline, lanes / NESTED, &chains.places);
        Sweep {
            profile: Profile::new(leaves, bins.steps * lanes, 0),
            rows: Rows::new(bins.steps * lanes),
            spread_tops: vec![Cell::default(); chains.tops.len()],
            most_earlier_nodes: bins.borders.iter().map(|border| border.earlier_nodes).max().unwrap_or(0),
            bins,
            chains,
        }
    }

    /// `None` if the pair does not fit the lanes or the memory.
    #[inline(never)]
    fn make_room(&mut self, pair: &Pair<'_>) -> Option<()> {
        let nodes = i64::from(self.most_earlier_nodes) + pair.target.len() as i64;
        nodes.checked_mul(pair.apart.most_gain).filter(|&highest| highest <= L::TOP)?;
        let lanes =
            self.rows.needed(pair.deepest, NESTED) + self.profile.needed(pair) + self.chains.needed(pair);
        if (lanes * size_of::<L>()) as u64 > pair.bytes {
            return None;
        }
        self.profile.make_room();
        self.chains.make_room(pair);
        self.rows.make_room(pair.deepest, NESTED);
        self.rows.clear();
        Some(())
    }

    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S, pair: &Pair<'_>) -> i64 {
        for piece in Walk::over(pair.target) {
            match piece {
                Piece::Chain(chain) => self.chain::<S, V>(simd, pair, chain),
                Piece::Run(run) => {
                    if run.opens {
                        self.open_table(pair, run);
                    }
                    match run.leaves {
                        1 => self.leaves::<S, V, 1>(simd, pair, run),
                        2 => self.leaves::<S, V, 2>(simd, pair, run),
                        3 => self.leaves::<S, V, 3>(simd, pair, run),
                        _ => self.leaves::<S, V, MOST_LEAVES>(simd, pair, run),
                    }
                }
            }
        }
        self.chains.tops.iter().copied().max().unwrap_or_default().widened()
    }

    /// Raises the borders in the lane of the table that opens to their levels.
    #[inline(always)]
    fn open_table(&mut self, pair: &Pair<'_>, run: Run) {
        let row = &mut self.rows.current(run.table / NESTED)[run.table % NESTED..];
        for border in &self.bins.borders {
            row[border.cell as usize * NESTED] = L::narrowed(level(pair, border.earlier_nodes, run.first));
        }
        self.chains.open_table(run.table);
    }

    #[inline(always)]
    fn leaves<S: Simd, V: Vector<S, Element = L>, const LEAVES: usize>(
        &mut self,
        simd: S,
        pair: &Pair<'_>,
        run: Run,
    ) {
        let gains = self.profile.rows::<LEAVES>(&pair.target.symbols[run.first..], pair.weights);
        for group in 0..=run.table / NESTED {
            let (row, saved) = self.rows.current_and_saved(group, run.table, NESTED);
            match run.opens {
                true => passes::leaves::<S, V, LEAVES, true>(simd, row, saved, gains),
                false => passes::leaves::<S, V, LEAVES, false>(simd, row, saved, gains),
            }
        }
    }

    #[inline(always)]
    fn chain<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S, pair: &Pair<'_>, chain: Chain) {
        let opened = pair.target.leftmost[chain.nodes.start] as usize;
        let row = &self.rows.current(chain.table / NESTED)[chain.table % NESTED..];
        for (below, children) in self.chains.below.iter_mut().zip(&self.bins.children) {
            let gain =
                row[children.last_cell as usize * NESTED].max(row[children.last_top as usize * NESTED]);
            *below = L::narrowed(gain.widened() - level(pair, children.earlier_nodes, opened));
        }
        self.chains.meet::<S, V>(simd, pair, &chain);
        self.spread_tops.iter_mut().zip(&self.chains.tops).for_each(|(spread, &top)| *spread = [top; NESTED]);
        for group in 0..chain.open_tables().div_ceil(NESTED) {
            let (row, saved) = self.rows.current_and_saved(group, chain.table, NESTED);
            let (row, saved) = (row.as_chunks_mut().0, saved.as_chunks().0);
            for tops in &self.bins.tops_by_bin {
                // SAFETY: the rows have every cell of the bins, and `spread_tops` has every place.
                unsafe {
                    passes::chain::<S, L>(simd, row, saved, &self.spread_tops, &self.bins.tops[tops.clone()])
                };
            }
        }
    }
}

/// What stands for no gain in a query table after `earlier_nodes` and a target table that opened at `node`.
#[inline(always)]
fn level(pair: &Pair<'_>, earlier_nodes: u32, node: usize) -> i64 {
    (i64::from(earlier_nodes) + node as i64) * pair.apart.most_gain
}
