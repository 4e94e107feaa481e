//! The two cost tables of ViennaRNA's RNAdistance.
//!
//! A table gives the cost of one base or pair. Weighted nodes are renamed as far as the lighter one goes, and the rest of
//! the heavier one is inserted or deleted.

use dendrex_trees::{Element, KnotBase, Label, Part, View};

use super::{CostRule, Costs, Uniform, Unit};

/// Heavier labels come from no structure, and could overflow a sum.
const MAX_WEIGHT: u32 = 1 << 30;

#[derive(Debug)]
struct Rnadistance {
    view: View,
    shapiro: bool,
}

impl Costs {
    /// RNAdistance's default costs, for the trees of `view`. `bases` has the costs of `full`.
    ///
    /// The view says whether `H` is a hairpin or a letter of a sequence, and whether some nodes are free: only
    /// `weighted` has loops of weight 0, which leave the filters no cheapest gap to count on.
    pub fn rnadistance(view: View) -> Costs {
        Costs::from_rule(Rnadistance { view, shapiro: false }, Unit::one(), false)
    }

    /// Like [`rnadistance`](Self::rnadistance), with the table of its option `-S`, which breaks the triangle
    /// inequality.
    pub fn shapiro(view: View) -> Costs {
        Costs::from_rule(Rnadistance { view, shapiro: true }, Unit::one(), false)
    }
}

impl Rnadistance {
    /// `None` for the root, and for any label foreign to the view.
    fn element(&self, label: Label) -> Option<Element> {
        let one = |part| Some(Element { part, weight: 1 });
        match self.view {
            _ if label == Label::ROOT => None,
            View::Bases | View::Knots if label.as_base().is_some() => one(Part::Unpaired),
            View::Bases | View::Knots if label.as_pair().is_some() => one(Part::Paired),
            View::Knots if KnotBase::of(label).is_some() => one(Part::Unpaired),
            _ => Element::of(label).filter(|found| (self.least_weight()..MAX_WEIGHT).contains(&found.weight)),
        }
    }

    fn least_weight(&self) -> u32 {
        u32::from(self.view != View::Weighted)
    }

    /// RNAdistance forbids gaps at the root. Two roots pair up at any cost, so a low one gives the same
    /// distances, and keeps both the sums and the similarity in proportion.
    fn gap(&self, element: Option<Element>) -> i64 {
        element.map_or(1, |element| self.part_gap(element.part) * i64::from(element.weight))
    }

    fn part_gap(&self, part: Part) -> i64 {
        let (usual, shapiro) = match part {
            Part::Unpaired => (1, 1),
            Part::Paired => (2, 2),
            Part::Hairpin => (2, 100),
            Part::Bulge | Part::Interior => (2, 5),
            Part::Multiloop => (2, 75),
            Part::Stem | Part::Exterior => (1, 5),
        };
        if self.shapiro { shapiro } else { usual }
    }

    /// `None` where RNAdistance forbids the rename.
    fn part_rename(&self, from: Part, to: Part) -> Option<i64> {
        use Part::*;
        let (usual, shapiro) = match (from, to) {
            _ if from == to => (0, 0),
            (Unpaired, Paired) | (Paired, Unpaired) => (1, 1),
            (Bulge, Interior) | (Interior, Bulge) => (1, 3),
            (Hairpin | Bulge | Interior | Multiloop, Hairpin | Bulge | Interior | Multiloop) => (2, 8),
            _ => return None,
        };
        Some(if self.shapiro { shapiro } else { usual })
    }

    fn weighted_rename(&self, from: Element, to: Element) -> Option<i64> {
        let (light, heavy) = if from.weight <= to.weight { (from, to) } else { (to, from) };
        let renamed = self.part_rename(from.part, to.part)? * i64::from(light.weight);
        Some(renamed + self.part_gap(heavy.part) * i64::from(heavy.weight - light.weight))
    }
}

impl CostRule for Rnadistance {
    fn delete(&self, label: Label) -> i64 {
        self.gap(self.element(label))
    }

    fn insert(&self, label: Label) -> i64 {
        self.delete(label)
    }

    fn rename(&self, from: Label, to: Label) -> i64 {
        if from == to {
            return 0;
        }
        let side = |label: Label| KnotBase::of(label).map(|base| base.opens);
        let changes_knot = self.view == View::Knots && side(from) != side(to);
        let from = self.element(from);
        let to = self.element(to);
        // A forbidden rename need only lose to a deletion and an insertion.
        let cost = from.zip(to).and_then(|(from, to)| self.weighted_rename(from, to));
        let cost = cost.unwrap_or_else(|| self.gap(from) + self.gap(to) + 1);
        // Two spellings of one element, `U` and `U1`, never meet in one view and must not lower its floor.
        cost.max(self.floor().rename).max(changes_knot.into())
    }

    fn floor(&self) -> Uniform {
        let gap = i64::from(self.least_weight());
        Uniform { delete: gap, insert: gap, rename: if self.view.has_letters() { 0 } else { gap }, keep: 0 }
    }

    fn is_symmetric(&self) -> bool {
        true
    }
}
