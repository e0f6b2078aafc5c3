//! Exact decimal numbers, for costs, shares and weights.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Mul};
use std::str::FromStr;

use crate::base::error::{Error, Result};

/// The digits that are kept after the point.
const PLACES: u32 = 18;
const UNIT: u128 = 10u128.pow(PLACES);
/// The largest number that is read, which leaves room for sums.
const MOST: u128 = 10u128.pow(15) * UNIT;

/// A number from 0 up with 18 exact decimal places, so that 0.29 × 100 is 29 and not just under.
///
/// ```
/// let cost: netkerf::Decimal = "1.36".parse()?;
/// assert_eq!((cost * 3).to_string(), "4.08");
/// # Ok::<(), netkerf::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal(u128);

impl Decimal {
    /// The number 0.
    pub const ZERO: Self = Self(0);
    /// The number 1.
    pub const ONE: Self = Self(UNIT);
    /// The largest that is read from text.
    pub(crate) const LARGEST: Self = Self(MOST);

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    /// Reads `12`, `0.5`, `.5` or `1.997e+07`, up to 10^15. Digits past the 18th place are dropped.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.strip_prefix('+').unwrap_or(text);
        let (number, exponent) = match text.split_once(['e', 'E']) {
            Some((number, exponent)) => (number, i64::from(exponent.parse::<i16>().ok()?)),
            None => (text, 0),
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let kept = usize::try_from(whole.len() as i64 + exponent + i64::from(PLACES)).unwrap_or(0);
        let push =
            |value: u128, digit: u8| Some(value * 10 + u128::from(digit - b'0')).filter(|&v| v <= MOST);
        let value = digits().take(kept).try_fold(0, push)?;
        let zeros = kept.saturating_sub(whole.len() + fraction.len());
        let value = if value == 0 { 0 } else { value.checked_mul(10u128.checked_pow(zeros as u32)?)? };
        (value <= MOST).then_some(Self(value))
    }

    /// The digits that it needs after the point.
    pub(crate) fn places(self) -> u32 {
        let fraction = (self.0 % UNIT) as u64;
        (0..PLACES).find(|places| fraction.is_multiple_of(10u64.pow(PLACES - places))).unwrap_or(PLACES)
    }

    /// The number, if it is whole and an `i64` holds it.
    pub(crate) fn to_whole(self) -> Option<i64> {
        i64::try_from(self.0 / UNIT).ok().filter(|_| self.0.is_multiple_of(UNIT))
    }

    /// As a JSON number, which is an integer if it can be: readers of whole weights expect one.
    pub(crate) fn to_json(self) -> serde_json::Value {
        self.to_whole().map_or_else(|| self.to_f64().into(), Into::into)
    }

    /// [`Self::to_json`] for a field.
    pub(crate) fn serialize_weight<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde::Serialize::serialize(&self.to_json(), serializer)
    }

    /// [`Self::to_json`] for a field that is a list.
    pub(crate) fn serialize_weights<S: serde::Serializer>(
        all: &[Self],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(all.iter().map(|weight| weight.to_json()))
    }

    /// The number times 10^`places`, rounded up. `places` is at most 18.
    pub(crate) fn scaled(self, places: u32) -> u128 {
        self.0.div_ceil(10u128.pow(PLACES - places))
    }

    /// `units` divided by 10^`places`: the way back from [`Self::scaled`].
    pub(crate) fn from_scaled(units: u128, places: u32) -> Self {
        Self(units.saturating_mul(10u128.pow(PLACES - places)))
    }

    /// ⌊`count` × the number⌋.
    pub(crate) fn floor_times(self, count: u64) -> u128 {
        let count = u128::from(count);
        (self.0 / UNIT).saturating_mul(count).saturating_add(self.0 % UNIT * count / UNIT)
    }
}

impl From<u32> for Decimal {
    fn from(whole: u32) -> Self {
        Self(u128::from(whole) * UNIT)
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text.trim()).ok_or_else(|| {
            Error::input(format!("`{text}` is not a number from 0 to 10^15"), "write it like 12 or 1.5")
        })
    }
}

impl TryFrom<f64> for Decimal {
    type Error = Error;

    /// The shortest decimal that reads back as `value`, which is what the caller typed.
    fn try_from(value: f64) -> Result<Self> {
        (value + 0.0).to_string().parse()
    }
}

impl Add for Decimal {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Mul<u64> for Decimal {
    type Output = Self;

    fn mul(self, times: u64) -> Self {
        Self(self.0.saturating_mul(times.into()))
    }
}

impl Sum for Decimal {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl serde::Serialize for Decimal {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.to_f64())
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:018}", self.0 / UNIT, self.0 % UNIT);
        f.pad_integral(true, "", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_exactly_or_not_at_all() {
        for (text, shown) in
            [("100", "100"), ("1.360", "1.36"), (".5", "0.5"), ("1.997e+07", "19970000"), ("25E-3", "0.025")]
        {
            assert_eq!(Decimal::parse(text).unwrap().to_string(), shown);
        }
        assert_eq!(Decimal::parse("1e-900"), Some(Decimal::ZERO));
        for text in ["", ".", "-1", "1,5", "1e", "nan", "1e16", "1e900", "1.2.3", &"9".repeat(60)] {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
    }

    #[test]
    fn shares_do_not_suffer_from_binary_fractions() {
        let share = Decimal::try_from(0.29).unwrap();
        assert_eq!((share.floor_times(100), share.floor_times(99), share.places()), (29, 28, 2));
        assert_eq!((share.scaled(1), Decimal::from_scaled(29, 2)), (3, share));
    }
}
