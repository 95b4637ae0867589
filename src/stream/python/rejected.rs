//! Reports a record that was not accepted, as the named tuples of `tamis.files._rejected`.

use std::ops::Range;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{ErrorType, OwnErrorType};
use crate::lazy;
use crate::stream::framing::event::FrameError;
use crate::stream::framing::framer::Framer;
use crate::stream::framing::syntax::Problem;
use crate::stream::framing::window::Position;

/// The keyword arguments of Python's `RawRejected`, which says what each means.
#[derive(IntoPyObject)]
pub struct RawRejected<'py> {
    number: u64,
    line: u64,
    column: u64,
    raw: Bound<'py, PyBytes>,
    reason: Bound<'py, PyAny>,
    whole: bool,
    fatal: bool,
}

impl<'py> RawRejected<'py> {
    /// `reason` is an exception, or what [`problem_object`] gave.
    pub fn of_record(number: u64, framer: &mut Framer, span: Range<usize>, reason: Bound<'py, PyAny>) -> Self {
        let Position { line, column } = framer.position(&span);
        let raw = PyBytes::new(reason.py(), framer.text(span));
        Self { number, line, column, raw, reason, whole: true, fatal: false }
    }

    pub fn of_frame_error(py: Python<'py>, number: u64, error: &FrameError) -> PyResult<Self> {
        let Position { line, column } = error.start;
        let raw = PyBytes::new(py, &error.text);
        let reason = problem_object(py, &error.problem)?;
        Ok(Self { number, line, column, raw, reason, whole: false, fatal: error.fatal })
    }

    pub fn into_object(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        lazy::refusal(py)?.call((), Some(&self.into_pyobject(py)?))
    }
}

/// The keyword arguments of Python's `Problem`.
#[derive(IntoPyObject)]
struct ProblemFields<'a> {
    code: &'static str,
    message: &'a str,
    advice: Option<&'static str>,
    offset: usize,
}

pub fn problem_object<'py>(py: Python<'py>, problem: &Problem) -> PyResult<Bound<'py, PyAny>> {
    let code = problem.error_type.map_or(ErrorType::JsonInvalid.name(), OwnErrorType::name);
    let fields = ProblemFields { code, message: &problem.message, advice: problem.advice, offset: problem.offset };
    lazy::problem(py)?.call((), Some(&fields.into_pyobject(py)?))
}
