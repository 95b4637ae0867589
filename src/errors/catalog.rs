//! The table of error types as Python sees it.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::custom::PydanticCustomError;
use super::failure::InputType;
use super::kind::ErrorKind;
use super::table::{Entry, ErrorType, OwnErrorType};

/// Every built-in error type, with its message templates and an example of its context.
#[pyfunction]
pub fn list_all_errors(py: Python<'_>) -> PyResult<Vec<Bound<'_, PyDict>>> {
    ErrorType::ALL.iter().filter(|error_type| error_type.exists()).map(|&error_type| describe(py, error_type)).collect()
}

/// A row of the table, as `scripts/error_files.py` gets it.
#[derive(IntoPyObject)]
pub struct Row {
    name: &'static str,
    description: &'static str,
    context: Vec<&'static str>,
    message: &'static str,
    json_message: Option<&'static str>,
    is_own: bool,
}

/// The whole table, with tamis's own types last.
#[pyfunction(name = "_error_table")]
pub fn error_table() -> Vec<Row> {
    let row = |entry: &Entry, is_own| Row {
        name: entry.name,
        description: entry.description,
        context: entry.fields.iter().map(|field| field.name).collect(),
        message: entry.python_message,
        json_message: entry.json_message,
        is_own,
    };
    let shared =
        ErrorType::ALL.iter().filter(|error_type| error_type.exists()).map(|error_type| row(error_type.entry(), false));
    shared.chain(OwnErrorType::ALL.iter().map(|error_type| row(error_type.entry(), true))).collect()
}

/// An error of one of tamis's own types, for the Python half of tamis to report.
#[pyfunction(name = "_own_error")]
pub fn own_error<'py>(name: &str, context: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyAny>> {
    let error_type = OwnErrorType::from_name(name).ok_or_else(|| PyKeyError::new_err(name.to_owned()))?;
    context.py().get_type::<PydanticCustomError>().call1((name, error_type.entry().python_message, context))
}

fn describe(py: Python<'_>, error_type: ErrorType) -> PyResult<Bound<'_, PyDict>> {
    let entry = error_type.entry();
    let context = PyDict::new(py);
    for field in entry.fields {
        context.set_item(field.name, field.holds.example(py))?;
    }
    let context = Some(&context).filter(|context| !context.is_empty());
    let example = ErrorKind::known(entry.name, context)?;
    let info = PyDict::new(py);
    info.set_item("type", entry.name)?;
    info.set_item("message_template_python", entry.python_message)?;
    info.set_item("example_message_python", example.message(py, InputType::Python)?)?;
    if let Some(template) = entry.json_message {
        info.set_item("message_template_json", template)?;
        info.set_item("example_message_json", example.message(py, InputType::Json)?)?;
    }
    info.set_item("example_context", context)?;
    Ok(info)
}
