//! Costs and scores as a user gives them, and the one set that they amount to.

use std::path::Path;

use dendrex_measures::{Costs, Decimal};

use crate::{Error, ErrorKind, Result, View};

/// Costs or scores by label, for [`Method::costs`](crate::Method::costs) and
/// [`Method::scores`](crate::Method::scores).
///
/// ```
/// use dendrex::{Method, Record, Table};
///
/// let method = Method::default().costs(Table::from_text("x y 0.25"));
/// let hit = method.compare(&Record::parse("{r{x}}")?, &Record::parse("{r{y}}")?)?;
/// assert_eq!(hit.distance(), Some(0.25));
/// # Ok::<(), dendrex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table(Origin);

#[derive(Clone, Debug)]
enum Origin {
    Rnadistance,
    Shapiro,
    Rna,
    Text { name: String, text: String },
}

impl Table {
    /// The preset costs `rnadistance` or `shapiro`, the preset scores `rna`, or else the file at this path.
    pub fn open(preset_or_path: impl AsRef<Path>) -> Result<Table> {
        let path = preset_or_path.as_ref();
        Ok(Table(match path.to_str() {
            Some("rnadistance") => Origin::Rnadistance,
            Some("shapiro") => Origin::Shapiro,
            Some("rna") => Origin::Rna,
            _ => {
                let name = path.display().to_string();
                let bytes = std::fs::read(path).map_err(|error| {
                    let presets = "the presets are the costs rnadistance and shapiro, and the scores rna";
                    Error::new(ErrorKind::Io(error.kind()), format!("cannot read {name}: {error}; {presets}"))
                })?;
                let text = decoded(bytes).ok_or_else(|| {
                    Error::input(format!(
                        "{name}: a table must be text in UTF-8, or UTF-16 with a byte-order mark"
                    ))
                })?;
                Origin::Text { name, text }
            }
        }))
    }

    /// A list of `from to value` lines, or a square matrix under a header. `-` is the gap, `*` any other label.
    pub fn from_text(text: impl Into<String>) -> Table {
        Table(Origin::Text { name: "table".to_owned(), text: text.into() })
    }
}

fn decoded(bytes: Vec<u8>) -> Option<String> {
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8(bytes).ok(),
    };
    let (units, rest) = bytes[2..].as_chunks();
    char::decode_utf16(units.iter().copied().map(unit)).map(|c| c.ok().filter(|_| rest.is_empty())).collect()
}

/// Three numbers and a table: insert, delete and rename, or match, mismatch and gap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prices {
    pub numbers: [Option<f64>; 3],
    pub table: Option<Table>,
}

impl Prices {
    pub fn are_given(&self) -> bool {
        self.table.is_some() || self.has_numbers()
    }

    fn has_numbers(&self) -> bool {
        self.numbers.iter().any(Option::is_some)
    }

    pub fn as_costs(&self, view: View) -> Result<Costs> {
        let [insert, delete, rename] = self.filled(["--insert", "--delete", "--rename"], [1.0; 3])?;
        let uniform = Costs::uniform(insert, delete, rename).map_err(Error::usage)?;
        match self.table.as_ref().map(|table| &table.0) {
            None => Ok(uniform),
            Some(Origin::Text { name, text }) => from_text(name, text, &uniform),
            Some(Origin::Rna) => Err(Error::usage("rna is a preset of --scores, not of --costs")),
            Some(_) if self.has_numbers() => {
                Err(Error::usage("a preset sets every cost, so --insert, --delete and --rename do not apply"))
            }
            Some(Origin::Rnadistance) => Ok(Costs::rnadistance(view.inner())),
            Some(Origin::Shapiro) => Ok(Costs::shapiro(view.inner())),
        }
    }

    pub fn as_scores(&self, view: View) -> Result<Costs> {
        let [matched, mismatch, gap] = self.filled(["--match", "--mismatch", "--gap"], [1.0, -1.0, -1.0])?;
        let uniform = Costs::uniform_scores(matched, mismatch, gap).map_err(Error::usage)?;
        match self.table.as_ref().map(|table| &table.0) {
            None => Ok(uniform),
            Some(Origin::Text { name, text }) => from_text(name, text, &uniform),
            Some(Origin::Rna) if self.has_numbers() => {
                Err(Error::usage("a preset sets every score, so --match, --mismatch and --gap do not apply"))
            }
            Some(Origin::Rna) => Ok(Costs::rna_preset(view.inner())),
            Some(_) => Err(Error::usage("rnadistance and shapiro are presets of --costs, not of --scores")),
        }
    }

    /// Whether the table is a preset, all of which price the labels of RNA.
    pub fn is_preset(&self) -> bool {
        self.table.as_ref().is_some_and(|table| !matches!(table.0, Origin::Text { .. }))
    }

    /// The numbers that were given and the table's name, for the head of a report.
    pub fn describe(&self, names: [&str; 3]) -> String {
        let table = self.table.as_ref().map(|table| match &table.0 {
            Origin::Rnadistance => "rnadistance".to_owned(),
            Origin::Shapiro => "shapiro".to_owned(),
            Origin::Rna => "rna".to_owned(),
            Origin::Text { name, .. } => name.clone(),
        });
        let numbers =
            names.iter().zip(self.numbers).filter_map(|(name, value)| Some(format!("{name} {}", value?)));
        table.into_iter().chain(numbers).collect::<Vec<_>>().join(", ")
    }

    fn filled(&self, names: [&str; 3], defaults: [f64; 3]) -> Result<[Decimal; 3]> {
        let [a, b, c] = [0, 1, 2].map(|at| decimal(names[at], self.numbers[at].unwrap_or(defaults[at])));
        Ok([a?, b?, c?])
    }
}

fn from_text(name: &str, text: &str, defaults: &Costs) -> Result<Costs> {
    Costs::from_table(text, defaults).map_err(|error| {
        let shown = if error.text.is_empty() { String::new() } else { format!(": {:?}", error.text) };
        Error::input(format!("{name}:{}: {}{shown}", error.line, error.cause))
    })
}

/// `value` rounded to nine places, in which sums and thresholds are exact.
fn decimal(option: &str, value: f64) -> Result<Decimal> {
    Decimal::from_f64(value).map_err(|error| Error::usage(format!("{option}: {error}")))
}

pub(crate) fn optional_decimal(option: &str, value: Option<f64>) -> Result<Option<Decimal>> {
    value.map(|value| decimal(option, value)).transpose()
}

/// A threshold on similarity. It is cut, not rounded, to nine places, so that a hit's own similarity admits it.
pub(crate) fn least_similarity(value: f64) -> Result<Decimal> {
    let digits = value.to_string();
    let end = digits.find('.').map_or(digits.len(), |point| digits.len().min(point + 10));
    decimal("--min-similarity", digits[..end].parse().unwrap_or(value))
}
