//! The alignment with the most links that are expected to be right.

use crate::sample::Link;
use crate::strand::{Strand, UNKNOWN};

/// A link is kept only if more than this percentage of the draws have it. A lower one trades precision for recall.
const BREAK_EVEN: usize = 22;

/// The heaviest rising chain of links that ends with one candidate.
struct Chain {
    weight: usize,
    /// The candidate before the last.
    previous: Option<usize>,
    /// The greatest weight of this chain and of all earlier ones. A search backwards stops once it has as much.
    greatest_weight: usize,
}

/// The positions of the query and of the strand that are aligned, both rising. It neither begins nor ends at an
/// unknown letter. The chance of each link is its share of the `draws`.
pub(crate) fn likeliest_links(draws: &[Vec<Link>], strand: Strand<'_>) -> Vec<(u32, u32)> {
    let mut drawn = draws.concat();
    drawn.sort_unstable();
    // A link weighs as much as its share of the draws exceeds the break-even.
    let break_even = BREAK_EVEN * draws.len();
    let mut candidates: Vec<(Link, usize)> = Vec::new();
    for same in drawn.chunk_by(|a, b| a == b) {
        let support = 100 * same.len();
        if support > break_even {
            candidates.push((same[0], support - break_even));
        }
    }
    let mut links = best_chain(&candidates);
    let is_known = |link: &Link| strand.code(link.1) != UNKNOWN;
    links.truncate(links.iter().rposition(is_known).map_or(0, |last| last + 1));
    links
        .into_iter()
        .skip_while(|link| !is_known(link))
        .map(|(query, target)| (query as u32, target as u32))
        .collect()
}

/// The heaviest subset of the sorted `candidates` that rises in both sequences.
fn best_chain(candidates: &[(Link, usize)]) -> Vec<Link> {
    // For each candidate, the best chain that ends with it.
    let mut chains: Vec<Chain> = Vec::with_capacity(candidates.len());
    let mut greatest_weight = 0;
    for (index, &(link, link_weight)) in candidates.iter().enumerate() {
        let mut previous = None;
        let mut previous_weight = 0;
        for earlier in (0..index).rev() {
            let chain = &chains[earlier];
            if chain.greatest_weight <= previous_weight {
                break;
            }
            let (before, _) = candidates[earlier];
            if before.0 < link.0 && before.1 < link.1 && chain.weight > previous_weight {
                previous = Some(earlier);
                previous_weight = chain.weight;
            }
        }
        let weight = previous_weight + link_weight;
        greatest_weight = weight.max(greatest_weight);
        chains.push(Chain { weight, previous, greatest_weight });
    }
    let last = (0..chains.len()).max_by_key(|&index| chains[index].weight);
    let backwards = std::iter::successors(last, |&index| chains[index].previous);
    let mut links: Vec<Link> = backwards.map(|index| candidates[index].0).collect();
    links.reverse();
    links
}
