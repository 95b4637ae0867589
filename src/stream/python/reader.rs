//! The iterator behind `tamis.stream`. It validates each record where it lies in the framer's buffer, and calls
//! into Python only for a chunk or a rejected record.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

use std::ops::Range;

use pyo3::exceptions::{PyException, PyRuntimeError, PyStopIteration};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator, PyString};
use pyo3::{PyTraverseError, PyVisit};

use super::rejected::RawRejected;
use super::source::{ChunkSource, FramingOptions};
use crate::errors::{ErrorType, Failure, InputType, Report, ValError, ValidationError};
use crate::stream::framing::event::FrameEvent;
use crate::stream::framing::framer::Framer;
use crate::stream::framing::syntax::Problem;
use crate::validate::{CallOptions, Overrides, SchemaValidator};

#[pyclass(frozen, subclass, module = "tamis._core")]
pub struct RecordReader {
    validator: RecordValidator,
    source: ChunkSource,
    /// Called with each rejected record. The stream goes on if it returns.
    on_rejected: Py<PyAny>,
    overrides: Overrides,
    context: Option<Py<PyAny>>,
}

#[derive(FromPyObject)]
enum RecordValidator {
    Own(Py<SchemaValidator>),
    /// Takes a record's bytes, and has its options already: another engine's `validate_json`, for example.
    Function(Py<PyAny>),
}

/// The fields of `tamis.files._options.Validation`.
#[derive(FromPyObject)]
struct Validation {
    strict: Option<bool>,
    /// Read apart, so that a wrong one gets the error that `validate_json` gives.
    extra: Py<PyAny>,
    context: Option<Py<PyAny>>,
    by_alias: Option<bool>,
    by_name: Option<bool>,
}

#[pymethods]
impl RecordReader {
    #[new]
    fn new(
        py: Python<'_>,
        validator: RecordValidator,
        chunks: Py<PyIterator>,
        framing: FramingOptions,
        validation: Validation,
        on_rejected: Py<PyAny>,
    ) -> PyResult<Self> {
        let Validation { strict, extra, context, by_alias, by_name } = validation;
        let overrides = Overrides { strict, extra: extra.extract(py)?, from_attributes: None, by_alias, by_name };
        Ok(Self { validator, source: ChunkSource::new(chunks, framing)?, on_rejected, overrides, context })
    }

    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        loop {
            match self.read(py)? {
                Ok(record) => return Ok(record),
                // The source is unlocked by now, so that the callback may ask about the stream or close it.
                Err(rejected) => self.on_rejected.call1(py, (rejected,)).map_err(|error| not_an_end(py, error))?,
            };
        }
    }

    /// Ends the iteration, whatever is left.
    fn _stop(&self) -> PyResult<()> {
        self.source.lock().map(|mut state| state.framer.stop())
    }

    /// How many records were met so far, valid or not.
    #[getter]
    fn count(&self) -> PyResult<u64> {
        Ok(self.source.lock()?.count)
    }

    /// The line, from 1, that reading has reached: the one on which the latest record ends.
    #[getter]
    fn line(&self) -> PyResult<u64> {
        Ok(self.source.lock()?.framer.here().line)
    }

    /// The format that was given or found, or None until enough was read.
    #[getter]
    fn format(&self) -> PyResult<Option<&'static str>> {
        Ok(self.source.lock()?.framer.format().map(|format| format.name()))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        match &self.validator {
            RecordValidator::Own(validator) => visit.call(validator)?,
            RecordValidator::Function(function) => visit.call(function)?,
        }
        visit.call(&self.on_rejected)?;
        visit.call(&self.context)?;
        self.source.traverse(&visit)
    }
}

