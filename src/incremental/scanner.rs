//! Reads one JSON value from a text that keeps growing. It stops wherever the text does, and goes on from there.
//!
//! It accepts what the engine accepts, but words no error and makes no value.

use std::ops::Range;

use crate::cpython::scan::plain_length;
use crate::input::json::{Document, MAX_DEPTH};

pub type Span = Range<usize>;

const WORDS: [&[u8]; 6] = [b"true", b"false", b"null", b"NaN", b"Infinity", b"-Infinity"];

pub enum Event {
    /// A value of any kind starts at this offset.
    Start(usize),
    /// A whole key, with its quotes.
    Key(Span),
    /// The innermost open value has ended.
    End(Span),
}

/// Why there is no further event.
#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    NeedInput,
    Malformed,
    Done,
}

#[derive(Clone, Copy, PartialEq)]
enum Expect {
    Value,
    ItemOrEnd,
    Key,
    KeyOrEnd,
    Colon,
    CommaOrEnd,
    RestOfKey,
    RestOfString,
    /// A number or a word.
    RestOfScalar,
    /// The text is malformed.
    Nothing,
}

pub struct Scanner {
    /// Everything before this offset has been read. It is never inside a character or an escape.
    at: usize,
    expect: Expect,
    /// Where the latest key, string or scalar starts.
    token: usize,
    /// Where each open container starts.
    open: Vec<usize>,
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

impl Scanner {
    pub fn new(at: usize) -> Self {
        Self { at, expect: Expect::Value, token: at, open: Vec::new() }
    }

