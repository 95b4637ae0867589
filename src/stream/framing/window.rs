//! The part of a text that is still needed, and where it lies in the whole.

use super::encoding::count_characters;
use super::scan::is_space;
use crate::input::json::byte_order_mark::UTF8_MARK;

/// What precedes each record in an RFC 7464 sequence.
pub const RECORD_SEPARATOR: u8 = 0x1E;

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u64,
    pub column: u64,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// The position that follows `text`, which starts at this one.
    pub fn after(self, text: &[u8]) -> Self {
        match memchr::memrchr(b'\n', text) {
            None => Self { line: self.line, column: self.column + count_characters(text) as u64 },
            Some(last) => Self {
                line: self.line + memchr::memchr_iter(b'\n', text).count() as u64,
                column: 1 + count_characters(&text[last + 1..]) as u64,
            },
        }
    }
}

/// Why no more text will come.
pub enum Ending {
    Complete,
    /// The source broke off, so its last bytes may be half a record that looks whole.
    Damaged(String),
}

pub struct Window {
    bytes: Vec<u8>,
    /// Where the bytes that are not consumed yet begin.
    start: usize,
    /// How many bytes came before these.
    pub dropped: u64,
    /// Lines are counted only as far as someone has asked: up to this offset, which has this position.
    counted: (usize, Position),
    pub ending: Option<Ending>,
    /// Whether any padding so far held a zero byte.
    pub met_zero: bool,
    /// Whether a record separator was passed since the latest record began.
    pub met_record_separator: bool,
    /// True if a carriage return alone ends a line. The window must then never be cut between a CR and its LF.
    pub return_ends_line: bool,
}

impl Window {
    pub fn new() -> Self {
        Self {
            bytes: Vec::new(),
            start: 0,
            dropped: 0,
            counted: (0, Position::START),
            ending: None,
            met_zero: false,
            met_record_separator: false,
            return_ends_line: false,
        }
    }

    /// Drops what was consumed, which voids earlier offsets, and returns the buffer to append to.
    pub fn refill(&mut self) -> &mut Vec<u8> {
        self.counted = (0, self.position(self.start));
        self.bytes.drain(..self.start);
        self.dropped += std::mem::take(&mut self.start) as u64;
        &mut self.bytes
    }

    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Consumes `length` bytes. They stay readable until the next refill.
    #[inline]
    pub fn consume(&mut self, length: usize) -> std::ops::Range<usize> {
        self.start += length;
        self.start - length..self.start
    }

    #[inline]
    pub fn text(&self, span: std::ops::Range<usize>) -> &[u8] {
        &self.bytes[span]
    }

    /// Consumes white space, and shows the byte after it.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        while is_space(*self.bytes.get(self.start)?) {
            self.start += 1;
        }
        self.bytes.get(self.start).copied()
    }

    /// Like `peek`, but also consumes what may lie between records: zero bytes, as a crash or a preallocated file
    /// leaves them, record separators, and the byte-order marks of files that were joined with `cat`.
    #[inline]
    pub fn peek_past_padding(&mut self) -> Option<u8> {
        let byte = self.peek()?;
        if byte.is_ascii_graphic() { Some(byte) } else { self.skip_padding() }
    }

    #[cold]
    fn skip_padding(&mut self) -> Option<u8> {
        loop {
            match self.peek()? {
                0 => self.met_zero = true,
                RECORD_SEPARATOR => self.met_record_separator = true,
                _ if self.rest().starts_with(UTF8_MARK) => self.start += UTF8_MARK.len() - 1,
                _ if UTF8_MARK.starts_with(self.rest()) && self.ending.is_none() => return None,
                byte => return Some(byte),
            }
            self.start += 1;
        }
    }

    /// Undoes the consumption of the latest record, whose position must not have been asked for.
    pub fn go_back_to(&mut self, offset: usize) {
        self.start = offset;
    }

    /// The position of an offset, which may not lie before one that was asked for earlier.
    pub fn position(&mut self, offset: usize) -> Position {
        let (from, position) = self.counted;
        if offset > from {
            let (mut from, mut position) = (from, position);
            if self.return_ends_line {
                let start = from;
                let returns = memchr::memchr_iter(b'\r', &self.bytes[start..offset]).map(|at| start + at);
                for at in returns.filter(|&at| self.bytes.get(at + 1) != Some(&b'\n')) {
                    position = Position { line: position.after(&self.bytes[from..at]).line + 1, column: 1 };
                    from = at + 1;
                }
            }
            self.counted = (offset, position.after(&self.bytes[from..offset]));
        }
        self.counted.1
    }

    /// The position of the first byte that is not consumed.
    pub fn here(&mut self) -> Position {
        self.position(self.start)
    }
}
