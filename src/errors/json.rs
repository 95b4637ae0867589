//! The text of `ValidationError.json()`.

use pyo3::prelude::*;
use pyo3::types::PyString;

use super::details::{self, Parts};
use super::validation_error::ValidationError;

pub fn render<'py>(
    py: Python<'py>,
    error: &ValidationError,
    parts: Parts,
    _indent: Option<usize>,
) -> PyResult<Bound<'py, PyString>> {
    Ok(py.import("json")?.call_method1("dumps", (details::list(py, error, parts)?,))?.cast_into()?)
}
