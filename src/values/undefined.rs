//! `PydanticUndefined`: the marker for a value that was not given.

use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;

use crate::once::OnceCell;

const NAME: &str = "PydanticUndefined";

static INSTANCE: OnceCell<Py<PyAny>> = OnceCell::new();

/// The type of `PydanticUndefined`, which is its only instance.
#[pyclass(module = "pydantic_core._pydantic_core", frozen)]
pub struct PydanticUndefinedType;

#[inline]
pub fn undefined(py: Python<'_>) -> &Bound<'_, PyAny> {
    INSTANCE.get().expect("made when the module is imported").bind(py)
}

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add_class::<PydanticUndefinedType>()?;
    module.add(NAME, INSTANCE.get_or_try_init(|| Py::new(py, PydanticUndefinedType).map(Py::into_any))?)
}

#[pymethods]
impl PydanticUndefinedType {
    #[new]
    fn refuse() -> PyResult<Self> {
        Err(PyNotImplementedError::new_err("Creating instances of \"UndefinedType\" is not supported"))
    }

    /// The one instance.
    #[staticmethod]
    #[pyo3(name = "new")]
    fn instance(py: Python<'_>) -> &Bound<'_, PyAny> {
        undefined(py)
    }

    fn __repr__(&self) -> &'static str {
        NAME
    }

    fn __copy__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(slf: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        slf
    }

    fn __reduce__(&self) -> &'static str {
        NAME
    }
}
