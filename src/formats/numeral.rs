//! Decimal numerals as YAML and CSV write them, such as `+1`, `007` and `.5`, which JSON does not allow.

use num_bigint::BigUint;

/// The most digits that JSON may give an integer, and that CPython converts.
pub const MAX_DIGITS: usize = 4300;

pub struct Numeral<'t> {
    is_negative: bool,
    /// Without leading zeros, so it may be empty.
    pub whole: &'t str,
    pub fraction: Option<&'t str>,
    /// With its `e`, or empty.
    exponent: &'t str,
}

#[inline]
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

#[inline]
fn unsigned(text: &str) -> &str {
    if matches!(text.as_bytes(), [b'+' | b'-', ..]) { &text[1..] } else { text }
}

impl<'t> Numeral<'t> {
    #[inline]
    pub fn parse(text: &'t str, point: u8) -> Option<Self> {
        let (whole, rest) = split_digits(unsigned(text));
        let (fraction, exponent) = if rest.as_bytes().first() == Some(&point) {
            let (fraction, exponent) = split_digits(&rest[1..]);
            (Some(fraction), exponent)
        } else {
            (None, rest)
        };
        let has_digits = !whole.is_empty() || fraction.is_some_and(|digits| !digits.is_empty());
        let is_exponent = |text: &str| {
            let digits = text.strip_prefix(['e', 'E']).map(unsigned);
            digits.is_some_and(|digits| !digits.is_empty() && split_digits(digits).1.is_empty())
        };
        let whole = &whole[whole.bytes().take_while(|&digit| digit == b'0').count()..];
        let numeral = Self { is_negative: text.starts_with('-'), whole, fraction, exponent };
        (has_digits && (exponent.is_empty() || is_exponent(exponent))).then_some(numeral)
    }

    pub fn is_integer(&self) -> bool {
        self.fraction.is_none() && self.exponent.is_empty()
    }

    #[inline]
    pub fn write(&self, json: &mut Vec<u8>) {
        let digits = |text: &'t str| if text.is_empty() { b"0" } else { text.as_bytes() };
        if self.is_negative {
            json.push(b'-');
        }
        json.extend_from_slice(digits(self.whole));
        if let Some(fraction) = self.fraction {
            json.push(b'.');
            json.extend_from_slice(digits(fraction));
        }
        if !self.exponent.is_empty() {
            json.extend_from_slice(self.exponent.as_bytes());
        }
    }

    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        self.write(&mut json);
        String::from_utf8_lossy(&json).into_owned()
    }
}

/// An integer in another base, in decimal digits. None if it is no such integer, or too long to convert quickly.
pub fn from_radix(digits: &str, radix: u32) -> Option<String> {
    let is_valid = digits.len() <= MAX_DIGITS && digits.chars().all(|digit| digit.is_digit(radix));
    is_valid.then(|| BigUint::parse_bytes(digits.as_bytes(), radix)).flatten().map(|number| number.to_string())
}
