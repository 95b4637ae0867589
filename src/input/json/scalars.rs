//! Reading numbers, `true`, `false` and `null`.

use jiter::{Jiter, NumberAny, NumberInt, Peek};

use super::skip_scalars::MOST_WHOLE_DIGITS;
use super::{Document, Json, Malformed, Numbers};
use crate::input::{TextKind, Value};

/// So many digits always fit in a `u64`.
const MOST_DIGITS: usize = 19;

const fn powers_of<const COUNT: usize>(base: u64) -> [u64; COUNT] {
    let (mut powers, mut index) = ([1; COUNT], 1);
    while index < COUNT {
        powers[index] = powers[index - 1] * base;
        index += 1;
    }
    powers
}

const TENS: [u64; 9] = powers_of(10);
/// Each power of five below 2^63. A power of ten is one of these times a power of two, which costs no precision.
const FIVES: [u64; 28] = powers_of(5);

/// A word with 1 in each byte.
const ONES: u64 = u64::MAX / 255;

/// How many of the eight bytes in `word` are digits before any other is.
#[inline(always)]
pub(super) fn count_digits(word: u64) -> u32 {
    ((word.wrapping_sub(ONES * 0x30) | word.wrapping_add(ONES * 0x46)) & (ONES << 7)).trailing_zeros() / 8
}

/// The value of the first `count` bytes of `word`, which are digits.
#[inline(always)]
fn value_of_digits(word: u64, count: u32) -> u64 {
    // Zeros are shifted in before them. Neighbours are then joined into pairs, fours and one number.
    let digits = word.wrapping_sub(ONES * 0x30).unbounded_shl(64 - 8 * count);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff
}

/// Each power of ten up to 10^15, all of which a float holds exactly.
const FLOAT_TENS: [f64; 16] = {
    let (mut powers, mut index) = ([1.0; 16], 1);
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10.0;
        index += 1;
    }
    powers
};

