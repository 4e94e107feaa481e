//! The loops and stems of an RNA, and their sizes without slack.

use std::f64::consts::TAU;
use std::ops::Range;

use dendrex_trees::Rna;

use super::PAIR_WIDTH;

/// The loop that holds both ends. Where other loops have their stem, it has an opening.
pub const EXTERIOR: usize = 0;

/// A list of slack has an entry for each gap, and then one for each loop's stem.
pub struct Skeleton {
    /// Each after its parent, and siblings together.
    pub loops: Vec<Loop>,
    pub gaps: Vec<Gap>,
}

/// A loop and the stem that leads to it.
#[derive(Default)]
pub struct Loop {
    pub parent: usize,
    /// The stem's outermost pair.
    pub foot: (usize, usize),
    pub pairs: usize,
    pub children: Range<usize>,
    /// One before each child, and one after the last.
    pub gaps: Range<usize>,
    /// The arc that each stem takes of the circle.
    pub mouth: f64,
}

/// The backbone from one stem of a loop to the next.
pub struct Gap {
    /// Its unpaired nucleotides.
    pub bases: Range<usize>,
    /// Its arc.
    pub length: f64,
}

impl Loop {
    /// Even a lone pair has some, or two large circles would pinch the bases on either side of it.
    pub fn stem_length(&self) -> f64 {
        (self.pairs as f64 - 1.0).max(0.8)
    }
}

impl Gap {
    pub fn steps(&self) -> f64 {
        (self.bases.len() + 1) as f64
    }
}

impl Skeleton {
    pub fn new(rna: &Rna) -> Skeleton {
        let mut loops = vec![Loop::default()];
        let mut gaps = Vec::new();
        let mut index = EXTERIOR;
        while let Some(&Loop { foot, pairs, .. }) = loops.get(index) {
            let inside = if index == EXTERIOR { 0..rna.len() } else { foot.0 + pairs..foot.1 + 1 - pairs };
            let first_child = loops.len();
            let first_gap = gaps.len();
            let mut start = inside.start;
            while let Some(foot) = (start..inside.end).find_map(|at| Some((at, rna.partner(at)?))) {
                let stacked =
                    |k: &usize| foot.0 + k < foot.1 - k && rna.partner(foot.0 + k) == Some(foot.1 - k);
                loops.push(Loop {
                    parent: index,
                    foot,
                    pairs: (0..).take_while(stacked).count(),
                    ..Loop::default()
                });
                gaps.push(Gap { bases: start..foot.0, length: 0.0 });
                start = foot.1 + 1;
            }
            gaps.push(Gap { bases: start..inside.end, length: 0.0 });
            loops[index].children = first_child..loops.len();
            loops[index].gaps = first_gap..gaps.len();
            loops[index].mouth = measure(&mut gaps[first_gap..]);
            index += 1;
        }
        Skeleton { loops, gaps }
    }

    pub fn slack_count(&self) -> usize {
        self.gaps.len() + self.loops.len()
    }

    /// Where the slack of a loop's stem is listed.
    pub fn stem_slack(&self, index: usize) -> usize {
        self.gaps.len() + index
    }
}

/// Sets the lengths of a loop's gaps so that they close a circle, and gives the arc of each stem.
fn measure(gaps: &mut [Gap]) -> f64 {
    // Short gaps grow a little towards the longest. That keeps a helix straight through small
    // bulges and spreads the arms of a junction evenly.
    let longest = gaps.iter().map(Gap::steps).fold(0.0, f64::max);
    let stems = gaps.len() as f64;
    let growth = if gaps.len() == 2 { 1.1 } else { 1.3 };
    gaps.iter_mut().for_each(|gap| gap.length = (1.3 * gap.steps() + growth).min(longest));

    let steps: f64 = gaps.iter().map(|gap| gap.length).sum();
    let angle = |chord: f64, radius: f64| 2.0 * libm::asin(chord / 2.0 / radius);
    let mut low = 0.51 * PAIR_WIDTH;
    let mut high = steps + stems * PAIR_WIDTH;
    while high - low > 1e-4 {
        let radius = (low + high) / 2.0;
        let too_small = steps * angle(1.0, radius) + stems * angle(PAIR_WIDTH, radius) > TAU;
        (low, high) = if too_small { (radius, high) } else { (low, radius) };
    }
    let step = high * angle(1.0, high);
    gaps.iter_mut().for_each(|gap| gap.length *= step);
    (TAU * high - steps * step) / stems
}
