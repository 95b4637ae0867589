//! From the bytes that a caller gives to a document, whatever their encoding and even if they are cut short.

use std::borrow::Cow;

use encoding_rs::DecoderResult;
use jiter::{PartialMode, StringCacheMode};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyString};

use super::byte_order_mark::{self, Encoding};
use super::partial::complete;
use super::syntax_error::describe_broken_text;
use super::{Document, Numbers, ObjectBuilder};
use crate::cpython::collector;
use crate::cpython::containers::instance;
use crate::cpython::strings;
use crate::departures::Departure;
use crate::errors::{Failure, ValError, ValResult};

/// In a shorter document, reading up to a fault costs less than raising the error does.
const WORTH_CHECKING_THE_END: usize = 256;

/// Takes off a byte-order mark, and turns UTF-16 that has one into UTF-8.
#[inline]
fn without_mark(bytes: &[u8], partial: PartialMode) -> Cow<'_, [u8]> {
    let mark = bytes.first().filter(|first| !first.is_ascii()).and_then(|_| byte_order_mark::find(bytes));
    match mark.filter(|_| Departure::ByteOrderMark.applies()) {
        None | Some((Encoding::Utf32 { .. }, _)) => bytes.into(),
        Some((Encoding::Utf8, length)) => bytes[length..].into(),
        Some((Encoding::Utf16 { big_endian }, length)) => {
            decode_utf16(&bytes[length..], big_endian, partial).map_or(bytes.into(), Cow::Owned)
        }
    }
}

/// A partial document may end within a character, which is then left out.
#[cold]
fn decode_utf16(bytes: &[u8], big_endian: bool, partial: PartialMode) -> Option<Vec<u8>> {
    let mut decoder = byte_order_mark::utf16_decoder(big_endian);
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len())?);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, !partial.is_active());
    (result == DecoderResult::InputEmpty).then(|| text.into_bytes())
}

/// A document as a caller gives it.
pub struct Source<'a> {
    pub bytes: &'a [u8],
    /// The same bytes, if they are known to be UTF-8.
    pub text: Option<&'a str>,
    pub numbers: Numbers,
    pub partial: PartialMode,
}

impl Source<'_> {
    /// Has `work` read the document. If that is malformed, `malformed` makes the error from a description of the fault.
    #[inline(always)]
    pub fn read<T>(
        self,
        work: impl FnOnce(&Document<'_>) -> ValResult<T>,
        malformed: impl Fn(String) -> ValError,
    ) -> ValResult<T> {
        let Self { numbers, partial, .. } = self;
        let bytes = without_mark(self.bytes, partial);
        let text = self.text.filter(|text| text.len() == bytes.len());
        let mut completed;
        let document = if partial.is_active() {
            completed = complete(&bytes, text, numbers, partial).map_err(&malformed)?;
            completed.document(numbers)
        } else {
            let Some(text) = text.or_else(|| simdutf8::basic::from_utf8(&bytes).ok()) else {
                return Err(malformed(describe_broken_text(&bytes, numbers)));
            };
            Document { numbers, ..Document::new(text) }
        };
        if bytes.len() >= WORTH_CHECKING_THE_END && !document.has_plausible_end() {
            return Err(malformed(document.describe_syntax_error()));
        }
        work(&document).map_err(|error| match error.failure() {
            Failure::MalformedJson => malformed(document.describe_syntax_error()),
            _ => error,
        })
    }
}

/// Parses JSON into plain Python objects.
#[pyfunction]
#[pyo3(signature = (data, *, allow_inf_nan=true, cache_strings=StringCacheMode::All, allow_partial=PartialMode::Off))]
pub fn from_json<'py>(
    data: &Bound<'py, PyAny>,
    allow_inf_nan: bool,
    cache_strings: StringCacheMode,
    allow_partial: PartialMode,
) -> PyResult<Bound<'py, PyAny>> {
    let py = data.py();
    let wrong_type = || PyTypeError::new_err("Expected bytes, bytearray or str");
    let text = instance::<PyString>(data).map(strings::text).transpose().map_err(|_| wrong_type())?;
    let bytes: Cow<'_, [u8]> = match (text, instance::<PyBytes>(data)) {
        (Some(text), _) => text.as_bytes().into(),
        (_, Some(bytes)) => bytes.as_bytes().into(),
        _ => instance::<PyByteArray>(data).ok_or_else(wrong_type)?.to_vec().into(),
    };
    collector::catch_up(py);
    let numbers = if allow_inf_nan { Numbers::All } else { Numbers::Numerals };
    let result = Source { bytes: &bytes, text, numbers, partial: allow_partial }.read(
        |document| ObjectBuilder::new(py, document, cache_strings).whole_document(),
        |reason| PyValueError::new_err(reason).into(),
    );
    result.map_err(|error| match error.into_failure() {
        Failure::Python(error) => error,
        _ => PyValueError::new_err("Invalid JSON"),
    })
}
