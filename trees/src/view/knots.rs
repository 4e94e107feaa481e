//! The view `knots`: the tree of `bases`, which also shows pseudoknots and the ends of strands.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Span;
use crate::{Label, Rna, Tree, TreeBuilder};

/// A base whose pair crosses those of the tree. Its label is its letter and its side, as in `G[` and `C]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KnotBase {
    /// An upper-case letter.
    pub letter: u8,
    /// Whether this is the 5' base of its pair.
    pub opens: bool,
}

/// Made once, so that scoring neither parses a label nor takes the interner's lock.
static KNOT_BASES: LazyLock<FxHashMap<Label, KnotBase>> = LazyLock::new(|| {
    let bases = (b'A'..=b'Z').flat_map(|letter| [true, false].map(|opens| KnotBase { letter, opens }));
    bases.map(|base| (base.label(), base)).collect()
});

impl KnotBase {
    /// The base with this label.
    pub fn of(label: Label) -> Option<KnotBase> {
        KNOT_BASES.get(&label).copied()
    }

    fn label(self) -> Label {
        let side = if self.opens { '[' } else { ']' };
        Label::new(&format!("{}{side}", char::from(self.letter)))
    }
}

/// The tree of the view. `place` is told the positions of each node, in postorder. The leaf `&` has none.
pub(super) fn tree(rna: &Rna, shape_only: bool, mut place: impl FnMut(usize, Span)) -> Tree {
    let letter = |position: usize| if shape_only { b'N' } else { rna.letter(position) };
    let mut opens_knot = vec![None; rna.len()];
    for &(five, three) in rna.pseudoknots() {
        opens_knot[five as usize] = Some(true);
        opens_knot[three as usize] = Some(false);
    }
    let mut strand_starts = rna.strand_starts().iter().peekable();
    let mut builder = TreeBuilder::with_capacity(rna.len() + 1);
    builder.open(Label::ROOT);
    for (position, &side) in opens_knot.iter().enumerate() {
        if strand_starts.next_if(|&&start| start as usize == position).is_some() {
            builder.leaf(Label::new("&"));
        }
        match rna.partner(position) {
            Some(partner) if partner > position => {
                builder.open(Label::pair(letter(position), letter(partner)))
            }
            Some(partner) => {
                let node = builder.close().expect("the pair was opened");
                place(node, Span::run(partner, 1));
                place(node, Span::run(position, 1));
            }
            None => {
                let label = match side {
                    Some(opens) => KnotBase { letter: letter(position), opens }.label(),
                    None => Label::base(letter(position)),
                };
                place(builder.leaf(label), Span::run(position, 1));
            }
        }
    }
    builder.close();
    builder.finish().expect("non-crossing pairs nest")
}
