//! `CallInterceptor`, with which `tamis compare` watches and times a call.
//!
//! A wrapper written in Python would stand in tracebacks, take the blame for warnings and spend part of the time that
//! it measures. An interceptor has no frame, and reads the clock right beside the call.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

use std::cell::Cell;
use std::time::Instant;

use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

thread_local! {
    /// When an interceptor last gave control to its function or back to its caller.
    static HANDOVER: Cell<Instant> = Cell::new(Instant::now());
    static COLLECTION_START: Cell<Instant> = Cell::new(Instant::now());
}

fn hand_over() {
    HANDOVER.set(Instant::now());
}

fn nanoseconds_since_handover() -> u64 {
    u64::try_from(HANDOVER.get().elapsed().as_nanos()).unwrap_or(u64::MAX)
}

/// The call to make in the place of the one that was asked for.
#[derive(FromPyObject)]
struct NextCall<'py> {
    function: Bound<'py, PyAny>,
    args: Bound<'py, PyTuple>,
    kwargs: Option<Bound<'py, PyDict>>,
    /// Takes the result, the exception and the nanoseconds since the last handover.
    finish: Option<Bound<'py, PyAny>>,
}

/// Calls `function`. First it gives `observer` the arguments and the nanoseconds since the last handover, and follows
/// the [`NextCall`] that it gets back, if any.
#[pyclass(frozen, subclass, module = "tamis._core")]
pub struct CallInterceptor {
    #[pyo3(get, name = "__wrapped__")]
    function: Py<PyAny>,
    observer: Py<PyAny>,
}

/// Near the recursion limit the observer may lack the room that the function has. The call then goes unwatched.
fn unless_too_deep<'py>(py: Python<'py>, result: PyResult<Bound<'py, PyAny>>) -> PyResult<Option<Bound<'py, PyAny>>> {
    match result {
        Err(error) if error.is_instance_of::<PyRecursionError>(py) => Ok(None),
        other => other.map(|value| Some(value).filter(|value| !value.is_none())),
    }
}

#[pymethods]
impl CallInterceptor {
    #[new]
    fn new(function: Py<PyAny>, observer: Py<PyAny>) -> Self {
        Self { function, observer }
    }

    #[pyo3(signature = (*args, **kwargs))]
    fn __call__<'py>(
        &self,
        args: &Bound<'py, PyTuple>,
        kwargs: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = args.py();
        let answer = self.observer.bind(py).call1((args, kwargs, nanoseconds_since_handover()));
        let Some(next_call) = unless_too_deep(py, answer)? else { return self.function.bind(py).call(args, kwargs) };
        let next_call: NextCall<'py> = next_call.extract()?;
        hand_over();
        let result = next_call.function.call(&next_call.args, next_call.kwargs.as_ref());
        let elapsed = nanoseconds_since_handover();
        if let Some(finish) = &next_call.finish {
            let error = result.as_ref().err().map(|error| error.value(py));
            unless_too_deep(py, finish.call1((result.as_ref().ok(), error, elapsed)))?;
        }
        drop(next_call);
        hand_over();
        result
    }

    /// For `gc.callbacks`: leaves collections out of the times. A callback in Python could swallow an interrupt.
    #[staticmethod]
    fn note_collection(phase: &str, _details: &Bound<'_, PyAny>) {
        if phase == "start" {
            COLLECTION_START.set(Instant::now());
        } else {
            HANDOVER.set(HANDOVER.get() + COLLECTION_START.get().elapsed());
        }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.function)?;
        visit.call(&self.observer)
    }
}
