//! Random RNAs that are related to nothing.

use dendrex_trees::Rna;
use fastrand::Rng;

/// Unlike `Rng::usize`, this draws the same on every machine.
pub(super) fn below(rng: &mut Rng, bound: usize) -> usize {
    rng.u64(..bound as u64) as usize
}

/// A whole number from 0, more often small than large, with about this mean.
fn geometric(rng: &mut Rng, mean: f64) -> usize {
    (-libm::log(1.0 - rng.f64()) * (mean + 0.5)) as usize
}

/// An RNA of `length` nucleotides, of which `opened` are in one added loop.
///
/// Real RNAs differ in composition and in how much of them is paired, so each decoy draws its own. The
/// structure grows from the outside in: a free stretch is either split in two or closed by a stack of pairs.
pub(super) fn rna(rng: &mut Rng, length: usize, opened: usize) -> Rna {
    let gc_share = 0.35 + 0.35 * rng.f64();
    let mean_stack = 2.5 + 2.5 * rng.f64();
    let mean_gap = 0.7 + 1.5 * rng.f64();
    let letter = |rng: &mut Rng| (if rng.f64() < gc_share - 0.1 { b"GC" } else { b"AU" })[below(rng, 2)];
    let mut letters: Vec<u8> = (0..length).map(|_| letter(rng)).collect();
    let folded = length.saturating_sub(opened);
    let mut pairs = Vec::new();
    let mut free = vec![(0, folded)];
    while let Some((start, end)) = free.pop() {
        let start = start + geometric(rng, mean_gap);
        let end = end.saturating_sub(geometric(rng, mean_gap));
        let room = end.saturating_sub(start);
        if room >= 36 && rng.f64() < 0.45 {
            let middle = start + 14 + below(rng, room - 28);
            free.extend([(start, middle), (middle, end)]);
        } else if room >= 9 {
            let stack = (2 + geometric(rng, mean_stack)).min((room - 3) / 2);
            for (five, three) in (0..stack).map(|step| (start + step, end - 1 - step)) {
                let chance = rng.f64();
                let pair = if chance < gc_share {
                    b"GC"
                } else if chance < 0.88 {
                    b"AU"
                } else {
                    b"GU"
                };
                let turn = below(rng, 2);
                letters[five] = pair[turn];
                letters[three] = pair[1 - turn];
                pairs.push((five, three));
            }
            free.push((start + stack, end - stack));
        }
    }
    // The letters beyond the folded part move to an unpaired base, and widen its loop.
    let unpaired = |place: usize| pairs.iter().all(|pair| pair.0 != place && pair.1 != place);
    let place = (below(rng, folded + 1)..folded).find(|&place| unpaired(place)).unwrap_or(folded);
    let moved = |base: usize| (if base < place { base } else { base + length - folded }) as u32;
    letters[place..].rotate_right(length - folded);
    let pairs: Vec<_> = pairs.iter().map(|&(five, three)| (moved(five), moved(three))).collect();
    Rna::new(Some(&letters), length, &pairs).expect("the pairs nest")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decoys_have_the_size_asked_for() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..300 {
            let size = rng.usize(1..200);
            let opened = rng.usize(..100);
            let decoy = rna(&mut rng, size, opened);
            assert_eq!((decoy.len(), decoy.pseudoknots().len()), (size, 0));
            assert!(2 * decoy.nested_pairs().count() <= size.saturating_sub(opened));
        }
    }
}
