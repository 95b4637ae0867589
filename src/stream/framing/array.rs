//! Frames the items of an array: the whole document, or the array at a path inside it. Several such documents in a
//! row are pages, and give their items one after another. On request, the values of an object count as its items.
//!
//! Everything around the array is checked token by token and dropped, so it may be of any size too.

use jiter::{Jiter, JsonErrorType};

use super::event::FrameEvent;
use super::framer::Framing;
use super::syntax::Problem;
use super::values::{Nesting, ValueTaker, trailing_text};
use super::window::Window;
use crate::errors::OwnErrorType;
use crate::input::json::MAX_DEPTH;

/// A string around the array may be this long even where records must be shorter.
const MIN_TOKEN_LIMIT: usize = 1024 * 1024;

/// How many keys, and how much of each, an error lists when the path leads nowhere.
const KEYS_LISTED: usize = 12;
const KEY_CHARACTERS_LISTED: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Expect {
    FirstOrClose,
    /// A key or an item, after a comma.
    Another,
    Colon,
    Value,
    CommaOrClose,
    /// A document, or after the first, the end.
    Page,
}

#[derive(Clone, Copy)]
enum Container {
    Object { key_is_on_path: bool },
    Array { index: usize },
}

pub struct ArrayItems {
    /// Keys, and indexes in digits.
    path: Vec<String>,
    takes_values: bool,
    open: Vec<Container>,
    /// How many of the open containers lie on the path, and the most that ever did.
    on_path: usize,
    reached: usize,
    /// Keys of the deepest object on the path.
    keys_seen: Vec<String>,
    expect: Expect,
    taker: ValueTaker,
    /// How many documents were begun.
    pages: u64,
    /// The format was guessed, and the first array may yet prove to be a long record of JSON Lines.
    may_be_lines: bool,
    /// The line on which the first document starts.
    first_line: u64,
}

impl ArrayItems {
    pub fn new(framing: &Framing, was_detected: bool) -> Self {
        Self {
            path: framing.path.clone(),
            takes_values: framing.takes_values,
            open: Vec::new(),
            on_path: 0,
            reached: 0,
            keys_seen: Vec::new(),
            expect: Expect::Page,
            taker: ValueTaker::default(),
            pages: 0,
            may_be_lines: was_detected,
            first_line: 0,
        }
    }

    /// Changes wherever more than keys, commas and brackets lies between two records.
    pub fn section(&self) -> u64 {
        if self.has_at() { self.pages } else { 0 }
    }

    /// Whether `at=` was given, so that a document may be an object.
    fn has_at(&self) -> bool {
        self.takes_values || !self.path.is_empty()
    }

    #[inline]
    pub fn is_in_object(&self) -> bool {
        matches!(self.open.last(), Some(Container::Object { .. }))
    }

    pub fn next(&mut self, window: &mut Window, limit: usize) -> FrameEvent {
        if let Some(event) = self.taker.finish_discarding(window) {
            return event;
        }
        loop {
            if let Err(event) = self.advance(window, limit) {
                return event;
            }
        }
    }

    /// Reads one token. `Err` is whatever interrupts the walk, records included.
    fn advance(&mut self, window: &mut Window, limit: usize) -> Result<(), FrameEvent> {
        let in_object = self.is_in_object();
        let Some(byte) = window.peek() else {
            return Err(match self.expect {
                Expect::Page => return self.start_page(window),
                Expect::Value => FrameEvent::missing(window, &JsonErrorType::EofWhileParsingValue),
                _ if in_object => FrameEvent::missing(window, &JsonErrorType::EofWhileParsingObject),
                _ => FrameEvent::missing(window, &JsonErrorType::EofWhileParsingList),
            });
        };
        let closes = byte == if in_object { b'}' } else { b']' };
        let unexpected = match self.expect {
            Expect::Page => return self.start_page(window),
            _ if byte == 0 && self.on_path > self.path.len() => return self.pass(window, self.expect),
            Expect::FirstOrClose | Expect::CommaOrClose if closes => return self.close(window),
            Expect::Another if closes => JsonErrorType::TrailingComma,
            Expect::FirstOrClose | Expect::Another if in_object && byte != b'"' => JsonErrorType::KeyMustBeAString,
            Expect::FirstOrClose | Expect::Another if in_object => return self.key(window, limit),
            Expect::FirstOrClose | Expect::Another | Expect::Value => return self.value(window, byte, limit),
            Expect::Colon if byte == b':' => return self.pass(window, Expect::Value),
            Expect::Colon => JsonErrorType::ExpectedColon,
            Expect::CommaOrClose if byte == b',' => {
                if let Some(Container::Array { index }) = self.open.last_mut() {
                    *index += 1;
                }
                return self.pass(window, Expect::Another);
            }
            Expect::CommaOrClose if in_object => JsonErrorType::ExpectedObjectCommaOrEnd,
            Expect::CommaOrClose => JsonErrorType::ExpectedListCommaOrEnd,
        };
        Err(FrameEvent::unexpected(window, &unexpected))
    }

    #[cold]
    fn start_page(&mut self, window: &mut Window) -> Result<(), FrameEvent> {
        let Some(first) = window.peek_past_padding() else {
            return Err(if self.pages == 0 { FrameEvent::no_value(window) } else { FrameEvent::end(window) });
        };
        let line = window.here().line;
        if self.pages == 0 {
            self.first_line = line;
        } else {
            let opens_page = first == b'[' || (first == b'{' && self.has_at());
            if !opens_page || (self.may_be_lines && line > self.first_line) {
                return Err(trailing_text(window));
            }
            self.may_be_lines = false;
        }
        self.pages += 1;
        self.reached = 0;
        self.expect = Expect::Value;
        Ok(())
    }

