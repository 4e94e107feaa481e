//! Numbers as metadata and queries write them, compared exactly at any length.

use std::cmp::Ordering;

/// The minus sign of typesetters and of some spreadsheets.
pub(super) const MINUS: char = '\u{2212}';

/// What the commas between digits mean in one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comma {
    /// `1,2,3` is a list, and so is `1,2`.
    List,
    /// `1,250` is 1250.
    Thousands,
    /// `1,250` is 1.25.
    Decimal,
}

impl Comma {
    /// The only meaning that the commas of `text` can have. `1,250` has two, and so gives `None`.
    pub fn shown_by(text: &str) -> Option<Comma> {
        if !text.contains(',') {
            return None;
        }
        match (with_thousands(text), with_decimal_comma(text)) {
            (Some(_), Some(_)) => None,
            (Some(_), None) => Some(Comma::Thousands),
            (None, Some(_)) => Some(Comma::Decimal),
            (None, None) => text.split(',').all(is_digits).then_some(Comma::List),
        }
    }
}

/// The number `sign × 0.digits × 10^exponent`. Equal numbers have equal fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Number {
    /// How the number compares with zero.
    sign: Ordering,
    exponent: i64,
    /// Without zeros at either end.
    digits: String,
}

impl Number {
    /// The number that `text` is as a whole, in a field whose commas mean `comma`.
    pub fn parse(text: &str, comma: Comma) -> Option<Number> {
        if !text.contains(',') {
            return plain(text);
        }
        match comma {
            Comma::List => None,
            Comma::Thousands => with_thousands(text).or_else(|| with_decimal_comma(text)),
            Comma::Decimal => with_decimal_comma(text).or_else(|| with_thousands(text)),
        }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        let magnitude = self.exponent.cmp(&other.exponent).then_with(|| self.digits.cmp(&other.digits));
        let within_sign = if self.sign == Ordering::Less { magnitude.reverse() } else { magnitude };
        self.sign.cmp(&other.sign).then(within_sign)
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Whether `text` is a number under some meaning of its commas.
pub(super) fn is_number(text: &str) -> bool {
    Number::parse(text, Comma::Decimal).is_some()
}

/// Whether `text` is spelt like an identifier, such as the PDB entry `1E10` or the serial number `007`.
/// A code equals only its own spelling.
pub(super) fn is_code(text: &str) -> bool {
    let text = text.trim();
    match text.split_once(['e', 'E']) {
        Some((before, after)) => is_digits(before) && is_digits(after),
        None => text.len() > 1 && text.starts_with('0') && is_digits(text),
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn split_sign(text: &str) -> (Ordering, &str) {
    let text = text.trim();
    match text.strip_prefix(['-', MINUS]) {
        Some(unsigned) => (Ordering::Less, unsigned),
        None => (Ordering::Greater, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// A number such as `-12.5` or `1e-3`.
fn plain(text: &str) -> Option<Number> {
    let (sign, unsigned) = split_sign(text);
    let (mantissa, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let power: i32 = power.parse().ok()?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if !is_digits(&digits) {
        return None;
    }
    let significant = digits.trim_start_matches('0');
    if significant.is_empty() {
        return Some(Number { sign: Ordering::Equal, exponent: 0, digits: String::new() });
    }
    let exponent = significant.len() as i64 - fraction.len() as i64 + i64::from(power);
    Some(Number { sign, exponent, digits: significant.trim_end_matches('0').to_owned() })
}

/// A number such as `-12,5` or `1.200,5`.
fn with_decimal_comma(text: &str) -> Option<Number> {
    let (whole, fraction) = text.split_once(',')?;
    let is_whole = is_digits(split_sign(whole).1) || is_grouped(whole, '.');
    if !is_whole || !fraction.starts_with(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    plain(&format!("{}.{fraction}", whole.replace('.', "")))
}

/// A number such as `1,200` or `1,200.5`.
fn with_thousands(text: &str) -> Option<Number> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !is_grouped(whole, ',') {
        return None;
    }
    plain(&format!("{}.{fraction}", whole.replace(',', "")))
}

/// Whether `text` is a whole number with `separator` between its thousands.
fn is_grouped(text: &str, separator: char) -> bool {
    let Some((first, rest)) = split_sign(text).1.split_once(separator) else { return false };
    let starts_well = is_digits(first) && first.len() <= 3 && !first.starts_with('0');
    starts_well && rest.split(separator).all(|group| group.len() == 3 && is_digits(group))
}

#[test]
fn short_numbers_compare_as_floats_do() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut random_text = || -> String {
        let letters = (0..rng.usize(1..6)).map(|_| char::from(rng.choice(*b"-+.00159").unwrap()));
        letters.collect::<String>() + rng.choice(["", "", "e1", "E-2", "e"]).unwrap()
    };
    let mut compared = 0;
    for _ in 0..20_000 {
        let texts = [random_text(), random_text()];
        let floats = texts.each_ref().map(|text| text.parse::<f64>().ok());
        let numbers = texts.each_ref().map(|text| plain(text));
        assert_eq!(floats[0].is_some(), numbers[0].is_some(), "{texts:?}");
        assert_eq!(floats[0].partial_cmp(&floats[1]), numbers[0].partial_cmp(&numbers[1]), "{texts:?}");
        compared += usize::from(floats.iter().all(Option::is_some));
    }
    assert!(compared > 1000);
}
