//! Dumping a value by its own type: for `Any`, for `serialize_as_any`, and for values that a schema did not expect.

pub mod error_json;
pub mod in_place;
pub mod keys;
pub mod ob_type;
pub mod schemaless;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyFloat, PyInt, PyString};

use super::error::{Outcome, SerError};
use super::filter::Selector;
use super::node::{NULL, Node, json_literal};
use super::output::json_text::is_ordinary_float;
use super::output::{Container, Output};
use super::serializer::SchemaSerializer;
use super::state::{Scope, State};
use super::types::dict::Entries;
use super::types::r#enum::enum_value;
use super::types::generator;
use super::types::list_set;
use super::types::list_set::Walk;
use super::types::scalars::{self, Scalar};
use crate::cpython::containers::{DictItems, exact};
use crate::errors::{PydanticSerializationError, ignore_ordinary, printable_repr};
use crate::lazy;
use crate::schema::{CollectionKind, InfNanFormat, Object};
use ob_type::ObType;

use crate::once::intern;

/// Identifies inference to `State::enter`, which detects cycles. Definitions are identified by their address.
const VISITOR: usize = 0;

#[inline(never)]
pub fn dump<'py, O: Output>(
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    dump_fast::<O>(value, state).unwrap_or_else(|| dump_watched::<O>(value, scope, state))
}

/// Dumps the value if it is of exactly one of JSON's own scalar types.
#[inline]
pub fn dump_fast<'py, O: Output>(value: &Object<'py>, state: &mut State<'py>) -> Option<Outcome<O::Value<'py>>> {
    if !state.has_depth_left() {
        None
    } else if let Some(string) = exact::<PyString>(value) {
        Some(O::string(string, state))
    } else if let Some(int) = exact::<PyInt>(value) {
        Some(O::int(int, state))
    } else if let Some(float) = exact::<PyFloat>(value).filter(|float| is_ordinary_float(float.value())) {
        Some(O::float(float, state))
    } else {
        json_literal(value).map(|literal| O::write_literal(value, literal, state))
    }
}

#[inline(never)]
fn dump_watched<'py, O: Output>(
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    state.check_stack()?;
    let kind = ObType::of(value)?;
    // A single value can be in no cycle.
    if matches!(kind, ObType::Scalar(_) | ObType::Printed) && state.has_depth_left() {
        return dump_single::<O>(kind, value, scope, state);
    }
    match state.enter(value, VISITOR) {
        Ok(()) => {}
        Err(_) if !state.is_json::<O>() => return O::write_object(value.clone(), state),
        Err(_) if state.is_text_outside_union::<O>() && state.options.serialize_unknown => {
            return O::write_ascii(b"...", state);
        }
        Err(error) => return Err(error),
    }
    let any = Walk::INFERRED;
    let outcome = match kind {
        ObType::Mapping(kind) => Entries::INFERRED.dump::<O>(kind, value, scope, state),
        ObType::Collection(CollectionKind::Generator) if !state.is_json::<O>() => {
            generator::new(value, None, None, scope, state).and_then(|iterator| O::write_object(iterator, state))
        }
        ObType::Collection(kind @ (CollectionKind::Set | CollectionKind::FrozenSet)) => {
            any.dump::<O>(kind, value, &scope.unfiltered(), state)
        }
        ObType::Collection(kind) => any.dump::<O>(kind, value, scope, state),
        ObType::Tuple => dump_tuple::<O>(value, scope, state),
        ObType::Serializable => dump_serializable::<O>(value, scope, state),
        ObType::Dataclass => dump_dataclass::<O>(value, scope, state),
        ObType::Unknown => dump_unknown::<O>(value, scope, state),
        _ => dump_single::<O>(kind, value, scope, state),
    };
    state.leave();
    outcome
}

#[inline(never)]
fn dump_single<'py, O: Output>(
    kind: ObType,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let (py, is_json) = (state.py, state.is_json::<O>());
    match kind {
        ObType::Scalar(Scalar::Float) if is_json && is_nulled(value, state) => {
            O::write_literal(&py.None().into_bound(py), NULL, state)
        }
        ObType::Scalar(scalar) => scalars::convert::<O>(scalar, state.formats, value, state),
        _ if !is_json => O::write_object(value.clone(), state),
        ObType::ByteArray => scalars::bytes::<O>(&value.cast::<PyByteArray>()?.to_vec(), state.formats.bytes, state),
        ObType::Enum => dump::<O>(&enum_value(value)?, scope, state),
        ObType::Pattern => O::string(&value.getattr(intern!(py, "pattern"))?.str()?, state),
        _ => O::string(&value.str()?, state),
    }
}

/// Whether this is an infinity or NaN that the settings turn into `None`.
pub fn is_nulled(value: &Object<'_>, state: &State<'_>) -> bool {
    state.formats.inf_nan == InfNanFormat::Null && value.cast::<PyFloat>().is_ok_and(|float| !float.value().is_finite())
}

