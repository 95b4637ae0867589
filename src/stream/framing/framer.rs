//! Cuts a file into records. It is pushed chunks that may split anywhere, and holds one record and one chunk.

use std::ops::Range;
use std::sync::Arc;

use super::array::ArrayItems;
use super::converted::{Conversion, Converter};
use super::detect::Detector;
use super::encoding::Decoder;
use super::event::FrameEvent;
use super::json_lines::JsonLinesFramer;
use super::record_end::LineStyle;
use super::values::Documents;
use super::window::{Ending, Position, Window};
use crate::formats::Syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Lines,
    Array,
    Document,
    /// One object or more, each over any number of lines.
    Documents,
    /// RFC 7464: a record separator before each record.
    Sequence,
    /// Each record is rewritten as JSON.
    Converted(Syntax),
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Lines, Self::Array, Self::Document, Self::Documents, Self::Sequence];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Array => "array",
            Self::Document => "document",
            Self::Documents => "documents",
            Self::Sequence => "sequence",
            Self::Converted(syntax) => syntax.name(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Framing {
    /// `None` to tell from the content.
    pub format: Option<Format>,
    /// Where the array is, for `Format::Array`.
    pub path: Vec<String>,
    /// The path may also lead to an object, whose values are then the records.
    pub takes_values: bool,
    pub max_record_bytes: usize,
    /// The text comes from the middle of a file, so its first bytes say nothing of its encoding.
    pub known_utf8: bool,
    /// For `Format::Lines`: objects that follow each other on one line are an error.
    pub one_per_line: bool,
    /// Only an array can be a valid record, so an array of anything else is a record and not a list of them.
    pub records_are_arrays: bool,
    /// For a file that is taken to be YAML, TOML or CSV. `format` is then `None`.
    pub conversion: Option<Arc<Conversion>>,
}

enum Layout {
    Undecided(Detector),
    Lines(JsonLinesFramer),
    Array(ArrayItems),
    Documents(Documents),
    Converted(Converter),
    Stopped,
}

pub struct Framer {
    framing: Framing,
    decoder: Decoder,
    window: Window,
    layout: Layout,
}

impl Framer {
    pub fn new(framing: Framing) -> Self {
        let decoder = if framing.known_utf8 { Decoder::Utf8 } else { Decoder::detecting() };
        Self { layout: Self::layout(&framing, false), framing, decoder, window: Window::new() }
    }

    fn layout(framing: &Framing, was_detected: bool) -> Layout {
        match framing.format {
            None => Layout::Undecided(Detector::default()),
            Some(Format::Lines) if framing.one_per_line => Layout::Lines(JsonLinesFramer::new(LineStyle::OnePerLine)),
            Some(Format::Lines) => Layout::Lines(JsonLinesFramer::new(LineStyle::Concatenated)),
            Some(Format::Sequence) => Layout::Lines(JsonLinesFramer::new(LineStyle::Sequence)),
            Some(Format::Array) => Layout::Array(ArrayItems::new(framing, was_detected)),
            Some(format) => Layout::Documents(Documents::new(format == Format::Documents)),
        }
    }

    pub fn push(&mut self, chunk: &[u8]) {
        self.decoder.decode(chunk, false, self.window.refill());
    }

    pub fn finish(&mut self, ending: Ending) {
        self.decoder.decode(&[], true, self.window.refill());
        self.window.ending = Some(ending);
    }

    /// Makes every later event `End`.
    pub fn stop(&mut self) {
        self.layout = Layout::Stopped;
    }

    /// A record of JSON Lines may be a line that holds several: call `split` unless it proves to be valid JSON.
    #[inline]
    pub fn next_event(&mut self) -> FrameEvent {
        let (window, limit) = (&mut self.window, self.framing.max_record_bytes);
        let event = match &mut self.layout {
            Layout::Lines(lines) => lines.next(window, limit),
            Layout::Array(items) => items.next(window, limit),
            Layout::Documents(documents) => documents.next(window, limit),
            Layout::Converted(converter) => converter.next(window, limit),
            Layout::Undecided(_) => {
                return if self.format().is_some() { self.next_event() } else { FrameEvent::NeedInput };
            }
            Layout::Stopped => FrameEvent::End,
        };
        if matches!(&event, FrameEvent::FrameError(error) if error.fatal) {
            self.stop();
        }
        event
    }

    /// Takes back the latest record if it is a line with separators in it, so that its parts come next.
    pub fn split(&mut self, record: &Range<usize>) -> bool {
        match &mut self.layout {
            Layout::Lines(lines) => lines.split(&mut self.window, record),
            _ => false,
        }
    }

    /// Records of one section can be framed again from their own text and what lies between them.
    pub fn section(&self) -> u64 {
        if let Layout::Array(items) = &self.layout { items.section() } else { 0 }
    }

    /// Whether the latest record was a value of an object.
    pub fn is_in_object(&self) -> bool {
        matches!(&self.layout, Layout::Array(items) if items.is_in_object())
    }

    /// The format, if it was given or the text so far shows it.
    pub fn format(&mut self) -> Option<Format> {
        if let (Layout::Undecided(_), Some(conversion)) = (&self.layout, &self.framing.conversion) {
            if conversion.is_json_after_all(&self.window)? {
                self.framing.conversion = None;
            } else {
                self.framing.format = Some(Format::Converted(conversion.syntax));
                self.layout = Layout::Converted(Converter::new(conversion.clone(), &mut self.window));
            }
        }
        if let Layout::Undecided(detector) = &mut self.layout {
            self.framing.format = Some(detector.detect(&mut self.window, &self.framing)?);
            self.layout = Self::layout(&self.framing, true);
        }
        self.framing.format
    }

    /// Whether the text is the file's own bytes, once that is known.
    pub fn is_utf8(&self) -> Option<bool> {
        (!matches!(self.decoder, Decoder::Undecided { .. })).then_some(matches!(self.decoder, Decoder::Utf8))
    }

    #[inline]
    pub fn text(&self, span: Range<usize>) -> &[u8] {
        self.window.text(span)
    }

    /// What rewrites the records, unless they are JSON.
    #[inline]
    pub fn converter(&self) -> Option<&Converter> {
        if let Layout::Converted(converter) = &self.layout { Some(converter) } else { None }
    }

    /// The latest record as JSON.
    #[inline]
    pub fn json(&self, span: Range<usize>) -> &[u8] {
        self.converter().map_or_else(|| self.text(span), |converter| &converter.output.json)
    }

    /// Where a record starts. Ask before the next event.
    pub fn position(&mut self, span: &Range<usize>) -> Position {
        self.window.position(span.start)
    }

    /// How many bytes of the text, in UTF-8 and without its byte-order mark, come before a record.
    pub fn offset(&self, span: &Range<usize>) -> u64 {
        self.window.dropped + span.start as u64
    }

    /// How far the text has been read.
    pub fn here(&mut self) -> Position {
        self.window.here()
    }
}
