//! Copying and pickling the iterators that validate or dump each item when it is asked for.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList};

use crate::lazy;
use crate::once::intern;

/// An iterator over the rest of `source` that leaves `source` as it is. `owner` is the iterator that is being copied.
/// Only a source that knows its length is copied, since any other may be endless.
pub fn rest_of<'py>(source: Option<&Py<PyIterator>>, owner: &Bound<'py, PyAny>) -> PyResult<Py<PyIterator>> {
    let py = owner.py();
    let is_finite = |source: &&Bound<'py, PyIterator>| {
        source.get_type().name().is_ok_and(|name| name == "ValidatorIterator" || name == "SerializationIterator")
            || source.call_method0(intern!(py, "__length_hint__")).is_ok()
    };
    let Some(source) = source.map(|source| source.bind(py)).filter(is_finite) else {
        return Err(PyTypeError::new_err(format!(
            "cannot pickle '{}' object",
            owner.get_type().fully_qualified_name()?
        )));
    };
    if crate::cpython::stack::StackLimit::current().is_reached() {
        return Err(pyo3::exceptions::PyRecursionError::new_err("iterators are nested too deeply"));
    }
    Ok(lazy::import(py, "copy", "copy")?.call1((source,))?.try_iter()?.unbind())
}

/// The answer to `__reduce__`: a plain iterator over the items that `next` gives. Either engine can load its pickle.
pub fn reduce<'py>(
    py: Python<'py>,
    mut next: impl FnMut() -> PyResult<Option<Bound<'py, PyAny>>>,
) -> PyResult<Bound<'py, PyAny>> {
    let items = PyList::empty(py);
    while let Some(item) = next()? {
        py.check_signals()?;
        items.append(item)?;
    }
    Ok((lazy::import(py, "builtins", "iter")?, (items,)).into_pyobject(py)?.into_any())
}