#[inline(never)]
fn dump_tuple<'py, O: Output>(
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let items = value.cast::<pyo3::types::PyTuple>()?.as_slice();
    if !scope.is_filtered() {
        let mut array = O::open_array(items.len(), state)?;
        for item in items {
            let item = Node::ANY.dump::<O>(item, scope, state)?;
            O::push(&mut array, item, state)?;
        }
        return O::close_array(&mut array, Container::Tuple, state);
    }
    let nodes = |index: usize, _: &mut _| items.get(index).map(|item| Ok((item.clone(), Node::ANY)));
    list_set::dump_items::<O>(nodes, Some(items.len()), None, Container::Tuple, scope, state)
}

/// Dumps by the value's own `__pydantic_serializer__`, with that serializer's settings.
#[inline(never)]
pub fn dump_serializable<'py, O: Output>(
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let serializer = value.getattr(intern!(state.py, "__pydantic_serializer__"))?;
    dump_by::<O>(&finished(serializer)?, value, scope, state)
}

/// A class's serializer. pydantic gives a class that it has not built yet a stand-in, which can build it.
#[inline]
pub fn finished(mut serializer: Object<'_>) -> PyResult<Bound<'_, SchemaSerializer>> {
    let py = serializer.py();
    if !serializer.is_exact_instance_of::<SchemaSerializer>()
        && let Some(rebuild) = serializer.getattr_opt(intern!(py, "rebuild"))?
    {
        serializer = Some(call_rebuild(&rebuild)?).filter(|built| !built.is_none()).unwrap_or(serializer);
    }
    Ok(serializer.cast_into()?)
}

/// pydantic would look among a caller's local names, which have nothing to do with the class's annotations.
#[cold]
fn call_rebuild<'py>(rebuild: &Object<'py>) -> PyResult<Object<'py>> {
    let py = rebuild.py();
    if rebuild.getattr(intern!(py, "__kwdefaults__")).is_ok_and(|defaults| defaults.is_none()) {
        // Before pydantic 2.14 it takes no argument, and looks two frames up. It finds no names in a module's frame.
        let globals = pyo3::types::IntoPyDict::into_py_dict([("rebuild", rebuild)], py)?;
        return py.eval(c"(lambda: rebuild())()", Some(&globals), None);
    }
    rebuild.call((), Some(&pyo3::types::IntoPyDict::into_py_dict([("parent_namespace_depth", 0)], py)?))
}

pub fn dump_by<'py, O: Output>(
    serializer: &Bound<'py, SchemaSerializer>,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let outer = std::mem::replace(&mut state.formats, serializer.get().formats);
    let outcome = serializer.get().root.dump_typed::<O>(value, &Scope { owner: Some(serializer), ..*scope }, state);
    state.formats = outer;
    outcome
}

#[inline(never)]
fn dump_dataclass<'py, O: Output>(
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let py = state.py;
    let fields = value.getattr(intern!(py, "__dataclass_fields__"))?.cast_into::<PyDict>()?;
    let ordinary = lazy::dataclass_field_marker(py)?;
    let selector = Selector::new(None, scope)?;
    let mut map = O::open_map(|| Ok(None), state)?;
    for entry in DictItems::new(&fields) {
        let (name, field) = entry?;
        if !field.getattr(intern!(py, "_field_type"))?.is(ordinary) {
            continue;
        }
        let item = value.getattr(name.cast::<PyString>()?)?;
        let Some(next) = selector.select(&name)? else { continue };
        O::write_key(name.cast()?, state)?;
        let item = dump::<O>(&item, &next.scope(scope), state)?;
        O::insert(&mut map, &name, item, state)?;
    }
    O::close_map(map, state)
}

#[cold]
fn dump_unknown<'py, O: Output>(
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    if let Some(fallback) = &state.fallback {
        let replacement = fallback.call1((value,))?;
        dump::<O>(&replacement, scope, state)
    } else if !state.is_json::<O>() {
        O::write_object(value.clone(), state)
    } else if state.options.serialize_unknown {
        O::text(&describe(value)?, state)
    } else if O::IS_TEXT {
        Err(SerError::bare(unknown_type(value)))
    } else {
        Err(unknown_type(value).into())
    }
}

pub fn unknown_type(value: &Object<'_>) -> PyErr {
    printable_repr(&value.get_type()).map_or_else(
        |error| error,
        |class| PydanticSerializationError::new_err(format!("Unable to serialize unknown type: {class}")),
    )
}

/// `str(value)`, or a placeholder if that fails.
pub fn describe(value: &Object<'_>) -> PyResult<String> {
    Ok(match ignore_ordinary(value.py(), crate::cpython::recursion::within_stack(value.py(), || value.str()))? {
        Some(text) => text.to_string_lossy().into_owned(),
        None => format!("<Unserializable {} object>", value.get_type().qualname()?),
    })
}
