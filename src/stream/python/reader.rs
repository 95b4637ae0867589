//! The iterator behind `tamis.stream`. It validates each record where it lies in the framer's buffer, and calls
//! into Python only for a chunk or a refusal.

use std::ops::Range;

use pyo3::exceptions::{PyException, PyRuntimeError, PyStopIteration};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyString};
use pyo3::{PyTraverseError, PyVisit};

use super::rejected::{RawRejected, problem_object};
use super::source::{ChunkSource, FramingOptions};
use crate::errors::{ErrorType, Failure, InputType, Report, ValError, ValidationError};
use crate::stream::framing::event::FrameEvent;
use crate::stream::framing::framer::Framer;
use crate::stream::framing::syntax::Problem;
use crate::validate::{CallOptions, Overrides, SchemaValidator};

#[pyclass(frozen, subclass, module = "tamis._core")]
pub struct RecordReader {
    validator: Py<SchemaValidator>,
    source: ChunkSource,
    /// Called with each refusal. The stream goes on if it returns.
    refuse: Py<PyAny>,
    overrides: Overrides,
    context: Option<Py<PyAny>>,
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
        validator: Py<SchemaValidator>,
        chunks: Py<PyIterator>,
        framing: FramingOptions,
        validation: Validation,
        refuse: Py<PyAny>,
    ) -> PyResult<Self> {
        let Validation { strict, extra, context, by_alias, by_name } = validation;
        let overrides = Overrides { strict, extra: extra.extract(py)?, from_attributes: None, by_alias, by_name };
        Ok(Self { validator, source: ChunkSource::new(chunks, framing)?, refuse, overrides, context })
    }

    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        loop {
            match self.read(py)? {
                Ok(record) => return Ok(record),
                // The source is unlocked by now, so that the callback may ask about the stream or close it.
                Err(refusal) => {
                    self.refuse.call1(py, (refusal.into_object(py)?,)).map_err(|error| not_an_end(py, error))?
                }
            };
        }
    }

    /// Ends the iteration, whatever is left.
    fn _stop(&self) -> PyResult<()> {
        self.source.lock().map(|mut progress| progress.framer.stop())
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
        visit.call(&self.validator)?;
        visit.call(&self.refuse)?;
        visit.call(&self.context)?;
        self.source.traverse(&visit)
    }
}

impl RecordReader {
    #[inline]
    fn read<'py>(&self, py: Python<'py>) -> PyResult<Result<Option<Bound<'py, PyAny>>, RawRejected<'py>>> {
        let progress = &mut *self.source.lock()?;
        let index = progress.count;
        let framer = &mut progress.framer;
        loop {
            match framer.next_event() {
                FrameEvent::Record(span) => {
                    progress.count += 1;
                    let text = framer.text(span.clone());
                    let options =
                        CallOptions::new(self.overrides, self.context.as_ref().map(|context| context.bind(py)));
                    return match SchemaValidator::validate_json_bytes(self.validator.bind(py), text, &options) {
                        Ok(record) => Ok(Ok(Some(record))),
                        // Malformed JSON reaches no hook, so the parts of a line can be validated afresh.
                        Err(error) if is_about_syntax(&error) && framer.split(&span) => {
                            progress.count -= 1;
                            continue;
                        }
                        Err(error) => self.refusal(py, error, index, framer, span).map(Err),
                    };
                }
                FrameEvent::FrameError(error) => {
                    progress.count += u64::from(!error.fatal);
                    return RawRejected::of_frame_error(py, index, &error).map(Err);
                }
                FrameEvent::NeedInput => self.source.feed(py, framer)?,
                FrameEvent::End => return Ok(Ok(None)),
            }
        }
    }

    #[cold]
    fn refusal<'py>(
        &self,
        py: Python<'py>,
        error: ValError,
        index: u64,
        framer: &mut Framer,
        span: Range<usize>,
    ) -> PyResult<RawRejected<'py>> {
        let reason = match is_about_syntax(&error).then(|| Problem::find(framer.text(span.clone()))).flatten() {
            Some(problem) => problem_object(py, &problem)?,
            None => {
                let error = error.into_py_err(py, self.validator.get().report(py, InputType::Json));
                if !error.is_instance_of::<PyException>(py) {
                    return Err(error);
                }
                error.into_value(py).into_bound(py).into_any()
            }
        };
        Ok(RawRejected::of_record(index, framer, span, reason))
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

/// The title of a validator's errors, and whether they hide their input.
#[pyfunction]
pub fn error_style(validator: &Bound<'_, SchemaValidator>) -> (Py<PyString>, bool) {
    let Report { title, hide_input, .. } = validator.get().report(validator.py(), InputType::Json);
    (title, hide_input)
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
