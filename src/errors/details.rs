//! The dicts of `ValidationError.errors()`, and the address of each error type's documentation.

use pyo3::exceptions::PyDeprecationWarning;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::failure::InputType;
use super::kind::ErrorKind;
use super::line::LineError;
use super::table::ErrorType;
use super::text::ignore_ordinary;
use super::validation_error::ValidationError;
use crate::cpython::strings::new_str;
use crate::lazy;
use crate::once::OnceCell;
use crate::once::intern;

/// Which of the optional keys to include.
#[derive(Clone, Copy)]
pub struct Parts {
    pub url: bool,
    /// pydantic-core gives a custom error a URL in `json()`, though not in `errors()`.
    pub custom_url: bool,
    pub context: bool,
    pub input: bool,
}

pub fn list<'py>(py: Python<'py>, error: &ValidationError, parts: Parts) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for line in error.lines() {
        list.append(details(py, line, error.input_type(), parts)?)?;
    }
    Ok(list)
}

fn details<'py>(
    py: Python<'py>,
    line: &LineError,
    input_type: InputType,
    parts: Parts,
) -> PyResult<Bound<'py, PyDict>> {
    let kind = &line.kind;
    let parts = Parts { context: parts.context && kind.has_context(), ..parts };
    let details = match kind.error_type() {
        Some(error_type) => shared_blank(py, error_type, kind, input_type, parts)?.copy()?,
        None => blank(py, kind, input_type, Parts { url: parts.custom_url, ..parts })?,
    };
    details.set_item(intern!(py, "loc"), line.loc(py)?)?;
    if kind.has_context() {
        details.set_item(intern!(py, "msg"), new_str(py, &kind.message(py, input_type)?)?)?;
    }
    if parts.input {
        details.set_item(intern!(py, "input"), &line.input)?;
    }
    if parts.context {
        details.set_item(intern!(py, "ctx"), kind.context(py)?)?;
    }
    Ok(details)
}

/// A dict with every key in its place, and the values that depend on the error's type alone.
fn blank<'py>(py: Python<'py>, kind: &ErrorKind, input_type: InputType, parts: Parts) -> PyResult<Bound<'py, PyDict>> {
    let details = PyDict::new(py);
    details.set_item(intern!(py, "type"), kind.name())?;
    details.set_item(intern!(py, "loc"), py.None())?;
    details.set_item(intern!(py, "msg"), kind.template(input_type))?;
    if parts.input {
        details.set_item(intern!(py, "input"), py.None())?;
    }
    if parts.context {
        details.set_item(intern!(py, "ctx"), py.None())?;
    }
    if parts.url {
        details.set_item(intern!(py, "url"), [url_prefix(py)?, kind.name()].concat())?;
    }
    Ok(details)
}

/// Copying a dict costs less than filling one, and all errors of a type then share their strings.
fn shared_blank<'py>(
    py: Python<'py>,
    error_type: ErrorType,
    kind: &ErrorKind,
    input_type: InputType,
    parts: Parts,
) -> PyResult<&'py Bound<'py, PyDict>> {
    const CHOICES: usize = 4;
    static BLANKS: [[OnceCell<Py<PyDict>>; 1 << CHOICES]; ErrorType::ALL.len()] =
        [const { [const { OnceCell::new() }; 1 << CHOICES] }; ErrorType::ALL.len()];
    let choices: [bool; CHOICES] = [parts.url, parts.context, parts.input, input_type == InputType::Python];
    let slot = &BLANKS[error_type as usize][choices.iter().fold(0, |index, &chosen| index << 1 | usize::from(chosen))];
    Ok(slot.get_or_try_init(|| blank(py, kind, input_type, parts).map(Bound::unbind))?.bind(py))
}

/// The address of an error type's page, without the type's name.
pub fn url_prefix(py: Python<'_>) -> PyResult<&'static str> {
    static PREFIX: OnceCell<String> = OnceCell::new();
    let prefix = PREFIX.get_or_try_init(|| -> PyResult<_> {
        let version = ignore_ordinary(py, pydantic_version(py))?.filter(|version| version.contains('.'));
        let series = version.map(|version| version.split('.').take(2).collect::<Vec<_>>().join("."));
        Ok(format!("https://errors.pydantic.dev/{}/v/", series.as_deref().unwrap_or("latest")))
    })?;
    Ok(prefix)
}

/// Never imports pydantic: that would load an engine, perhaps before the user has chosen one.
fn pydantic_version(py: Python<'_>) -> PyResult<String> {
    let loaded = lazy::loaded_module(intern!(py, "pydantic"));
    match ignore_ordinary(py, loaded.map(|pydantic| pydantic.getattr("__version__")).transpose())?.flatten() {
        Some(version) => version.extract(),
        None => py.import("tamis._pydantic_version")?.call_method0("find_pydantic")?.getattr("version")?.extract(),
    }
}

/// Whether `str(error)` links to the documentation. The environment is read once, on first use.
pub fn shows_urls(py: Python<'_>) -> PyResult<bool> {
    static SHOWN: OnceCell<bool> = OnceCell::new();
    let shown = SHOWN.get_or_try_init(|| -> PyResult<_> {
        if let Some(omit) = std::env::var_os("PYDANTIC_ERRORS_OMIT_URL") {
            let message = c"PYDANTIC_ERRORS_OMIT_URL is deprecated, use PYDANTIC_ERRORS_INCLUDE_URL instead";
            ignore_ordinary(py, PyErr::warn(py, &py.get_type::<PyDeprecationWarning>(), message, 1))?;
            return Ok(omit.is_empty());
        }
        let include = std::env::var("PYDANTIC_ERRORS_INCLUDE_URL").ok();
        Ok(include.is_none_or(|value| value == "1" || value.eq_ignore_ascii_case("true")))
    })?;
    Ok(*shown)
}
