//! The objects that lax mode reads as a string although they are none. `str` and the URL types share this.

use std::borrow::Cow;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::cpython::containers::instance;
use crate::lazy;
use crate::once::intern;

pub struct NotUtf8;

/// The text of `bytes` or of a `bytearray`, and `None` for any other object.
pub fn bytes_text<'a>(object: &'a Bound<'_, PyAny>) -> Option<Result<Cow<'a, str>, NotUtf8>> {
    let text = match instance::<PyBytes>(object) {
        Some(bytes) => str::from_utf8(bytes.as_bytes()).ok().map(Cow::Borrowed),
        None => String::from_utf8(instance::<PyByteArray>(object)?.to_vec()).ok().map(Cow::Owned),
    };
    Some(text.ok_or(NotUtf8))
}

/// The value of an enum member, and `None` for any other object.
pub fn enum_value<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = object.py();
    let is_member = object.get_type().is_subclass(lazy::enum_base(py)?)?;
    is_member.then(|| object.getattr(intern!(py, "value"))).transpose()
}