fn two_to_the(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// The float nearest to `digits` × 10^`exponent`, if the exponent is small.
#[inline(always)]
fn scale_exactly(digits: u64, exponent: i32) -> Option<f64> {
    const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
    let power = *FIVES.get(exponent.unsigned_abs() as usize)?;
    let unscaled = if exponent > 0 {
        (u128::from(digits) * u128::from(power)) as f64
    } else if digits < EXACT && power < EXACT || digits == 0 {
        // Both are floats exactly, so that the division rounds only once.
        digits as i64 as f64 / power as i64 as f64
    } else if exponent == -1 && digits.is_multiple_of(10) {
        // A large whole number, written with `.0`.
        (digits / 5) as f64
    } else {
        // A quotient of 62 or 63 bits, whose last also says whether anything was left, rounds as the true one does.
        let (up, down) = (digits.leading_zeros(), power.leading_zeros());
        let (dividend, divisor) = (u128::from(digits << up) << 62, u128::from(power << down));
        let quotient = (dividend / divisor) as u64;
        let is_inexact = u128::from(quotient) * divisor != dividend;
        (quotient | u64::from(is_inexact)) as i64 as f64 * two_to_the(down as i32 - up as i32 - 62)
    };
    Some(unscaled * two_to_the(exponent))
}

/// The start of a number, as far as it has been read.
#[derive(Clone, Copy)]
struct Numeral {
    start: usize,
    is_negative: bool,
    end: usize,
    /// The digits as one integer, which has wrapped if there are more than [`MOST_DIGITS`].
    digits: u64,
}

impl Numeral {
    #[inline(always)]
    fn first_digit(self) -> usize {
        self.start + usize::from(self.is_negative)
    }
}

impl<'j> Document<'j> {
    /// Reads the value at `at`, unless it is a container.
    #[inline]
    pub fn value<'py>(&self, at: usize) -> Json<Value<'j, 'py>> {
        match self.peek(at) {
            b'"' => Ok(Value::Text(self.string(at)?, TextKind::Json)),
            b'[' | b'{' => Ok(Value::Container),
            b'n' => self.word(at, b"null").map(|()| Value::Null),
            b't' => self.word(at, b"true").map(|()| Value::True),
            b'f' => self.word(at, b"false").map(|()| Value::False),
            _ if self.has_early_point(at) => self.float(at),
            _ => match self.whole_part(at) {
                Some(whole) => self.int_of(whole).map_or_else(|| self.number_after(whole), |int| Ok(Value::Int(int))),
                None => self.number_by_jiter(at),
            },
        }
    }

    /// True for most floats, which then need not be tried as an int first.
    #[inline(always)]
    pub(super) fn has_early_point(&self, at: usize) -> bool {
        // Both are read, so that nothing branches on the sign, which cannot be predicted.
        (self.peek(at + 1) == b'.') | (self.peek(at + 2) == b'.')
    }

    #[inline(always)]
    pub fn word<const LENGTH: usize>(&self, at: usize, word: &[u8; LENGTH]) -> Json<()> {
        if self.bytes().get(at..).and_then(<[u8]>::first_chunk) != Some(word) {
            return Err(Malformed);
        }
        self.mark_read(at, at + LENGTH);
        Ok(())
    }

    /// Reads the value if it is an integer whose magnitude fits in an `i64`.
    #[inline(always)]
    pub fn short_int(&self, at: usize) -> Option<i64> {
        self.int_of(self.whole_part(at)?)
    }

    /// A number's sign and the digits before its point, if they are well-formed.
    #[inline(always)]
    fn whole_part(&self, start: usize) -> Option<Numeral> {
        let is_negative = self.peek(start) == b'-';
        let first = start + usize::from(is_negative);
        let (end, digits) = self.add_many_digits(first, 0);
        let has_leading_zero = end > first + 1 && self.peek(first) == b'0';
        (end > first && !has_leading_zero).then_some(Numeral { start, is_negative, end, digits })
    }

    #[inline(always)]
    fn ends_number(&self, at: usize) -> bool {
        !matches!(self.peek(at), b'.' | b'e' | b'E')
    }

    #[inline(always)]
    fn int_of(&self, whole: Numeral) -> Option<i64> {
        let magnitude = i64::try_from(whole.digits).ok()?;
        if whole.end - whole.first_digit() > MOST_DIGITS || !self.ends_number(whole.end) {
            return None;
        }
        self.mark_read(whole.start, whole.end);
        Some(if whole.is_negative { -magnitude } else { magnitude })
    }

    /// How many of the eight bytes at `at` are digits before any other is, and their value. `None` for none.
    #[inline(always)]
    fn leading_digits(&self, at: usize) -> Option<(usize, u64)> {
        let word = u64::from_le_bytes(*self.bytes().get(at..)?.first_chunk()?);
        let count = Some(count_digits(word)).filter(|&count| count > 0)?;
        Some((count as usize, value_of_digits(word, count)))
    }

    /// Adds the digits from `at` on to `value`, which may wrap, and says where they end.
    #[inline(always)]
    fn add_digits(&self, mut at: usize, mut value: u64) -> (usize, u64) {
        while let Some(digit) = Some(self.peek(at).wrapping_sub(b'0')).filter(|&digit| digit < 10) {
            (at, value) = (at + 1, value.wrapping_mul(10).wrapping_add(digit.into()));
        }
        (at, value)
    }

    /// As [`Self::add_digits`], eight at a time.
    #[inline(always)]
    fn add_many_digits(&self, mut at: usize, mut value: u64) -> (usize, u64) {
        while let Some((count, more)) = self.leading_digits(at) {
            (at, value) = (at + count, value.wrapping_mul(TENS[count]).wrapping_add(more));
            if count < 8 {
                return (at, value);
            }
        }
        self.add_digits(at, value)
    }

    /// Reads the value if it is a number with a fraction or an exponent, and at most [`MOST_DIGITS`] digits.
    #[inline(always)]
    pub fn plain_float(&self, at: usize) -> Option<f64> {
        self.usual_float(at).or_else(|| self.any_plain_float(at))
    }

    /// The usual kind of [`Self::plain_float`]. Its digits are read eight at a time from a window that needs no checks
    /// of bounds, and nothing branches on its sign or, within a word, on its length.
    #[inline(always)]
    fn usual_float(&self, at: usize) -> Option<f64> {
        let window: &[u8; 40] = self.bytes().get(at..)?.first_chunk()?;
        let word_at = |start: usize| Some(u64::from_le_bytes(*window.get(start..)?.first_chunk()?));
        let first = usize::from(window[0] == b'-');
        let (whole, mut digits) = match (window[first].wrapping_sub(b'0'), window[first + 1]) {
            (digit @ ..10, b'.') => (1, u64::from(digit)),
            (1..10, _) => {
                let word = word_at(first)?;
                let count = count_digits(word).min(7);
                (window[first + count as usize] == b'.').then(|| (count as usize, value_of_digits(word, count)))?
            }
            _ => return None,
        };
        let (start, mut places) = (first + whole + 1, 0);
        for _ in 0..3 {
            let word = word_at(start + places)?;
            let count = count_digits(word);
            digits = digits.wrapping_mul(TENS[count as usize]).wrapping_add(value_of_digits(word, count));
            places += count as usize;
            if count < 8 {
                break;
            }
        }
        if places == 0 {
            return None;
        } else if window[start + places] | 0x20 == b'e' {
            let numeral = Numeral { start: at, is_negative: first == 1, end: at + start + places, digits };
            return (whole + places <= MOST_DIGITS).then(|| self.scale(numeral, places))?;
        }
        let magnitude = match whole + places {
            // Both are floats exactly, so that the division rounds only once.
            ..=15 => digits as i64 as f64 / FLOAT_TENS[places],
            16..=MOST_DIGITS => scale_exactly(digits, -(places as i32))?,
            _ => return None,
        };
        self.mark_read(at, at + start + places);
        Some(f64::from_bits(magnitude.to_bits() | (first as u64) << 63))
    }

    #[inline(never)]
    fn any_plain_float(&self, at: usize) -> Option<f64> {
        self.float_after(self.whole_part(at)?)
    }

    #[inline(always)]
    fn float_after(&self, whole: Numeral) -> Option<f64> {
        let (mut numeral, mut places, first) = (whole, 0, whole.first_digit());
        if self.peek(whole.end) == b'.' {
            (numeral.end, numeral.digits) = self.add_many_digits(whole.end + 1, whole.digits);
            places = Some(numeral.end - whole.end - 1).filter(|&places| places > 0)?;
        }
        let length = whole.end - first + places;
        if length > MOST_DIGITS && (length > FIVES.len() || length - self.count_zeros(first) > MOST_DIGITS) {
            return None;
        }
        self.scale(numeral, places)
    }

    /// The float whose digits have been read, of which `places` follow the point. An exponent may come next.
    #[inline(never)]
    fn scale(&self, numeral: Numeral, places: usize) -> Option<f64> {
        let (mut end, mut exponent) = (numeral.end, -(places as i32));
        if self.peek(end) | 0x20 == b'e' {
            let sign = self.peek(end + 1);
            let start = end + 1 + usize::from(matches!(sign, b'+' | b'-'));
            let (after, size) =
                Some(self.add_digits(start, 0)).filter(|(after, _)| (1..=3).contains(&(after - start)))?;
            (end, exponent) = (after, if sign == b'-' { exponent - size as i32 } else { exponent + size as i32 });
        } else if places == 0 {
            return None;
        }
        let magnitude =
            scale_exactly(numeral.digits, exponent).or_else(|| self.parse_float(numeral.first_digit(), end))?;
        self.mark_read(numeral.start, end);
        Some(if numeral.is_negative { -magnitude } else { magnitude })
    }

    #[inline(never)]
    fn parse_float(&self, start: usize, end: usize) -> Option<f64> {
        self.slice(start, end).ok()?.parse().ok().filter(|float: &f64| float.is_finite())
    }

    /// How many zeros a number starts with, on both sides of its point.
    #[inline(never)]
    fn count_zeros(&self, first: usize) -> usize {
        let start = self.bytes()[first..].iter().take_while(|byte| matches!(byte, b'0' | b'.'));
        start.filter(|byte| **byte == b'0').count()
    }

    #[inline(never)]
    fn float<'py>(&self, at: usize) -> Json<Value<'j, 'py>> {
        self.float_or_other(at, self.plain_float(at))
    }

    /// Reads the rest of a number that is no [`Self::short_int`].
    #[inline(never)]
    fn number_after<'py>(&self, whole: Numeral) -> Json<Value<'j, 'py>> {
        let Numeral { start, end, .. } = whole;
        let is_big = (MOST_DIGITS + 1..=MOST_WHOLE_DIGITS).contains(&(end - whole.first_digit()));
        if is_big && self.ends_number(end) && self.numbers != Numbers::Ordinary {
            self.mark_read(start, end);
            return self.slice(start, end).map(Value::BigInt);
        }
        self.float_or_other(start, self.float_after(whole))
    }

    /// The number at `at`, given the plain float that was just read there, if it is one.
    #[inline(always)]
    fn float_or_other<'py>(&self, at: usize, plain: Option<f64>) -> Json<Value<'j, 'py>> {
        match plain {
            Some(float) => Ok(Value::Float(float, self.slice(at, self.last_read.get().1)?)),
            None => self.number_by_jiter(at),
        }
    }

    #[inline(never)]
    pub(super) fn number_by_jiter<'py>(&self, at: usize) -> Json<Value<'j, 'py>> {
        let jiter = Jiter::new(self.bytes().get(at..).ok_or(Malformed)?);
        let mut jiter = if self.numbers == Numbers::All { jiter.with_allow_inf_nan() } else { jiter };
        let number = jiter.known_number(Peek::new(self.peek(at))).map_err(|_| Malformed)?;
        let (end, takes_any) = (at + jiter.current_index(), self.numbers != Numbers::Ordinary);
        self.mark_read(at, end);
        match number {
            NumberAny::Int(NumberInt::Int(int)) => Ok(Value::Int(int)),
            NumberAny::Int(NumberInt::BigInt(_)) if takes_any => self.slice(at, end).map(Value::BigInt),
            NumberAny::Float(float) if takes_any || float.is_finite() => Ok(Value::Float(float, self.slice(at, end)?)),
            _ => Err(Malformed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Document;

    #[test]
    fn numbers_equal_those_of_the_standard_library() {
        let (mut seed, mut unusual) = (1u64, 0);
        for round in 0..400_000usize {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            // Odd multiples of a power of two above 2^53 lie exactly between two floats.
            let tie = ((seed >> 10) | 1 << 53 | 1) * 5;
            let digits = if round % 4 == 0 { tie } else { seed >> (round % 61) }.to_string();
            let point = if round % 4 == 0 { digits.len() - 1 } else { round % digits.len() };
            let whole = if point == 0 { "0" } else { &digits[..point] };
            let (text, padding) = (format!("-{whole}.{}", &digits[point..]), " ".repeat(round % 47));
            let float = Document::new(&format!("{text}{padding}")).plain_float(0);
            assert_eq!(float, text.parse().ok().filter(|_| digits.len() < 20), "{text}");
            for text in [
                format!("{text}e{}", round as i32 % 70 - 35),
                format!("{digits}E+{}", round % 30),
                format!("0.000{digits}"),
            ] {
                let float = Document::new(&format!("{text}{padding}")).plain_float(0);
                assert!(float.is_none_or(|float| Ok(float) == text.parse()), "{text}");
                unusual += usize::from(float.is_some());
            }
            let int = Document::new(&format!("{digits}{padding}")).short_int(0);
            assert_eq!(int, digits.parse().ok(), "{digits}");
        }
        assert!(unusual > 900_000, "{unusual}");
    }

    #[test]
    fn malformed_numbers_are_left_to_jiter() {
        for text in ["1.", "-.5", "01.5", "1.e3", "1.5e", "-", "1.        ", "1:2.5", "1e+", "12"] {
            assert_eq!(Document::new(text).plain_float(0), None, "{text}");
        }
    }
}
