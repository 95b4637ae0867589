//! From the bytes that a caller gives to the text of a document: encodings, cut-off documents, syntax errors.

use std::borrow::Cow;

use encoding_rs::DecoderResult;
use jiter::{JsonError, JsonErrorType, JsonValue, PartialMode, PythonParse, StringCacheMode};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyString};

use super::byte_order_mark::{self, Encoding};
use super::partial::complete;
use crate::cpython::containers::instance;
use crate::cpython::stack::{parse_json, with_room_for_json};
use crate::departures::Departure;
use crate::quirks::Quirk;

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

/// The text to validate, or what is wrong with it. `known_text` is `bytes` as text, if that is known.
#[inline]
pub fn prepare<'a>(bytes: &'a [u8], known_text: Option<&'a str>, partial: PartialMode) -> Result<Cow<'a, str>, String> {
    match without_mark(bytes, partial) {
        unmarked if partial.is_active() => complete(&unmarked, partial).map(Cow::Owned),
        Cow::Borrowed(unmarked) => known_text
            .filter(|text| text.len() == unmarked.len())
            .or_else(|| simdutf8::basic::from_utf8(unmarked).ok())
            .map(Cow::Borrowed)
            .ok_or_else(|| describe_syntax_error(unmarked)),
        Cow::Owned(decoded) => {
            String::from_utf8(decoded).map(Cow::Owned).map_err(|error| describe_syntax_error(error.as_bytes()))
        }
    }
}

/// The first error of a malformed document, with its line and column.
#[cold]
pub fn describe_syntax_error(bytes: &[u8]) -> String {
    with_room_for_json(bytes, || match JsonValue::parse(bytes, true) {
        Err(error) => describe_error(error, bytes),
        Ok(_) => "malformed document".to_owned(),
    })
}

#[cold]
pub fn describe_error(mut error: JsonError, bytes: &[u8]) -> String {
    if error.error_type == JsonErrorType::InvalidUnicodeCodePoint && Quirk::InvalidUtf8ColumnIsLater.applies() {
        error.index += 1;
    }
    error.description(bytes)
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
    let wrong_type = || PyTypeError::new_err("Expected bytes, bytearray or str");
    let bytes: Cow<'_, [u8]> = if let Some(bytes) = instance::<PyBytes>(data) {
        bytes.as_bytes().into()
    } else if let Some(text) = instance::<PyString>(data) {
        text.to_str().map_err(|_| wrong_type())?.as_bytes().into()
    } else {
        instance::<PyByteArray>(data).ok_or_else(wrong_type)?.to_vec().into()
    };
    let bytes = without_mark(&bytes, allow_partial);
    let parser =
        PythonParse { allow_inf_nan, cache_mode: cache_strings, partial_mode: allow_partial, ..Default::default() };
    parse_json(data.py(), parser, &bytes).map_err(|error| PyValueError::new_err(describe_error(error, &bytes)))
}
