//! `SerializationCallable`: the handler that a wrap function is given.

use std::sync::Once;

use pyo3::PyVisit;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString};

use crate::cpython::reuse::{Contents, Kind, Reusable, Reused};
use crate::cpython::vectorcall::{Handler, Vectorcall, new_handler};
use crate::errors::{PydanticOmit, printable_repr};
use crate::schema::Object;
use crate::serialize::error::Outcome;
use crate::serialize::filter::{self, Next};
use crate::serialize::names::Named;
use crate::serialize::node::{Node, Visited};
use crate::serialize::output::{Objects, Output};
use crate::serialize::state::{Scope, State, SuspendedDump};

#[pyclass(module = "pydantic_core._pydantic_core", frozen)]
pub struct SerializationCallable {
    rest: Contents<RestOfDump>,
    vectorcall: Vectorcall,
}

pub struct RestOfDump {
    /// An index into the owner's table.
    node: usize,
    suspended: SuspendedDump,
}

#[inline(always)]
pub fn new<'py>(
    node: usize,
    scope: &Scope<'_, 'py>,
    state: &State<'py>,
) -> PyResult<Reused<'py, SerializationCallable>> {
    Reused::new(state.py, RestOfDump { node, suspended: SuspendedDump::new(scope, state) })
}

impl Reusable for SerializationCallable {
    const KIND: Kind = Kind::SerializationCallable;
    type State = RestOfDump;

    fn new(py: Python<'_>, rest: Contents<RestOfDump>) -> PyResult<Bound<'_, Self>> {
        static ENABLED: Once = Once::new();
        new_handler(py, &ENABLED, |vectorcall| Self { rest, vectorcall })
    }

    fn contents(&self) -> &Contents<RestOfDump> {
        &self.rest
    }
}

impl Handler for SerializationCallable {
    fn vectorcall(&self) -> &Vectorcall {
        &self.vectorcall
    }

    fn call<'py>(&self, value: &Object<'py>, index_key: Option<&Object<'py>>) -> PyResult<Object<'py>> {
        let py = value.py();
        let RestOfDump { node, suspended } = &*self.rest;
        let mut scope = suspended.scope(py);
        let next;
        if let Some(key) = index_key {
            next = select(key, &scope)?.ok_or_else(|| PyErr::new::<PydanticOmit, _>(()))?;
            scope = next.scope(&scope);
        }
        suspended.resume(py, |state| dump::<Objects>(scope.node(*node), value, &scope, state))
    }
}

/// What a call of the handler for `node` would do, without making one.
#[inline(always)]
pub fn call_directly<'py, O: Output>(
    node: &Node,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    state.like_handler(|state| dump::<O>(node, value, scope, state))
}

#[inline(always)]
fn dump<'py, O: Output>(
    node: &Node,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    node.dump_fast::<O>(value, state).unwrap_or_else(|| node.dump_nested::<O>(value, scope, state))
}

#[pymethods]
impl SerializationCallable {
    /// With `index_key`, the value is an item of a container: if that item is filtered out, this raises `PydanticOmit`.
    #[pyo3(signature = (value, index_key = None))]
    fn __call__<'py>(&self, value: &Object<'py>, index_key: Option<&Object<'py>>) -> PyResult<Object<'py>> {
        self.call(value, index_key)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let scope = self.rest.suspended.scope(py);
        format!("SerializationCallable(serializer={})", scope.node(self.rest.node).name(py, &scope))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        self.rest.suspended.traverse(&visit)
    }
}

fn select<'py>(key: &Object<'py>, scope: &Scope<'_, 'py>) -> PyResult<Option<Next<'py>>> {
    if !scope.is_filtered() && (key.is_instance_of::<PyInt>() || key.is_instance_of::<PyString>()) {
        Ok(Some(Next::default()))
    } else if key.is_instance_of::<PyInt>() && key.extract::<usize>().is_ok() {
        filter::by_key(None, key, &Next::for_indexes(scope, None)?.scope(scope))
    } else if key.is_instance_of::<PyInt>() || key.is_instance_of::<PyString>() {
        filter::by_key(None, key, scope)
    } else {
        let given = printable_repr(key)?;
        Err(PyTypeError::new_err(format!("'index_key' is expected to be an integer or a string, got '{given}'")))
    }
}
