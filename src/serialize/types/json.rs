//! `json`: a value that is written as JSON text inside a string.

use crate::cpython::strings::new_str;
use crate::schema::{Name, Object};
use crate::serialize::error::{Outcome, SerError, Unexpected};
use crate::serialize::node::Node;
use crate::serialize::output::{Output, Text};
use crate::serialize::state::{Scope, State};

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
    let outer = (std::mem::take(&mut state.text), state.in_union.take());
    let written = inner.dump_other::<Text>(value, scope, state);
    let text = std::mem::replace(&mut state.text, outer.0);
    state.in_union = outer.1;
    written.map_err(|error| match error.is_mismatch() {
        // pydantic-core loses the details here.
        true => SerError::from(Unexpected::new(None, None, None, None)),
        false => error.into_json_error(state.py).into(),
    })?;
    Ok(new_str(state.py, &String::from_utf8_lossy(text.bytes()))?)
}
