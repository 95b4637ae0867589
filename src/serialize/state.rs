//! What a dump carries along: its [`State`], which changes, and the [`Scope`] of the value at hand.

use std::ffi::CString;

use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use super::error::{Outcome, SerError, Unexpected};
use super::node::Node;
use super::options::{Formats, Options, WarningsMode};
use super::output::Output;
use super::serializer::SchemaSerializer;
pub use super::visits::MAX_DEPTH;
use super::visits::Visits;
use crate::cpython::buffer::Buffer;
use crate::cpython::collector;
use crate::cpython::nested_drop::drop_nested;
use crate::cpython::stack::StackLimit;
use crate::errors::PydanticSerializationError;
use crate::input::replay::Replays;
use crate::schema::{InfNanFormat, Name, Object};

/// How hard a union wants its members to look at a value's type.
#[derive(Clone, Copy, PartialEq)]
pub enum SerCheck {
    /// Outside unions, a wrong type is only a warning.
    Off,
    Strict,
    /// Subclasses pass.
    Lax,
}

pub struct State<'py> {
    pub py: Python<'py>,
    pub options: Options,
    /// For inferred values. Typed nodes have their own.
    pub formats: Formats,
    pub check: SerCheck,
    /// Set while JSON text is written inside a union. There pydantic-core works in two stages: it
    /// dumps to Python objects, then writes those with this setting for infinities. We write at once wherever that
    /// gives the same text.
    pub in_union: Option<InfNanFormat>,
    /// The first error of writing that was met inside a union. It counts only if its member is chosen.
    pub postponed: Option<SerError>,
    /// A `mode` other than `python` and `json`, which only functions look at.
    pub custom_mode: Option<Name<'py>>,
    pub fallback: Option<Object<'py>>,
    pub context: Option<Object<'py>>,
    pub text: Buffer,
    pub stack: StackLimit,
    pub replays: Replays<'py>,
    /// How many items an iterator may give.
    pub max_items: usize,
    warnings: Vec<Unexpected>,
    visits: Visits,
}

#[derive(Clone, Copy, Default)]
pub struct Scope<'a, 'py> {
    /// The serializer whose table references point into.
    pub owner: Option<&'a Bound<'py, SchemaSerializer>>,
    /// The nearest model, dataclass or typed dict.
    pub model: Option<&'a Object<'py>>,
    pub field: Option<&'a Name<'py>>,
    pub include: Option<&'a Object<'py>>,
    pub exclude: Option<&'a Object<'py>>,
}

impl<'a> Scope<'a, '_> {
    #[inline(always)]
    pub fn is_filtered(&self) -> bool {
        self.include.is_some() || self.exclude.is_some()
    }

    #[inline(always)]
    pub fn unfiltered(&self) -> Self {
        Self { include: None, exclude: None, ..*self }
    }

    #[inline(always)]
    pub fn node(&self, index: usize) -> &'a Node {
        self.owner.map_or(Node::ANY, |owner| owner.get().node(index))
    }

    pub fn field_name(&self) -> Option<String> {
        self.field.map(|name| name.to_string_lossy().into_owned())
    }
}

impl<'py> State<'py> {
    #[inline]
    pub fn new(py: Python<'py>, options: Options, formats: Formats) -> Self {
        collector::catch_up(py);
        Self {
            py,
            options,
            formats,
            check: SerCheck::Off,
            in_union: None,
            postponed: None,
            custom_mode: None,
            fallback: None,
            context: None,
            text: Buffer::default(),
            stack: StackLimit::current(),
            replays: Replays::default(),
            max_items: usize::MAX,
            warnings: Vec::new(),
            visits: Visits::default(),
        }
    }

    /// Whether the output is JSON, as text or as objects.
    #[inline(always)]
    pub fn is_json<O: Output>(&self) -> bool {
        O::IS_TEXT || self.options.json
    }

    /// True if values are written as JSON text wants them, where that differs from `mode='json'`.
    #[inline(always)]
    pub fn is_text_outside_union<O: Output>(&self) -> bool {
        O::IS_TEXT && self.in_union.is_none()
    }

    #[inline(always)]
    pub fn is_text_in_union<O: Output>(&self) -> bool {
        O::IS_TEXT && self.in_union.is_some()
    }

