//! Tidy trees, after Reingold and Tilford (1981): subtrees are pushed together until their outlines
//! touch, and a parent is centred over its children. Linear time.

use dendrex_trees::Tree;

/// The left and right edge of a subtree at each depth, deepest first, less `shift`.
#[derive(Default)]
struct Outline {
    levels: Vec<(f64, f64)>,
    shift: f64,
}

/// The x of each node, given the width that each needs.
pub fn centres(tree: &Tree, widths: &[f64]) -> Vec<f64> {
    // From the parent's centre, until the last step.
    let mut centres = vec![0.0; tree.len()];
    let mut finished: Vec<Outline> = Vec::new();
    for (node, width) in widths.iter().enumerate() {
        let children = tree.children(node);
        let mut outline = Outline::default();
        let mut last = 0.0;
        for (&child, next) in children.iter().zip(finished.drain(finished.len() - children.len()..)) {
            last = outline.append(next);
            centres[child] = last;
        }
        children.iter().for_each(|&child| centres[child] -= last / 2.0);
        outline.shift -= last / 2.0;
        outline.levels.push((-width / 2.0 - outline.shift, width / 2.0 - outline.shift));
        finished.push(outline);
    }
    for node in (0..tree.len()).rev() {
        tree.children_reversed(node).for_each(|child| centres[child] += centres[node]);
    }
    centres
}

impl Outline {
    /// Puts `next` just to the right, and gives how far it had to move.
    fn append(&mut self, mut next: Outline) -> f64 {
        let facing = self.levels.iter().rev().zip(next.levels.iter().rev());
        let overlaps = facing.map(|(left, right)| left.1 + self.shift - right.0 - next.shift);
        let moved = overlaps.fold(0.0, f64::max);
        next.shift += moved;
        // Only the shallower outline is copied, which is what keeps the whole linear.
        if next.levels.len() > self.levels.len() {
            std::mem::swap(self, &mut next);
        }
        let shift = next.shift - self.shift;
        for (kept, other) in self.levels.iter_mut().rev().zip(next.levels.iter().rev()) {
            *kept = (kept.0.min(other.0 + shift), kept.1.max(other.1 + shift));
        }
        moved
    }
}

#[cfg(test)]
mod tests {
    use dendrex_trees::random;

    #[test]
    fn levels_keep_their_order_and_parents_are_centred() {
        let mut rng = fastrand::Rng::with_seed(1);
        for nodes in 1..200 {
            let tree = random::tree(&mut rng, nodes, 1);
            let widths: Vec<f64> = (0..nodes).map(|_| f64::from(rng.u8(1..9))).collect();
            let centres = super::centres(&tree, &widths);
            let depths = tree.depths();
            for node in 0..nodes {
                for left in (0..node).filter(|&left| depths[left] == depths[node]) {
                    assert!(centres[node] - centres[left] > (widths[node] + widths[left]) / 2.0 - 1e-9);
                }
                if let [first, .., last] | [first @ last] = tree.children(node)[..] {
                    assert!((centres[first] + centres[last] - 2.0 * centres[node]).abs() < 1e-9);
                }
            }
        }
    }
}
