//! Strings and their escapes. The document is known to be UTF-8, which jiter would check again for each string.

use std::borrow::Cow;

use super::{Document, Json, Malformed};
use crate::cpython::scan::plain_length;

/// For each byte, the character that it stands for after a backslash, or 0.
const SHORT_ESCAPES: [u8; 256] = {
    let (written, meant) = (br#""\/bfnrt"#, b"\"\\/\x08\x0c\n\r\t");
    let (mut table, mut index) = ([0; 256], 0);
    while index < written.len() {
        table[written[index] as usize] = meant[index];
        index += 1;
    }
    table
};

/// For each byte, its value as a hexadecimal digit. Any other has -1, which makes a number negative that it is part of.
const HEX_DIGITS: [i8; 256] = {
    let (mut table, mut byte) = ([-1; 256], 0);
    while byte < table.len() {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            table[byte] = digit as i8;
        }
        byte += 1;
    }
    table
};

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
        let bytes = self.unescape(at, stop, self.scratch.take())?;
        let taken = take(simdutf8::basic::from_utf8(&bytes).map_err(|_| Malformed)?);
        self.scratch.set(bytes);
        Ok(taken)
    }

    #[inline(always)]
    pub fn string(&self, at: usize) -> Json<Cow<'j, str>> {
        let stop = self.run_end(at + 1);
        if self.peek(stop) != b'"' {
            return self.with_string(at, str::to_owned).map(Cow::Owned);
        }
        self.mark_read(at, stop + 1);
        self.slice(at + 1, stop).map(Cow::Borrowed)
    }

    /// Where the string that starts at `at` ends or, as the error, where its fault is.
    #[inline(always)]
    pub(super) fn skip_string(&self, at: usize) -> Result<usize, usize> {
        let stop = self.run_end(at + 1);
        if self.peek(stop) == b'"' { Ok(stop + 1) } else { self.skip_escapes(stop) }
    }

    #[inline(never)]
    fn skip_escapes(&self, mut stop: usize) -> Result<usize, usize> {
        while self.peek(stop) != b'"' {
            stop = self.run_end_after_escape(self.escape(stop).map_err(|_| stop)?.1);
        }
        Ok(stop + 1)
    }

    /// As [`Self::run_end`]. Escapes often come in a row.
    #[inline(always)]
    fn run_end_after_escape(&self, start: usize) -> usize {
        if self.peek(start) == b'\\' { start } else { self.run_end(start) }
    }

    /// Reads into `text` a string whose plain start ends at `stop`.
    #[inline(never)]
    fn unescape(&self, at: usize, mut stop: usize, mut text: Vec<u8>) -> Json<Vec<u8>> {
        text.clear();
        // Room for most strings, so that they do not grow step by step.
        text.reserve((self.text.len() - at).min(1024));
        let (bytes, mut start) = (self.bytes(), at + 1);
        loop {
            // A copy of a fixed length is two instructions, and any other a call.
            match bytes.get(start..).and_then(<[u8]>::first_chunk::<16>) {
                Some(block) if stop - start <= block.len() => {
                    let length = text.len() + stop - start;
                    text.extend_from_slice(block);
                    text.truncate(length);
                }
                _ => text.extend_from_slice(bytes.get(start..stop).ok_or(Malformed)?),
            }
            if self.peek(stop) == b'"' {
                self.mark_read(at, stop + 1);
                return Ok(text);
            }
            let (letter, after) = self.escape(stop)?;
            if letter.is_ascii() {
                text.push(letter as u8);
            } else {
                let (mut encoded, length) = ([0; 4], text.len() + letter.len_utf8());
                letter.encode_utf8(&mut encoded);
                text.extend_from_slice(&encoded);
                text.truncate(length);
            }
            (start, stop) = (after, self.run_end_after_escape(after));
        }
    }

    /// The character that the escape at `at` stands for, and where the escape ends.
    #[inline(always)]
    fn escape(&self, at: usize) -> Json<(char, usize)> {
        if self.peek(at) != b'\\' {
            return Err(Malformed);
        }
        match SHORT_ESCAPES[usize::from(self.peek(at + 1))] {
            0 => self.unicode_escape(at),
            letter => Ok((char::from(letter & 0x7f), at + 2)),
        }
    }

    #[inline(always)]
    fn unicode_escape(&self, at: usize) -> Json<(char, usize)> {
        let first = self.code_unit(at)?;
        if let Some(letter) = char::from_u32(first.into()) {
            return Ok((letter, at + 6));
        }
        let pair = char::decode_utf16([first, self.code_unit(at + 6)?]).next();
        Ok((pair.and_then(Result::ok).ok_or(Malformed)?, at + 12))
    }

    /// Reads `\u` and four hexadecimal digits.
    #[inline(always)]
    fn code_unit(&self, at: usize) -> Json<u16> {
        let Some([b'\\', b'u', digits @ ..]) = self.bytes().get(at..).and_then(<[u8]>::first_chunk::<6>) else {
            return Err(Malformed);
        };
        let unit = digits.iter().fold(0, |unit, &digit| unit << 4 | i32::from(HEX_DIGITS[usize::from(digit)]));
        u16::try_from(unit).map_err(|_| Malformed)
    }
}
