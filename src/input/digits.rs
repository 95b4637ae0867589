//! Decimal numerals taken apart, to reason about their exact value without computing it.

use crate::departures::Departure;

/// The most digits that a number may be expanded to. Converting between bases is quadratic, and at this size
/// it takes a few milliseconds.
pub const MAX_DIGITS: i64 = 20_000;

/// The magnitude `digits` × 10^`exponent`, with no zero at either end of `digits`. Zero has no digits.
#[derive(PartialEq, Debug)]
pub struct Digits {
    pub digits: String,
    pub exponent: i64,
}

impl Digits {
    /// Reads a numeral such as `-12.50e3`; characters other than digits, the point and the exponent are ignored.
    pub fn parse(numeral: &str) -> Self {
        let (mantissa, exponent) = numeral.split_once(['e', 'E']).unwrap_or((numeral, ""));
        let magnitude = exponent
            .bytes()
            .filter(u8::is_ascii_digit)
            .fold(0i64, |value, digit| (value * 10 + i64::from(digit - b'0')).min(i64::MAX / 20));
        let exponent = if exponent.starts_with('-') { -magnitude } else { magnitude };
        let places =
            mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.bytes().filter(u8::is_ascii_digit).count());
        let all: String = mantissa.chars().filter(char::is_ascii_digit).collect();
        let without_tail = all.trim_end_matches('0');
        let digits = without_tail.trim_start_matches('0').to_owned();
        let exponent =
            if digits.is_empty() { 0 } else { exponent - places as i64 + (all.len() - without_tail.len()) as i64 };
        Self { digits, exponent }
    }

    /// The shortest numeral that reads back as this finite float.
    pub fn of_float(float: f64) -> Self {
        Self::parse(zmij::Buffer::new().format_finite(float))
    }

    /// This finite float to 17 significant digits, as C's `%.17g` prints it: 19.99 is `19.989999999999998`.
    pub fn of_double(float: f64) -> Self {
        Self::parse(&format!("{float:.16e}"))
    }

    /// Whether the JSON number `written` says more than `float`, which it was rounded to. It does not if it is one of
    /// the two usual ways to print that float.
    pub fn lost_in(float: f64, written: &str) -> bool {
        // Up to 15 digits survive any float that is neither tiny nor huge.
        let is_short = written.len() <= 16 && !written.contains(['e', 'E']);
        let is_numeral = written.ends_with(|last: char| last.is_ascii_digit());
        let is_printed_float = |digits| digits == Self::of_float(float) || digits == Self::of_double(float);
        !is_short
            && is_numeral
            && !(float.is_finite() && is_printed_float(Self::parse(written)))
            && Departure::ExactDigits.applies()
    }

    /// Whether writing the number out in full, without an exponent, takes more than [`MAX_DIGITS`].
    pub fn is_huge(&self) -> bool {
        self.digits.len() as i64 + self.exponent.abs() > MAX_DIGITS
    }

    /// For the digits of two floats, which fit in 64 bits.
    pub fn is_multiple_of(&self, step: &Self) -> bool {
        let (Ok(value), Ok(divisor)) = (self.digits.parse::<u128>(), step.digits.parse::<u128>()) else {
            return self.digits.is_empty();
        };
        // `value` does not end in zero, so it is no multiple of a step with fewer decimal places.
        self.exponent >= step.exponent
            && (step.exponent..self.exponent).fold(value % divisor, |rest, _| rest * 10 % divisor) == 0
    }
}

#[cfg(test)]
mod tests {
    use super::Digits;

    #[test]
    fn equal_values_have_equal_digits() {
        assert_eq!(Digits::parse("-0012.500e3"), Digits { digits: "125".into(), exponent: 2 });
        assert_eq!(Digits::parse("0.000e9"), Digits::of_float(0.0));
        assert!(Digits::parse("1e99999999999999999999999").is_huge());
    }

    #[test]
    fn rounding_is_noticed() {
        assert!(Digits::lost_in(12345678901234567.89, "12345678901234567.89"));
        assert!(Digits::lost_in(0.0, "1e-400"));
        assert!(!Digits::lost_in(19.99, "19.989999999999998") && Digits::lost_in(19.99, "19.989999999999999"));
        assert!(!Digits::lost_in(2.5, "2.50000000000000000000"));
        assert!(!Digits::lost_in(f64::INFINITY, "Infinity"));
    }

    #[test]
    fn multiples_are_exact() {
        let is_multiple = |value, step| Digits::of_float(value).is_multiple_of(&Digits::of_float(step));
        assert!(is_multiple(1_000_000_000.07, 0.01) && is_multiple(0.0, 0.3) && is_multiple(1e3, 0.25));
        assert!(!is_multiple(1_000_000_000.075, 0.01) && !is_multiple(1.0, 0.3));
    }
}
