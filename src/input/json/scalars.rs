//! Strings, numbers and the three words.

use std::borrow::Cow;

use jiter::{Jiter, NumberAny, NumberInt, Peek};

use super::{Document, Json, Malformed};
use crate::cpython::scan::plain_length;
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

    /// Reads the value if it is a number with a fraction or an exponent.
    #[inline]
    pub fn plain_float(&self, at: usize) -> Option<f64> {
        match self.number(at) {
            Ok(Value::Float(float, _)) => Some(float),
            _ => None,
        }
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

    /// Reads the string that starts at `at`, if it has no escape.
    #[inline(always)]
    pub fn plain_string(&self, at: usize) -> Option<&'j str> {
        let end = at + 1 + plain_length(self.bytes().get(at + 1..)?);
        if self.peek(end) != b'"' {
            return None;
        }
        self.mark_read(at, end + 1);
        self.text.get(at + 1..end)
    }

    /// Reads the string that starts at `at`, and lends it to `take`.
    #[inline(always)]
    pub fn with_string<T>(&self, at: usize, take: impl FnOnce(&str) -> T) -> Json<T> {
        match self.plain_string(at) {
            Some(text) => Ok(take(text)),
            None => self.with_escaped_string(at, take),
        }
    }

    #[inline(never)]
    fn with_escaped_string<T>(&self, at: usize, take: impl FnOnce(&str) -> T) -> Json<T> {
        let mut jiter = Jiter::with_tape(self.bytes().get(at..).ok_or(Malformed)?, self.tape.take());
        let taken = take(jiter.known_str().map_err(|_| Malformed)?);
        self.mark_read(at, at + jiter.current_index());
        self.tape.set(jiter.into_tape());
        Ok(taken)
    }

    #[inline]
    pub fn string(&self, at: usize) -> Json<Cow<'j, str>> {
        match self.plain_string(at) {
            Some(text) => Ok(text.into()),
            None => self.with_escaped_string(at, |text| text.to_owned().into()),
        }
    }

    /// Where a value that is not a container ends.
    #[inline(always)]
    pub(super) fn skip_scalar(&self, at: usize) -> Json<usize> {
        match self.peek(at) {
            b'"' => self.with_string(at, |_| ())?,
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

    /// The end of a well-formed number of ordinary length that has no exponent.
    #[inline(always)]
    fn plain_number_end(&self, at: usize) -> Option<usize> {
        let digits_from = |start: usize| {
            self.bytes().get(start..).map_or(0, |rest| rest.iter().take_while(|byte| byte.is_ascii_digit()).count())
        };
        let first = at + usize::from(self.peek(at) == b'-');
        let whole = digits_from(first);
        if !(1..=SHORT_DIGITS).contains(&whole) || whole > 1 && self.peek(first) == b'0' {
            return None;
        }
        let mut end = first + whole;
        if self.peek(end) == b'.' {
            end += 1 + Some(digits_from(end + 1)).filter(|&places| places > 0)?;
        }
        (!matches!(self.peek(end), b'e' | b'E')).then_some(end)
    }
}
