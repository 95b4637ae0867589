//! Saying what is wrong with a malformed document, in jiter's words, which are pydantic-core's.
//!
//! jiter would build a tree of everything before the fault. So it is given only the text from the fault on, behind a few
//! bytes that open the same containers.

use jiter::{JsonError, JsonErrorType, JsonValue, PartialMode};

use super::skip::Scan;
use super::{Document, Numbers};
use crate::cpython::stack::with_room_for_json;
use crate::quirks::Quirk;

impl Document<'_> {
    /// False if the last few bytes prove that the document is malformed. Most faults are there, since most come from
    /// a text that was cut short, and they are then found before any work is spent on the rest.
    pub(super) fn has_plausible_end(&self) -> bool {
        let opener = self.peek(self.root());
        let text = self.bytes().trim_ascii_end();
        let before_closers = text.iter().rfind(|&&byte| !matches!(byte, b']' | b'}' | ..=b' '));
        let may_end_value = |byte: &u8| matches!(byte, b'"' | b'0'..=b'9' | b'e' | b'l' | b'N' | b'y' | b'[' | b'{');
        !matches!(opener, b'[' | b'{')
            || text.last() == Some(&(opener + 2)) && before_closers.is_some_and(may_end_value)
    }

    /// The document's first error, with its line and column.
    #[cold]
    pub(super) fn describe_syntax_error(&self) -> String {
        let mut scan = Scan::default();
        // Without a fault in the value, the scan stops before whatever follows it.
        drop(self.scan_value(self.root(), &mut scan));
        let error = check_rest(self.bytes(), &scan, self.numbers, PartialMode::Off).err();
        error.unwrap_or_else(|| "malformed document".to_owned())
    }
}

/// The first error in `bytes`, which are not all UTF-8.
#[cold]
pub(super) fn describe_broken_text(bytes: &[u8], numbers: Numbers) -> String {
    let length = simdutf8::compat::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
    let text = simdutf8::basic::from_utf8(&bytes[..length]).unwrap_or_default();
    let (document, mut scan) = (Document { numbers, ..Document::new(text) }, Scan::default());
    drop(document.scan_value(document.root(), &mut scan));
    // Where jiter places a byte that is not UTF-8 depends on the string around that, so it gets all of the string.
    scan.broken_string = None;
    check_rest(bytes, &scan, numbers, PartialMode::Off).err().unwrap_or_default()
}

/// jiter's verdict on `bytes`, which are known to be JSON as far as `scan` came.
pub(super) fn check_rest(bytes: &[u8], scan: &Scan, numbers: Numbers, partial: PartialMode) -> Result<(), String> {
    // jiter gets to a fault near the start sooner than the long rest could be copied.
    if scan.broken_string.is_none() && scan.end < bytes.len() / 64 {
        return check_whole(bytes, numbers, partial);
    }
    let mut short = Vec::new();
    for (level, container) in scan.open.iter().enumerate() {
        short.push(bytes[container.start]);
        if container.closer == b'}' && (level + 1 < scan.open.len() || scan.last_value.is_some()) {
            short.extend(br#""":"#);
        }
    }
    if scan.last_value.is_some() {
        short.extend(br#""""#);
    }
    match &scan.broken_string {
        Some(string) => {
            short.extend(&bytes[scan.end..=string.start]);
            short.extend(&bytes[string.end..]);
        }
        None => short.extend(&bytes[scan.end..]),
    }
    parse(&short, numbers, partial).map_err(|error| {
        // The two texts end alike.
        let index = (error.index + bytes.len()).saturating_sub(short.len());
        describe(JsonError { index, ..error }, bytes)
    })
}

/// jiter's verdict on all of `bytes`.
#[cold]
pub(super) fn check_whole(bytes: &[u8], numbers: Numbers, partial: PartialMode) -> Result<(), String> {
    parse(bytes, numbers, partial).map_err(|error| describe(error, bytes))
}

fn parse(bytes: &[u8], numbers: Numbers, partial: PartialMode) -> Result<(), JsonError> {
    with_room_for_json(bytes, || JsonValue::parse_with_config(bytes, numbers == Numbers::All, partial).map(drop))
}

fn describe(JsonError { error_type, index }: JsonError, bytes: &[u8]) -> String {
    let is_later = error_type == JsonErrorType::InvalidUnicodeCodePoint && Quirk::InvalidUtf8ColumnIsLater.applies();
    let up_to_fault = &bytes[..bytes.len().min(index + 1 + usize::from(is_later))];
    let line = 1 + memchr::memchr_iter(b'\n', up_to_fault).count();
    let column = up_to_fault.len() - memchr::memrchr(b'\n', up_to_fault).map_or(0, |line_break| line_break + 1);
    format!("{error_type} at line {line} column {column}")
}