    #[inline(always)]
    pub fn check_stack(&self) -> Outcome<()> {
        if self.stack.is_reached() { Err(SerError::out_of_stack()) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.visits.depth()
    }

    #[inline(always)]
    pub fn has_depth_left(&self) -> bool {
        self.visits.depth() < MAX_DEPTH
    }

    /// Notes that `visitor` is dumping `value`, until [`State::leave`]. It fails in a cycle and past the limit.
    #[inline]
    pub fn enter(&mut self, value: &Object<'py>, visitor: usize) -> Outcome<()> {
        let value = value.as_ptr().addr();
        if self.visits.contains(value, visitor) {
            return Err(SerError::circular());
        }
        if !self.has_depth_left() {
            return Err(SerError::too_deep());
        }
        self.visits.push(value, visitor);
        Ok(())
    }

    #[inline]
    pub fn leave(&mut self) {
        self.visits.pop();
    }

    /// Fails with an error of writing, or keeps it until the union around the value has chosen.
    #[cold]
    pub fn fail_writing(&mut self, error: SerError) -> Outcome<()> {
        if self.in_union.is_none() || error.is_final(self.py) {
            return Err(error);
        }
        self.postponed.get_or_insert(error);
        Ok(())
    }

    pub fn warn(&mut self, warning: Unexpected) {
        if self.options.warnings != WarningsMode::Off {
            self.warnings.push(warning);
        }
    }

    /// Gives out the warnings collected so far.
    #[inline]
    pub fn finish(&mut self) -> PyResult<()> {
        if self.warnings.is_empty() { Ok(()) } else { self.emit_warnings() }
    }

    /// Runs `dump` with the warnings of a handler's call: see [`SuspendedDump::resume`].
    #[inline(always)]
    pub fn like_handler<T>(&mut self, dump: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let pending = self.warnings.len();
        let outcome = dump(self);
        if !self.warnings.is_empty() {
            self.end_handler_call(pending, outcome.is_ok())?;
        }
        outcome
    }

    #[cold]
    fn end_handler_call(&mut self, pending: usize, has_succeeded: bool) -> PyResult<()> {
        let outer = copy_warnings(self.py, &self.warnings[..pending]);
        let emitted = if has_succeeded { self.emit_warnings() } else { Ok(()) };
        self.warnings = outer;
        emitted
    }

    #[cold]
    fn emit_warnings(&mut self) -> PyResult<()> {
        let mut message = "Pydantic serializer warnings:".to_owned();
        for warning in std::mem::take(&mut self.warnings) {
            message.extend(["\n  ", &warning.__repr__(self.py)?]);
        }
        if self.options.warnings == WarningsMode::Error {
            return Err(PydanticSerializationError::new_err(message));
        }
        PyErr::warn(self.py, &self.py.get_type::<PyUserWarning>(), &CString::new(message)?, 0)
    }
}

/// A state and a scope, kept by an object that Python code may call later and from any thread.
pub struct SuspendedDump {
    options: Options,
    formats: Formats,
    check: SerCheck,
    /// `None` if there are none, as there mostly are not.
    visits: Option<Box<Visits>>,
    /// As in pydantic-core, the warnings pending when this was made are given out again after each use.
    pending: Vec<Unexpected>,
    custom_mode: Option<Py<pyo3::types::PyString>>,
    fallback: Option<Py<PyAny>>,
    context: Option<Py<PyAny>>,
    owner: Option<Py<SchemaSerializer>>,
    model: Option<Py<PyAny>>,
    field: Option<Py<pyo3::types::PyString>>,
    include: Option<Py<PyAny>>,
    exclude: Option<Py<PyAny>>,
}

#[inline(always)]
fn copy_warnings(py: Python<'_>, warnings: &[Unexpected]) -> Vec<Unexpected> {
    if warnings.is_empty() { Vec::new() } else { warnings.iter().map(|warning| warning.clone_ref(py)).collect() }
}

pub fn keep<T>(object: Option<&Bound<'_, T>>) -> Option<Py<T>> {
    object.map(|object| object.clone().unbind())
}

fn bind<'a, 'py, T>(py: Python<'py>, object: &'a Option<Py<T>>) -> Option<&'a Bound<'py, T>> {
    object.as_ref().map(|object| object.bind(py))
}

impl Drop for SuspendedDump {
    fn drop(&mut self) {
        if let Some(context) = self.context.take() {
            drop_nested(context);
        }
    }
}

impl SuspendedDump {
    #[inline(always)]
    pub fn new<'py>(scope: &Scope<'_, 'py>, state: &State<'py>) -> Self {
        Self {
            options: state.options,
            formats: state.formats,
            check: state.check,
            visits: (state.depth() > 0).then(|| Box::new(state.visits.clone())),
            pending: copy_warnings(state.py, &state.warnings),
            custom_mode: keep(state.custom_mode.as_ref()),
            fallback: keep(state.fallback.as_ref()),
            context: keep(state.context.as_ref()),
            owner: keep(scope.owner),
            model: keep(scope.model),
            field: keep(scope.field),
            include: keep(scope.include),
            exclude: keep(scope.exclude),
        }
    }

    pub fn scope<'a, 'py>(&'a self, py: Python<'py>) -> Scope<'a, 'py> {
        Scope {
            owner: bind(py, &self.owner),
            model: bind(py, &self.model),
            field: bind(py, &self.field),
            include: bind(py, &self.include),
            exclude: bind(py, &self.exclude),
        }
    }

    /// Goes on with the dump, and gives out the warnings if that succeeds.
    pub fn resume<'py>(
        &self,
        py: Python<'py>,
        dump: impl FnOnce(&mut State<'py>) -> Outcome<Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let mut state = State::new(py, self.options, self.formats);
        state.check = self.check;
        if let Some(visits) = &self.visits {
            state.visits.clone_from(visits);
        }
        if !self.pending.is_empty() {
            state.warnings = copy_warnings(py, &self.pending);
        }
        state.custom_mode = bind(py, &self.custom_mode).cloned();
        state.fallback = bind(py, &self.fallback).cloned();
        state.context = bind(py, &self.context).cloned();
        let value = dump(&mut state).map_err(|error| error.into_error(py))?;
        state.finish().map(|()| value)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.pending.iter().try_for_each(|warning| visit.call(&warning.input_value))?;
        visit.call(&self.custom_mode)?;
        visit.call(&self.owner)?;
        visit.call(&self.field)?;
        [&self.fallback, &self.context, &self.model, &self.include, &self.exclude]
            .into_iter()
            .try_for_each(|object| visit.call(object))
    }
}
