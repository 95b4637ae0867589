//! The `format` and `to-string` serializers, and `when_used`.

use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::errors::{PydanticSerializationError, is_fatal, printable_repr};
use crate::lazy;
use crate::schema::{Name, Object, WhenUsed};
use crate::serialize::error::{Outcome, SerError};
use crate::serialize::node::NULL;
use crate::serialize::output::Output;
use crate::serialize::state::State;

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
            return if state.is_text_outside_union::<O>() {
                O::write_literal(value, NULL, state)
            } else {
                O::write_object(value.clone(), state)
            };
        }
        let text = if state.is_text_outside_union::<O>() {
            self.try_apply(value)?.map_err(SerError::writing)?
        } else {
            self.apply(value)?
        };
        O::string(&text, state)
    }
}
