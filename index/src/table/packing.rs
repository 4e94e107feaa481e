//! One tree as bytes. Equal trees give equal bytes.
//!
//! ```text
//! header      varint: 2 * nodes + (1 if the tree has classes of its own)
//! shape       the vertically reduced tree, from the root down and from right to left:
//!               1lllpppp  after l leaves, a non-branching path of p + 1 nodes opens
//!               0lllllll  after l leaves, the innermost open path closes
//!             a field of all ones is followed by a varint to add to it
//! labels      four bits a node, in postorder: the label's rank if that is below 16
//! classes     two bits a node, if the tree has any
//! rare labels to the end, pairs of varints: nodes since the last such node, rank
//! ```

use dendrex_trees::{Join, Label, Tree};

use crate::storage::varint;

/// The number of labels that fit in four bits.
pub(super) const COMMON: usize = 16;
const OPEN: u8 = 0x80;
const JOINS: [Join; 3] = [Join::New, Join::Parent, Join::Sibling];

/// The two labels that each byte stands for.
pub(super) struct LabelPairs([[Label; 2]; 256]);

impl LabelPairs {
    /// `labels` are in order of rank.
    pub fn new(labels: &[Label]) -> LabelPairs {
        let label = |rank: usize| labels.get(rank).copied().unwrap_or(Label::EMPTY);
        LabelPairs(std::array::from_fn(|byte| [label(byte % COMMON), label(byte / COMMON)]))
    }
}

pub(super) fn pack(tree: &Tree, rank: impl Fn(Label) -> u32) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(2 * tree.len() + 16);
    varint::put(&mut bytes, 2 * tree.len() + usize::from(tree.joins().is_some()));
    pack_shape(tree, &mut bytes);
    let mut rare = Vec::with_capacity(tree.len());
    let mut last_rare = 0;
    let mut nibble = |node: usize| {
        let rank = tree.labels().get(node).map_or(0, |&label| rank(label) as usize);
        if rank < COMMON {
            return rank as u8;
        }
        varint::put(&mut rare, node - last_rare);
        varint::put(&mut rare, rank);
        last_rare = node;
        0
    };
    bytes.extend((0..tree.len().div_ceil(2)).map(|pair| nibble(2 * pair) | nibble(2 * pair + 1) << 4));
    let bits = |join: &Join| JOINS.iter().position(|known| known == join).expect("all are listed") as u8;
    for four in tree.joins().unwrap_or_default().chunks(4) {
        bytes.push(four.iter().rev().fold(0, |byte, join| byte << 2 | bits(join)));
    }
    bytes.extend(rare);
    bytes
}

fn pack_shape(tree: &Tree, bytes: &mut Vec<u8>) {
    let put_excess = |bytes: &mut Vec<u8>, value: usize, full: usize| {
        if value >= full {
            varint::put(bytes, value - full);
        }
    };
    // Nodes from `next` up are done. `floor` is the first node below the innermost open path.
    let mut next = tree.len();
    let mut floor = 0;
    let mut outer_floors = Vec::new();
    loop {
        let run_end = next;
        while !outer_floors.is_empty() && next > floor && tree.is_leaf(next - 1) {
            next -= 1;
        }
        let leaves = run_end - next;
        if next > floor {
            outer_floors.push(floor);
            let top = next - 1;
            floor = tree.leftmost(top);
            next = top;
            while next > floor && tree.leftmost(next - 1) == floor {
                next -= 1;
            }
            bytes.push(OPEN | (leaves.min(7) << 4 | (top - next).min(15)) as u8);
            put_excess(bytes, leaves, 7);
            put_excess(bytes, top - next, 15);
        } else {
            bytes.push(leaves.min(127) as u8);
            put_excess(bytes, leaves, 127);
            match outer_floors.pop() {
                Some(outer) if !outer_floors.is_empty() => floor = outer,
                _ => return,
            }
        }
    }
}

/// The tree, or `None` if the bytes are not those of one. `rare` gives the label of a rank.
pub(super) fn unpack(
    mut bytes: &[u8],
    common: &LabelPairs,
    rare: impl Fn(usize) -> Option<Label>,
) -> Option<Tree> {
    let header = varint::take(&mut bytes)?;
    let nodes = header / 2;
    if nodes.div_ceil(2) > bytes.len() {
        return None;
    }
    let leftmost = unpack_shape(&mut bytes, u32::try_from(nodes).ok()?)?;
    let pairs = bytes.split_off(..nodes.div_ceil(2))?.iter().map(|&byte| common.0[usize::from(byte)]);
    let mut labels = pairs.collect::<Vec<_>>().into_flattened();
    labels.truncate(nodes);
    let classes = if header % 2 == 1 { Some(bytes.split_off(..nodes.div_ceil(4))?) } else { None };
    let mut node = 0;
    while !bytes.is_empty() {
        let [step, rank] = varint::take_two(&mut bytes)?;
        node += step;
        *labels.get_mut(node)? = rare(rank)?;
    }
    let tree = Tree::from_valid_postorder(labels, leftmost);
    let Some(classes) = classes else { return Some(tree) };
    let join = |node: usize| JOINS.get(usize::from(classes[node / 4] >> (node % 4 * 2) & 3)).copied();
    Some(tree.with_joins((0..nodes).map(join).collect::<Option<_>>()?))
}

/// Each node's leftmost leaf. Paths nest by construction, so whatever is returned describes a tree.
fn unpack_shape(bytes: &mut &[u8], nodes: u32) -> Option<Vec<u32>> {
    let field = |bytes: &mut &[u8], value: u8, full: u8| {
        let excess = if value & full == full { varint::take(bytes)? } else { 0 };
        Some(usize::from(value & full) + excess)
    };
    let mut leftmost: Vec<u32> = (0..nodes).collect();
    let mut next = leftmost.len();
    let mut open = Vec::with_capacity(32);
    loop {
        let token = *bytes.split_off_first()?;
        if token & OPEN != 0 {
            let end = next.checked_sub(field(bytes, token >> 4, 7)?)?;
            next = end.checked_sub(field(bytes, token, 15)? + 1)?;
            open.push(next..end);
        } else {
            next = next.checked_sub(field(bytes, token, 127)?)?;
            let path = open.pop()?;
            let holds_root = path.end == leftmost.len();
            leftmost[path].fill(next as u32);
            if open.is_empty() {
                return (holds_root && next == 0).then_some(leftmost);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use dendrex_trees::random;

    use super::*;

    #[test]
    fn altered_bytes_unpack_to_a_valid_tree_or_to_nothing() {
        let mut rng = fastrand::Rng::with_seed(1);
        let common = LabelPairs::new(&[]);
        let mut trees = 0;
        for _ in 0..20_000 {
            let nodes = rng.usize(1..30);
            let mut bytes = pack(&random::tree(&mut rng, nodes, 1), |_| 0);
            let place = rng.usize(..bytes.len());
            bytes[place] ^= 1 << rng.u8(..8);
            if let Some(tree) = unpack(&bytes, &common, |_| None) {
                assert!(
                    Tree::from_postorder(tree.labels().to_vec(), tree.leftmost_leaves().to_vec()).is_some()
                );
                trees += 1;
            }
        }
        assert!((1000..19_000).contains(&trees));
    }
}
