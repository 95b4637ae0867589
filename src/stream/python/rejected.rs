//! Reports a record that was not accepted.

use std::ops::Range;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::errors::{ErrorType, OwnErrorType};
use crate::formats::JsonWriter;
use crate::stream::framing::event::FrameError;
use crate::stream::framing::framer::Framer;
use crate::stream::framing::syntax::Problem;
use crate::stream::framing::window::Position;

/// The first fields of Python's `RawRejected`, which says what each means.
pub struct RawRejected<'py> {
    index: u64,
    line: u64,
    column: u64,
    raw: Bound<'py, PyBytes>,
    whole: bool,
    fatal: bool,
    error: Option<Bound<'py, PyAny>>,
    error_type: &'static str,
    message: String,
    advice: Option<&'static str>,
    offset: usize,
    format: &'static str,
    header: Bound<'py, PyBytes>,
    converted: Option<(Bound<'py, PyBytes>, Vec<OriginFields>)>,
}

/// A tuple, since keyword arguments would cost more than validating the record did.
impl<'py> IntoPyObject<'py> for RawRejected<'py> {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        macro_rules! tuple_of {
            ($($field:ident)*) => { PyTuple::new(py, [$(self.$field.into_bound_py_any(py)?),*]) };
        }
        tuple_of!(index line column raw whole fatal error error_type message advice offset format header converted)
    }
}

/// The fields of Python's `Origin`.
type OriginFields = (usize, usize, usize, Option<&'static str>, bool);

impl<'py> RawRejected<'py> {
    /// A whole record, of which `because` or `raised` has yet to say what is wrong.
    pub fn of_record(py: Python<'py>, index: u64, framer: &mut Framer, span: Range<usize>) -> Self {
        Self::new(index, framer.position(&span), PyBytes::new(py, framer.text(span)))
    }

    pub fn of_frame_error(py: Python<'py>, index: u64, error: FrameError) -> Self {
        let FrameError { problem, text, start, fatal } = error;
        let whole = !fatal && problem.error_type != Some(OwnErrorType::RecordTooLarge);
        Self { whole, fatal, ..Self::new(index, start, PyBytes::new(py, &text)) }.because(problem)
    }

    fn new(index: u64, Position { line, column }: Position, raw: Bound<'py, PyBytes>) -> Self {
        let py = raw.py();
        Self {
            index,
            line,
            column,
            raw,
            whole: true,
            fatal: false,
            error: None,
            error_type: "",
            message: String::new(),
            advice: None,
            offset: 0,
            format: "json",
            header: PyBytes::new(py, b""),
            converted: None,
        }
    }

    /// Adds what leads from an error in the JSON back to the record, if that was rewritten.
    pub fn converted_by(self, framer: &Framer) -> Self {
        let Some(converter) = framer.converter() else { return self };
        let (py, JsonWriter { json, origins, .. }) = (self.raw.py(), &converter.output);
        let origins = origins.iter().map(|it| (it.json_end, it.span.start, it.span.end, it.advice, it.is_altered));
        let converted = Some((PyBytes::new(py, json), origins.collect()));
        Self { format: converter.syntax().name(), header: PyBytes::new(py, converter.header()), converted, ..self }
    }

    pub fn because(self, problem: Problem) -> Self {
        let Problem { error_type, message, advice, offset } = problem;
        let error_type = error_type.map_or(ErrorType::JsonInvalid.name(), OwnErrorType::name);
        Self { error_type, message, advice, offset, ..self }
    }

    pub fn raised(self, error: PyErr) -> Self {
        let py = self.raw.py();
        Self { error: Some(error.into_value(py).into_bound(py).into_any()), ..self }
    }
}
