//! Collecting the errors of a container's parts, up to the process's limit.

use std::ops::{Add, AddAssign};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pyo3::exceptions::PyValueError;
use smallvec::SmallVec;

use super::prelude::*;
use crate::errors::{LineError, OwnErrorType, is_fatal};

const DEFAULT_MAX_ERRORS: usize = 1_000_000;
/// How long locations may be on average before fewer errors are kept: 64 MB of them at the default limit.
const LOCATION_ITEMS_PER_ERROR: usize = 4;
const CHARACTERS_PER_ITEM: usize = 32;

static MAX_ERRORS: AtomicUsize = AtomicUsize::new(DEFAULT_MAX_ERRORS);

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

/// What some errors count for against the limits.
#[derive(Clone, Copy, Default)]
pub struct ErrorCount {
    errors: u32,
    /// The items of their locations. These grow with the input's depth, so the number of errors does not bound them.
    location_items: u32,
}

impl ErrorCount {
    fn of_line(line: &LineError) -> Self {
        Self { errors: 1, location_items: line.location.len() as u32 }
    }

    /// A long key is stored once, but printed for each error below it.
    fn when_printed(py: Python<'_>, line: &LineError) -> Self {
        let length = |item: &LocItem| match item {
            LocItem::Key(key) => key.bind(py).code_point_len().unwrap_or(0),
            LocItem::Index(_) => 0,
        };
        let extra_items = line.location.iter().map(length).sum::<usize>() / CHARACTERS_PER_ITEM;
        Self::of_line(line) + Self { errors: 0, location_items: u32::try_from(extra_items).unwrap_or(u32::MAX) }
    }

    pub fn of_lines(lines: &[LineError]) -> Self {
        lines.iter().map(Self::of_line).fold(Self::default(), Add::add)
    }

    pub fn of(error: &ValError) -> Self {
        if let Failure::Lines(lines) = error.failure() { Self::of_lines(lines) } else { Self::default() }
    }

    pub fn is_over_limit(self) -> bool {
        let limit = MAX_ERRORS.load(Relaxed);
        (self.errors as usize > limit
            || self.location_items as usize / LOCATION_ITEMS_PER_ERROR > limit.max(DEFAULT_MAX_ERRORS))
            && Departure::ErrorLimit.applies()
    }

    /// Adds the lines one by one, and gives the index of the one that goes over the limit.
    fn fill(&mut self, lines: &[LineError], weigh: impl Fn(&LineError) -> Self) -> Option<usize> {
        lines.iter().position(|line| {
            *self += weigh(line);
            self.is_over_limit()
        })
    }
}

impl Add for ErrorCount {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            errors: self.errors.saturating_add(other.errors),
            location_items: self.location_items.saturating_add(other.location_items),
        }
    }
}

impl AddAssign for ErrorCount {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Cuts a list that is too long, and ends it with an error that says so.
pub fn apply_limit(py: Python<'_>, lines: &mut SmallVec<[LineError; 1]>) -> ValResult<()> {
    if let Some(excess) = ErrorCount::default().fill(lines, |line| ErrorCount::when_printed(py, line)) {
        let kept = excess.max(1);
        let kind = ErrorKind::own(py, OwnErrorType::TooManyErrors, (kept,))?;
        lines.truncate(kept);
        lines.push(LineError::new(kind, py.None().bind(py)));
    }
    Ok(())
}

#[derive(Default)]
pub struct ErrorCollector {
    lines: Vec<LineError>,
    /// The state's `pending_errors` before the first of these.
    pending_outside: ErrorCount,
    /// The same with these added.
    pending: ErrorCount,
    /// Whether a part's errors were withheld. The others are then of no use.
    is_withheld: bool,
}

impl ErrorCollector {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty() && !self.is_withheld
    }

    /// Keeps a part's errors. It fails if the container must stop: at the limit, or for any other kind of failure.
    #[cold]
    pub fn add(&mut self, mut error: ValError, state: &mut State<'_, '_>) -> ValResult<()> {
        if self.is_empty() {
            (self.pending_outside, self.pending) = (state.pending_errors, state.pending_errors);
        }
        let lines = match error.failure_mut() {
            Failure::Lines(lines) => lines,
            Failure::Withheld => {
                self.is_withheld = true;
                return Ok(());
            }
            _ => return Err(self.abandon(error, state)),
        };
        // Locations grow on the way out, so a list that was within the limit further in may now be far past it.
        let mut own = ErrorCount::default();
        if let Some(excess) = own.fill(lines, ErrorCount::of_line) {
            lines.truncate(excess + 1);
        }
        if self.lines.is_empty() && lines.spilled() {
            self.lines = std::mem::take(lines).into_vec();
        } else {
            self.lines.extend(lines.drain(..));
        }
        self.pending += own;
        state.pending_errors = self.pending;
        if self.pending.is_over_limit() { self.finish(state) } else { Ok(()) }
    }

    /// As [`Self::add`], for a part that may ask to be left out.
    #[cold]
    pub fn add_at(&mut self, error: ValError, at: impl Into<LocItem>, state: &mut State<'_, '_>) -> ValResult<()> {
        if matches!(error.failure(), Failure::Omit) { Ok(()) } else { self.add(error.with_location(at), state) }
    }

    /// Gives up what was collected in favour of `error`.
    #[cold]
    pub fn abandon(&mut self, error: ValError, state: &mut State<'_, '_>) -> ValError {
        drop(self.finish(state));
        error
    }

    #[inline(always)]
    pub fn finish(&mut self, state: &mut State<'_, '_>) -> ValResult<()> {
        if self.is_empty() { Ok(()) } else { Err(self.take(state)) }
    }

    #[cold]
    fn take(&mut self, state: &mut State<'_, '_>) -> ValError {
        let Self { lines, pending_outside, is_withheld, .. } = std::mem::take(self);
        state.pending_errors = pending_outside;
        if is_withheld { Failure::Withheld.into() } else { lines.into() }
    }
}

/// Whether `on_error` or a custom error may take a failure's place. As in pydantic-core, they cover exceptions too.
pub fn is_recoverable(error: &ValError, state: &State<'_, '_>) -> bool {
    match error.failure() {
        Failure::MalformedJson => false,
        Failure::Python(raised) => !state.is_out_of_stack && !is_fatal(state.py, raised),
        _ => true,
    }
}

pub fn is_invalid(error: &ValError) -> bool {
    matches!(error.failure(), Failure::Lines(_) | Failure::Withheld)
}

/// An error that quotes an exception which reading `input` raised. Interrupts pass through.
#[cold]
pub fn unreadable<'py>(
    error_type: ErrorType,
    error: PyErr,
    input: &Bound<'py, PyAny>,
    state: &State<'_, 'py>,
) -> ValError {
    if is_fatal(state.py, &error) {
        return error.into();
    }
    state.invalid_with(error_type, (quote(state.py, &error),), Input::Python(input))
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
