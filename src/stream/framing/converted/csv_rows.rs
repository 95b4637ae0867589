//! Cuts a table into rows, once its header is found.

use super::{Conversion, is_complete, unfinished};
use crate::formats::csv::{MAX_HEAD_BYTES, NoHeader, RowParser, Table, blank_length, find_header};
use crate::formats::{Fault, JsonWriter, line_length};
use crate::input::json::byte_order_mark::UTF8_MARK;
use crate::stream::framing::event::FrameEvent;
use crate::stream::framing::window::Window;

/// Up to so many bytes, the header is looked for again at each new line. Beyond, only when the text has doubled.
const SHORT_HEAD_BYTES: usize = 4096;

/// A spreadsheet may write an empty row at its full width, which is at most this.
const MAX_SURPLUS_CELLS: usize = 16_384;

#[derive(Default)]
pub struct CsvRows {
    /// The header's text.
    pub header: Vec<u8>,
    /// How much text the latest search for the header had.
    searched: usize,
    body: Option<Box<Body>>,
}

struct Body {
    table: Table,
    parser: RowParser,
    place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    BetweenRows,
    InRow,
    InRowTooLarge,
}

impl CsvRows {
    #[inline]
    pub fn next(
        &mut self,
        window: &mut Window,
        limit: usize,
        conversion: &Conversion,
        output: &mut JsonWriter,
    ) -> FrameEvent {
        match &mut self.body {
            Some(body) => body.next(window, limit, conversion, output),
            None => match self.read_head(window, conversion) {
                Ok(body) => self.body.insert(body).next(window, limit, conversion, output),
                Err(event) => event,
            },
        }
    }

    #[cold]
    fn read_head(&mut self, window: &mut Window, conversion: &Conversion) -> Result<Box<Body>, FrameEvent> {
        let text = &window.rest()[..window.rest().len().min(MAX_HEAD_BYTES)];
        let is_cut = text.len() == MAX_HEAD_BYTES;
        let has_grown = text.len() <= SHORT_HEAD_BYTES || text.len() >= 2 * self.searched;
        if !(is_cut || window.ending.is_some() || has_grown && line_length(&text[self.searched..]).is_some()) {
            return Err(FrameEvent::NeedInput);
        }
        self.searched = text.len();
        let Conversion { syntax, csv: options, shapes, .. } = conversion;
        let too_long = |offset| Fault::new(format!("no header in the first {} MiB", MAX_HEAD_BYTES >> 20), offset);
        let fault = match find_header(text, is_cut || is_complete(window), *syntax, options, shapes) {
            Ok(header) if header.span.end == MAX_HEAD_BYTES => too_long(header.span.start),
            Ok(header) => match Table::new(&header, options, shapes) {
                Ok(table) => {
                    self.header = text[header.span.clone()].to_vec();
                    window.consume(header.span.end);
                    let parser = RowParser::new(header.delimiter, header.is_padded, header.width + MAX_SURPLUS_CELLS);
                    return Ok(Box::new(Body { table, parser, place: Place::BetweenRows }));
                }
                Err(fault) => fault,
            },
            Err(NoHeader::NeedInput) => return Err(unfinished(window)),
            Err(NoHeader::Empty) if is_cut => too_long(0),
            Err(NoHeader::Empty) => return Err(FrameEvent::End),
            Err(NoHeader::Fault(fault)) => fault,
        };
        // The error holds only the line that it is about.
        let start = memchr::memrchr2(b'\n', b'\r', &text[..fault.offset]).map_or(0, |end| end + 1);
        let length = line_length(&text[start..]).unwrap_or(text.len() - start);
        window.consume(start);
        Err(FrameEvent::fatal(window, conversion.problem(Fault { offset: fault.offset - start, ..fault }), length))
    }
}

impl Body {
    #[inline]
    fn next(
        &mut self,
        window: &mut Window,
        limit: usize,
        conversion: &Conversion,
        output: &mut JsonWriter,
    ) -> FrameEvent {
        loop {
            if let Some(event) = self.reach_row(window) {
                return event;
            }
            // Reading stops at the limit, so that the result does not depend on how much more has arrived.
            let allowed = &window.rest()[..window.rest().len().min(limit.saturating_add(1))];
            let is_over = allowed.len() > limit;
            let Some(length) = self.parser.read(allowed, !is_over && is_complete(window)) else {
                if !is_over {
                    return unfinished(window);
                }
                let mut event = FrameEvent::too_large(window, limit);
                if let FrameEvent::FrameError(error) = &mut event {
                    error.problem.advice = Some("a quote may not be closed; max_record_bytes= sets the limit");
                }
                window.consume(limit + 1);
                self.place = Place::InRowTooLarge;
                return event;
            };
            self.place = Place::BetweenRows;
            let row = &window.rest()[..length];
            let written = match self.parser.quote_fault(row) {
                Some(fault) => Err(fault),
                None => self.table.write_row(row, &self.parser, output),
            };
            let span = window.consume(length);
            match written {
                Ok(true) => return FrameEvent::Record(span),
                Ok(false) => {}
                Err(fault) => return conversion.refuse(window, span, fault),
            }
        }
    }

    /// Consumes whatever comes before the next row. Returns an event if the window has no row to read.
    #[inline]
    fn reach_row(&mut self, window: &mut Window) -> Option<FrameEvent> {
        if self.place == Place::InRowTooLarge {
            // A CR is kept until it is known whether LF follows, since the two are one line end.
            let rest = window.rest();
            let rest = rest.strip_suffix(b"\r").filter(|_| window.ending.is_none()).unwrap_or(rest);
            let length = self.parser.skip(rest);
            window.consume(length.unwrap_or(rest.len()));
            if length.is_none() {
                return Some(FrameEvent::end(window));
            }
            self.place = Place::BetweenRows;
        }
        if self.place == Place::BetweenRows {
            let rest = window.rest();
            let blank = blank_length(rest);
            if UTF8_MARK.starts_with(&rest[blank..]) && (blank == rest.len() || !is_complete(window)) {
                window.consume(blank - usize::from(rest.ends_with(b"\r") && window.ending.is_none()));
                return Some(FrameEvent::end(window));
            }
            window.consume(blank);
            self.parser.start_row();
            self.place = Place::InRow;
        }
        None
    }
}
