//! Numbers and the three words.

use jiter::{Jiter, NumberAny, NumberInt, Peek};

use super::{Document, Json, Malformed};
use crate::input::{TextKind, Value};

/// So many digits always fit in an `i64`.
const SHORT_DIGITS: usize = 18;

impl<'j> Document<'j> {
    /// Reads the value at `at`, unless it is a container.
    #[inline]
    pub fn value<'py>(&self, at: usize) -> Json<Value<'j, 'py>> {
        match self.peek(at) {
            b'"' => Ok(Value::Text(self.string(at)?, TextKind::Json)),
            b'[' | b'{' => Ok(Value::Container),
            b'n' => self.word(at, b"null").map(|()| Value::Null),
            b't' => self.word(at, b"true").map(|()| Value::Bool(true)),
            b'f' => self.word(at, b"false").map(|()| Value::Bool(false)),
            _ => self.short_int(at).map_or_else(|| self.number(at), |int| Ok(Value::Int(int))),
        }
    }

    #[inline(always)]
    pub fn word<const LENGTH: usize>(&self, at: usize, word: &[u8; LENGTH]) -> Json<()> {
        if self.bytes().get(at..).and_then(<[u8]>::first_chunk) != Some(word) {
            return Err(Malformed);
        }
        self.mark_read(at, at + LENGTH);
        Ok(())
    }

    /// Reads the value if it is an integer of no great length.
    #[inline(always)]
    pub fn short_int(&self, at: usize) -> Option<i64> {
        let negative = self.peek(at) == b'-';
        let first = at + usize::from(negative);
        let (mut end, mut magnitude) = (first, 0i64);
        let after = loop {
            let byte = self.peek(end);
            if !byte.is_ascii_digit() {
                break byte;
            }
            magnitude = magnitude.wrapping_mul(10).wrapping_add(i64::from(byte - b'0'));
            end += 1;
        };
        let length = end - first;
        let has_leading_zero = length > 1 && self.peek(first) == b'0';
        if !(1..=SHORT_DIGITS).contains(&length) || has_leading_zero || matches!(after, b'.' | b'e' | b'E') {
            return None;
        }
        self.mark_read(at, end);
        Some(if negative { -magnitude } else { magnitude })
    }

    /// Reads the value if it is a number with a fraction.
    #[inline(always)]
    pub fn plain_float(&self, at: usize) -> Option<f64> {
        let point = self.whole_digits_end(at)?;
        if self.peek(point) != b'.' || !self.peek(point + 1).is_ascii_digit() {
            return None;
        }
        // An exponent without digits is left unread, and so is a fault of whatever contains the number.
        let (float, length) = fast_float2::parse_partial(self.bytes().get(at..)?).ok()?;
        self.mark_read(at, at + length);
        Some(float)
    }

    pub fn number<'py>(&self, at: usize) -> Json<Value<'j, 'py>> {
        let mut jiter = Jiter::new(self.bytes().get(at..).ok_or(Malformed)?).with_allow_inf_nan();
        let number = jiter.known_number(Peek::new(self.peek(at))).map_err(|_| Malformed)?;
        let end = at + jiter.current_index();
        self.mark_read(at, end);
        Ok(match number {
            NumberAny::Float(float) => Value::Float(float, self.slice(at, end)?),
            NumberAny::Int(NumberInt::Int(int)) => Value::Int(int),
            NumberAny::Int(NumberInt::BigInt(_)) => Value::BigInt(self.slice(at, end)?),
        })
    }

    /// Where a value that is not a container ends.
    #[inline(always)]
    pub(super) fn skip_scalar(&self, at: usize) -> Json<usize> {
        match self.peek(at) {
            b'"' => return self.skip_string(at),
            b'n' => self.word(at, b"null")?,
            b't' => self.word(at, b"true")?,
            b'f' => self.word(at, b"false")?,
            _ => match self.plain_number_end(at) {
                Some(end) => return Ok(end),
                None => drop(self.number(at)?),
            },
        }
        Ok(self.last_read.get().1)
    }

    #[inline(always)]
    fn digits_end(&self, mut at: usize) -> usize {
        while self.peek(at).is_ascii_digit() {
            at += 1;
        }
        at
    }

    /// Where a number's sign and whole part end, if they are well-formed and of ordinary length.
    #[inline(always)]
    fn whole_digits_end(&self, at: usize) -> Option<usize> {
        let first = at + usize::from(self.peek(at) == b'-');
        let end = self.digits_end(first);
        ((1..=SHORT_DIGITS).contains(&(end - first)) && (end - first == 1 || self.peek(first) != b'0')).then_some(end)
    }

    /// The end of a well-formed number of ordinary length that has no exponent.
    #[inline(always)]
    fn plain_number_end(&self, at: usize) -> Option<usize> {
        let mut end = self.whole_digits_end(at)?;
        if self.peek(end) == b'.' {
            end = Some(self.digits_end(end + 1)).filter(|&after| after > end + 1)?;
        }
        (!matches!(self.peek(end), b'e' | b'E')).then_some(end)
    }
}
