//! Parsers for the values of options.

use std::ffi::OsStr;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dendrex::Format;

/// One of `all`, by name, so that help and completions can list them.
pub fn choice<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = dendrex::Error> + Copy + Send + Sync,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse::<T>())
}

/// A format by its name or an alias. Only the names are listed.
#[derive(Clone)]
pub struct Formats {
    pub written: bool,
}

impl Formats {
    fn names(&self) -> Vec<&'static str> {
        let suitable = Format::all().filter(|format| !self.written || format.is_writable());
        let mut names: Vec<_> = suitable.map(Format::name).collect();
        names.sort_unstable();
        names
    }
}

impl TypedValueParser for Formats {
    type Value = Format;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Format, clap::Error> {
        let known = value.to_str().and_then(|name| name.parse::<Format>().ok());
        let name = known.map_or(value, |format| format.name().as_ref());
        PossibleValuesParser::new(self.names()).try_map(|name| name.parse()).parse_ref(command, arg, name)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.names().into_iter().map(PossibleValue::new)))
    }
}

/// A label of the WHATWG Encoding Standard.
pub fn encoding(text: &str) -> Result<String, &'static str> {
    let known = encoding_rs::Encoding::for_label_no_replacement(text.as_bytes());
    known.map(|_| text.to_owned()).ok_or("expected an encoding, such as latin1, utf-16le or shift_jis")
}

/// A finite number.
pub fn number(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number, such as 2 or 0.25")
}

/// A cost, a score or a threshold on them. The library would round further places away in silence.
pub fn decimal(text: &str) -> Result<f64, &'static str> {
    let value = number(text)?;
    if format!("{value:.9}").parse() == Ok(value) { Ok(value) } else { Err("more than nine decimal places") }
}

/// A number from 0 to 1.
pub fn similarity(text: &str) -> Result<f64, &'static str> {
    let in_range = number(text).ok().filter(|number| (0.0..=1.0).contains(number));
    in_range.ok_or("expected a number between 0 and 1, such as 0.9")
}

/// A whole number from 1.
pub fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("expected a whole number from 1")
}

/// A number of bytes, with an optional binary unit: `500M`, `1.5GiB`.
pub fn bytes(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_lowercase();
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let bytes = number(digits.trim())
        .ok()
        .zip(power)
        .map(|(size, power)| (size * (1u64 << (10 * power)) as f64) as u64);
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size, such as 500M or 8G")
}

#[test]
fn sizes_take_binary_units() {
    assert_eq!(
        ["100", "2k", "1.5GiB", "3 MB"].map(|text| bytes(text).ok()),
        [100, 2048, 3 << 29, 3 << 20].map(Some)
    );
    assert!(["", "G", "0", "-1G", "2X", "inf"].iter().all(|text| bytes(text).is_err()));
}

/// The value of `--top`.
#[derive(Clone, Copy)]
pub enum Top {
    Best(usize),
    All,
}

pub fn top(text: &str) -> Result<Top, &'static str> {
    match text {
        "all" => Ok(Top::All),
        _ => count(text).map(Top::Best).map_err(|_| "expected a whole number from 1, or \"all\""),
    }
}
