//! Decimal numerals taken apart, to reason about their exact value without computing it.

use crate::departures::Departure;

/// The most digits that a number may be expanded to. Converting between bases is quadratic, and at this size
/// it takes a few milliseconds.
pub const MAX_DIGITS: i64 = 20_000;

/// The magnitude `digits` × 10^`exponent`, with no zero at either end of `digits`. Zero has no digits.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Digits {
    /// `None` if there are more than 19, which no float has.
    pub digits: Option<u64>,
    pub count: usize,
    pub exponent: i64,
}

impl Digits {
    /// Reads a numeral such as `-12.50e3`; characters other than digits, the point and the exponent are ignored.
    pub fn parse(numeral: &str) -> Self {
        // The first two include the zeros that may turn out to be at the end.
        let (mut running, mut seen, mut digits, mut count) = (0u64, 0, 0, 0);
        let (mut exponent, mut is_fraction) = (0, false);
        for (index, byte) in numeral.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    running = running.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
                    seen += usize::from(seen > 0 || byte != b'0');
                    exponent -= i64::from(is_fraction);
                    if byte != b'0' {
                        (digits, count) = (running, seen);
                    }
                }
                b'.' => is_fraction = true,
                b'e' | b'E' => {
                    exponent += parse_exponent(&numeral[index + 1..]);
                    break;
                }
                _ => {}
            }
        }
        let exponent = if count == 0 { 0 } else { exponent + (seen - count) as i64 };
        Self { digits: (count <= 19).then_some(digits), count, exponent }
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
        let is_numeral = written.ends_with(|last: char| last.is_ascii_digit());
        is_numeral
            && Self::may_be_lost_in(float, written.len())
            && !(float.is_finite() && Self::is_printed(float, written))
            && Departure::ExactDigits.applies()
    }

    /// False if a JSON number of `length` characters cannot say more than `float`: up to 15 digits survive any float
    /// that is neither tiny nor huge.
    #[inline(always)]
    pub fn may_be_lost_in(float: f64, length: usize) -> bool {
        length > 16 || !float.is_normal()
    }

    fn is_printed(float: f64, written: &str) -> bool {
        let mut buffer = zmij::Buffer::new();
        let shortest = buffer.format_finite(float);
        shortest == written || {
            let digits = Self::parse(written);
            digits == Self::parse(shortest) || digits.count <= 17 && digits == Self::of_double(float)
        }
    }

    /// Whether writing the number out in full, without an exponent, takes more than [`MAX_DIGITS`].
    pub fn is_huge(&self) -> bool {
        self.count as i64 + self.exponent.abs() > MAX_DIGITS
    }

    /// For the digits of two floats, which fit in 64 bits.
    pub fn is_multiple_of(&self, step: &Self) -> bool {
        let (value, divisor) = (u128::from(self.digits.unwrap_or(0)), u128::from(step.digits.unwrap_or(0)));
        if value == 0 || divisor == 0 {
            return value == 0;
        }
        // `value` does not end in zero, so it is no multiple of a step with fewer decimal places.
        self.exponent >= step.exponent
            && (step.exponent..self.exponent).fold(value % divisor, |rest, _| rest * 10 % divisor) == 0
    }
}

fn parse_exponent(text: &str) -> i64 {
    let digits = text.bytes().filter(u8::is_ascii_digit);
    let magnitude = digits.fold(0i64, |value, digit| (value * 10 + i64::from(digit - b'0')).min(i64::MAX / 20));
    if text.starts_with('-') { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::Digits;

    #[test]
    fn equal_values_have_equal_digits() {
        assert_eq!(Digits::parse("-0012.500e3"), Digits { digits: Some(125), count: 3, exponent: 2 });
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
