//! The walk over the target, a run or a chain at a time.

use fearless_simd::{Simd, SimdBase};

use super::bins::Bins;
use super::cell::{Cell, CellLane, NESTED};
use super::passes;
use crate::kernel::runs::RunPair;
use crate::kernel::runs::chains::Chains;
use crate::kernel::runs::outline::Outline;
use crate::kernel::runs::profile::RunProfile;
use crate::kernel::runs::rows::RunRows;
use crate::kernel::runs::walk::{MOST_LEAVES, Piece, Run, Walk, WalkedChain};
use crate::vector::{Registers, Vector, VectorJob};

/// The query as one size of vector and lane holds it, and the memory for a target.
pub(in crate::kernel::runs) struct BinSweep<L> {
    bins: Bins,
    chains: Chains<L, false>,
    profile: RunProfile<L>,
    rows: RunRows<L>,
    /// [`Chains::tops`], once for each table of a group.
    spread_tops: Vec<Cell<L>>,
    /// The greatest of any border, which decides the highest offset.
    most_earlier_nodes: u32,
}

/// One pair, as a job for one instruction set. The sweep is made at the first, when the size of a vector is known.
pub(in crate::kernel::runs) struct BinJob<'a, L> {
    pub sweep: &'a mut Option<BinSweep<L>>,
    pub pair: RunPair<'a>,
}

impl<L: CellLane> VectorJob for BinJob<'_, L> {
    type Output = Option<i64>;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Option<i64> {
        let sweep = self.sweep.get_or_insert_with(|| BinSweep::new(self.pair.outline, L::Tile::<S, R>::LEN));
        sweep.make_room(&self.pair)?;
        Some(sweep.fill::<S, L::Tile<S, R>>(simd, &self.pair))
    }
}

impl<L: CellLane> BinSweep<L> {
    #[inline(never)]
    fn new(outline: &Outline, lanes: usize) -> BinSweep<L> {
        let chains = Chains::new(outline, lanes);
        let (bins, leaves) = Bins::new(outline, lanes / NESTED, chains.ranks());
        BinSweep {
            profile: RunProfile::new(leaves, bins.cells() * NESTED, 0),
            rows: RunRows::new(bins.cells() * NESTED),
            spread_tops: vec![Cell::default(); chains.tops().len()],
            most_earlier_nodes: bins.borders().iter().map(|border| border.earlier_nodes).max().unwrap_or(0),
            bins,
            chains,
        }
    }

    /// `None` if the pair does not fit the lanes or the memory.
    #[inline(never)]
    fn make_room(&mut self, pair: &RunPair<'_>) -> Option<()> {
        let nodes = i64::from(self.most_earlier_nodes) + pair.target.len() as i64;
        // No cell, with its offset, exceeds this. So the passes may add without saturating.
        let highest = nodes.checked_mul(pair.gains.most)?;
        if highest > L::TOP {
            return None;
        }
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

    /// Sweeps the whole target and gives the best gain.
    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S, pair: &RunPair<'_>) -> i64 {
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
        // The last chain compared was that of the target's root. It has met every query chain, the root's too.
        self.chains.tops().iter().copied().max().unwrap_or_default().widened()
    }

    /// Sets each border to its offset, in the lane of the target table that opens.
    #[inline(always)]
    fn open_table(&mut self, pair: &RunPair<'_>, run: Run) {
        let row = &mut self.rows.current(run.table / NESTED)[run.table % NESTED..];
        for border in self.bins.borders() {
            row[border.cell as usize * NESTED] = L::narrowed(offset(pair, border.earlier_nodes, run.first));
        }
        self.chains.open_table(run.table);
    }

    /// Advances the row of every group with an open table by a run of `LEAVES` leaves.
    #[inline(always)]
    fn leaves<S: Simd, V: Vector<S, Element = L>, const LEAVES: usize>(
        &mut self,
        simd: S,
        pair: &RunPair<'_>,
        run: Run,
    ) {
        let gains = self.profile.rows::<LEAVES>(&pair.target.symbols[run.first..], pair.weights);
        for group in 0..=run.table / NESTED {
            let (row, saved) = self.rows.current_and_saved(group, run.table, NESTED);
            if run.opens {
                passes::leaves::<S, V, LEAVES, true>(simd, row, saved, gains);
            } else {
                passes::leaves::<S, V, LEAVES, false>(simd, row, saved, gains);
            }
        }
    }

    /// Compares a target chain with every query chain, then advances the row of every group with an open table.
    #[inline(always)]
    fn chain<S: Simd, V: Vector<S, Element = L>>(&mut self, simd: S, pair: &RunPair<'_>, chain: WalkedChain) {
        self.read_children(pair, &chain);
        self.chains.compare::<S, V>(simd, pair, &chain);
        for (spread, &top) in self.spread_tops.iter_mut().zip(self.chains.tops()) {
            *spread = [top; NESTED];
        }
        for group in 0..chain.open_tables().div_ceil(NESTED) {
            let (row, saved) = self.rows.current_and_saved(group, chain.table, NESTED);
            passes::chain::<S, L>(
                simd,
                &self.bins,
                row.as_chunks_mut().0,
                saved.as_chunks().0,
                &self.spread_tops,
            );
        }
    }

    /// Tells each query chain the gain of its children against those of the target's `chain`, without the offset.
    #[inline(always)]
    fn read_children(&mut self, pair: &RunPair<'_>, chain: &WalkedChain) {
        let opened_at = pair.target.leftmost[chain.nodes.start] as usize;
        let lane_of_table = &self.rows.current(chain.table / NESTED)[chain.table % NESTED..];
        for (below, children) in self.chains.below_mut().iter_mut().zip(self.bins.children()) {
            let at_last_child = lane_of_table[children.last_cell as usize * NESTED];
            let at_last_top = lane_of_table[children.last_top as usize * NESTED];
            let stored = at_last_child.max(at_last_top).widened();
            *below = L::narrowed(stored - offset(pair, children.earlier_nodes, opened_at));
        }
    }
}

/// What stands for no gain in a query table after `earlier_nodes` and a target table that opened at `node`.
#[inline(always)]
fn offset(pair: &RunPair<'_>, earlier_nodes: u32, node: usize) -> i64 {
    (i64::from(earlier_nodes) + node as i64) * pair.gains.most
}
