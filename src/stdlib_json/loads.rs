//! `json.loads`, for well-formed UTF-8 with ordinary numbers.

use jiter::StringCacheMode;
use pyo3::prelude::*;

use super::MAX_DEPTH;
use crate::cpython::collector;
use crate::input::json::{Document, ObjectBuilder};

/// What `json.loads(body)` returns, or `None` if it must be asked. The document `null` also gives `None`.
#[pyfunction]
pub fn try_json_loads<'py>(py: Python<'py>, body: &[u8]) -> Option<Bound<'py, PyAny>> {
    // `json` gives every NaN as one object, which a set can tell, and has its own limit on an int's digits.
    let document = Document::ordinary(simdutf8::basic::from_utf8(body).ok()?, MAX_DEPTH);
    collector::catch_up(py);
    ObjectBuilder::new(py, &document, StringCacheMode::Keys).whole_document().ok()
}
