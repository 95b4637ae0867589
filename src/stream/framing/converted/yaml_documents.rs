//! Cuts YAML into documents. That takes no parsing: `---` or `...` at the start of a line ends one, even in a string.

use super::{Conversion, is_complete, unfinished};
use crate::formats::{JsonWriter, line_length};
use crate::input::json::byte_order_mark::UTF8_MARK;
use crate::stream::framing::event::FrameEvent;
use crate::stream::framing::window::Window;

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
            let is_skipped = matches!(self.part, Part::Skipped | Part::SkippedLine);
            let Some(with_end) = with_end else {
                self.searched = length;
                if length <= limit {
                    return unfinished(window);
                }
                let event = (!is_skipped).then(|| FrameEvent::too_large(window, limit));
                window.consume(self.length + length);
                *self = Self { part: Part::SkippedLine, ..Self::default() };
                return event.unwrap_or_else(|| unfinished(window));
            };
            self.searched = 0;
            let line = Line::of(&rest[..length]);
            let is_end_of_file = rest.is_empty();
            let is_marker = matches!(line, Line::Start { .. } | Line::End);
            if self.part == Part::Content && is_marker || self.length > 0 && is_end_of_file {
                return conversion.document(window, std::mem::take(self).length, output);
            }
            self.part = match (self.part, line) {
                _ if is_end_of_file => return FrameEvent::End,
                (Part::Skipped, _) if is_marker && length <= limit => {
                    self.part = Part::Between;
                    continue;
                }
                _ if is_skipped => Part::Skipped,
                (Part::Between, Line::Blank | Line::End | Line::Start { has_content: false }) => Part::Between,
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
