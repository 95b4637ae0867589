//! A date, time or datetime that has `formats`, and is written in the first of them.

use pyo3::PyVisit;
use pyo3::prelude::*;

use super::scalars::Scalar;
use crate::dates::Writer;
use crate::schema::{Object, Temporal};
use crate::serialize::error::Outcome;
use crate::serialize::node::{Node, Visited, mismatch};
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, State};

pub struct Dated {
    pub scalar: Scalar,
    writer: Writer,
}

impl Dated {
    /// `None` for a schema without formats.
    pub fn node(scalar: Scalar, schema: &Temporal<'_>) -> PyResult<Option<Node>> {
        let Some(formats) = schema.formats.clone() else { return Ok(None) };
        Ok(Some(Node::Dated(Box::new(Self { scalar, writer: Writer { formats, zoning: schema.zoning()? } }))))
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if !self.scalar.accepts(value)? {
            mismatch::<O>(&self.scalar, value, scope, state)
        } else if state.is_json::<O>() {
            O::text(&self.text(value)?, state)
        } else {
            O::write_object(value.clone(), state)
        }
    }

    /// The text for a value that `scalar` accepts.
    pub fn text(&self, value: &Object<'_>) -> PyResult<String> {
        self.writer.text(value)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.writer.traverse(visit)
    }
}