impl RecordReader {
    #[inline]
    fn read<'py>(&self, py: Python<'py>) -> PyResult<Result<Option<Bound<'py, PyAny>>, RawRejected<'py>>> {
        let state = &mut *self.source.lock()?;
        let index = state.count;
        let framer = &mut state.framer;
        loop {
            match framer.next_event() {
                FrameEvent::Record(span) => {
                    state.count += 1;
                    match self.validate(py, framer.json(span.clone())) {
                        Ok(record) => return Ok(Ok(Some(record))),
                        Err(invalid) => match invalid.reject(py, index, framer, span)? {
                            Some(rejected) => return Ok(Err(rejected)),
                            None => state.count -= 1,
                        },
                    }
                }
                FrameEvent::FrameError(error) => {
                    state.count += u64::from(!error.fatal);
                    return Ok(Err(RawRejected::of_frame_error(py, index, *error).converted_by(framer)));
                }
                FrameEvent::NeedInput => self.source.feed(py, framer)?,
                FrameEvent::End => return Ok(Ok(None)),
            }
        }
    }

    #[inline]
    fn validate<'py>(&self, py: Python<'py>, text: &[u8]) -> Result<Bound<'py, PyAny>, Invalid> {
        match &self.validator {
            RecordValidator::Own(validator) => {
                let options = CallOptions::new(self.overrides, self.context.as_ref().map(|context| context.bind(py)));
                SchemaValidator::validate_json_bytes(validator.bind(py), text, &options).map_err(|error| Invalid {
                    may_be_malformed: is_about_syntax(&error),
                    error: error.into_py_err(py, validator.get().report(py, InputType::Json)),
                })
            }
            RecordValidator::Function(function) => (function.bind(py).call1((PyBytes::new(py, text),)))
                .map_err(|error| Invalid { error, may_be_malformed: true }),
        }
    }
}

/// What validating a record raised.
struct Invalid {
    error: PyErr,
    may_be_malformed: bool,
}

impl Invalid {
    /// `None` if the record was a line that holds several, which come next.
    #[cold]
    fn reject<'py>(
        self,
        py: Python<'py>,
        index: u64,
        framer: &mut Framer,
        span: Range<usize>,
    ) -> PyResult<Option<RawRejected<'py>>> {
        if !self.error.is_instance_of::<PyException>(py) {
            return Err(self.error);
        }
        let is_json = framer.converter().is_none_or(|converter| converter.output.origins.is_empty());
        let problem = (self.may_be_malformed && is_json).then(|| Problem::find(framer.text(span.clone()))).flatten();
        // Malformed JSON reaches no hook, so the parts of a line can be validated afresh.
        if problem.is_some() && framer.split(&span) {
            return Ok(None);
        }
        let rejected = RawRejected::of_record(py, index, framer, span).converted_by(framer);
        Ok(Some(match problem {
            Some(problem) => rejected.because(problem),
            None => rejected.raised(self.error),
        }))
    }
}

#[cold]
fn is_about_syntax(error: &ValError) -> bool {
    matches!(error.failure(), Failure::Lines(lines)
        if lines.iter().any(|line| line.location.is_empty() && line.kind.error_type() == Some(ErrorType::JsonInvalid)))
}

/// A `StopIteration` from user code would pass for the end of the file.
#[cold]
fn not_an_end(py: Python<'_>, error: PyErr) -> PyErr {
    if !error.is_instance_of::<PyStopIteration>(py) {
        return error;
    }
    let replacement = PyRuntimeError::new_err("a validator or on_error raised StopIteration");
    replacement.set_cause(py, Some(error));
    replacement
}

/// A copy of a record's error whose locations start with the record's index.
#[pyfunction]
pub fn error_at_index<'py>(
    error: &Bound<'py, ValidationError>,
    index: usize,
    title: Py<PyString>,
) -> PyResult<Bound<'py, ValidationError>> {
    let (py, original) = (error.py(), error.get());
    let mut lines: Vec<_> = original.lines().iter().map(|line| line.clone_ref(py)).collect();
    lines.iter_mut().for_each(|line| line.location.push(index.into()));
    let with_cause = !error.getattr("__cause__")?.is_none();
    let report = Report { title, input_type: original.input_type(), hide_input: original.hide_input(), with_cause };
    ValidationError::create(py, lines, report)
}
