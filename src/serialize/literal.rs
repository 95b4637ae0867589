//! Literals and enums.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyString, PyType};
use pyo3::{PyVisit, intern};

use super::fault::Outcome;
use super::infer;
use super::node::{Node, Visited, mismatch};
use super::options::Formats;
use super::output::Output;
use super::scalars::{self, Scalar};
use super::state::{Check, Scope, State};
use crate::cpython::containers::{has_type, instance};
use crate::cpython::instance::class_attribute;
use crate::cpython::objects::small_int;
use crate::cpython::strings::text;
use crate::lazy;
use crate::schema::Object;

/// Only unions ask whether a value is one of the expected ones.
pub struct Literal {
    pub expected: Box<[Py<PyAny>]>,
}

fn as_int(value: &Object<'_>) -> Option<i64> {
    instance::<PyInt>(value).filter(|_| !value.is_instance_of::<PyBool>()).and_then(small_int)
}

fn as_text<'a>(value: &'a Object<'_>) -> Option<&'a str> {
    instance::<PyString>(value).and_then(|string| text(string).ok())
}

impl Literal {
    /// The node to dump the value by, unless it is refused.
    pub fn accept(&self, value: &Object<'_>, state: &State<'_>) -> PyResult<Option<Node>> {
        if state.check == Check::Off {
            return Ok(Some(Node::Any));
        }
        let expected = || self.expected.iter().map(|expected| expected.bind(value.py()));
        let (int, string) = (
            as_int(value),
            instance::<PyString>(value).filter(|_| expected().any(|expected| as_text(expected).is_some())),
        );
        let text = string.map(text).transpose()?;
        if int.is_some() && expected().any(|expected| as_int(expected) == int) {
            return Ok(Some(Node::Scalar(Scalar::Int, Formats::default())));
        }
        if text.is_some() && expected().any(|expected| as_text(expected) == text) {
            return Ok(Some(Node::Scalar(Scalar::Str, Formats::default())));
        }
        for other in expected().filter(|expected| as_int(expected).is_none() && as_text(expected).is_none()) {
            if other.is(value) || other.eq(value)? {
                return Ok(Some(Node::Any));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        // The usual case: validation gives the very object that the schema holds.
        if let Some(string) = crate::cpython::containers::exact::<PyString>(value)
            && (state.check == Check::Off || self.expected.iter().any(|expected| expected.is(value)))
        {
            return O::string(string, state);
        }
        match self.accept(value, state)? {
            Some(Node::Scalar(scalar, formats)) => scalars::convert::<O>(scalar, formats, value, state),
            Some(_) => infer::dump::<O>(value, scope, state),
            None => mismatch::<O>(self, value, scope, state),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.expected.iter().try_for_each(|expected| visit.call(expected))
    }
}

pub struct Enum {
    pub class: Py<PyType>,
    /// A scalar, or `Any`.
    pub values: Node,
}

impl Enum {
    #[inline]
    pub fn accepts(&self, value: &Object<'_>) -> bool {
        has_type(value, &self.class)
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if !self.accepts(value) {
            mismatch::<O>(&"enum", value, scope, state)
        } else if state.is_json::<O>() {
            self.values.dump::<O>(&enum_value(value)?, scope, state)
        } else {
            O::adopt(value.clone(), state)
        }
    }
}

/// `member.value`. Unless the class redefines that property, this skips its two Python-level calls.
#[inline]
pub fn enum_value<'py>(member: &Object<'py>) -> PyResult<Object<'py>> {
    let py = member.py();
    let name = intern!(py, "value");
    let standard = class_attribute(lazy::enum_base(py)?, name);
    match (class_attribute(&member.get_type(), name), standard) {
        (Some(own), Some(standard)) if own.is(&standard) => member.getattr(intern!(py, "_value_")),
        _ => member.getattr(name),
    }
}
