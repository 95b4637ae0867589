//! Frames records by their brackets: one value at a time, and whole documents.

use jiter::JsonErrorType;

use super::event::FrameEvent;
use super::scan::ValueScanner;
use super::syntax::Problem;
use super::window::{Ending, Window};

/// Takes the value at the start of the window, over as many chunks as it needs.
#[derive(Default)]
pub struct ValueTaker {
    scanner: ValueScanner,
    scanned: usize,
    /// The value was refused for its size, and is dropped as it arrives.
    discarding: bool,
}

/// Whether the end of the file may also be the end of a number.
#[derive(Clone, Copy, PartialEq)]
pub enum Nesting {
    TopLevel,
    Inside,
}

impl ValueTaker {
    /// Returns `NeedInput` to be called again, and anything else once per value.
    #[inline]
    pub fn take(&mut self, window: &mut Window, limit: usize, nesting: Nesting) -> FrameEvent {
        let rest = window.rest();
        if self.scanned == 0 && matches!(rest.first(), Some(b',' | b':' | b']' | b'}' | b'/' | b'#' | b'\'')) {
            return FrameEvent::unexpected(window, &JsonErrorType::ExpectedSomeValue);
        }
        let ends_with_file = nesting == Nesting::TopLevel && matches!(window.ending, Some(Ending::Complete));
        let found = self.scanner.scan(&rest[self.scanned..]).map(|length| self.scanned + length);
        let end = found.or((ends_with_file && self.scanner.is_bare()).then_some(rest.len()));
        let length = end.unwrap_or(rest.len());
        if end.is_some() {
            *self = Self::default();
        }
        if length > limit {
            // After a stray quote or bracket the size means nothing, and neither does what follows.
            if let Some(problem) = Problem::find_in_beginning(&rest[..limit]) {
                return FrameEvent::fatal_in_large(window, problem, limit);
            }
            let error = FrameEvent::too_large(window, limit);
            window.consume(length);
            (self.scanned, self.discarding) = (0, end.is_none());
            error
        } else if end.is_some() {
            FrameEvent::Record(window.consume(length))
        } else {
            self.scanned = length;
            FrameEvent::missing(window, &JsonErrorType::EofWhileParsingValue)
        }
    }

    /// Drops what is left of a value that was too large. Returns an event if that uses up the window.
    #[inline]
    pub fn finish_discarding(&mut self, window: &mut Window) -> Option<FrameEvent> {
        if !self.discarding {
            return None;
        }
        let end = self.scanner.scan(window.rest());
        window.consume(end.unwrap_or(window.rest().len()));
        if end.is_none() && !(self.scanner.is_bare() && window.ending.is_some()) {
            return Some(FrameEvent::missing(window, &JsonErrorType::EofWhileParsingValue));
        }
        *self = Self::default();
        None
    }
}

pub struct Documents {
    taker: ValueTaker,
    /// Whether more objects, or after an array more arrays, may follow the first value, as `jq` prints them.
    several: bool,
    seen_one: bool,
    starts_with_array: bool,
}

impl Documents {
    pub fn new(several: bool) -> Self {
        Self { taker: ValueTaker::default(), several, seen_one: false, starts_with_array: false }
    }

    pub fn next(&mut self, window: &mut Window, limit: usize) -> FrameEvent {
        if let Some(event) = self.taker.finish_discarding(window) {
            return event;
        }
        match window.peek_past_padding() {
            None if self.seen_one => FrameEvent::end(window),
            None => FrameEvent::no_value(window),
            Some(byte) if self.seen_one && !self.may_follow(byte) => trailing_text(window),
            Some(byte) => {
                self.starts_with_array |= !self.seen_one && byte == b'[';
                let event = self.taker.take(window, limit, Nesting::TopLevel);
                self.seen_one |= !matches!(event, FrameEvent::NeedInput);
                event
            }
        }
    }

    fn may_follow(&self, first: u8) -> bool {
        self.several && (first == b'{' || (first == b'[' && self.starts_with_array))
    }
}

/// The error for text after the value that should have been the whole file.
pub fn trailing_text(window: &mut Window) -> FrameEvent {
    FrameEvent::stop_here(window, |text| {
        let problem = Problem::unexpected(&JsonErrorType::TrailingCharacters, text);
        let advice = match text {
            [b'{', ..] => Some("if each line is a record, pass format='lines'"),
            [b'[', ..] => Some("if each line is a record, pass format='lines'; if it is a page, format='array'"),
            _ => problem.advice,
        };
        Problem { advice, ..problem }
    })
}
