//! The labels of RNAdistance's views: a letter for the part of the structure, then perhaps a weight.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::Label;

/// Labels of lower weights are made once, so that most look-ups neither parse nor take the interner's lock.
const TABLED_WEIGHTS: u32 = 64;

/// What a node of one of RNAdistance's views stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// `U`: unpaired bases side by side.
    Unpaired,
    /// `P`: stacked pairs.
    Paired,
    /// `H`: a hairpin loop.
    Hairpin,
    /// `B`: a bulge.
    Bulge,
    /// `I`: an interior loop.
    Interior,
    /// `M`: a multiloop.
    Multiloop,
    /// `S`: a stem.
    Stem,
    /// `E`: the exterior loop.
    Exterior,
}

/// A part of a structure and its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    /// What it is.
    pub part: Part,
    /// Its number of pairs or of unpaired bases.
    pub weight: u32,
}

struct Tabled {
    labels: Vec<Label>,
    elements: FxHashMap<Label, Element>,
}

static TABLED: LazyLock<Tabled> = LazyLock::new(|| {
    let all = || (0..TABLED_WEIGHTS).flat_map(|weight| Part::ALL.map(|part| Element { part, weight }));
    let labels: Vec<Label> = all().map(Element::interned).collect();
    Tabled { elements: labels.iter().copied().zip(all()).collect(), labels }
});

impl Part {
    const ALL: [Part; 8] = {
        use Part::*;
        [Unpaired, Paired, Hairpin, Bulge, Interior, Multiloop, Stem, Exterior]
    };

    fn letter(self) -> u8 {
        b"UPHBIMSE"[self as usize]
    }

    fn from_letter(letter: u8) -> Option<Part> {
        Part::ALL.into_iter().find(|part| part.letter() == letter)
    }

    /// The label without a weight.
    pub fn label(self) -> Label {
        Label::base(self.letter())
    }
}

impl Element {
    /// The element with this label. A letter alone weighs 1.
    pub fn of(label: Label) -> Option<Element> {
        if let Some(letter) = label.as_base() {
            return Some(Element { part: Part::from_letter(letter)?, weight: 1 });
        }
        TABLED.elements.get(&label).copied().or_else(|| {
            let (letter, digits) = label.text().split_at_checked(1)?;
            Some(Element { part: Part::from_letter(letter.as_bytes()[0])?, weight: digits.parse().ok()? })
        })
    }

    /// The label with the weight, such as `U5`.
    pub fn label(self) -> Label {
        if self.weight < TABLED_WEIGHTS {
            TABLED.labels[self.weight as usize * Part::ALL.len() + self.part as usize]
        } else {
            self.interned()
        }
    }

    fn interned(self) -> Label {
        Label::new(&format!("{}{}", char::from(self.part.letter()), self.weight))
    }
}
