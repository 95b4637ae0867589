//! The three inputs (Python objects, a JSON document, a mapping of strings) and how each type is coerced from them.

pub mod boolean;
pub mod decimal;
pub mod digits;
pub mod float;
pub mod int;
pub mod json;
pub mod py_datetime;
pub mod replay;
pub mod temporal;
pub mod text;

use std::borrow::Cow;

use pyo3::prelude::*;

use crate::errors::{ErrorKind, ErrorType};

/// One value to validate. It fits in two registers, and testing its kind is a branch that never changes within
/// a call, so validators are compiled once rather than once per kind.
#[derive(Clone, Copy)]
pub enum Input<'i, 'py> {
    Python(&'i Bound<'py, PyAny>),
    /// A `str` or a `dict` given to `validate_strings`.
    Strings(&'i Bound<'py, PyAny>),
    /// The offset at which a value starts in the call's [`json::Document`].
    Json(usize),
    /// The offset at which an object's key starts.
    Key(usize),
}

/// An [`Input`] that owns its object.
#[derive(Clone)]
pub enum Item<'py> {
    Python(Bound<'py, PyAny>),
    Strings(Bound<'py, PyAny>),
    Json(usize),
    Key(usize),
}

impl<'i, 'py> Input<'i, 'py> {
    #[inline(always)]
    pub fn python(self) -> Option<&'i Bound<'py, PyAny>> {
        match self {
            Self::Python(object) => Some(object),
            _ => None,
        }
    }
}

impl<'py> Item<'py> {
    #[inline(always)]
    pub fn input(&self) -> Input<'_, 'py> {
        match self {
            Self::Python(object) => Input::Python(object),
            Self::Strings(object) => Input::Strings(object),
            Self::Json(at) => Input::Json(*at),
            Self::Key(at) => Input::Key(*at),
        }
    }
}

/// How closely an input matched; a smart union prefers the closest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exactness {
    Lax,
    Strict,
    Exact,
}

/// Where a piece of text comes from.
#[derive(Clone, Copy, PartialEq)]
#[repr(usize)]
pub enum TextKind {
    Json,
    Key,
    Strings,
}

impl TextKind {
    /// The exactness of reading the text as a type that JSON has a form of its own for, if that is allowed.
    /// Keys and string mappings have only text, so they may always.
    fn for_json_type(self, strict: bool) -> Option<Exactness> {
        if self == Self::Json { (!strict).then_some(Exactness::Lax) } else { Some(self.for_text_type()) }
    }

    /// The exactness of reading the text as a type that JSON can only write as a string.
    pub fn for_text_type(self) -> Exactness {
        if self == Self::Key { Exactness::Lax } else { Exactness::Strict }
    }
}

/// An input as the coercions see it. Each part is a whole word: a value with padding is moved in pieces that overlap, and
/// the processor stalls on those.
pub enum Value<'a, 'py> {
    Object(&'a Bound<'py, PyAny>),
    Null,
    False,
    True,
    Int(i64),
    /// A JSON integer beyond 64 bits, as written.
    BigInt(&'a str),
    /// A JSON number with a fraction or an exponent: the nearest float, and the number as written.
    Float(f64, &'a str),
    Text(Cow<'a, str>, TextKind),
    Container,
}

/// Why a coercion gave no value.
pub enum CoercionError {
    Invalid(ErrorKind),
    Python(PyErr),
}

pub type Coerced<T> = Result<(T, Exactness), CoercionError>;

impl From<ErrorType> for CoercionError {
    fn from(error_type: ErrorType) -> Self {
        Self::Invalid(error_type.into())
    }
}

impl From<ErrorKind> for CoercionError {
    fn from(kind: ErrorKind) -> Self {
        Self::Invalid(kind)
    }
}

impl From<PyErr> for CoercionError {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl CoercionError {
    /// Strict mode's error for an object that is not of the class.
    pub fn not_instance(py: Python<'_>, class_name: &str) -> Self {
        ErrorKind::new(py, ErrorType::IsInstanceOf, (class_name,)).into()
    }
}

/// What a lax conversion gave, or `None` if it raised an ordinary exception.
pub fn attempt<'py, T: FromPyObjectOwned<'py>>(object: &Bound<'py, PyAny>) -> PyResult<Option<T>> {
    crate::errors::ignore_ordinary(object.py(), object.extract::<T>().map_err(Into::into))
}
