//! Gathering the errors of a container's parts, up to the process's limit.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pyo3::exceptions::PyValueError;

use super::prelude::*;
use crate::errors::LineError;

static MAX_ERRORS: AtomicUsize = AtomicUsize::new(1_000_000);

/// Sets how many errors a `ValidationError` may hold, for the whole process.
#[pyfunction]
#[pyo3(signature = (*, max_errors))]
pub fn set_limits(max_errors: isize) -> PyResult<()> {
    if max_errors < 1 {
        return Err(PyValueError::new_err("max_errors must be at least 1"));
    }
    MAX_ERRORS.store(max_errors as usize, Relaxed);
    Ok(())
}

pub fn is_over_limit(count: usize) -> bool {
    count > MAX_ERRORS.load(Relaxed)
}

/// Cuts a list that is too long, and ends it with an error that says so.
pub fn apply_limit(py: Python<'_>, lines: &mut Vec<LineError>) -> ValResult<()> {
    let limit = MAX_ERRORS.load(Relaxed);
    if lines.len() > limit {
        let context = PyDict::new(py);
        context.set_item("max_errors", limit)?;
        let message = "Validation stopped at the limit of {max_errors} errors";
        let kind = ErrorKind::from_type(py, "too_many_errors", Some(message), Some(&context))?;
        lines.truncate(limit);
        lines.push(LineError::new(kind, py.None().bind(py)));
    }
    Ok(())
}

/// How many errors a failure holds.
pub fn count(error: &ValError) -> usize {
    if let Failure::Lines(lines) = error.failure() { lines.len() } else { 0 }
}

#[derive(Default)]
pub struct Lines {
    lines: Vec<LineError>,
    /// The state's `errors_held` before the first of these.
    held_outside: usize,
}

impl Lines {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Keeps a part's errors. It fails if the container must stop: at the limit, or for any other kind of failure.
    #[cold]
    pub fn add(&mut self, mut error: ValError, state: &mut State<'_, '_>) -> ValResult<()> {
        if self.lines.is_empty() {
            self.held_outside = state.errors_held;
        }
        let Failure::Lines(lines) = error.failure_mut() else { return Err(self.abandon(error, state)) };
        if self.lines.is_empty() {
            std::mem::swap(&mut self.lines, lines)
        } else {
            self.lines.append(lines)
        }
        state.errors_held = self.held_outside + self.lines.len();
        if is_over_limit(state.errors_held) { self.finish(state) } else { Ok(()) }
    }

    /// As [`Self::add`], for a part that may ask to be left out.
    #[cold]
    pub fn add_at(&mut self, error: ValError, at: impl Into<LocItem>, state: &mut State<'_, '_>) -> ValResult<()> {
        if matches!(error.failure(), Failure::Omit) { Ok(()) } else { self.add(error.with_location(at), state) }
    }

    /// Gives up what was gathered in favour of `error`.
    #[cold]
    pub fn abandon(&mut self, error: ValError, state: &mut State<'_, '_>) -> ValError {
        drop(self.finish(state));
        error
    }

    #[inline(always)]
    pub fn finish(&mut self, state: &mut State<'_, '_>) -> ValResult<()> {
        if self.lines.is_empty() {
            return Ok(());
        }
        state.errors_held = self.held_outside;
        Err(std::mem::take(&mut self.lines).into())
    }
}

/// Whether `on_error` or a custom error may take a failure's place. As in pydantic-core, they cover exceptions too.
pub fn is_recoverable(error: &ValError, state: &State<'_, '_>) -> bool {
    match error.failure() {
        Failure::MalformedJson => false,
        Failure::Python(raised) => !state.is_out_of_stack && !schema::is_fatal(state.py, raised),
        _ => true,
    }
}

pub fn is_invalid(error: &ValError) -> bool {
    matches!(error.failure(), Failure::Lines(_))
}

/// An error of type `code` that quotes an exception which reading `input` raised. Interrupts pass through.
#[cold]
pub fn unreadable<'py>(code: Code, error: PyErr, input: &Bound<'py, PyAny>, state: &State<'_, 'py>) -> ValError {
    if schema::is_fatal(state.py, &error) {
        return error.into();
    }
    state.invalid_with(code, (quote(state.py, &error),), Input::Python(input))
}

/// `KeyError: 'a'`
pub fn quote(py: Python<'_>, error: &PyErr) -> String {
    let raised = error.value(py);
    let class = raised.get_type().qualname().map_or_else(|_| "Unknown Error".to_owned(), |name| name.to_string());
    match raised.str().map(|text| text.to_string_lossy().into_owned()) {
        Ok(text) if text.is_empty() => class,
        Ok(text) => format!("{class}: {text}"),
        Err(_) => format!("{class}: <exception str() failed>"),
    }
}

/// `'a', 'b' or 'c'`
pub fn list_choices(mut texts: Vec<String>) -> String {
    let last = texts.pop().unwrap_or_default();
    if texts.is_empty() { last } else { format!("{} or {last}", texts.join(", ")) }
}
