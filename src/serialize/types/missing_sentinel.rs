//! `missing-sentinel` and `ellipsis`.

use pyo3::prelude::*;
use pyo3::types::PyEllipsis;

use crate::lazy;
use crate::schema::Object;
use crate::serialize::error::{Outcome, SerError, Unexpected};
use crate::serialize::node::Node;
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, State};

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
            _ if state.is_text_outside_union::<O>() => {
                Err(SerError::writing(format!("'{name}' can't be serialized to JSON")))
            }
            _ if is_sentinel => O::write_object(value.clone(), state),
            _ => Err(Unexpected::saying(format!("Expected '{name}' {noun}")).into()),
        }
    }
}
