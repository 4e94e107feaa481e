//! The alignment with the most links that are expected to be right.

use crate::sample::Link;
use crate::strand::{Strand, UNKNOWN};

/// A link is worth having if more than this percentage of the draws have it.
const BREAK_EVEN: usize = 22;

/// The positions of the query and of the strand that are aligned, both rising. It neither begins nor ends at an
/// unknown letter. The chance of each link is its share of the `draws`.
pub(crate) fn likeliest_links(draws: &[Vec<Link>], strand: Strand<'_>) -> Vec<(u32, u32)> {
    let mut drawn = draws.concat();
    drawn.sort_unstable();
    let worth =
        |same: &[Link]| Some((same[0], (100 * same.len()).checked_sub(BREAK_EVEN * draws.len() + 1)? + 1));
    let candidates: Vec<(Link, usize)> = drawn.chunk_by(|a, b| a == b).filter_map(worth).collect();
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
    // For each candidate: the weight of the best chain that ends with it, and the candidate before it there.
    let mut chains: Vec<(usize, Option<usize>)> = Vec::with_capacity(candidates.len());
    // For each candidate, the greatest of those weights up to it, at which the search backwards can stop.
    let mut greatest: Vec<usize> = Vec::with_capacity(candidates.len());
    for (index, &(link, weight)) in candidates.iter().enumerate() {
        let mut best = (0, None);
        for earlier in (0..index).rev() {
            if greatest[earlier] <= best.0 {
                break;
            }
            let before = candidates[earlier].0;
            if before.0 < link.0 && before.1 < link.1 && chains[earlier].0 > best.0 {
                best = (chains[earlier].0, Some(earlier));
            }
        }
        chains.push((best.0 + weight, best.1));
        greatest.push(greatest.last().copied().unwrap_or(0).max(best.0 + weight));
    }
    let last = (0..chains.len()).max_by_key(|&index| chains[index].0);
    let mut links: Vec<Link> =
        std::iter::successors(last, |&index| chains[index].1).map(|index| candidates[index].0).collect();
    links.reverse();
    links
}
