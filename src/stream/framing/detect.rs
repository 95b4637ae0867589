//! Tells the formats apart by a file's first lines.
//!
//! The result depends on the text alone, never on how it was cut into chunks.

use std::ops::Range;

use jiter::{Jiter, JiterError, JiterErrorType, JiterResult, Peek};

use super::first_value::{FirstValue, ValueEnd};
use super::framer::{Format, Framing};
use super::scan::{is_space, value_length};
use super::syntax::{first_value_error, is_early_end, starts_comment};
use super::window::Window;

/// A first line that opens an array and is longer than this is taken for the whole file's array.
const LOOKAHEAD_BYTES: usize = 256 * 1024;

/// How many lines are weighed when the first does not settle it.
const LOOKAHEAD_LINES: usize = 8;

#[derive(Default)]
pub struct Detector {
    /// The lines so far that are not blank, from the first that opens a bracket.
    lines: Vec<Range<usize>>,
    line_start: usize,
    searched: usize,
    first_value: FirstValue,
    /// Set once the file is known to start with an array that may itself be a record.
    array_end: Option<ValueEnd>,
}

impl Detector {
    /// The format, once the window shows enough. Consumes only leading white space and padding.
    pub fn detect(&mut self, window: &mut Window, framing: &Framing) -> Option<Format> {
        if self.array_end.is_none() {
            let format = self.detect_by_layout(window, framing)?;
            if format != Format::Array || !framing.records_are_arrays || !starts_with_other_item(window.rest()) {
                return Some(format);
            }
        }
        // No item could be a valid record, so the array is one, however its lines are broken.
        let text = &window.rest()[..window.rest().len().min(framing.max_record_bytes)];
        match self.array_end.get_or_insert_default().find(text) {
            Some(end) if is_array_of_other_items(&text[..end]) => Some(Format::Documents),
            None if text.len() < framing.max_record_bytes && window.ending.is_none() => None,
            // One that is too large or cut short gets one error, and not one for each item.
            None if other_items(text).is_err_and(|error| ends_early(&error)) => Some(Format::Documents),
            _ => Some(Format::Array),
        }
    }

    fn detect_by_layout(&mut self, window: &mut Window, framing: &Framing) -> Option<Format> {
        let Some(first) = window.peek_past_padding() else {
            // A file of nothing but zeros has lost its content, which a document reports.
            return window.ending.as_ref().map(|_| if window.met_zero { Format::Document } else { Format::Lines });
        };
        // Whatever the format, such a line is part of one record, which has to be held anyway.
        let record_budget = framing.max_record_bytes.saturating_add(LOOKAHEAD_BYTES);
        let budget = match first {
            _ if window.met_record_separator => return Some(Format::Sequence),
            b'{' => record_budget,
            b'[' if framing.records_are_arrays && starts_with_other_item(window.rest()) => record_budget,
            b'[' | b'/' | b'#' => LOOKAHEAD_BYTES,
            _ => return Some(Format::Lines),
        };
        let overflows = window.rest().len() > budget;
        let text = &window.rest()[..window.rest().len().min(budget)];
        while let Some(found) = memchr::memchr(b'\n', &text[self.searched..]) {
            self.searched += found + 1;
            if let Some(format) = self.first_value.verdict(&text[..self.searched], self.line_start) {
                return Some(format);
            }
            if self.add_line(text, self.searched) {
                let is_record = |line: &[u8]| match line {
                    [b'{', ..] => value_length(line).is_some(),
                    _ => framing.records_are_arrays && is_array_of_other_items(line),
                };
                match self.lines.as_slice() {
                    [first] if is_record(&text[first.clone()]) => return Some(Format::Lines),
                    lines if lines.len() == LOOKAHEAD_LINES => return Some(self.weigh(text, false)),
                    [first, _] if value_length(&text[first.clone()]).is_some() => return Some(self.weigh(text, false)),
                    _ => {}
                }
            }
        }
        self.searched = text.len();
        if let Some(format) = self.first_value.verdict(text, self.line_start) {
            return Some(format);
        }
        if !overflows && window.ending.is_none() {
            return None;
        }
        self.add_line(text, text.len());
        Some(self.weigh(text, !overflows))
    }

    fn add_line(&mut self, text: &[u8], end: usize) -> bool {
        let start = std::mem::replace(&mut self.line_start, end);
        let line = &text[start..end];
        let line = &line[..line.iter().rposition(|&byte| byte != 0 && !is_space(byte)).map_or(0, |last| last + 1)];
        let counts = if self.lines.is_empty() { matches!(line, [b'{' | b'[', ..]) } else { !line.is_empty() };
        if counts {
            self.lines.push(start..start + line.len());
        }
        counts
    }

    fn weigh(&self, text: &[u8], is_whole_file: bool) -> Format {
        let (Some(first), Some(last)) = (self.lines.first(), self.lines.last()) else { return Format::Lines };
        let opens_array = text[first.start] == b'[';
        let spanning = if opens_array { Format::Array } else { Format::Documents };
        let later = || self.lines[1..].iter().map(|line| &text[line.clone()]).filter(|line| !starts_comment(line));
        if later().next().is_none() {
            return if opens_array { Format::Array } else { Format::Lines };
        }
        if value_length(&text[first.clone()]).is_some() {
            return Format::Lines;
        }
        let reads_as_one_value = first_value_error(&text[first.start..last.end])
            .is_none_or(|error| is_early_end(&error.error_type) && (opens_array || !is_whole_file));
        // Otherwise the text is malformed in either reading. Take the one that loses least.
        let records = later().filter(|line| stands_alone(line)).count();
        let fragments = later().filter(|line| continues_a_value(line)).count();
        if reads_as_one_value || fragments >= records.max(1) { spanning } else { Format::Lines }
    }
}

/// Whether the first item of the array that starts `text` is anything but an array.
fn starts_with_other_item(text: &[u8]) -> bool {
    // A fixed reach, so that a long run of white space is not searched again for each chunk.
    let first = text.iter().skip(1).take(1024).find(|&&byte| !is_space(byte));
    first.is_some_and(|byte| !matches!(byte, b'[' | b']'))
}

/// Whether a text is one array that has items, none of which is an array.
fn is_array_of_other_items(text: &[u8]) -> bool {
    other_items(text).unwrap_or(false)
}

fn other_items(text: &[u8]) -> JiterResult<bool> {
    let mut jiter = Jiter::new(text).with_allow_inf_nan();
    let Some(mut item) = jiter.next_array()? else { return Ok(false) };
    while item != Peek::Array {
        jiter.known_skip(item)?;
        match jiter.array_step()? {
            Some(next) => item = next,
            None => return jiter.finish().map(|()| true),
        }
    }
    Ok(false)
}

fn ends_early(error: &JiterError) -> bool {
    matches!(&error.error_type, JiterErrorType::JsonError(kind) if is_early_end(kind))
}

fn stands_alone(line: &[u8]) -> bool {
    !continues_a_value(line) && value_length(line) == Some(line.len())
}

fn continues_a_value(line: &[u8]) -> bool {
    matches!(line, [b' ' | b'\t' | b',' | b':' | b']' | b'}', ..])
        || value_length(line)
            .is_some_and(|length| matches!(line[length..].trim_ascii_start(), [b',' | b':' | b']', ..]))
}
