//! One error in a `ValidationError`: its kind, where it is and the input that caused it.

use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};
use smallvec::SmallVec;

use super::kind::ErrorKind;
use super::text::{ignore_ordinary, printable_repr};

pub enum LocItem {
    Key(Py<PyString>),
    Index(i64),
}

impl From<usize> for LocItem {
    #[inline]
    fn from(index: usize) -> Self {
        Self::Index(index as i64)
    }
}

impl From<i64> for LocItem {
    #[inline]
    fn from(index: i64) -> Self {
        Self::Index(index)
    }
}

impl From<&Bound<'_, PyString>> for LocItem {
    #[inline]
    fn from(key: &Bound<'_, PyString>) -> Self {
        Self::Key(key.clone().unbind())
    }
}

impl From<Bound<'_, PyString>> for LocItem {
    #[inline]
    fn from(key: Bound<'_, PyString>) -> Self {
        Self::Key(key.unbind())
    }
}

impl From<Py<PyString>> for LocItem {
    #[inline]
    fn from(key: Py<PyString>) -> Self {
        Self::Key(key)
    }
}

impl LocItem {
    /// Any dict key: strings and 64-bit integers stand for themselves, the rest for their `repr`.
    pub fn from_key(key: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if let Ok(text) = key.cast::<PyString>() {
            text.into()
        } else if let Some(index) = ignore_ordinary(key.py(), key.extract())? {
            Self::Index(index)
        } else {
            PyString::new(key.py(), &printable_repr(key)?).into()
        })
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        match self {
            Self::Key(key) => Self::Key(key.clone_ref(py)),
            Self::Index(index) => Self::Index(*index),
        }
    }

    /// A plain `int`, or a plain `str` without lone surrogates.
    pub fn to_object<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        match self {
            Self::Index(index) => PyInt::new(py, *index).into_any(),
            Self::Key(key) => {
                let key = key.bind(py);
                if key.is_exact_instance_of::<PyString>() && key.to_str().is_ok() {
                    key.clone().into_any()
                } else {
                    PyString::new(py, &key.to_string_lossy()).into_any()
                }
            }
        }
    }
}

/// Where in a JSON document an error's input is, so that it is parsed only if the error is reported.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The byte offset of a value in the document.
    pub offset: usize,
    /// How many of the innermost location items lie below that value; 0 means the value itself.
    pub depth: u32,
    /// A bit for each of the innermost location items that names a union's member, and so no part of the document.
    pub labels: u32,
}

impl Origin {
    pub const NONE: Self = Self::at(usize::MAX);

    pub const fn at(offset: usize) -> Self {
        Self { offset, depth: 0, labels: 0 }
    }

    /// The same error, as one about an object that is in no document.
    pub fn detached(self) -> Self {
        Self { labels: self.labels, ..Self::NONE }
    }

    pub fn is_label(self, index: usize) -> bool {
        index < u32::BITS as usize && self.labels >> index & 1 == 1
    }

    #[inline]
    pub fn is_none(self) -> bool {
        self.offset == usize::MAX
    }
}

pub struct LineError {
    pub kind: ErrorKind,
    /// Innermost first, because items are pushed while unwinding.
    pub location: SmallVec<[LocItem; 2]>,
    /// `None` until the JSON reader fills it in from `origin`, which it does before a `ValidationError` is made.
    pub input: Option<Py<PyAny>>,
    pub origin: Origin,
}

impl LineError {
    /// An error about a Python object, with no location yet.
    pub fn new(kind: impl Into<ErrorKind>, input: &Bound<'_, PyAny>) -> Self {
        Self { kind: kind.into(), location: SmallVec::new(), input: Some(input.clone().unbind()), origin: Origin::NONE }
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        Self {
            kind: self.kind.clone_ref(py),
            location: self.location.iter().map(|item| item.clone_ref(py)).collect(),
            input: self.input.as_ref().map(|input| input.clone_ref(py)),
            origin: self.origin,
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.kind.traverse(visit)?;
        for item in &self.location {
            if let LocItem::Key(key) = item {
                visit.call(key)?;
            }
        }
        visit.call(&self.input)
    }

    pub fn input_object<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        self.input.as_ref().map_or_else(|| py.None(), |input| input.clone_ref(py)).into_bound(py)
    }

    /// The `loc` tuple, outermost first.
    pub fn loc<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.location.iter().rev().map(|item| item.to_object(py)))
    }

    /// Appends the location as `a.0.b`, with backticks around a key that has a dot of its own.
    pub fn write_location(&self, py: Python<'_>, out: &mut String) {
        for (position, item) in self.location.iter().rev().enumerate() {
            if position > 0 {
                out.push('.');
            }
            match item {
                LocItem::Index(index) => out.push_str(itoa::Buffer::new().format(*index)),
                LocItem::Key(key) => {
                    let key = key.bind(py).to_string_lossy();
                    let quote = if key.contains('.') { "`" } else { "" };
                    out.extend([quote, &key, quote]);
                }
            }
        }
    }
}

// Errors are made by the million, and a result carries one on every call.
const _: () = assert!(size_of::<LineError>() <= 80 && size_of::<ErrorKind>() <= 16);
const _: () = assert!(size_of::<super::ValError>() == size_of::<usize>());
