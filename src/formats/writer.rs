//! Writes the JSON of one record, and notes where each value came from.

use std::ops::Range;

use super::numeral::Numeral;
use super::shape::Kinds;

const DATE_FORMAT: &str = "for a form other than ISO 8601, annotate the field with tamis.dates.DateFormat";
const NUMBER_AS_DATE: &str = "this is no Unix time: if it is a date such as 20240131, annotate the field with \
                              tamis.dates.DateFormat, and if it is a spreadsheet's serial number, export it as a date";

/// Where a key or a value of the JSON was written in the record.
#[derive(Clone, Debug)]
pub struct Origin {
    /// No two values end at the same offset, and a container ends after its parts.
    pub json_end: usize,
    pub span: Range<usize>,
    /// What to add to an error about it.
    pub advice: Option<&'static str>,
    /// True if [`JsonWriter::invalid`] wrote it.
    pub is_altered: bool,
}

#[derive(Default)]
pub struct JsonWriter {
    pub json: Vec<u8>,
    /// Ordered by `json_end`. Empty if the record is JSON itself.
    pub origins: Vec<Origin>,
    advice: Option<&'static str>,
    is_altered: bool,
}

impl JsonWriter {
    pub fn clear(&mut self) {
        self.json.clear();
        self.origins.clear();
    }

    #[inline]
    pub(super) fn raw(&mut self, json: &str) {
        self.json.extend_from_slice(json.as_bytes());
    }

    #[inline]
    pub(super) fn string(&mut self, text: &str) {
        self.json.push(b'"');
        self.string_part(text);
        self.json.push(b'"');
    }

    #[inline]
    pub(super) fn string_part(&mut self, text: &str) {
        let needs_escape = |byte: u8| byte < b' ' || byte == b'"' || byte == b'\\';
        // Without an early exit, the compiler tests many bytes at a time.
        if !text.bytes().fold(false, |found, byte| found | needs_escape(byte)) {
            return self.raw(text);
        }
        for byte in text.bytes() {
            if needs_escape(byte) {
                let digit = |value: u8| b"0123456789abcdef"[usize::from(value)];
                self.json.extend([b'\\', b'u', b'0', b'0', digit(byte >> 4), digit(byte & 15)]);
            } else {
                self.json.push(byte);
            }
        }
    }

    /// Text that a field of these kinds will parse.
    #[inline]
    pub(super) fn text(&mut self, text: &str, kinds: Kinds) {
        let is_iso = match text.as_bytes() {
            [] => true,
            [b'0'..=b'9', _, _, _, b'-', _, _, b'-', _, _, ..] => true,
            [b'0'..=b'9', _, b':', _, _, rest @ ..] => kinds.contains(Kinds::TIME) && !rest.ends_with(b"M"),
            _ => false,
        };
        if !is_iso && kinds.intersects(Kinds::DATE | Kinds::TIME) {
            self.advise(DATE_FORMAT);
        }
        self.string(text);
    }

    /// A number for a date. pydantic takes any as a Unix time, which would put 45292 and 20240131 in 1970.
    pub(super) fn timestamp(&mut self, numeral: &Numeral<'_>, text: &str) {
        // The seconds or milliseconds of any time from 1973 or 2001 to 2286.
        if matches!(numeral.whole.len(), 9 | 10 | 13) {
            numeral.write(&mut self.json);
        } else {
            self.invalid(text, NUMBER_AS_DATE);
        }
    }

    /// A number or a date that pydantic would misread. It is altered so that its field refuses it, which gives an
    /// error with the right `loc`, beside the record's other errors.
    #[cold]
    pub(super) fn invalid(&mut self, text: &str, advice: &'static str) {
        self.string(&format!("{text}?"));
        self.is_altered = true;
        self.advise(advice);
    }

    /// Gives advice in case the value that is being written is refused.
    pub(super) fn advise(&mut self, advice: &'static str) {
        self.advice = Some(advice);
    }

    /// Says where the key or value that was just written came from.
    #[inline]
    pub(super) fn came_from(&mut self, span: Range<usize>) {
        let (advice, is_altered) = (self.advice.take(), std::mem::take(&mut self.is_altered));
        self.origins.push(Origin { json_end: self.json.len(), span, advice, is_altered });
    }
}
