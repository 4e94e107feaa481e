//! The walk over the target, a run or a chain at a time.

use fearless_simd::{Simd, SimdBase};

use super::panels::Panels;
use super::passes::{self, Group};
use crate::aligned::Aligned;
use crate::kernel::Lane;
use crate::kernel::nesting::TILE_COLUMNS;
use crate::kernel::runs::Pair;
use crate::kernel::runs::chains::Chains;
use crate::kernel::runs::outline::Outline;
use crate::kernel::runs::profile::Profile;
use crate::kernel::runs::rows::Rows;
use crate::kernel::runs::walk::{Chain, MOST_LEAVES, Piece, Run, Walk};
use crate::vector::{Registers, Vector, VectorJob};

/// The lanes of the widest vector.
const MOST_LANES: usize = 16;
/// Read from its middle backwards, this keeps any number of a vector's first lanes.
const ONES_THEN_ZEROS: [[u16; MOST_LANES]; 2] = [[u16::MAX; MOST_LANES], [0; MOST_LANES]];

/// The query as one size of vector holds it, and the memory for a target.
pub(in crate::kernel::runs) struct Sweep {
    panels: Panels,
    chains: Chains<u16, true>,
    profile: Profile<u16>,
    rows: Rows<u16>,
    slots: Aligned<u16>,
}

pub(in crate::kernel::runs) struct Job<'a> {
    pub sweep: &'a mut Option<Sweep>,
    pub pair: Pair<'a>,
}

impl VectorJob for Job<'_> {
    type Output = Option<i64>;

    #[inline(always)]
    fn run<S: Simd, R: Registers>(self, simd: S) -> Option<i64> {
        let lanes = R::U16::<S>::LEN;
        let sweep = self.sweep.get_or_insert_with(|| Sweep::new(self.pair.outline, lanes));
        sweep.make_room(&self.pair, lanes / TILE_COLUMNS)?;
        Some(sweep.fill::<S, R::U16<S>>(simd, &self.pair))
    }
}

impl Sweep {
    #[inline(never)]
    fn new(outline: &Outline, lanes: usize) -> Sweep {
        let (chains, mut slots) = (Chains::new(outline, lanes), Aligned::default());
        let (panels, leaves) = Panels::new(outline, &chains.places);
        slots.grow(panels.slots * MOST_LEAVES * lanes);
        Sweep {
            profile: Profile::new(leaves, panels.steps * TILE_COLUMNS, 0),
            rows: Rows::new(panels.steps * lanes),
            panels,
            chains,
            slots,
        }
    }

    /// `None` if the pair does not fit the lanes or the memory.
    #[inline(never)]
    fn make_room(&mut self, pair: &Pair<'_>, nested: usize) -> Option<()> {
        let nodes = pair.outline.symbols.len().min(pair.target.len()) as i64;
        nodes.checked_mul(pair.apart.most_gain).filter(|&highest| highest <= Chains::<u16, true>::BIAS)?;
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

    #[inline(always)]
    fn fill<S: Simd, V: Vector<S, Element = u16>>(&mut self, simd: S, pair: &Pair<'_>) -> i64 {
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
        peak.reduce_max().widened().max(pair.apart.most_of_leaves)
    }

    #[inline(always)]
    fn leaves<S: Simd, V: Vector<S, Element = u16>, const LEAVES: usize>(
        &mut self,
        simd: S,
        pair: &Pair<'_>,
        run: Run,
    ) {
        let (gains, nested) = (
            self.profile.rows::<LEAVES>(&pair.target.symbols[run.first..], pair.weights),
            V::LEN / TILE_COLUMNS,
        );
        for group in 0..=run.table / nested {
            let (row, saved) = self.rows.current_and_saved(group, run.table, nested);
            let outer_lanes = (run.table - group * nested).min(nested) * TILE_COLUMNS;
            let kept =
                V::from_slice(simd, &ONES_THEN_ZEROS.as_flattened()[MOST_LANES - outer_lanes..][..V::LEN]);
            let (panels, group, slots) = (&self.panels, Group { row, saved }, &mut self.slots[..]);
            match run.opens {
                true => passes::leaves::<S, V, LEAVES, true>(simd, panels, group, gains, kept, slots),
                false => passes::leaves::<S, V, LEAVES, false>(simd, panels, group, gains, kept, slots),
            }
        }
    }

    /// Gives the greatest gains of a pair with one of the chain's nodes.
    #[inline(always)]
    fn chain<S: Simd, V: Vector<S, Element = u16>>(&mut self, simd: S, pair: &Pair<'_>, chain: Chain) -> V {
        let nested = V::LEN / TILE_COLUMNS;
        let row = &self.rows.current(chain.table / nested)[chain.table % nested * TILE_COLUMNS..];
        for (below, &(step, table)) in self.chains.below.iter_mut().zip(&self.panels.children) {
            *below = row[step as usize * V::LEN + table as usize];
        }
        let peak = self.chains.meet(simd, pair, &chain);
        let gap = pair.target.gaps[chain.nodes.clone()]
            .iter()
            .fold(0, |sum: u16, &gap| sum.plus(u16::clamped(gap)));
        for group in 0..chain.open_tables().div_ceil(nested) {
            let (row, saved) = self.rows.current_and_saved(group, chain.table, nested);
            passes::chain(simd, &self.panels, Group { row, saved }, &self.chains.tops, V::splat(simd, gap));
        }
        peak
    }
}
