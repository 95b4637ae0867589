//! Ties the extension to one interpreter. Its statics hold that interpreter's classes, which are wrong in any other.

use std::sync::OnceLock;

use pyo3::exceptions::PyImportError;
use pyo3::{PyResult, Python, ffi};

/// Fails in every interpreter but the first that asks, which under mod_wsgi is not the main one.
pub fn claim(py: Python<'_>) -> PyResult<()> {
    static OWNER: OnceLock<i64> = OnceLock::new();
    // SAFETY: we are attached, so there is a current interpreter.
    let current = unsafe { ffi::PyInterpreterState_GetID(ffi::PyInterpreterState_Get()) };
    if *OWNER.get_or_init(|| current) == current {
        // The first time that PyO3 attaches anew, as it does to finish an exception, it panics if the interpreter is
        // ending. A `__del__` can call us then.
        // This may fail, since CPython 3.15 runs start-up files before it counts as initialized.
        py.detach(|| Python::try_attach(|_| ()));
        return Ok(());
    }
    Err(PyImportError::new_err(
        "PyO3 modules do not yet support subinterpreters, see https://github.com/PyO3/pyo3/issues/576",
    ))
}
