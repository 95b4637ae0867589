//! Typed access to the keys of one schema or config dict.

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

/// A schema or config dict. An absent config reads as an empty one.
#[derive(Clone)]
pub struct Keys<'py> {
    py: Python<'py>,
    dict: Option<Bound<'py, PyDict>>,
}

/// An interned key of a [`Keys`].
macro_rules! key {
    ($keys:expr, $name:literal) => {
        pyo3::intern!($keys.py(), $name)
    };
}
pub(super) use key;

/// `get!(keys, "name")` reads an optional key; `get!(keys, "name", config, "setting")` falls back on the config.
macro_rules! get {
    ($keys:expr, $name:literal) => {
        $keys.get(pyo3::intern!($keys.py(), $name))?
    };
    ($keys:expr, $name:literal, $config:expr, $setting:literal) => {
        match $keys.get(pyo3::intern!($keys.py(), $name))? {
            None => $config.get(pyo3::intern!($keys.py(), $setting))?,
            found => found,
        }
    };
}
pub(super) use get;

/// Reads a required key.
macro_rules! need {
    ($keys:expr, $name:literal) => {
        $keys.need(pyo3::intern!($keys.py(), $name))?
    };
}
pub(super) use need;

impl<'py> Keys<'py> {
    pub fn new(py: Python<'py>, dict: Option<Bound<'py, PyDict>>) -> Self {
        Self { py, dict }
    }

    pub fn of(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(Self::new(object.py(), Some(object.cast::<PyDict>()?.clone())))
    }

    pub fn py(&self) -> Python<'py> {
        self.py
    }

    pub fn dict(&self) -> Option<&Bound<'py, PyDict>> {
        self.dict.as_ref()
    }

    pub fn raw(&self, key: &Bound<'py, PyString>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.dict.as_ref().map_or(Ok(None), |dict| dict.get_item(key))
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, key: &Bound<'py, PyString>) -> PyResult<Option<T>> {
        self.raw(key)?.map(|value| value.extract::<T>().map_err(Into::into)).transpose()
    }

    pub fn need<T: FromPyObjectOwned<'py>>(&self, key: &Bound<'py, PyString>) -> PyResult<T> {
        self.get(key)?.ok_or_else(|| PyKeyError::new_err(key.to_string()))
    }
}
