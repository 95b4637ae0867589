//! The small exceptions: a bad schema, and the two signals that a validator function can raise.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyList;

/// A schema cannot be compiled, or turned out to be unusable while validating.
#[pyclass(extends = PyException, module = "pydantic_core._pydantic_core", frozen)]
pub struct SchemaError {
    pub message: String,
}

#[cold]
pub fn schema_error(message: impl Into<String>) -> PyErr {
    PyErr::new::<SchemaError, _>(message.into())
}

/// What any exception's `__reduce__` does. A class must have one of its own, or tblib, which Dask installs, rebuilds
/// its instances without their arguments.
pub(super) fn reduce_by_arguments<'py>(error: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    error.py().get_type::<pyo3::exceptions::PyBaseException>().call_method1("__reduce__", (error,))
}

#[pymethods]
impl SchemaError {
    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        reduce_by_arguments(slf)
    }

    #[new]
    fn new(message: String) -> Self {
        Self { message }
    }

    /// Always 0: a schema error is one message, not a list of line errors.
    fn error_count(&self) -> usize {
        0
    }

    /// Always empty: a schema error is one message, not a list of line errors.
    fn errors<'py>(&self, py: Python<'py>) -> Bound<'py, PyList> {
        PyList::empty(py)
    }

    fn __str__(&self) -> &str {
        &self.message
    }

    fn __repr__(&self) -> String {
        format!("SchemaError({:?})", self.message)
    }
}

macro_rules! signal {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[pyclass(extends = PyException, module = "pydantic_core._pydantic_core", frozen)]
        pub struct $name;

        #[pymethods]
        impl $name {
            #[new]
            fn new() -> Self {
                Self
            }

            fn __str__(&self) -> &'static str {
                self.__repr__()
            }

            fn __repr__(&self) -> &'static str {
                concat!(stringify!($name), "()")
            }
        }
    };
}

signal! {
    /// Raise it in a validator function to leave the item or field out of its container.
    PydanticOmit
}

signal! {
    /// Raise it in a validator function to use the field's default instead of the input.
    PydanticUseDefault
}
