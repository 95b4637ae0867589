//! A JSON document that is read in place: a value is the offset at which it starts, and no tree is built.
//!
//! Structure, strings and ordinary numbers are read here; other numbers by jiter. A syntax error
//! is only noticed here. `syntax_error` then has jiter say what it is.

pub mod byte_order_mark;
mod containers;
mod key_index;
mod objects;
mod partial;
mod recent_keys;
mod scalars;
mod skip;
mod skip_scalars;
mod source;
mod strings;
mod syntax_error;

use std::cell::{Cell, RefCell};

pub use containers::{Elements, Members};
pub use key_index::IndexedObject;
pub use objects::{LongFloats, ObjectBuilder};
pub use source::{Source, from_json};

use crate::errors::{Failure, ValError};

/// How deep containers may nest. It must equal jiter's limit, since jiter words the error. An empty container does
/// not count.
pub const MAX_DEPTH: usize = 200;

/// The document is not JSON.
pub struct Malformed;

pub type Json<T> = Result<T, Malformed>;

impl From<Malformed> for ValError {
    #[cold]
    fn from(_: Malformed) -> Self {
        Failure::MalformedJson.into()
    }
}

/// False if no ordinary number starts with this byte. It is one comparison: a branch on a number's sign cannot be
/// predicted, and costs as much as reading the number does.
#[inline(always)]
pub fn starts_number(first: u8) -> bool {
    (b'-'..=b'9').contains(&first)
}

/// Which numbers a document may hold. Any other makes it malformed.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Numbers {
    /// JSON's own, and `NaN`, `Infinity` and `-Infinity`.
    #[default]
    All,
    Numerals,
    /// Finite floats, and integers of 64 bits.
    Ordinary,
}

#[derive(Default)]
pub struct Document<'j> {
    text: &'j str,
    /// True while a part of it may still be malformed. False for the empty document of a call on Python objects.
    is_unchecked: Cell<bool>,
    /// The start and end of the value that was read last, which is how its container finds the next one.
    last_read: Cell<(usize, usize)>,
    /// Where an array starts, and one of its elements before which all are known to be well-formed.
    checked_elements: Cell<(usize, usize)>,
    /// How many containers are being read.
    depth: Cell<usize>,
    numbers: Numbers,
    /// Where the long values end that have been skipped, so that skipping them again is free.
    extents: RefCell<Option<skip::Extents>>,
    /// The start and the length of the last long stretch of a string that has no escape.
    last_plain_blocks: Cell<(usize, usize)>,
    last_indexed: RefCell<Option<Box<key_index::LastIndexed>>>,
    /// Room for unescaping a string.
    scratch: Cell<Vec<u8>>,
    /// Set once an object could not be validated in document order. It holds for the rest of the document, or
    /// nested objects could each start again and the time would double per level.
    pub needs_two_passes: Cell<bool>,
}

impl<'j> Document<'j> {
    #[inline]
    pub fn new(text: &'j str) -> Self {
        Self { text, is_unchecked: Cell::new(true), ..Self::default() }
    }

    /// A document that is read only if it has ordinary numbers, and containers no more than `max_depth` deep.
    pub fn ordinary(text: &'j str, max_depth: usize) -> Self {
        Self { numbers: Numbers::Ordinary, depth: Cell::new(MAX_DEPTH - max_depth), ..Self::new(text) }
    }

    #[inline(always)]
    pub fn bytes(&self) -> &'j [u8] {
        self.text.as_bytes()
    }

    /// The byte at an offset; zero, which starts no token, past the end.
    #[inline(always)]
    pub fn peek(&self, at: usize) -> u8 {
        self.bytes().get(at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn slice(&self, start: usize, end: usize) -> Json<&'j str> {
        self.text.get(start..end).ok_or(Malformed)
    }

    /// The first byte from `at` on that is not white space, and its offset.
    #[inline(always)]
    fn token(&self, at: usize) -> (u8, usize) {
        let byte = self.peek(at);
        if byte > b' ' {
            return (byte, at);
        }
        // One space is what `json.dumps` writes after a comma and a colon.
        let next = self.peek(at + 1);
        if byte == b' ' && next > b' ' { (next, at + 1) } else { self.token_after_space(at) }
    }

    #[inline(never)]
    fn token_after_space(&self, mut at: usize) -> (u8, usize) {
        loop {
            let byte = self.peek(at);
            if !matches!(byte, b' ' | b'\n' | b'\r' | b'\t') {
                return (byte, at);
            }
            at += 1;
            // Indentation, 16 bytes at a time.
            while let Some(block) = self.bytes().get(at..).and_then(<[u8]>::first_chunk) {
                let others = u128::from_le_bytes(*block) ^ u128::from_le_bytes([b' '; 16]);
                if others != 0 {
                    at += others.trailing_zeros() as usize / 8;
                    break;
                }
                at += 16;
            }
        }
    }

    #[inline]
    pub fn root(&self) -> usize {
        self.token(0).1
    }

    /// Makes sure that the whole document is well-formed, wherever reading stands.
    #[inline(always)]
    pub fn check(&self) -> Json<()> {
        if self.is_unchecked.get() { self.check_now() } else { Ok(()) }
    }

    fn check_now(&self) -> Json<()> {
        let (depth, last_read) = (self.depth.replace(0), self.last_read.get());
        let result = self.finish();
        self.depth.set(depth);
        self.last_read.set(last_read);
        self.is_unchecked.set(result.is_err());
        result
    }

    /// Checks whatever of the document has not been read.
    #[inline]
    pub fn finish(&self) -> Json<()> {
        let end = self.end_of(self.root())?;
        if self.token(end).1 == self.text.len() { Ok(()) } else { Err(Malformed) }
    }

    #[inline(always)]
    fn mark_read(&self, start: usize, end: usize) {
        self.last_read.set((start, end));
    }

    /// Runs `work`, which goes back into the value that was read last, without forgetting where that value ends.
    #[inline(always)]
    pub fn revisiting<T>(&self, work: impl FnOnce() -> T) -> T {
        let last_read = self.last_read.get();
        let result = work();
        self.last_read.set(last_read);
        result
    }

    /// Where a value ends. It is skipped, and so checked, unless it was the last one read.
    #[inline(always)]
    pub fn end_of(&self, at: usize) -> Json<usize> {
        match self.last_read.get() {
            (start, end) if start == at && end != 0 => Ok(end),
            _ => self.skip(at).inspect(|&end| self.mark_read(at, end)),
        }
    }

    /// A value as it is written.
    pub fn source_of(&self, at: usize) -> Json<&'j str> {
        self.slice(at, self.end_of(at)?)
    }
}
