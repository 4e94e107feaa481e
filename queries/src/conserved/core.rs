//! The part of a pivot that most scouts match.
//!
//! Scouts may share different parts with the pivot, so the part and its scouts are chosen together. Each is in turn
//! fitted to the other, starting from all scouts and from each one alone.

/// A limit on the turns of fitting, each of which reads all scouts at all positions.
const MOST_TURNS: usize = 4;

/// The positions of a pivot, as a tree. A sequence is a path, whose connected parts are its ranges.
pub(super) struct Positions<'a> {
    /// Each comes after its children. The root is its own.
    pub parents: &'a [u32],
}

/// A connected part of a pivot, and the scouts that have most of it. Both are rising.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Core {
    pub positions: Vec<usize>,
    pub scouts: Vec<usize>,
}

impl Positions<'_> {
    /// `matched` tells for each scout and position how well they match: above 0 if the position is worth keeping.
    /// Support counts for more than size.
    pub fn core(&self, matched: &[Vec<i8>]) -> Core {
        let all: Vec<usize> = (0..matched.len()).collect();
        let starts = all.iter().map(|&scout| vec![scout]).chain([all.clone()]);
        let worth = |core: &Core| {
            let total: i64 =
                core.scouts.iter().map(|&scout| agreement(&matched[scout], &core.positions)).sum();
            total * core.scouts.len() as i64
        };
        starts.map(|scouts| self.settled(matched, scouts)).max_by_key(worth).unwrap_or_default()
    }

    /// Fits the part and its scouts to each other, starting from these `scouts`.
    fn settled(&self, matched: &[Vec<i8>], scouts: Vec<usize>) -> Core {
        let mut core = Core { positions: Vec::new(), scouts };
        for _ in 0..MOST_TURNS {
            let value =
                |position: usize| core.scouts.iter().map(|&scout| i64::from(matched[scout][position])).sum();
            let positions = self.best_part((0..self.parents.len()).map(value).collect());
            if positions == core.positions {
                break;
            }
            let agrees = |&scout: &usize| agreement(&matched[scout], &positions) > 0;
            core = Core { scouts: (0..matched.len()).filter(agrees).collect(), positions };
        }
        core
    }

    /// The connected part with the greatest sum of `values`. Empty if no sum is above 0.
    fn best_part(&self, mut values: Vec<i64>) -> Vec<usize> {
        // Each value becomes that of the best part that has its position on top.
        for position in 0..values.len() - 1 {
            values[self.parents[position] as usize] += values[position].max(0);
        }
        let top =
            (0..values.len()).rev().max_by_key(|&position| values[position]).expect("a pivot is not empty");
        let mut is_kept = vec![false; values.len()];
        for position in (0..=top).rev() {
            is_kept[position] =
                values[position] > 0 && (position == top || is_kept[self.parents[position] as usize]);
        }
        (0..values.len()).filter(|&position| is_kept[position]).collect()
    }
}

fn agreement(matched: &[i8], positions: &[usize]) -> i64 {
    positions.iter().map(|&position| i64::from(matched[position])).sum()
}

#[cfg(test)]
mod tests {
    use dendrex_trees::random;
    use fastrand::Rng;

    use super::*;

    #[test]
    fn the_best_part_is_the_best_of_all_connected_sets() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..200 {
            let parents = random::tree(&mut rng, 8, 1).parents();
            let values: Vec<i64> = (0..8).map(|_| rng.i64(-4..4)).collect();
            let tops = |part: &[usize]| {
                part.iter().filter(|&&node| node == 7 || !part.contains(&(parents[node] as usize))).count()
            };
            let sum = |part: &[usize]| part.iter().map(|&node| values[node]).sum::<i64>();
            let sets =
                (0..256).map(|bits| (0..8).filter(|node| bits >> node & 1 == 1).collect::<Vec<usize>>());
            let best = sets.filter(|set| tops(set) <= 1).map(|set| sum(&set)).max();
            let part = Positions { parents: &parents }.best_part(values.clone());
            assert!(tops(&part) <= 1);
            assert_eq!(Some(sum(&part)), best);
        }
    }

    #[test]
    fn a_part_that_many_have_beats_a_copy_of_the_whole() {
        let parents: Vec<u32> = (1..30).chain([29]).collect();
        let ranges = [0..30, 2..9, 20..26, 3..9, 20..27, 19..26, 20..26];
        let matched = ranges
            .map(|range| (0..30).map(|position| if range.contains(&position) { 1 } else { -1 }).collect());
        let core = Positions { parents: &parents }.core(&matched);
        assert_eq!(core, Core { positions: (20..26).collect(), scouts: vec![0, 2, 4, 5, 6] });
    }
}