    pub fn position(&self) -> usize {
        self.at
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn is_malformed(&self) -> bool {
        self.expect == Expect::Nothing
    }

    /// Goes back to the start of the innermost open container.
    pub fn restart_container(&mut self) {
        if let Some(start) = self.open.pop() {
            (self.at, self.expect) = (start, Expect::Value);
        }
    }

    /// After [`Stop::Done`], makes anything but white space malformed.
    pub fn refuse_trailing_text(&mut self, text: &[u8]) {
        if self.skip_space(text).is_ok() {
            self.expect = Expect::Nothing;
        }
    }

    /// Reads as far as the text allows, for a caller that only wants to know where the value ends.
    pub fn skip(&mut self, text: &[u8]) -> Stop {
        loop {
            if let Err(stop) = self.next(text) {
                return stop;
            }
        }
    }

    /// `text` must begin with the text of every earlier call.
    #[inline]
    pub fn next(&mut self, text: &[u8]) -> Result<Event, Stop> {
        let result = self.read(text);
        if matches!(result, Err(Stop::Malformed)) {
            self.expect = Expect::Nothing;
        }
        result
    }

    fn read(&mut self, text: &[u8]) -> Result<Event, Stop> {
        loop {
            match self.expect {
                Expect::Nothing => return Err(Stop::Malformed),
                Expect::CommaOrEnd if self.open.is_empty() => return Err(Stop::Done),
                Expect::RestOfKey => {
                    self.finish_string(text)?;
                    self.expect = Expect::Colon;
                    return Ok(Event::Key(self.token..self.at));
                }
                Expect::RestOfString => return self.finish_string(text).map(|()| self.end(self.token)),
                Expect::RestOfScalar => return self.finish_scalar(text).map(|()| self.end(self.token)),
                _ => {}
            }
            self.expect = match (self.expect, self.skip_space(text)?) {
                (Expect::ItemOrEnd | Expect::KeyOrEnd | Expect::CommaOrEnd, byte @ (b']' | b'}')) => {
                    // In ASCII each closer comes two after its opener.
                    let start = self.open.pop_if(|start| text[*start] + 2 == byte).ok_or(Stop::Malformed)?;
                    self.at += 1;
                    return Ok(self.end(start));
                }
                // As in the engine, an empty container does not count towards the depth.
                _ if self.open.len() > MAX_DEPTH => return Err(Stop::Malformed),
                (Expect::Value | Expect::ItemOrEnd, byte) => return Ok(self.start(byte)),
                (Expect::Key | Expect::KeyOrEnd, b'"') => {
                    self.token = self.at;
                    Expect::RestOfKey
                }
                (Expect::Colon, b':') => Expect::Value,
                (Expect::CommaOrEnd, b',') if self.open.last().is_some_and(|&start| text[start] == b'{') => Expect::Key,
                (Expect::CommaOrEnd, b',') => Expect::Value,
                _ => return Err(Stop::Malformed),
            };
            self.at += 1;
        }
    }

    fn skip_space(&mut self, text: &[u8]) -> Result<u8, Stop> {
        loop {
            let byte = *text.get(self.at).ok_or(Stop::NeedInput)?;
            if !is_space(byte) {
                return Ok(byte);
            }
            self.at += 1;
        }
    }

    fn start(&mut self, first: u8) -> Event {
        self.token = self.at;
        self.expect = match first {
            b'[' => Expect::ItemOrEnd,
            b'{' => Expect::KeyOrEnd,
            b'"' => Expect::RestOfString,
            _ => Expect::RestOfScalar,
        };
        if matches!(first, b'[' | b'{') {
            self.open.push(self.at);
        }
        self.at += usize::from(self.expect != Expect::RestOfScalar);
        Event::Start(self.token)
    }

    fn end(&mut self, start: usize) -> Event {
        self.expect = Expect::CommaOrEnd;
        Event::End(start..self.at)
    }

    fn finish_string(&mut self, text: &[u8]) -> Result<(), Stop> {
        loop {
            let rest = &text[self.at..];
            let run = &rest[..plain_length(rest)];
            if !run.is_ascii()
                && let Err(error) = simdutf8::compat::from_utf8(run)
            {
                self.at += error.valid_up_to();
                let is_cut = error.error_len().is_none() && run.len() == rest.len();
                return Err(if is_cut { Stop::NeedInput } else { Stop::Malformed });
            }
            self.at += run.len();
            match text.get(self.at).ok_or(Stop::NeedInput)? {
                b'"' => {
                    self.at += 1;
                    return Ok(());
                }
                b'\\' => self.at += escape_length(&text[self.at..])?,
                _ => return Err(Stop::Malformed),
            }
        }
    }

    fn finish_scalar(&mut self, text: &[u8]) -> Result<(), Stop> {
        if self.at == self.token && !text[self.at].is_ascii_digit() {
            let rest = &text[self.at..];
            if let Some(word) = WORDS.iter().find(|word| rest.starts_with(word)) {
                self.at += word.len();
                return Ok(());
            }
            if WORDS.iter().any(|word| word.starts_with(rest)) {
                return Err(Stop::NeedInput);
            }
            if rest[0] != b'-' {
                return Err(Stop::Malformed);
            }
        }
        // Only what follows a number shows that it is whole.
        while matches!(text.get(self.at).ok_or(Stop::NeedInput)?, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E') {
            self.at += 1;
        }
        let number = std::str::from_utf8(&text[self.token..self.at]).map_err(|_| Stop::Malformed)?;
        Document::new(number).finish().map_err(|_| Stop::Malformed)
    }
}

/// The length of the escape that `text` starts with. Both halves of a surrogate pair count as one.
fn escape_length(text: &[u8]) -> Result<usize, Stop> {
    if b"\"\\/bfnrt".contains(text.get(1).ok_or(Stop::NeedInput)?) {
        return Ok(2);
    }
    match code_unit(text)? {
        0xD800..0xDC00 if matches!(code_unit(&text[6..])?, 0xDC00..0xE000) => Ok(12),
        0xD800..0xE000 => Err(Stop::Malformed),
        _ => Ok(6),
    }
}

/// Reads `\u` and four hexadecimal digits.
fn code_unit(text: &[u8]) -> Result<u32, Stop> {
    let byte = |index: usize| text.get(index).copied().ok_or(Stop::NeedInput);
    if byte(0)? != b'\\' || byte(1)? != b'u' {
        return Err(Stop::Malformed);
    }
    (2..6).try_fold(0, |unit, index| Ok(unit << 4 | char::from(byte(index)?).to_digit(16).ok_or(Stop::Malformed)?))
}
