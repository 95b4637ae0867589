//! Why a value could not be dumped, and the exception or warning that this becomes.

use pyo3::exceptions::{PyMemoryError, PyRecursionError, PyValueError};
use pyo3::prelude::*;

use crate::cpython::buffer::OutOfMemory;
use crate::cpython::stack::{StackLimit, TOO_DEEP};
pub use crate::errors::PydanticSerializationUnexpectedValue as Unexpected;
use crate::errors::{PydanticSerializationError, is_fatal};
use crate::quirks::Quirk;

pub type Outcome<T> = Result<T, SerError>;

/// One pointer wide, so that an outcome travels in registers.
pub struct SerError(Box<Details>);

struct Details {
    cause: Cause,
    /// Whether a union must give up instead of trying its next member.
    is_final: bool,
}

enum Cause {
    /// An exception, which `to_json` quotes in one of its own.
    Raised(PyErr),
    /// An exception that `to_json` lets through as it is.
    Bare(PyErr),
    /// A complaint of the JSON writer.
    Writing(String),
    Unexpected(Unexpected),
    /// Every member of a nested union failed. The text is put together only if somebody reads it.
    Several(Vec<SerError>),
}

impl Unexpected {
    pub(super) fn saying(message: impl Into<String>) -> Self {
        Self::new(Some(message.into()), None, None, None)
    }
}

impl SerError {
    #[cold]
    fn new(cause: Cause) -> Self {
        Self(Box::new(Details { cause, is_final: false }))
    }

    pub fn bare(error: PyErr) -> Self {
        Self::new(Cause::Bare(error))
    }

    pub fn writing(message: impl Into<String>) -> Self {
        Self::new(Cause::Writing(message.into()))
    }

    pub fn several(errors: Vec<SerError>) -> Self {
        Self::new(Cause::Several(errors))
    }

    pub fn too_deep() -> Self {
        PyValueError::new_err(match Quirk::DepthIsReportedAsLoop.applies() {
            true => "Circular reference detected (depth exceeded)",
            false => "Maximum serialization depth exceeded",
        })
        .into()
    }

    /// The exception is the one for Python's own limit, so a hook that recurses fails alike whichever comes first.
    #[cold]
    pub fn out_of_stack() -> Self {
        Self::from(PyRecursionError::new_err("the thread's stack is too small for this value")).finally()
    }

    pub fn circular() -> Self {
        PyValueError::new_err("Circular reference detected (id repeated)").into()
    }

    pub fn finally(mut self) -> Self {
        self.0.is_final = true;
        self
    }

    /// Whether this is an interrupt or a lack of memory, which nothing may swallow or reword.
    pub fn is_fatal(&self, py: Python<'_>) -> bool {
        matches!(&self.0.cause, Cause::Raised(error) | Cause::Bare(error) if is_fatal(py, error))
    }

    pub fn is_exception<T: pyo3::PyTypeInfo>(&self, py: Python<'_>) -> bool {
        matches!(&self.0.cause, Cause::Raised(error) if error.is_instance_of::<T>(py))
    }

    /// Whether a node found its value to be of the wrong type.
    pub fn is_mismatch(&self) -> bool {
        matches!(&self.0.cause, Cause::Unexpected(unexpected) if unexpected.message.is_none())
    }

    pub fn is_final(&self, py: Python<'_>) -> bool {
        self.0.is_final || self.is_fatal(py)
    }

    /// The exception that `to_python` raises.
    #[cold]
    pub fn into_error(self, py: Python<'_>) -> PyErr {
        match self.0.cause {
            Cause::Raised(error) | Cause::Bare(error) => error,
            Cause::Writing(message) => PydanticSerializationError::new_err(message),
            Cause::Unexpected(_) | Cause::Several(_) => self.into_warning(py).into_py_err(py),
        }
    }

    /// The exception that `to_json` raises.
    #[cold]
    pub fn into_json_error(self, py: Python<'_>) -> PyErr {
        if self.is_fatal(py) || matches!(self.0.cause, Cause::Bare(_)) {
            return self.into_error(py);
        }
        let text = match self.0.cause {
            Cause::Writing(message) => message,
            _ => self.into_error(py).to_string(),
        };
        PydanticSerializationError::new_err(format!("Error serializing to JSON: {text}"))
    }

    /// What a union reports about a member that failed in this way.
    pub fn into_warning(self, py: Python<'_>) -> Unexpected {
        match self.0.cause {
            Cause::Unexpected(unexpected) => unexpected,
            Cause::Several(_) if StackLimit::current().is_reached() => Unexpected::saying(TOO_DEEP.to_owned()),
            Cause::Several(errors) => {
                Unexpected::of_members(errors.into_iter().map(|error| error.into_error(py).into_value(py)).collect())
            }
            _ => {
                let error = self.into_error(py);
                unexpected_in(py, &error).unwrap_or_else(|| Unexpected::saying(error.to_string()))
            }
        }
    }
}

/// The content of `error`, if it is a `PydanticSerializationUnexpectedValue`.
pub fn unexpected_in(py: Python<'_>, error: &PyErr) -> Option<Unexpected> {
    error.value(py).cast::<Unexpected>().ok().map(|unexpected| unexpected.get().clone_ref(py))
}

impl From<PyErr> for SerError {
    #[cold]
    fn from(error: PyErr) -> Self {
        Self::new(Cause::Raised(error))
    }
}

impl From<Unexpected> for SerError {
    #[cold]
    fn from(unexpected: Unexpected) -> Self {
        Self::new(Cause::Unexpected(unexpected))
    }
}

impl From<OutOfMemory> for SerError {
    #[cold]
    #[inline(never)]
    fn from(_: OutOfMemory) -> Self {
        PyMemoryError::new_err(()).into()
    }
}

impl From<pyo3::CastError<'_, '_>> for SerError {
    #[cold]
    fn from(error: pyo3::CastError<'_, '_>) -> Self {
        PyErr::from(error).into()
    }
}

impl From<pyo3::CastIntoError<'_>> for SerError {
    #[cold]
    fn from(error: pyo3::CastIntoError<'_>) -> Self {
        PyErr::from(error).into()
    }
}
