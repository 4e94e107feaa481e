//! The default scores for RNA. `docs/internals/statistics.md` tells how they were tuned.
//!
//! E-values are fitted to these numbers: after a change, run `benches/fit_chance.py`.

use dendrex_trees::{Element, KnotBase, Label, Part, View};

use super::{CostRule, Costs, Uniform, Unit};

const SAME_BASE: i64 = 2;
const OTHER_BASE: i64 = -1;
const SAME_PAIR: i64 = 3;
/// Both purines stay purines, and both pyrimidines pyrimidines: `GC` against `AU` or `GU`.
const LIKE_PAIR: i64 = 0;
const OTHER_PAIR: i64 = -2;
const BASE_AGAINST_PAIR: i64 = -2;
const BASE_GAP: i64 = -3;
const PAIR_GAP: i64 = -4;
/// Where letters are unknown, only the shape can match.
const BASE_SHAPE: i64 = 1;
const PAIR_SHAPE: i64 = 2;
/// Heavier labels come from no structure, and could overflow a sum.
const MAX_WEIGHT: u32 = 1 << 30;

#[derive(Debug)]
struct RnaPreset {
    view: View,
}

/// What a label stands for.
#[derive(Clone, Copy)]
enum Node {
    Base(u8),
    Pair(u8, u8),
    Knot(KnotBase),
    /// A node of one of the views without letters.
    Shape(Element),
    /// The root, or a label foreign to the view.
    Other,
}

impl Costs {
    /// The default scores for the trees of an RNA's `view`, which says whether `H` is a hairpin or a letter.
    pub fn rna_preset(view: View) -> Costs {
        Costs::from_rule(RnaPreset { view }, Unit::one(), true)
    }

    /// Whether these are the default scores for the view `bases`, unchanged.
    pub fn is_rna_preset(&self) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.is_rna_preset())
    }
}

impl RnaPreset {
    fn node(&self, label: Label) -> Node {
        let node = if self.view.has_letters() {
            let knot = || (self.view == View::Knots).then(|| KnotBase::of(label))?.map(Node::Knot);
            let pair = label.as_pair().map(|(five, three)| Node::Pair(five, three));
            label.as_base().map(Node::Base).or(pair).or_else(knot)
        } else {
            Element::of(label).filter(|element| element.weight < MAX_WEIGHT).map(Node::Shape)
        };
        node.unwrap_or(Node::Other)
    }

    fn is_weighted(&self) -> bool {
        matches!(self.view, View::Hit | View::Weighted)
    }
}

fn is_known(letter: u8) -> bool {
    matches!(letter, b'A' | b'C' | b'G' | b'U')
}

fn is_purine(letter: u8) -> bool {
    matches!(letter, b'A' | b'G')
}

fn is_paired(part: Part) -> bool {
    matches!(part, Part::Paired | Part::Stem)
}

/// A loop without unpaired bases still counts as one node.
fn weight(element: Element) -> i64 {
    element.weight.max(1).into()
}

fn gap(node: Node) -> i64 {
    match node {
        Node::Base(_) | Node::Knot(_) | Node::Other => BASE_GAP,
        Node::Pair(..) => PAIR_GAP,
        Node::Shape(element) => weight(element) * if is_paired(element.part) { PAIR_GAP } else { BASE_GAP },
    }
}

/// Weighted nodes match as far as the lighter one goes, and the rest of the heavier one is a gap.
fn shapes(first: Element, second: Element) -> i64 {
    let (light, heavy) = if first.weight <= second.weight { (first, second) } else { (second, first) };
    let each = match (is_paired(light.part), is_paired(heavy.part)) {
        (true, true) => PAIR_SHAPE,
        (false, false) if light.part == heavy.part => BASE_SHAPE,
        (false, false) => OTHER_BASE,
        _ => BASE_AGAINST_PAIR,
    };
    each * weight(light) + gap(Node::Shape(heavy)) / weight(heavy) * (weight(heavy) - weight(light))
}

fn score(first: Node, second: Node) -> i64 {
    match (first, second) {
        (Node::Base(a), Node::Base(b)) => match (is_known(a), is_known(b)) {
            (true, true) if a == b => SAME_BASE,
            (true, true) => OTHER_BASE,
            (false, false) => BASE_SHAPE,
            _ => 0,
        },
        (Node::Pair(a, b), Node::Pair(c, d)) => {
            match (is_known(a) && is_known(b), is_known(c) && is_known(d)) {
                (true, true) if (a, b) == (c, d) => SAME_PAIR,
                (true, true) if is_purine(a) == is_purine(c) && is_purine(b) == is_purine(d) => LIKE_PAIR,
                (true, true) => OTHER_PAIR,
                (false, false) => PAIR_SHAPE,
                _ => 0,
            }
        }
        (Node::Knot(a), Node::Knot(b)) if a.opens == b.opens => {
            score(Node::Base(a.letter), Node::Base(b.letter))
        }
        (Node::Shape(first), Node::Shape(second)) => shapes(first, second),
        // The root stands for whatever loop holds the outermost stems.
        (Node::Other, _) | (_, Node::Other) => 0,
        _ => BASE_AGAINST_PAIR,
    }
}

impl CostRule for RnaPreset {
    fn delete(&self, label: Label) -> i64 {
        -gap(self.node(label))
    }

    fn insert(&self, label: Label) -> i64 {
        self.delete(label)
    }

    fn rename(&self, from: Label, to: Label) -> i64 {
        -score(self.node(from), self.node(to))
    }

    fn floor(&self) -> Uniform {
        let gap = -BASE_GAP.max(PAIR_GAP);
        let (rename, keep) = match self.view {
            View::Bases | View::Knots => (PAIR_SHAPE, SAME_PAIR),
            _ if self.is_weighted() => {
                (PAIR_SHAPE * i64::from(MAX_WEIGHT), PAIR_SHAPE * i64::from(MAX_WEIGHT))
            }
            _ => (PAIR_SHAPE, PAIR_SHAPE),
        };
        Uniform { delete: gap, insert: gap, rename: -rename, keep: -keep }
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn is_rna_preset(&self) -> bool {
        self.view == View::Bases
    }
}
