//! The molecules and pairs that an RNAML document lists.

use std::ops::Range;

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::header::Header;
use crate::formats::shared::notation::check_length;
use crate::formats::shared::ownership::Span;
use crate::formats::shared::text::clipped;
use crate::formats::shared::xml_events::{Event, Location, local_name};

#[derive(Default)]
pub(super) struct Molecule {
    pub(super) id: String,
    pub(super) line: u64,
    pub(super) header: Header,
    pub(super) is_protein: bool,
    pub(super) letters: Vec<u8>,
    /// Whether positions follow the molecule's own numbering, which is a table or starts at `first_number`.
    pub(super) renumbered: bool,
    pub(super) numbers: Vec<i64>,
    pub(super) first_number: Option<i64>,
    /// The pairs of each model.
    pub(super) models: Vec<Vec<Pairing>>,
    pub(super) span: Span,
    /// The `structure` and `model` elements, each with the models that it holds.
    pub(super) model_spans: Vec<(Span, Range<usize>)>,
}

#[derive(Clone, Default)]
pub(super) struct Base {
    /// Empty for the molecule that holds the element.
    pub(super) molecule: String,
    pub(super) number: Option<i64>,
}

/// Where two claim one base, the earlier kind wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PairKind {
    #[default]
    Standard,
    /// Other bases that meet by their Watson-Crick edges, in cis.
    WatsonCrick,
    Tertiary,
    Helix,
}

/// A `base-pair`, or a `helix` from its outermost pair.
#[derive(Clone, Default)]
pub(super) struct Pairing {
    pub(super) line: u64,
    pub(super) bases: [Base; 2],
    pub(super) pairs: i64,
    pub(super) kind: PairKind,
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct RnamlDocument {
    pub(super) molecules: Vec<Molecule>,
    /// The pairs listed outside any molecule.
    pub(super) interactions: Vec<Pairing>,
    path: Vec<String>,
    /// For each open element, its offset and the number of the latest model when it had started.
    starts: Vec<(usize, usize)>,
    in_molecule: bool,
    has_model: bool,
    pairing: Option<Pairing>,
    side: usize,
}

impl RnamlDocument {
    pub(super) fn add(&mut self, event: Event, location: &Location) -> Parsed<()> {
        match event {
            Event::Start(name, attributes) => {
                let name = local_name(name);
                self.path.push(name.to_owned());
                self.start(name, attributes, location.line)?;
                let models = self.molecules.last().map_or(0, |molecule| molecule.models.len());
                self.starts.push((location.tag.start, models.saturating_sub(1)));
                Ok(())
            }
            Event::Text(text) => self.text(text),
            Event::End => self.end(location.tag.end),
        }
    }

    fn start(&mut self, name: &str, attributes: &[(String, String)], line: u64) -> Parsed<()> {
        let attribute =
            |wanted: &str| attributes.iter().find(|(key, _)| key == wanted).map(|(_, value)| value.trim());
        let molecule = self.molecules.last_mut().filter(|_| self.in_molecule);
        match (name, molecule) {
            ("molecule" | "rna", None) => {
                let header =
                    Header { name: attribute("name").unwrap_or_default().to_owned(), ..Header::default() };
                let id = attribute("id").unwrap_or_default().to_owned();
                let is_protein = attribute("type") == Some("protein");
                self.molecules.push(Molecule { id, line, header, is_protein, ..Molecule::default() });
                self.in_molecule = true;
            }
            ("numbering-system", Some(molecule)) => {
                molecule.renumbered |= attribute("used-in-file") == Some("true")
            }
            // The RNase P Database has no models, so a structure stands for its first one.
            ("structure", Some(molecule)) => {
                molecule.models.push(Vec::new());
                self.has_model = false;
            }
            ("model", Some(molecule)) if std::mem::replace(&mut self.has_model, true) => {
                molecule.models.push(Vec::new())
            }
            ("base-pair" | "helix", _) => {
                let base = |key| {
                    Ok(Base { molecule: String::new(), number: attribute(key).map(number).transpose()? })
                };
                let bases = [base("_5p-base-num")?, base("_3p-base-num")?];
                let (kind, pairs) =
                    if name == "helix" { (PairKind::Helix, 0) } else { (PairKind::Standard, 1) };
                self.pairing = Some(Pairing { line, bases, pairs, kind, span: 0..0 });
            }
            ("base-id-5p", _) => self.side = 0,
            ("base-id-3p", _) => self.side = 1,
            ("molecule-id", _) => {
                if let Some(pairing) = &mut self.pairing {
                    pairing.bases[self.side].molecule = attribute("ref").unwrap_or_default().to_owned();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Parsed<()> {
        let [.., parent, name] = &self.path[..] else { return Ok(()) };
        if let Some(pairing) = &mut self.pairing {
            let kind = match (name.as_str(), text.to_ascii_lowercase().as_str()) {
                ("edge-5p" | "edge-3p", "+" | "-") | ("bond-orientation", "c" | "cis") => PairKind::Standard,
                ("edge-5p" | "edge-3p", "w" | "ww" | "wc" | "wh" | "ws" | "watson-crick") => {
                    PairKind::WatsonCrick
                }
                ("edge-5p" | "edge-3p" | "bond-orientation", _) => PairKind::Tertiary,
                _ => PairKind::Standard,
            };
            pairing.kind = pairing.kind.max(kind);
            match name.as_str() {
                "position" => pairing.bases[self.side].number = Some(number(text)?),
                "length" if pairing.kind == PairKind::Helix => pairing.pairs = number(text)?,
                _ => {}
            }
        } else if let Some(molecule) = self.molecules.last_mut().filter(|_| self.in_molecule) {
            match (parent.as_str(), name.as_str()) {
                ("sequence", "seq-data" | "data") => {
                    molecule.letters.extend(text.bytes().filter(|byte| !byte.is_ascii_whitespace()));
                    check_length(molecule.letters.len())?;
                }
                ("identity", "name") => molecule.header.name = text.to_owned(),
                ("taxonomy", rank) => molecule.header.add_field(rank, text),
                ("numbering-range", "start") => drop(molecule.first_number.get_or_insert(number(text)?)),
                (_, "numbering-table") if molecule.renumbered => {
                    molecule.numbers = text.split_whitespace().map(number).collect::<Parsed<_>>()?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn end(&mut self, end: usize) -> Parsed<()> {
        let (start, first_model) = self.starts.pop().unwrap_or_default();
        let molecule = self.molecules.last_mut().filter(|_| self.in_molecule);
        match self.path.pop().unwrap_or_default().as_str() {
            "molecule" | "rna" => {
                if let Some(molecule) = molecule {
                    molecule.span = start..end;
                }
                self.in_molecule = false;
            }
            "structure" | "model" => {
                if let Some(molecule) = molecule.filter(|molecule| !molecule.models.is_empty()) {
                    molecule.model_spans.push((start..end, first_model..molecule.models.len()));
                }
            }
            "base-pair" | "helix" => {
                let models = molecule.map(|molecule| &mut molecule.models);
                let list = match models {
                    Some(models) => {
                        models.resize_with(models.len().max(1), Vec::new);
                        let last = models.len() - 1;
                        &mut models[last]
                    }
                    None => &mut self.interactions,
                };
                list.extend(self.pairing.take().map(|pairing| Pairing { span: start..end, ..pairing }));
                check_length(list.len())?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn number(text: &str) -> Parsed<i64> {
    let fault = |_| ReadError::invalid(format!("\"{}\" is not a whole number", clipped(text)));
    text.parse::<i32>().map(i64::from).map_err(fault)
}
