//! A date, time or datetime that has `formats`, and is written in the first of them, or that has a `timezone`.

use pyo3::PyVisit;
use pyo3::prelude::*;

use super::scalars::Scalar;
use crate::dates::{Writer, with_whole_minutes};
use crate::schema::{Object, Temporal};
use crate::serialize::error::Outcome;
use crate::serialize::node::{Node, Visited, mismatch};
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, State};

pub struct Dated {
    pub scalar: Scalar,
    pub writing: Writing,
}

pub enum Writing {
    Pattern(Writer),
    /// By the type's ordinary node, which would drop the seconds of an offset.
    Ordinary(Node),
}

impl Dated {
    /// `ordinary` is the node for the type, which is all that a schema with neither key needs.
    pub fn node(scalar: Scalar, schema: &Temporal<'_>, ordinary: impl FnOnce(Scalar) -> Node) -> PyResult<Node> {
        let writing = match schema.formats.clone() {
            Some(formats) => Writing::Pattern(Writer { formats, zoning: schema.zoning()? }),
            None if schema.timezone.is_some() => Writing::Ordinary(ordinary(scalar)),
            None => return Ok(ordinary(scalar)),
        };
        Ok(Node::Dated(Box::new(Self { scalar, writing })))
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if !self.scalar.accepts(value)? {
            return mismatch::<O>(&self.scalar, value, scope, state);
        }
        match &self.writing {
            _ if !state.is_json::<O>() => O::write_object(value.clone(), state),
            Writing::Pattern(writer) => O::text(&writer.text(value)?, state),
            Writing::Ordinary(node) => node.dump::<O>(&with_whole_minutes(value)?, scope, state),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        match &self.writing {
            Writing::Pattern(writer) => writer.traverse(visit),
            Writing::Ordinary(_) => Ok(()),
        }
    }
}
