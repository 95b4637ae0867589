//! Strings and their escapes. The document is known to be UTF-8, which jiter would check again for each string.

use std::borrow::Cow;

use super::{Document, Json, Malformed};
use crate::cpython::scan::plain_length;

impl<'j> Document<'j> {
    /// Where the next quote, backslash or control character is.
    #[inline(always)]
    fn run_end(&self, start: usize) -> usize {
        start + plain_length(self.bytes().get(start..).unwrap_or_default())
    }

    /// Reads the string that starts at `at`, and lends it to `take`.
    #[inline(always)]
    pub fn with_string<T>(&self, at: usize, take: impl FnOnce(&str) -> T) -> Json<T> {
        let stop = self.run_end(at + 1);
        if self.peek(stop) == b'"' {
            self.mark_read(at, stop + 1);
            return Ok(take(self.slice(at + 1, stop)?));
        }
        let text = self.unescape(at, stop, self.tape.take())?;
        let taken = take(&text);
        self.tape.set(text);
        Ok(taken)
    }

    #[inline(always)]
    pub fn string(&self, at: usize) -> Json<Cow<'j, str>> {
        let stop = self.run_end(at + 1);
        if self.peek(stop) != b'"' {
            return self.unescape(at, stop, String::new()).map(Cow::Owned);
        }
        self.mark_read(at, stop + 1);
        self.slice(at + 1, stop).map(Cow::Borrowed)
    }

    /// Where the string that starts at `at` ends.
    #[inline(always)]
    pub(super) fn skip_string(&self, at: usize) -> Json<usize> {
        let mut stop = self.run_end(at + 1);
        while self.peek(stop) != b'"' {
            stop = self.run_end(self.escape(stop)?.1);
        }
        Ok(stop + 1)
    }

    /// Reads into `text` a string whose plain start ends at `stop`.
    #[inline(never)]
    fn unescape(&self, at: usize, mut stop: usize, mut text: String) -> Json<String> {
        text.clear();
        let mut start = at + 1;
        loop {
            if stop > start {
                text.push_str(self.slice(start, stop)?);
            }
            if self.peek(stop) == b'"' {
                self.mark_read(at, stop + 1);
                return Ok(text);
            }
            let (letter, after) = self.escape(stop)?;
            text.push(letter);
            (start, stop) = (after, if self.peek(after) == b'\\' { after } else { self.run_end(after) });
        }
    }

    /// The character that the escape at `at` stands for, and where the escape ends.
    #[inline]
    fn escape(&self, at: usize) -> Json<(char, usize)> {
        let letter = match (self.peek(at), self.peek(at + 1)) {
            (b'\\', same @ (b'"' | b'\\' | b'/')) => char::from(same),
            (b'\\', b'n') => '\n',
            (b'\\', b'r') => '\r',
            (b'\\', b't') => '\t',
            (b'\\', b'b') => '\x08',
            (b'\\', b'f') => '\x0c',
            _ => {
                let first = self.code_unit(at)?;
                if let Some(letter) = char::from_u32(first.into()) {
                    return Ok((letter, at + 6));
                }
                let pair = char::decode_utf16([first, self.code_unit(at + 6)?]).next();
                return Ok((pair.and_then(Result::ok).ok_or(Malformed)?, at + 12));
            }
        };
        Ok((letter, at + 2))
    }

    /// Reads `\u` and four hexadecimal digits.
    #[inline]
    fn code_unit(&self, at: usize) -> Json<u16> {
        let Some([b'\\', b'u', digits @ ..]) = self.bytes().get(at..).and_then(<[u8]>::first_chunk::<6>) else {
            return Err(Malformed);
        };
        digits
            .iter()
            .try_fold(0, |unit, &digit| Ok(unit << 4 | char::from(digit).to_digit(16).ok_or(Malformed)? as u16))
    }
}
