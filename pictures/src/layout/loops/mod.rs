//! An RNA as ladders and circles that never overlap.
//!
//! The structure is a linkage ([`skeleton`]). Its only freedom is *slack*: extra backbone between two
//! stems of a loop, which turns them apart and enlarges the circle, and extra length in a stem. Given
//! the slack, everything has its place ([`pose`]).
//!
//! With no slack this is the classic radial layout, which suits most small RNAs. Otherwise the
//! linkage starts from a sprawling pose that cannot overlap ([`sprawl`]), and is pulled tight
//! ([`descent`]) against a repulsion that is infinite on contact ([`energy`]). So the drawing is free of
//! overlaps whenever the descent stops, and alike structures end up looking alike.
//!
//! Lengths are in steps, the distance between neighbouring nucleotides.

mod backbone;
mod baseline;
mod descent;
mod energy;
mod pose;
mod skeleton;
mod sprawl;
#[cfg(test)]
mod tests;

use dendrex_trees::Rna;

pub use backbone::{Backbone, Bend};
use energy::Energy;
use pose::Pose;
use skeleton::Skeleton;

/// The distance between the bases of a pair.
const PAIR_WIDTH: f64 = 1.6;

/// The layout of `rna`, which reads clockwise from a 5' end at the bottom.
pub fn layout(rna: &Rna) -> Backbone {
    let skeleton = Skeleton::new(rna);
    let mut energy = Energy::new(&skeleton);
    let mut slack = vec![0.0; skeleton.slack_count()];
    if !energy.is_roomy(&slack) {
        // Descending in square roots keeps the slack from going negative.
        let roots = sprawl::slack(&skeleton).into_iter().map(f64::sqrt).collect();
        slack = descent::minimise(&mut energy, roots).into_iter().map(|root| root * root).collect();
    }
    let backbone = Backbone::new(&skeleton, &Pose::new(&skeleton, &slack), rna.len());
    let mut backbone = baseline::straightened(&skeleton, &backbone).unwrap_or(backbone);
    baseline::hang_tail(&skeleton, &mut backbone);
    backbone
}
