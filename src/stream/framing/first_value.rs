//! Tells the format from a file's first value, as soon as that leaves no doubt, so that a pipe's records need not wait.
//!
//! Each verdict follows from the bytes up to some point, and so does not depend on how they arrive.

use super::framer::Format;
use super::scan::{ValueScanner, is_space};
use super::syntax::{first_value_error, is_early_end};
use super::window::RECORD_SEPARATOR;

/// The end of one value, in a text that grows.
#[derive(Default)]
pub struct ValueEnd {
    scanner: ValueScanner,
    scanned: usize,
    found: bool,
}

impl ValueEnd {
    pub fn find(&mut self, text: &[u8]) -> Option<usize> {
        if !self.found {
            let end = self.scanner.scan(&text[self.scanned..]);
            self.found = end.is_some();
            self.scanned = end.map_or(text.len(), |length| self.scanned + length);
        }
        self.found.then_some(self.scanned)
    }
}

#[derive(Default)]
pub struct FirstValue {
    end: ValueEnd,
    /// How far the text after a value of one line is known to be blank.
    blank_to: usize,
    /// The value settled nothing, and the lines have to be weighed.
    gave_up: bool,
    /// In an array, the first thing after the first line: where it starts, or how far it was looked for.
    item_start: usize,
    item_end: ValueEnd,
    item_was_judged: bool,
}

impl FirstValue {
    /// Call it with each longer beginning of the file, and at each line end. The last line starts at `line_start`.
    pub fn verdict(&mut self, text: &[u8], line_start: usize) -> Option<Format> {
        let opens_array = text[0] == b'[';
        if self.gave_up || !(opens_array || text[0] == b'{') {
            return None;
        }
        if opens_array && line_start > 0 && self.has_later_item(text, line_start) == Some(true) {
            return Some(Format::Array);
        }
        let end = self.end.find(text)?;
        let is_well_formed = || first_value_error(&text[..end]).is_none();
        if line_start > 0 {
            self.gave_up = true;
            return is_well_formed().then_some(if opens_array { Format::Array } else { Format::Documents });
        }
        let is_blank = |byte: u8| matches!(byte, b' ' | b'\t') || (opens_array && byte == 0);
        self.blank_to = self.blank_to.max(end);
        self.blank_to += text[self.blank_to..].iter().take_while(|&&byte| is_blank(byte)).count();
        let next = *text.get(self.blank_to)?;
        self.gave_up = true;
        match next {
            b'[' if opens_array && is_well_formed() => Some(Format::Array),
            b'{' | 0 | RECORD_SEPARATOR if !opens_array => Some(Format::Lines),
            _ => None,
        }
    }

    /// Whether the second line starts an item of the array, by its indentation or a comma. `None` until that is known.
    fn has_later_item(&mut self, text: &[u8], line_start: usize) -> Option<bool> {
        if self.item_was_judged {
            return Some(false);
        }
        if self.item_start == 0 {
            self.item_start = line_start;
        }
        self.item_start += text[self.item_start..].iter().take_while(|&&byte| is_space(byte) || byte == b',').count();
        let end = self.item_start + self.item_end.find(&text[self.item_start..])?;
        let is_set_off = text[self.item_start - 1] != b'\n' || *text.get(end)? == b',';
        self.item_was_judged = true;
        Some(is_set_off && first_value_error(&text[..end]).is_some_and(|error| is_early_end(&error.error_type)))
    }
}
