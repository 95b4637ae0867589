//! Splits one row into cells with `csv_core`, and notices the misplaced quotes that it passes over.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::formats::{Fault, line_length};
use crate::input::json::byte_order_mark::UTF8_MARK;

const BUFFER_STEP: usize = 4096;

/// The length of what may stand before a row: line ends, and the byte-order marks of files that were joined.
pub fn blank_length(text: &[u8]) -> usize {
    let mut rest = text;
    loop {
        rest = match rest {
            [b'\n' | b'\r', rest @ ..] => rest,
            _ if rest.starts_with(UTF8_MARK) => &rest[UTF8_MARK.len()..],
            _ => return text.len() - rest.len(),
        };
    }
}

pub struct Cell {
    /// As it is written, from the start of its row.
    pub span: Range<usize>,
    /// Its content, in [`RowParser::content`].
    pub content: Range<usize>,
}

/// Reads a row whose text may arrive in pieces, each byte once.
pub struct RowParser {
    reader: Box<Reader>,
    delimiter: u8,
    /// True if spaces around the delimiter are only there for the eye, as in `a, "b"`.
    is_padded: bool,
    pub cells: Vec<Cell>,
    /// The last of so many cells takes in the rest of the row, so that a line of delimiters needs little memory.
    max_cells: usize,
    /// Only the start is in use: it keeps its length, so that it need not be filled with zeros again.
    buffer: Vec<u8>,
    /// The cell that is being read, as far as it has been.
    next: Cell,
    /// A cell whose quotes are wrong. The row then ends with the line on which that starts: an unclosed quote runs on
    /// to the next quote in the file, and the rows in between must not be lost with it.
    misquoted: Option<Range<usize>>,
}

impl RowParser {
    pub fn new(delimiter: u8, is_padded: bool, max_cells: usize) -> Self {
        let reader = Box::new(ReaderBuilder::new().delimiter(delimiter).build());
        let next = Cell { span: 0..0, content: 0..0 };
        Self {
            reader,
            delimiter,
            is_padded,
            cells: Vec::new(),
            max_cells,
            buffer: vec![0; BUFFER_STEP],
            next,
            misquoted: None,
        }
    }

    pub fn start_row(&mut self) {
        self.cells.clear();
        self.next = Cell { span: 0..0, content: 0..0 };
        self.misquoted = None;
    }

    /// The text that holds the contents of the cells.
    pub fn content(&self) -> &[u8] {
        &self.buffer[..self.next.content.start]
    }

    /// Goes on reading the row that `text` starts with. Returns its length without its line end, once that is known.
    #[inline]
    pub fn read(&mut self, text: &[u8], is_last: bool) -> Option<usize> {
        if self.next.span.end == 0 {
            if let Some(length) = memchr::memchr3(b'\n', b'\r', b'"', text)
                && text[length] != b'"'
                && !self.is_padded
            {
                self.split(&text[..length]);
                return Some(length);
            }
            self.reader.reset();
            // A fresh reader would drop a byte-order mark, depending on where the chunk ends.
            self.reader.read_field(b"\n", &mut [0]);
        }
        self.parse(text, is_last)
    }

    /// A whole line without quotes needs no parser, which would take a quarter of a row's time.
    #[inline]
    fn split(&mut self, line: &[u8]) {
        if self.buffer.len() < line.len() {
            self.buffer.resize(line.len(), 0);
        }
        self.buffer[..line.len()].copy_from_slice(line);
        let mut start = 0;
        for cell in line.splitn(self.max_cells, |&byte| byte == self.delimiter) {
            let end = start + cell.len();
            self.cells.push(Cell { span: start..end, content: start..end });
            start = end + 1;
        }
        self.next.content.start = line.len();
    }

    fn parse(&mut self, text: &[u8], is_last: bool) -> Option<usize> {
        loop {
            let Cell { span, content } = &mut self.next;
            if self.misquoted.is_some() {
                let length = line_length(&text[span.end..]);
                span.end = length.map_or(text.len(), |length| span.end + length);
                return (length.is_some() || is_last).then_some(span.end);
            }
            if self.is_padded && span.start == span.end && span.start > 0 {
                span.start += text[span.start..].iter().take_while(|&&byte| byte == b' ').count();
                span.end = span.start;
            }
            let input = &text[span.end..];
            if input.is_empty() && !is_last {
                return None;
            }
            let (result, read, written) = self.reader.read_field(input, &mut self.buffer[content.end..]);
            span.end += read;
            content.end += written;
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => self.buffer.resize(self.buffer.len() + BUFFER_STEP, 0),
                ReadFieldResult::End => return Some(span.end),
                ReadFieldResult::Field { record_end } => {
                    let end = span.end - usize::from(read > 0);
                    self.end_cell(text, end);
                    if record_end && self.misquoted.is_none() {
                        return Some(end);
                    }
                }
            }
        }
    }

    /// Goes on with a row that is too large to keep. `text` is only what follows that which was read.
    pub fn skip(&mut self, text: &[u8]) -> Option<usize> {
        if self.misquoted.is_some() {
            return line_length(text);
        }
        let mut length = 0;
        while length < text.len() {
            let (result, read, _) = self.reader.read_field(&text[length..], &mut self.buffer);
            length += read;
            if result == (ReadFieldResult::Field { record_end: true }) {
                return Some(length - 1);
            }
        }
        None
    }

    #[inline]
    fn end_cell(&mut self, text: &[u8], end: usize) {
        let Cell { span, content } = &self.next;
        let mut cell = Cell { span: span.start..end, content: content.clone() };
        let mut next_start = span.end;
        let is_quoted = text[cell.span.clone()].starts_with(b"\"");
        if is_quoted || self.is_padded {
            let written = &text[cell.span.clone()];
            let spaces = written.iter().rev().take_while(|&&byte| byte == b' ').count();
            cell.span.end -= spaces;
            cell.content.end -= spaces.min(cell.content.len());
        }
        if is_quoted {
            // Rightly quoted, it is its content with each quote doubled, and two more.
            let content = &self.buffer[cell.content.clone()];
            let quotes = content.iter().filter(|&&byte| byte == b'"').count();
            if cell.span.len() != content.len() + quotes + 2 || text[cell.span.end - 1] != b'"' {
                self.misquoted = Some(cell.span.clone());
                next_start = cell.span.start;
            }
        }
        self.next = Cell { span: next_start..next_start, content: cell.content.end..cell.content.end };
        match self.cells.get_mut(self.max_cells - 1) {
            Some(last) => last.content.end = cell.content.end,
            None => self.cells.push(cell),
        }
    }

    /// What is wrong with the quotes of the row that was read.
    pub fn quote_fault(&self, row: &[u8]) -> Option<Fault> {
        let cell = self.misquoted.clone()?;
        let is_closed = row.get(cell.clone()).is_some_and(|written| memchr::memchr_iter(b'"', written).count() > 1);
        let message = if is_closed { "text after a closing quote" } else { "a quote that is not closed" };
        Some(
            Fault::new(message, cell.start)
                .advising("a cell that holds a quote stands in quotes, with its own doubled"),
        )
    }
}
