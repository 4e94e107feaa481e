//! The walk over the target, a run or a chain at a time.

use fearless_simd::{Simd, SimdBase};

use super::panels::Panels;
use super::passes::{self, Group};
use crate::aligned::Aligned;
use crate::kernel::Lane;
use crate::kernel::nesting::TILE_COLUMNS;
use crate::kernel::runs::RunPair;
use crate::kernel::runs::chains::Chains;
use crate::kernel::runs::outline::Outline;
use crate::kernel::runs::profile::RunProfile;
use crate::kernel::runs::rows::RunRows;
use crate::kernel::runs::walk::{MOST_LEAVES, Piece, Run, Walk, WalkedChain};
use crate::vector::{Registers, Vector, VectorJob};

/// The lanes of the widest vector.
const MOST_LANES: usize = 16;
/// Read from its middle backwards, this keeps any number of a vector's first lanes.
const ONES_THEN_ZEROS: [[u16; MOST_LANES]; 2] = [[u16::MAX; MOST_LANES], [0; MOST_LANES]];

/// The query as one size of vector holds it, and the memory for a target.
pub(in crate::kernel::runs) struct PanelSweep {
    panels: Panels,
    chains: Chains<u16, true>,
    profile: RunProfile<u16>,
    rows: RunRows<u16>,
    /// Scratch for [`passes::leaves`].
    slots: Aligned<u16>,
}

/// One pair, as a job for one instruction set. The sweep is made at the first, when the size of a vector is known.
pub(in crate::kernel::runs) struct PanelJob<'a> {
    pub sweep: &'a mut Option<PanelSweep>,
    pub pair: RunPair<'a>,
}

impl VectorJob for PanelJob<'_> {
    type Output = Option<i64>;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Option<i64> {
        let lanes = R::U16::<S>::LEN;
        let sweep = self.sweep.get_or_insert_with(|| PanelSweep::new(self.pair.outline, lanes));
        sweep.make_room(&self.pair, lanes / TILE_COLUMNS)?;
        Some(sweep.fill::<S, R::U16<S>>(simd, &self.pair))
    }
}

impl PanelSweep {
    #[inline(never)]
    fn new(outline: &Outline, lanes: usize) -> PanelSweep {
        let chains = Chains::new(outline, lanes);
        let mut slots = Aligned::default();
        let (panels, leaves) = Panels::new(outline, chains.ranks());
        slots.grow(panels.slots() * MOST_LEAVES * lanes);
        PanelSweep {
            profile: RunProfile::new(leaves, panels.steps() * TILE_COLUMNS, 0),
            rows: RunRows::new(panels.steps() * lanes),
            panels,
            chains,
            slots,
        }
    }

    pub fn chains(&self) -> &Chains<u16, true> {
        &self.chains
    }

    /// `None` if the pair does not fit the lanes or the memory.
    #[inline(never)]
    fn make_room(&mut self, pair: &RunPair<'_>, nested: usize) -> Option<()> {
        let nodes = pair.outline.symbols.len().min(pair.target.len()) as i64;
        // No mapping gains more than this. So the passes may add without saturating.
        let highest = nodes.checked_mul(pair.gains.most)?;
        if highest > Chains::<u16, true>::BIAS {
            return None;
        }
        let lanes =
            self.rows.needed(pair.deepest, nested) + self.profile.needed(pair) + self.chains.needed(pair);
        if (lanes * size_of::<u16>()) as u64 > pair.bytes {
            return None;
        }
        self.profile.make_room();
        self.chains.make_room(pair);
        self.rows.make_room(pair.deepest, nested);
        Some(())
    }

    /// Sweeps the whole target and gives the best gain of a region.
    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = u16>>(&mut self, simd: S, pair: &RunPair<'_>) -> i64 {
        let mut peak = V::splat(simd, 0);
        for piece in Walk::over(pair.target) {
            match piece {
                Piece::Chain(chain) => peak = peak.max(self.chain::<S, V>(simd, pair, chain)),
                Piece::Run(run) => {
                    if run.opens {
                        self.chains.open_table(run.table);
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
        // The highest pair of a region is one of inner nodes, or the region is a single pair of leaves.
        peak.reduce_max().widened().max(pair.gains.most_of_leaves)
    }

    /// Advances the row of every group with an open table by a run of `LEAVES` leaves.
    #[inline(always)]
    fn leaves<S: Simd, V: Vector<S, Element = u16>, const LEAVES: usize>(
        &mut self,
        simd: S,
        pair: &RunPair<'_>,
        run: Run,
    ) {
        let gains = self.profile.rows::<LEAVES>(&pair.target.symbols[run.first..], pair.weights);
        let nested = V::LEN / TILE_COLUMNS;
        for group in 0..=run.table / nested {
            let (row, saved) = self.rows.current_and_saved(group, run.table, nested);
            let outer_lanes = (run.table - group * nested).min(nested) * TILE_COLUMNS;
            let mask = &ONES_THEN_ZEROS.as_flattened()[MOST_LANES - outer_lanes..][..V::LEN];
            let outer_tables = V::from_slice(simd, mask);
            let group = Group { row, saved };
            let slots = &mut self.slots[..];
            if run.opens {
                passes::leaves::<S, V, LEAVES, true>(simd, &self.panels, group, gains, outer_tables, slots);
            } else {
                passes::leaves::<S, V, LEAVES, false>(simd, &self.panels, group, gains, outer_tables, slots);
            }
        }
    }

    /// Compares a target chain with every query chain, then advances the row of every group with an open table.
    /// Gives the greatest gains of a pair with one of the chain's nodes.
    #[inline(always)]
    fn chain<S: Simd, V: Vector<S, Element = u16>>(
        &mut self,
        simd: S,
        pair: &RunPair<'_>,
        chain: WalkedChain,
    ) -> V {
        let nested = V::LEN / TILE_COLUMNS;
        let row = &self.rows.current(chain.table / nested)[chain.table % nested * TILE_COLUMNS..];
        for (below, children) in self.chains.below_mut().iter_mut().zip(self.panels.children()) {
            *below = row[children.step as usize * V::LEN + children.table as usize];
        }
        let peak = self.chains.compare(simd, pair, &chain);

        let gaps = &pair.target.gaps[chain.nodes.clone()];
        let gap = gaps.iter().fold(0, |sum: u16, &gap| sum.plus(u16::clamped(gap)));
        for group in 0..chain.open_tables().div_ceil(nested) {
            let (row, saved) = self.rows.current_and_saved(group, chain.table, nested);
            passes::chain(simd, &self.panels, Group { row, saved }, self.chains.tops(), V::splat(simd, gap));
        }
        peak
    }
}