    fn pass(&mut self, window: &mut Window, expect: Expect) -> Result<(), FrameEvent> {
        window.consume(1);
        self.expect = expect;
        Ok(())
    }

    /// The part of the path that the innermost open container should hold, if that lies on the path.
    fn wanted(&self) -> Option<&str> {
        let depth = self.open.len();
        self.path.get(depth.checked_sub(1)?).filter(|_| self.on_path == depth).map(String::as_str)
    }

    fn key(&mut self, window: &mut Window, limit: usize) -> Result<(), FrameEvent> {
        let span = self.token(window, limit)?;
        let mut key_is_on_path = false;
        if let (Some(wanted), Ok(key)) = (self.wanted(), Jiter::new(window.text(span)).next_str()) {
            key_is_on_path = key == wanted;
            if self.keys_seen.len() < KEYS_LISTED {
                self.keys_seen.push(key.chars().take(KEY_CHARACTERS_LISTED).collect());
            }
        }
        if let Some(container) = self.open.last_mut() {
            *container = Container::Object { key_is_on_path };
        }
        self.expect = Expect::Colon;
        Ok(())
    }

    fn value(&mut self, window: &mut Window, first: u8, limit: usize) -> Result<(), FrameEvent> {
        let depth = self.open.len();
        if self.on_path > self.path.len() {
            let event = self.taker.take(window, limit, Nesting::Inside);
            if !matches!(event, FrameEvent::NeedInput) {
                self.expect = Expect::CommaOrClose;
            }
            return Err(event);
        }
        let is_on_path = match self.open.last() {
            None => true,
            Some(Container::Object { key_is_on_path }) => *key_is_on_path,
            Some(Container::Array { index }) => self.wanted().is_some_and(|wanted| wanted.parse() == Ok(*index)),
        };
        if is_on_path {
            self.enter_path(window, first)?;
        }
        let container = match first {
            b'{' => Container::Object { key_is_on_path: false },
            b'[' => Container::Array { index: 0 },
            _ => return self.token(window, limit).map(|_| self.expect = Expect::CommaOrClose),
        };
        if depth >= MAX_DEPTH {
            return Err(FrameEvent::unexpected(window, &JsonErrorType::RecursionLimitExceeded));
        }
        self.open.push(container);
        if is_on_path {
            self.on_path = depth + 1;
            self.reached = depth + 1;
            self.keys_seen.clear();
        }
        self.pass(window, Expect::FirstOrClose)
    }

    /// Checks that a value on the path can lead to the array.
    fn enter_path(&self, window: &mut Window, first: u8) -> Result<(), FrameEvent> {
        let depth = self.open.len();
        let needs_array = depth == self.path.len() && !self.takes_values;
        let complaint = match first {
            // The last of two equal keys wins in JSON, but the first one's records are already gone.
            _ if self.reached > depth => "appears twice",
            b'[' => return Ok(()),
            b'{' if !needs_array => return Ok(()),
            b'/' | b'#' | b'\'' | b'`' => {
                return Err(FrameEvent::unexpected(window, &JsonErrorType::ExpectedSomeValue));
            }
            _ if needs_array => "is not an array",
            _ => "is not an object or an array",
        };
        let advice = (first == b'{' && self.reached <= depth)
            .then_some("at= names an array inside an object, or with a last * the values of one");
        Err(FrameEvent::stop_here(window, |_| {
            Problem::new(format!("{} {complaint}", self.name(depth)), advice).with_type(OwnErrorType::ArrayNotFound)
        }))
    }

    fn close(&mut self, window: &mut Window) -> Result<(), FrameEvent> {
        let depth = self.open.len();
        if let Some(wanted) = self.wanted().filter(|_| self.reached == depth) {
            let mut message = format!("{} has no {wanted:?}", self.name(depth - 1));
            if !self.keys_seen.is_empty() {
                let among = if self.keys_seen.len() < KEYS_LISTED { "its keys are" } else { "its first keys are" };
                message += &format!(" ({among} {:?})", self.keys_seen);
            }
            return Err(FrameEvent::fatal(
                window,
                Problem::new(message, Some("check the path given as at=")).with_type(OwnErrorType::ArrayNotFound),
                1,
            ));
        }
        self.open.pop();
        self.on_path = self.on_path.min(depth - 1);
        self.may_be_lines = self.may_be_lines && window.here().line == self.first_line;
        self.pass(window, if self.open.is_empty() { Expect::Page } else { Expect::CommaOrClose })
    }

    /// Takes and checks a string, number or word outside the records.
    fn token(&mut self, window: &mut Window, limit: usize) -> Result<std::ops::Range<usize>, FrameEvent> {
        match self.taker.take(window, limit.max(MIN_TOKEN_LIMIT), Nesting::Inside) {
            FrameEvent::Record(span) => match Problem::find(window.text(span.clone())) {
                None => Ok(span),
                Some(problem) => Err(FrameEvent::fatal_in(window, problem, span)),
            },
            FrameEvent::FrameError(mut error) => {
                error.fatal = true;
                Err(FrameEvent::FrameError(error))
            }
            event => Err(event),
        }
    }

    fn name(&self, depth: usize) -> String {
        if depth == 0 { "the document".to_owned() } else { format!("{:?}", self.path[..depth].join(".")) }
    }
}
