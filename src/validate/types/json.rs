//! Validating a whole JSON document, for `validate_json` and for the `json` schema.

use std::borrow::Cow;

use jiter::PartialMode;
use pyo3::types::{PyByteArray, PyBytes};

use crate::cpython::strings;
use crate::errors::{LineError, is_fatal};
use crate::input::json::{Document, Numbers, Source};
use crate::validate::prelude::*;
use crate::validate::state::attach_offset;

/// A document as it was given.
pub struct JsonText<'i, 'py> {
    bytes: Cow<'i, [u8]>,
    /// The same bytes, if they are known to be UTF-8.
    text: Option<&'i str>,
    object: Option<&'i Bound<'py, PyAny>>,
}

impl<'i, 'py> JsonText<'i, 'py> {
    #[inline]
    pub fn bare(bytes: &'i [u8]) -> Self {
        Self { bytes: bytes.into(), text: None, object: None }
    }

    #[inline]
    pub fn of(object: &'i Bound<'py, PyAny>) -> ValResult<Self> {
        let (bytes, text) = if let Some(bytes) = instance::<PyBytes>(object) {
            (bytes.as_bytes().into(), None)
        } else if let Some(string) = instance::<PyString>(object) {
            let text = strings::text(string).map_err(|_| LineError::new(ErrorType::StringUnicode, object))?;
            (text.as_bytes().into(), Some(text))
        } else {
            // A copy, since a hook could resize the original.
            let array = instance::<PyByteArray>(object).ok_or_else(|| LineError::new(ErrorType::JsonType, object))?;
            (array.to_vec().into(), None)
        };
        Ok(Self { bytes, text, object: Some(object) })
    }

    /// Has `work` read the document, and turns any syntax error into the one `json_invalid` error.
    #[inline(always)]
    pub fn read(
        &self,
        py: Python<'py>,
        partial: PartialMode,
        work: impl FnOnce(&Document<'_>) -> Outcome<'py>,
    ) -> Outcome<'py> {
        let source = Source { bytes: &self.bytes, text: self.text, numbers: Numbers::All, partial };
        source.read(work, |reason| self.malformed(py, &reason))
    }

    #[cold]
    fn malformed(&self, py: Python<'py>, reason: &str) -> ValError {
        let object = self.object.cloned().unwrap_or_else(|| PyBytes::new(py, &self.bytes).into_any());
        LineError::new(ErrorKind::new(py, ErrorType::JsonInvalid, (reason,)), &object).into()
    }
}

/// Validates the state's document. No hook runs unless all of it is well-formed.
#[inline(always)]
pub fn validate_document<'a, 'py>(root: &'a Validator, state: &mut State<'a, 'py>) -> Outcome<'py> {
    let document = state.document;
    let at = document.root();
    // A malformed document must leave the instance that is being initialized as it is.
    if state.self_instance.is_some() {
        document.check()?;
    }
    let result = root.validate_json(at, state);
    let is_final = |error: &ValError| match error.failure() {
        Failure::Python(error) => is_fatal(state.py, error),
        other => matches!(other, Failure::MalformedJson),
    };
    if !result.as_ref().is_err_and(is_final) {
        document.check()?;
    }
    result.map_err(|error| state.finalize_errors(error, Input::Json(at)))
}

struct Json(Validator);

pub fn build(builder: &mut Builder<'_>, inner: Option<&schema::Schema<'_>>) -> PyResult<Validator> {
    Ok(Validator::new(Json(builder.unless_any(inner)?.unwrap_or_else(super::any::unchecked))))
}

impl TypeValidator for Json {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if matches!(input, Input::Json(at) if state.document.peek(at) != b'"') {
            return Err(state.invalid(ErrorType::JsonType, input));
        }
        let object = state.object(input)?;
        let source = JsonText::of(&object)?;
        state.floor_exactness(match input {
            Input::Python(_) if exact::<PyBytes>(&object).is_some() => Exactness::Exact,
            Input::Python(_) if instance::<PyBytes>(&object).is_none() => Exactness::Lax,
            _ => Exactness::Strict,
        });
        if !self.0.is_pure() {
            state.before_hook()?;
        }
        let result = source.read(state.py, state.partial, |document| {
            let mut inner = State::new(state.py, state.owner, document, InputType::Json, &state.options());
            inner.cache = state.cache;
            inner.score = state.score;
            inner.pending_errors = state.pending_errors;
            (inner.data, inner.field_name) = (state.data.clone(), state.field_name);
            (inner.guard, inner.has_field_error) = (state.guard.clone(), state.has_field_error);
            let result = validate_document(&self.0, &mut inner);
            (state.score, state.partial) = (inner.score, inner.partial);
            if inner.is_out_of_stack { Err(state.run_out_of_stack()) } else { result }
        });
        result.map_err(|mut error| {
            if let Failure::Lines(lines) = error.failure_mut() {
                lines.iter_mut().for_each(|line| line.origin = line.origin.detached());
            }
            attach_offset(error, input)
        })
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("json[{}]", namer.of(&self.0))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.0]
    }
}
