//! Choosing the pairs that make an RNA's tree: a largest set in which no two cross.
//!
//! Of several largest sets, the one chosen keeps the pair that opens first among those where they differ.
//!
//! The pairs of a stack cross the same other pairs, so they stay or go together. Stacks that cross, directly
//! or through others, form a knot, and each knot is solved alone as a heaviest independent set of a circle
//! graph: in time quadratic and memory linear in its stacks.

/// The partner of a base that has none.
pub(crate) const UNPAIRED: u32 = u32::MAX;

/// About a second. A ribosomal RNA takes some thousands of steps; 20,000 stacks that all cross take this many.
const MOST_STEPS: u64 = 400_000_000;

/// A knot of so many stacks that solving it would take too long.
pub(crate) struct KnotTooLarge {
    pub(crate) stacks: usize,
}

/// Pairs that lie directly inside one another, from the outermost, `(five, three)`.
#[derive(Clone, Copy)]
struct Stack {
    five: u32,
    three: u32,
    pairs: u32,
}

/// Unpairs as few bases as leaves no pairs crossing, and gives the removed pairs by their 5' base.
pub(crate) fn remove_crossing_pairs(partners: &mut [u32]) -> Result<Vec<(u32, u32)>, KnotTooLarge> {
    let mut removed = Vec::new();
    if is_nested(partners) {
        return Ok(removed);
    }
    let mut steps = 0;
    for stacks in knots(partners) {
        let knot = Knot::new(&stacks);
        steps += knot.steps();
        if steps > MOST_STEPS {
            return Err(KnotTooLarge { stacks: stacks.len() });
        }
        for (stack, _) in stacks.iter().zip(knot.kept()).filter(|(_, kept)| !kept) {
            removed.extend((0..stack.pairs).map(|step| (stack.five + step, stack.three - step)));
        }
    }
    removed.sort_unstable();
    for &(five, three) in &removed {
        partners[five as usize] = UNPAIRED;
        partners[three as usize] = UNPAIRED;
    }
    Ok(removed)
}

/// Has no branch on the data, because nearly every structure that is read comes through here.
fn is_nested(partners: &[u32]) -> bool {
    // Above slot 0, the 5' bases that are open.
    let mut open = vec![0; partners.len() / 2 + 2];
    let mut depth = 0;
    let mut crossed = false;
    for (base, &partner) in (0..).zip(partners) {
        let opens = (partner > base) & (partner != UNPAIRED);
        let closes = partner < base;
        crossed |= closes & (open[depth] != partner);
        open[depth + 1] = base;
        depth = depth + usize::from(opens) - usize::from(closes);
    }
    !crossed
}

/// The connected sets of two or more crossing stacks, each by 5' base.
fn knots(partners: &[u32]) -> Vec<Vec<Stack>> {
    let mut knots = Vec::new();
    // The stacks of unfinished sets; and for each set, where it starts there and how many stacks are open.
    let mut stacks: Vec<Stack> = Vec::new();
    let mut sets: Vec<(usize, usize)> = Vec::new();
    let is_outermost = |five: u32, three: u32| five == 0 || partners[five as usize - 1] != three + 1;
    for (base, &partner) in (0..).zip(partners).filter(|&(_, &partner)| partner != UNPAIRED) {
        if base < partner && is_outermost(base, partner) {
            let stacked = |&step: &u32| {
                base + step < partner - step && partners[(base + step) as usize] == partner - step
            };
            sets.push((stacks.len(), 1));
            stacks.push(Stack {
                five: base,
                three: partner,
                pairs: (0..).take_while(stacked).count() as u32,
            });
        } else if partner < base && is_outermost(partner, base) {
            // Every set begun inside this stack and still open crosses it.
            let mut open = 0;
            while let Some((start, also_open)) = sets.pop() {
                open += also_open;
                if stacks[start].five > partner {
                    continue;
                }
                if open > 1 {
                    sets.push((start, open - 1));
                } else if stacks.len() - start > 1 {
                    knots.push(stacks.split_off(start));
                } else {
                    stacks.pop();
                }
                break;
            }
        }
    }
    knots
}

/// A knot's stacks as chords between the points `0..2 * stacks`.
struct Knot {
    /// For each point, the other end of its chord.
    mates: Vec<usize>,
    /// For each point, its stack.
    stacks: Vec<usize>,
    /// For a chord's first point: its pairs, and once it is solved also the most pairs that fit inside it.
    weights: Vec<u32>,
    /// For each point of the latest range, the most pairs that fit between it and the range's end.
    best: Vec<u32>,
}

impl Knot {
    fn new(stacks: &[Stack]) -> Knot {
        let mut ends: Vec<(u32, usize)> = stacks
            .iter()
            .enumerate()
            .flat_map(|(number, stack)| [(stack.five, number), (stack.three, number)])
            .collect();
        ends.sort_unstable();
        let mut mates = vec![0; ends.len()];
        let mut first_points = vec![None; stacks.len()];
        for (point, &(_, stack)) in ends.iter().enumerate() {
            let first = *first_points[stack].get_or_insert(point);
            mates[first] = point;
            mates[point] = first;
        }
        Knot {
            mates,
            stacks: ends.iter().map(|&(_, stack)| stack).collect(),
            weights: ends.iter().map(|&(_, stack)| stacks[stack].pairs).collect(),
            best: vec![0; ends.len() + 1],
        }
    }

    fn steps(&self) -> u64 {
        self.mates.iter().enumerate().map(|(point, &mate)| mate.saturating_sub(point) as u64).sum()
    }

    /// The most pairs up to `end` if the chord that starts at `point` is kept, or `None` if there is none such.
    fn keeping(&self, point: usize, end: usize) -> Option<u32> {
        let mate = self.mates[point];
        (point < mate && mate < end).then(|| self.weights[point] + self.best[mate + 1])
    }

    fn solve(&mut self, start: usize, end: usize) -> u32 {
        self.best[end] = 0;
        for point in (start..end).rev() {
            self.best[point] = self.best[point + 1].max(self.keeping(point, end).unwrap_or(0));
        }
        self.best[start]
    }

    /// For each stack, whether it stays.
    fn kept(mut self) -> Vec<bool> {
        for point in (0..self.mates.len()).rev() {
            if point < self.mates[point] {
                self.weights[point] += self.solve(point + 1, self.mates[point]);
            }
        }
        let mut kept = vec![false; self.mates.len() / 2];
        let mut ranges = vec![(0, self.mates.len())];
        while let Some((mut point, end)) = ranges.pop() {
            self.solve(point, end);
            while point < end {
                if self.keeping(point, end) == Some(self.best[point]) {
                    kept[self.stacks[point]] = true;
                    ranges.push((point + 1, self.mates[point]));
                    point = self.mates[point];
                }
                point += 1;
            }
        }
        kept
    }
}
