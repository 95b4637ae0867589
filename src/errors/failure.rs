//! How a validator fails, and how that becomes a Python exception at the end.

use pyo3::exceptions::{PyAssertionError, PySystemError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use smallvec::SmallVec;

use super::custom::{PydanticCustomError, PydanticKnownError};
use super::exceptions::{PydanticOmit, PydanticUseDefault, schema_error};
use super::kind::ErrorKind;
use super::line::{LineError, LocItem};
use super::table::ErrorType;
use super::validation_error::ValidationError;
use crate::cpython::recursion::within_stack;
use crate::departures::Departure;

pub type ValResult<T> = Result<T, ValError>;

/// One pointer wide, so that success pays nothing for it.
pub struct ValError(Box<Failure>);

pub enum Failure {
    /// The input is invalid. Most failures have one line, which then needs no allocation of its own.
    Lines(SmallVec<[LineError; 1]>),
    /// The input is invalid, and the union that is choosing a member will ask again if it needs the errors.
    Withheld,
    /// An exception that must reach the caller as it is.
    Python(PyErr),
    Omit,
    UseDefault,
    /// The document is not JSON. The entry point finds out where and why.
    MalformedJson,
}

/// What kind of input was validated, which decides the wording of some messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputType {
    Python,
    Json,
    String,
}

impl InputType {
    pub fn name(self) -> &'static str {
        match self {
            Self::Python => "python",
            Self::Json => "json",
            Self::String => "string",
        }
    }

    pub fn from_name(name: &str) -> PyResult<Self> {
        let found = [Self::Python, Self::Json, Self::String].into_iter().find(|input_type| input_type.name() == name);
        found.ok_or_else(|| PyValueError::new_err(format!("Invalid error mode: {name}")))
    }
}

/// How a validator presents its errors.
pub struct Report {
    pub title: Py<PyString>,
    pub input_type: InputType,
    pub hide_input: bool,
    /// Whether the exceptions that hooks raised become the error's `__cause__`.
    pub with_cause: bool,
}

impl From<Failure> for ValError {
    #[cold]
    fn from(failure: Failure) -> Self {
        Self(Box::new(failure))
    }
}

impl From<PyErr> for ValError {
    #[cold]
    fn from(error: PyErr) -> Self {
        Failure::Python(error).into()
    }
}

impl From<LineError> for ValError {
    #[cold]
    fn from(line: LineError) -> Self {
        Failure::Lines(SmallVec::from_buf([line])).into()
    }
}

impl From<Vec<LineError>> for ValError {
    #[cold]
    fn from(lines: Vec<LineError>) -> Self {
        Failure::Lines(lines.into()).into()
    }
}

impl ValError {
    #[inline]
    pub fn failure(&self) -> &Failure {
        &self.0
    }

    #[inline]
    pub fn failure_mut(&mut self) -> &mut Failure {
        &mut self.0
    }

    #[inline]
    pub fn into_failure(self) -> Failure {
        *self.0
    }

    /// Puts every line under one more, outer, location item.
    #[cold]
    pub fn with_location(mut self, item: impl Into<LocItem>) -> Self {
        if let Failure::Lines(lines) = self.failure_mut() {
            add_location(lines, item.into());
        }
        self
    }

    /// As [`Self::with_location`], for the label or the tag of a union's member.
    #[cold]
    pub fn with_label(mut self, label: impl Into<LocItem>) -> Self {
        if let Failure::Lines(lines) = self.failure_mut() {
            for line in lines {
                line.origin.labels |= 1u32.unbounded_shl(line.location.len() as u32);
            }
        }
        self.with_location(label)
    }

    /// Sorts out what a user's validator function raised: `Ok` is an error about the function's input.
    #[cold]
    pub fn from_hook(py: Python<'_>, error: PyErr) -> Result<ErrorKind, Self> {
        let raised = error.value(py);
        let error_type = if raised.is_instance_of::<PyValueError>() {
            if let Ok(custom) = raised.cast::<PydanticCustomError>() {
                return Ok(ErrorKind::custom(custom.clone().unbind()));
            } else if let Ok(known) = raised.cast::<PydanticKnownError>() {
                return Ok(known.get().kind.clone_ref(py));
            } else if let Ok(inner) = raised.cast::<ValidationError>() {
                let lines = inner.get().lines().iter();
                let lines = lines.map(|line| LineError { origin: line.origin.detached(), ..line.clone_ref(py) });
                return Err(lines.collect::<Vec<_>>().into());
            }
            ErrorType::ValueError
        } else if raised.is_instance_of::<PyAssertionError>() {
            ErrorType::AssertionError
        } else if raised.is_instance_of::<PydanticOmit>() {
            return Err(Failure::Omit.into());
        } else if raised.is_instance_of::<PydanticUseDefault>() {
            return Err(Failure::UseDefault.into());
        } else {
            return Err(error.into());
        };
        // As in pydantic-core, an exception that cannot be printed is a bug to raise now, not an invalid input.
        if let Err(surrogate) = within_stack(py, || raised.str())?.to_str()
            && !Departure::LoneSurrogate.applies()
        {
            return Err(surrogate.into());
        }
        Ok(ErrorKind::new(py, error_type, (error.into_value(py),)))
    }

    #[cold]
    pub fn into_py_err(self, py: Python<'_>, report: Report) -> PyErr {
        match self.into_failure() {
            Failure::Lines(lines) => match ValidationError::create(py, lines.into_vec(), report) {
                Ok(error) => PyErr::from_value(error.into_any()),
                Err(error) => error,
            },
            Failure::Python(error) => error,
            Failure::Omit => schema_error("Uncaught Omit error, please check your usage of `default` validators."),
            Failure::UseDefault => schema_error(
                "Uncaught `PydanticUseDefault` exception: the error was raised in a field validator and no default \
                 value is available for that field.",
            ),
            Failure::Withheld => PySystemError::new_err("tamis lost the errors of a union's member"),
            Failure::MalformedJson => PyValueError::new_err("Invalid JSON"),
        }
    }
}

fn add_location(lines: &mut [LineError], item: LocItem) {
    let Some((last, others)) = lines.split_last_mut() else { return };
    if !others.is_empty() {
        Python::attach(|py| others.iter_mut().for_each(|line| line.location.push(item.clone_ref(py))));
    }
    last.location.push(item);
}
