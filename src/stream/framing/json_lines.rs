//! Frames JSON Lines and RFC 7464 sequences. A malformed record ends at the next separator, so it cannot harm the rest.
//!
//! The fast path takes a whole line for one record without scanning it. If that record proves malformed, `split` finds
//! out whether the line holds several.

use std::ops::Range;

use jiter::JsonErrorType;

use super::event::{FrameError, FrameEvent};
use super::record_end::{LineStyle, RecordEnd};
use super::syntax::{CUT_SHORT, Problem};
use super::window::{Ending, RECORD_SEPARATOR, Window};

enum State {
    /// At the start of a line, so the fast path applies.
    LineStart,
    /// Between two records, with no line end since the first.
    Between {
        follows_object: bool,
    },
    Scanning {
        end: RecordEnd,
        scanned: usize,
    },
    /// The record was refused for its size, and is dropped as it arrives.
    Discarding(RecordEnd),
}

pub struct JsonLinesFramer {
    style: LineStyle,
    state: State,
    /// In a sequence, whether a record separator came before the current record. The first needs none.
    is_announced: Option<bool>,
}

impl JsonLinesFramer {
    pub fn new(style: LineStyle) -> Self {
        let state =
            if style == LineStyle::Sequence { State::Between { follows_object: false } } else { State::LineStart };
        Self { style, state, is_announced: None }
    }

    #[inline]
    pub fn next(&mut self, window: &mut Window, limit: usize) -> FrameEvent {
        if matches!(self.state, State::LineStart)
            && window.peek_past_padding().is_some()
            && let Some(line_length) = memchr::memchr(b'\n', window.rest())
        {
            let length = without_return(&window.rest()[..line_length]);
            if length <= limit {
                return FrameEvent::Record(window.consume(length));
            }
        }
        self.scan(window, limit)
    }

    /// If the latest record was a line with a separator in it, goes back to frame that line again, and returns true.
    #[cold]
    pub fn split(&mut self, window: &mut Window, span: &Range<usize>) -> bool {
        let line = window.text(span.clone());
        let splits = matches!(self.state, State::LineStart)
            && RecordEnd::new(self.style, line[0], false).find(line).is_some_and(|end| end < line.len());
        if splits {
            window.go_back_to(span.start);
            self.state = State::Between { follows_object: false };
        }
        splits
    }

    #[inline(never)]
    fn scan(&mut self, window: &mut Window, limit: usize) -> FrameEvent {
        loop {
            match &mut self.state {
                State::LineStart => {
                    let Some(first) = window.peek_past_padding() else { return FrameEvent::end(window) };
                    self.state = State::Scanning { end: RecordEnd::new(self.style, first, false), scanned: 0 };
                }
                State::Between { follows_object } => {
                    let start = window.consume(0).start;
                    let first = window.peek_past_padding();
                    let gap = start..window.consume(0).start;
                    let gap = window.text(gap);
                    if self.style != LineStyle::Sequence && gap.contains(&b'\n') {
                        self.state = State::LineStart;
                        return self.next(window, limit);
                    }
                    *follows_object &= gap.iter().all(|byte| matches!(byte, b' ' | b'\t'));
                    let Some(first) = first else { return FrameEvent::end(window) };
                    let met_separator = std::mem::take(&mut window.met_record_separator);
                    self.is_announced = Some(met_separator || self.is_announced.is_none());
                    self.state =
                        State::Scanning { end: RecordEnd::new(self.style, first, *follows_object), scanned: 0 };
                }
                State::Discarding(end) => {
                    let found = end.find(window.rest());
                    let dropped = window.consume(found.unwrap_or(window.rest().len()));
                    window.met_record_separator |= window.text(dropped).ends_with(&[RECORD_SEPARATOR]);
                    if found.is_none() {
                        return FrameEvent::end(window);
                    }
                    self.state = State::Between { follows_object: end.is_whole_object() };
                }
                State::Scanning { end, scanned } => {
                    let found = end.find(&window.rest()[*scanned..]).map(|length| *scanned + length);
                    *scanned = found.unwrap_or(window.rest().len());
                    let is_whole = found.is_some() || matches!(window.ending, Some(Ending::Complete));
                    if !is_whole && without_return(window.rest()) <= limit {
                        return FrameEvent::end(window);
                    }
                    return self.take(window, limit, found.is_some());
                }
            }
        }
    }

    /// Takes the record that was scanned, which has ended or is too large.
    fn take(&mut self, window: &mut Window, limit: usize, met_separator: bool) -> FrameEvent {
        let State::Scanning { end, scanned } = std::mem::replace(&mut self.state, State::LineStart) else {
            return FrameEvent::NeedInput;
        };
        self.state = State::Between { follows_object: end.is_whole_object() };
        // A number that a separator cuts short keeps that separator.
        window.met_record_separator |= window.rest()[..scanned].ends_with(&[RECORD_SEPARATOR]);
        let text = &window.rest()[..scanned];
        let length = without_return(text);
        if length > limit {
            let error = FrameEvent::too_large(window, limit);
            window.consume(scanned);
            if !met_separator {
                self.state = State::Discarding(end);
            }
            return error;
        }
        if self.style != LineStyle::Sequence {
            return FrameEvent::Record(window.consume(length));
        }
        // RFC 7464 puts a line feed after each record so that half a number can be told from a whole one.
        if !met_separator && end.is_in_bare_value() {
            let problem = Problem::new(JsonErrorType::EofWhileParsingValue, Some(CUT_SHORT));
            return FrameEvent::fatal(window, Problem { offset: length, ..problem }, length);
        }
        let length = text.iter().rposition(|byte| !matches!(byte, b'\r' | b'\n')).map_or(0, |last| last + 1);
        let span = window.consume(length);
        if self.is_announced == Some(false) {
            let advice = "in a sequence, a record separator (0x1E) must come before each value";
            let problem = Problem::new(JsonErrorType::TrailingCharacters, Some(advice));
            return FrameEvent::FrameError(Box::new(FrameError::about(window, problem, span)));
        }
        FrameEvent::Record(span)
    }
}

/// The length of a line without the first half of a CRLF.
#[inline]
fn without_return(line: &[u8]) -> usize {
    line.strip_suffix(b"\r").unwrap_or(line).len()
}
