//! Strings and their escapes. The document is known to be UTF-8, which jiter would check again for each string.

use std::borrow::Cow;

use super::{Document, Json, Malformed};
use crate::cpython::scan::{first_escape, plain_blocks_length, plain_length_by};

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
        start + plain_length_by(self.bytes().get(start..).unwrap_or_default(), |rest| self.plain_blocks_length(rest))
    }

    /// A document that is mostly one string is often checked before it is read, so the latest answer is kept.
    #[inline(never)]
    fn plain_blocks_length(&self, rest: &[u8]) -> usize {
        let start = self.text.len() - rest.len();
        if self.last_plain_blocks.get().0 != start {
            self.last_plain_blocks.set((start, plain_blocks_length(rest)));
        }
        self.last_plain_blocks.get().1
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

    /// As [`Self::run_end`]. Escapes often come in a row, or near one another.
    #[inline(always)]
    fn run_end_after_escape(&self, start: usize) -> usize {
        if self.peek(start) == b'\\' {
            return start;
        }
        let near = self.bytes().get(start..).and_then(<[u8]>::first_chunk).and_then(first_escape);
        near.map_or_else(|| self.run_end(start), |length| start + length)
    }

    /// Reads into `text` a string whose plain start ends at `stop`.
    #[inline(never)]
    fn unescape(&self, at: usize, mut stop: usize, mut text: Vec<u8>) -> Json<Vec<u8>> {
        text.clear();
        // Room for most strings, so that they do not grow step by step.
        text.reserve((self.text.len() - at).min(1024));
        text.extend_from_slice(self.bytes().get(at + 1..stop).ok_or(Malformed)?);
        loop {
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
            stop = if self.peek(after) == b'\\' { after } else { self.copy_run(after, &mut text)? };
        }
    }

    /// Adds the bytes from `start` up to [`Self::run_end`] to `text`, and gives that end.
    #[inline(always)]
    fn copy_run(&self, start: usize, text: &mut Vec<u8>) -> Json<usize> {
        // A copy of a fixed length is two instructions, and any other a call.
        if let Some(chunk) = self.bytes().get(start..).and_then(<[u8]>::first_chunk)
            && let Some(length) = first_escape(chunk)
        {
            let kept = text.len() + length;
            text.extend_from_slice(chunk);
            text.truncate(kept);
            return Ok(start + length);
        }
        let stop = self.run_end(start);
        text.extend_from_slice(self.bytes().get(start..stop).ok_or(Malformed)?);
        Ok(stop)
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
