//! The text of strings that the scanner has read: whole keys, and values that are still growing.

use std::borrow::Cow;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::scanner::Span;
use crate::cpython::strings::{append, new_str};
use crate::input::json::Document;

/// A loop holds the latest draft while it asks for the next, and may keep the one before to compare with.
const COPIES: usize = 3;

/// What a part of a string's inside stands for. The scanner has found it well-formed.
fn unescape(written: &[u8]) -> PyResult<Cow<'_, str>> {
    let malformed = || PyValueError::new_err("the scanner passed a malformed string");
    let written = simdutf8::basic::from_utf8(written).map_err(|_| malformed())?;
    if !written.contains('\\') {
        return Ok(written.into());
    }
    let quoted = ["\"", written, "\""].concat();
    Ok(Document::new(&quoted).string(0).map_err(|_| malformed())?.into_owned().into())
}

/// The text of a whole string, whose span includes its quotes.
pub fn unquote<'t>(text: &'t [u8], span: &Span) -> PyResult<Cow<'t, str>> {
    unescape(&text[span.start + 1..span.end - 1])
}

/// A plain `str` that has not ended.
///
/// Copying it for each draft would take quadratic time. So the last few copies are kept, and the oldest is extended.
/// CPython does that in place if no draft holds it any longer.
pub struct GrowingString {
    /// How far the document has been unescaped into `decoded`.
    read: usize,
    decoded: String,
    /// Oldest first, each with the length of `decoded` that it holds.
    copies: [Option<(Py<PyString>, usize)>; COPIES],
}

impl GrowingString {
    /// `start` is the offset of the opening quote.
    pub fn new(start: usize) -> Self {
        Self { read: start + 1, decoded: String::new(), copies: Default::default() }
    }

    /// Takes in the document up to `end`, and says whether that added anything.
    pub fn extend(&mut self, text: &[u8], end: usize) -> PyResult<bool> {
        let has_grown = end > self.read;
        if has_grown {
            self.decoded.push_str(&unescape(&text[self.read..end])?);
            self.read = end;
        }
        Ok(has_grown)
    }

    pub fn value<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let string = match self.copies[0].take() {
            Some((oldest, length)) => append(oldest.into_bound(py), &new_str(py, &self.decoded[length..])?)?,
            None => new_str(py, &self.decoded)?,
        };
        self.copies.rotate_left(1);
        self.copies[COPIES - 1] = Some((string.clone().unbind(), self.decoded.len()));
        Ok(string.into_any())
    }
}
