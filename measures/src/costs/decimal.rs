//! Exact decimal numbers, so that sums and thresholds never depend on rounding.

use std::fmt;
use std::str::FromStr;

use super::CostError;

const PLACES: u32 = 9;
const ONE: i128 = 10_i128.pow(PLACES);
/// Keeps every product of a value and a node count inside `i128`.
const LIMIT: i128 = 10_i128.pow(28);

/// A number with at most nine decimal places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal {
    pub(super) billionths: i128,
}

impl Decimal {
    /// `value` rounded to nine places.
    pub fn from_f64(value: f64) -> Result<Decimal, CostError> {
        format!("{value:.9}").parse()
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        if self.billionths.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
            self.billionths as i64 as f64 / ONE as f64
        } else {
            self.to_string().parse().expect("a decimal prints as a number")
        }
    }

    /// Whether the number is below zero.
    pub fn is_negative(self) -> bool {
        self.billionths < 0
    }

    /// `self * whole`, rounded down.
    pub fn times_floor(self, whole: i64) -> i64 {
        self.billionths.saturating_mul(whole.into()).div_euclid(ONE).clamp(i64::MIN.into(), i64::MAX.into())
            as i64
    }
}

impl From<i64> for Decimal {
    fn from(whole: i64) -> Decimal {
        Decimal { billionths: i128::from(whole) * ONE }
    }
}

impl std::ops::Neg for Decimal {
    type Output = Decimal;

    fn neg(self) -> Decimal {
        Decimal { billionths: -self.billionths }
    }
}

impl FromStr for Decimal {
    type Err = CostError;

    /// Reads `2`, `-0.25`, `.5` or `1e-3`.
    fn from_str(text: &str) -> Result<Decimal, CostError> {
        let not_a_number = || CostError::NotANumber(text.to_owned());
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i16 = exponent.parse().map_err(|_| not_a_number())?;
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = format!("{whole}{fraction}");
        if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(not_a_number());
        }
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(Decimal::default());
        }
        let shift = i64::from(PLACES) + i64::from(exponent) + whole.len() as i64 - significant.len() as i64;
        let shift = u32::try_from(shift).map_err(|_| CostError::TooPrecise(text.to_owned()))?;
        let magnitude = (significant.parse::<i128>().ok())
            .and_then(|number| number.checked_mul(10_i128.checked_pow(shift)?))
            .filter(|&magnitude| magnitude < LIMIT)
            .ok_or_else(|| CostError::TooBig(text.to_owned()))?;
        Ok(Decimal { billionths: if mantissa.starts_with('-') { -magnitude } else { magnitude } })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative() { "-" } else { "" };
        let whole = self.billionths.abs() / ONE;
        let fraction = self.billionths.abs() % ONE;
        let fraction = format!(".{fraction:09}");
        write!(formatter, "{sign}{whole}{}", fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}
