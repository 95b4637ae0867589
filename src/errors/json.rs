//! The text of `ValidationError.json()`.

use pyo3::prelude::*;
use pyo3::types::PyString;

use super::details::{self, Parts};
use super::validation_error::ValidationError;

pub fn render<'py>(
    py: Python<'py>,
    error: &ValidationError,
    parts: Parts,
    indent: Option<usize>,
) -> PyResult<Bound<'py, PyString>> {
    crate::serialize::error_details_json(&details::list(py, error, parts)?, indent)
}
