//! Typed access to the keys of one schema or config dict.

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::cpython::dicts::{self, KeyFilter};

/// A schema or config dict. An absent config reads as an empty one.
#[derive(Clone)]
pub struct Keys<'py> {
    py: Python<'py>,
    dict: Option<Bound<'py, PyDict>>,
    /// Most keys that are asked for are absent, and this says so at once.
    filter: KeyFilter,
}

/// An interned key of a [`Keys`].
macro_rules! key {
    ($keys:expr, $name:literal) => {
        $crate::once::intern!($keys.py(), $name)
    };
}
pub(super) use key;

/// `get!(keys, "name")` reads an optional key; `get!(keys, "name", config, "setting")` falls back on the config.
macro_rules! get {
    ($keys:expr, $name:literal) => {
        $keys.get($crate::once::intern!($keys.py(), $name))?
    };
    ($keys:expr, $name:literal, $config:expr, $setting:literal) => {
        match $keys.get($crate::once::intern!($keys.py(), $name))? {
            None => $config.get($crate::once::intern!($keys.py(), $setting))?,
            found => found,
        }
    };
}
pub(super) use get;

/// Reads a required key.
macro_rules! need {
    ($keys:expr, $name:literal) => {
        $keys.need($crate::once::intern!($keys.py(), $name))?
    };
}
pub(super) use need;

impl<'py> Keys<'py> {
    pub fn new(py: Python<'py>, dict: Option<Bound<'py, PyDict>>) -> Self {
        Self { py, filter: dict.as_ref().map_or(KeyFilter::EMPTY, KeyFilter::of), dict }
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

    #[inline(always)]
    pub fn raw(&self, key: &Bound<'py, PyString>) -> PyResult<Option<Bound<'py, PyAny>>> {
        if self.filter.may_have(key) { self.look_up(key) } else { Ok(None) }
    }

    fn look_up(&self, key: &Bound<'py, PyString>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.dict.as_ref().map_or(Ok(None), |dict| dicts::get(dict, key))
    }

    #[inline(always)]
    pub fn get<T: FromPyObjectOwned<'py>>(&self, key: &Bound<'py, PyString>) -> PyResult<Option<T>> {
        if self.filter.may_have(key) { self.extract(key) } else { Ok(None) }
    }

    #[inline(never)]
    fn extract<T: FromPyObjectOwned<'py>>(&self, key: &Bound<'py, PyString>) -> PyResult<Option<T>> {
        self.look_up(key)?.map(|value| value.extract::<T>().map_err(Into::into)).transpose()
    }

    pub fn need<T: FromPyObjectOwned<'py>>(&self, key: &Bound<'py, PyString>) -> PyResult<T> {
        self.extract(key)?.ok_or_else(|| PyKeyError::new_err(key.to_string()))
    }
}
