//! Small nodes around another: defaults, sentinels, embedded JSON, formats and references.

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyEllipsis, PyString};

use super::fault::{Fault, Outcome, Unexpected};
use super::node::{NULL, Node, Visited};
use super::output::{Output, Text};
use super::state::{Scope, State};
use crate::cpython::strings::new_str;
use crate::errors::{PydanticSerializationError, is_fatal, printable_repr};
use crate::lazy;
use crate::schema::{Name, Object, WhenUsed};

/// What `exclude_defaults` compares a field with.
pub enum DefaultValue {
    Unknown,
    Fixed(Py<PyAny>),
    Factory(Py<PyAny>),
}

impl DefaultValue {
    pub fn equals(&self, value: &Object<'_>) -> PyResult<bool> {
        match self {
            Self::Unknown => Ok(false),
            Self::Fixed(default) => value.eq(default),
            Self::Factory(factory) => value.eq(factory.call0(value.py())?),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        match self {
            Self::Unknown => Ok(()),
            Self::Fixed(object) | Self::Factory(object) => visit.call(object),
        }
    }
}

pub struct WithDefault {
    pub value: DefaultValue,
    pub inner: Node,
}

/// `MISSING` or `...`.
pub struct Sentinel {
    pub is_ellipsis: bool,
    pub inner: Option<Node>,
}

impl Sentinel {
    pub fn is(&self, value: &Object<'_>) -> PyResult<bool> {
        Ok(if self.is_ellipsis { value.is_instance_of::<PyEllipsis>() } else { value.is(lazy::missing(value.py())?) })
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let is_sentinel = self.is(value)?;
        let (name, noun) = if self.is_ellipsis { ("Ellipsis", "object") } else { ("MISSING", "sentinel") };
        match &self.inner {
            Some(inner) if !is_sentinel => inner.dump::<O>(value, scope, state),
            _ if state.is_direct::<O>() => Err(Fault::writing(format!("'{name}' can't be serialized to JSON"))),
            _ if is_sentinel => O::adopt(value.clone(), state),
            _ => Err(Unexpected::saying(format!("Expected '{name}' {noun}")).into()),
        }
    }
}

#[inline(never)]
pub fn dump_json<'py, O: Output>(
    inner: &Node,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    if state.options.round_trip {
        O::string(&embedded_json(inner, value, scope, state)?, state)
    } else {
        inner.dump_other::<O>(value, scope, state)
    }
}

/// The value's JSON text, as a string.
pub fn embedded_json<'py>(
    inner: &Node,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<Name<'py>> {
    let outer = (std::mem::take(&mut state.text), state.staged.take());
    let written = inner.dump_other::<Text>(value, scope, state);
    let text = std::mem::replace(&mut state.text, outer.0);
    state.staged = outer.1;
    written.map_err(|fault| match fault.is_mismatch() {
        // pydantic-core loses the details here.
        true => Fault::from(Unexpected::new(None, None, None, None)),
        false => fault.into_json_error(state.py).into(),
    })?;
    Ok(new_str(state.py, &String::from_utf8_lossy(text.bytes()))?)
}

#[inline(never)]
pub fn dump_reference<'py, O: Output>(
    index: usize,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let target = scope.node(index);
    state.enter(value, std::ptr::from_ref(target).addr())?;
    let outcome = target.dump_typed::<O>(value, scope, state);
    state.leave();
    outcome
}

impl WhenUsed {
    pub(super) fn applies(self, value: &Object<'_>, is_json: bool) -> bool {
        match self {
            Self::Always => true,
            Self::UnlessNone => !value.is_none(),
            Self::Json => is_json,
            Self::JsonUnlessNone => is_json && !value.is_none(),
        }
    }
}

/// The `format` and `to-string` serializers.
pub struct Format {
    /// `None` for `str(value)`.
    pub specification: Option<Py<PyString>>,
    pub when_used: WhenUsed,
}

impl Format {
    pub fn is_used(&self, value: &Object<'_>, is_json: bool) -> bool {
        self.when_used.applies(value, is_json)
    }

    pub fn apply<'py>(&self, value: &Object<'py>) -> PyResult<Name<'py>> {
        self.try_apply(value)?.map_err(PydanticSerializationError::new_err)
    }

    /// The inner error says why `format` failed.
    fn try_apply<'py>(&self, value: &Object<'py>) -> PyResult<Result<Name<'py>, String>> {
        let py = value.py();
        let Some(specification) = &self.specification else { return value.str().map(Ok) };
        match lazy::format(py)?.call1((value, specification)) {
            Ok(text) => Ok(Ok(text.cast_into()?)),
            Err(error) if is_fatal(py, &error) => Err(error),
            Err(error) => {
                Ok(Err(format!("Error calling `format(value, {})`: {error}", printable_repr(specification.bind(py))?)))
            }
        }
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(&self, value: &Object<'py>, state: &mut State<'py>) -> Outcome<O::Value<'py>> {
        if !self.is_used(value, state.is_json::<O>()) {
            return if state.is_direct::<O>() { O::word(value, NULL, state) } else { O::adopt(value.clone(), state) };
        }
        let text =
            if state.is_direct::<O>() { self.try_apply(value)?.map_err(Fault::writing)? } else { self.apply(value)? };
        O::string(&text, state)
    }
}
