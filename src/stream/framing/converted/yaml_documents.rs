//! Cuts YAML into documents. That takes no parsing: `---` or `...` at the start of a line ends one, even in a string.

use super::{Conversion, is_complete, unfinished};
use crate::formats::{JsonWriter, line_length};
use crate::input::json::byte_order_mark::UTF8_MARK;
use crate::stream::framing::event::FrameEvent;
use crate::stream::framing::window::Window;

/// Enough of a line to show a byte-order mark, `---` and a space.
const MARKER_BYTES: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    /// Or a comment.
    Blank,
    Directive,
    Start {
        has_content: bool,
    },
    End,
    Content,
}

impl Line {
    fn of(line: &[u8]) -> Self {
        let is_blank = |text: &[u8]| matches!(text.trim_ascii_start(), [] | [b'#', ..]);
        let is_apart = |rest: &[u8]| matches!(rest, [] | [b' ' | b'\t', ..]);
        match line.strip_prefix(UTF8_MARK).unwrap_or(line) {
            [b'-', b'-', b'-', rest @ ..] if is_apart(rest) => Self::Start { has_content: !is_blank(rest) },
            [b'.', b'.', b'.', rest @ ..] if is_apart(rest) && is_blank(rest) => Self::End,
            [b'%', ..] => Self::Directive,
            line if is_blank(line) => Self::Blank,
            _ => Self::Content,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Part {
    /// Lines that belong to no document are dropped, so an empty document is no record.
    #[default]
    Between,
    Directives,
    Content,
    /// The rest of a document that is too large, which is dropped.
    Skipped,
    SkippedLine,
}

#[derive(Default)]
pub struct YamlDocuments {
    part: Part,
    /// How much of the window is whole lines of the open document.
    length: usize,
    /// How much of the next line is known to hold no line end.
    searched: usize,
}

impl YamlDocuments {
    pub fn next(
        &mut self,
        window: &mut Window,
        limit: usize,
        conversion: &Conversion,
        output: &mut JsonWriter,
    ) -> FrameEvent {
        loop {
            let rest = &window.rest()[self.length..];
            let length = line_length(&rest[self.searched..]).map_or(rest.len(), |length| self.searched + length);
            let with_end = match rest[length..] {
                [b'\r', b'\n', ..] => Some(length + 2),
                [b'\n', ..] | [b'\r', _, ..] => Some(length + 1),
                _ => is_complete(window).then_some(rest.len()),
            };
            let is_too_long = length > limit.max(MARKER_BYTES) || self.part == Part::SkippedLine;
            let line = match with_end {
                _ if self.part == Part::SkippedLine => Line::Content,
                // Only its start counts, so that the result does not depend on how much of it has arrived.
                _ if is_too_long => Line::of(&rest[..MARKER_BYTES]),
                Some(_) => Line::of(&rest[..length]),
                None => {
                    self.searched = length;
                    return unfinished(window);
                }
            };
            self.searched = 0;
            let is_end_of_file = rest.is_empty() && is_complete(window);
            let is_marker = matches!(line, Line::Start { .. } | Line::End);
            if self.part == Part::Content && is_marker || self.length > 0 && is_end_of_file {
                return conversion.document(window, std::mem::take(self).length, output);
            }
            let is_skipped = matches!(self.part, Part::Skipped | Part::SkippedLine) && !is_marker;
            let (Some(with_end), false) = (with_end, is_too_long && !is_skipped) else {
                let event = (!is_skipped).then(|| FrameEvent::too_large(window, limit));
                window.consume(self.length + length);
                *self = Self { part: Part::SkippedLine, ..Self::default() };
                return event.unwrap_or_else(|| unfinished(window));
            };
            self.part = match (self.part, line) {
                _ if is_end_of_file => return FrameEvent::End,
                _ if is_skipped => Part::Skipped,
                (Part::Between | Part::Skipped, Line::Blank | Line::End | Line::Start { has_content: false }) => {
                    Part::Between
                }
                (Part::Between | Part::Directives, Line::Directive | Line::Blank) => Part::Directives,
                _ => Part::Content,
            };
            if matches!(self.part, Part::Between | Part::Skipped) {
                window.consume(with_end);
                continue;
            }
            self.length += with_end;
            if self.length > limit {
                let event = FrameEvent::too_large(window, limit);
                window.consume(self.length);
                *self = Self { part: Part::Skipped, ..Self::default() };
                return event;
            }
        }
    }
}
