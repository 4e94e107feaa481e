//! Seeded random trees and structures, for tests and benchmarks.

use fastrand::Rng;

use crate::{Label, Rna, Step, Tree, TreeBuilder};

/// One of the first `alphabet` labels of `a`, `b`, ... `z`, `a1`, `b1`, ...
pub fn label(rng: &mut Rng, alphabet: usize) -> Label {
    let number = rng.usize(..alphabet);
    let letter = char::from(b'a' + (number % 26) as u8);
    Label::new(&if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) })
}

/// A tree of `nodes` nodes. Its shape varies from call to call between flat and deep.
pub fn tree(rng: &mut Rng, nodes: usize, alphabet: usize) -> Tree {
    let climbing = 0.1 + 0.75 * rng.f64();
    let mut builder = TreeBuilder::with_capacity(nodes);
    for _ in 0..nodes.max(1) {
        while builder.depth() > 1 && rng.f64() < climbing {
            builder.close();
        }
        builder.open(label(rng, alphabet));
    }
    while builder.close().is_some() {}
    builder.finish().expect("the root closes last")
}

/// `tree` after about `edits` renames, deletions and insertions below its root.
pub fn mutated(rng: &mut Rng, tree: &Tree, edits: usize, alphabet: usize) -> Tree {
    let chance = edits as f64 / tree.len() as f64 / 3.0;
    let mut builder = TreeBuilder::default();
    // For each open node of `tree`, the builder's depth before it.
    let mut depths = Vec::new();
    for step in tree.walk() {
        match step {
            Step::Enter(node) => {
                let below_root = node != tree.root();
                if below_root && rng.f64() < chance {
                    builder.open(label(rng, alphabet));
                    if rng.bool() {
                        builder.close();
                    }
                }
                depths.push(builder.depth());
                if !below_root || rng.f64() >= chance {
                    builder.open(if rng.f64() < chance { label(rng, alphabet) } else { tree.label(node) });
                }
            }
            Step::Leave(_) => {
                let depth = depths.pop().unwrap_or(0);
                while builder.depth() > depth {
                    builder.close();
                }
            }
        }
    }
    builder.finish().expect("the root is kept")
}

/// A structure of `length` nucleotides with stems, loops and canonical pairs, and no pseudoknots.
pub fn rna(rng: &mut Rng, length: usize) -> Rna {
    const PAIRS: [&[u8; 2]; 8] = [b"GC", b"CG", b"GC", b"CG", b"AU", b"UA", b"GU", b"UG"];
    let length = length.max(1);
    let mut letters: Vec<u8> = (0..length).map(|_| b"ACGU"[rng.usize(..4)]).collect();
    let mut pairs = Vec::new();
    let mut free = vec![(0, length)];
    while let Some((start, end)) = free.pop() {
        let start = start + rng.usize(..4);
        let end = end.saturating_sub(rng.usize(..4));
        let room = end.saturating_sub(start);
        if room >= 24 && rng.f64() < 0.45 {
            let middle = start + rng.usize(10..room - 10);
            free.extend([(start, middle), (middle, end)]);
        } else if room >= 7 {
            let stack = rng.usize(2..=((room - 3) / 2).min(8));
            for (five, three) in (0..stack).map(|step| (start + step, end - 1 - step)) {
                [letters[five], letters[three]] = *PAIRS[rng.usize(..PAIRS.len())];
                pairs.push((five as u32, three as u32));
            }
            free.push((start + stack, end - stack));
        }
    }
    Rna::new(Some(&letters), length, &pairs).expect("the pairs nest")
}
