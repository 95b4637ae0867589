//! The keys of JSON objects, which must be strings whatever their type.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyInt, PyString, PyTuple};

use super::ob_type::ObType;
use crate::cpython::containers::exact;
use crate::cpython::ints;
use crate::cpython::objects::new_int;
use crate::cpython::strings::{new_str, text};
use crate::dates::with_whole_minutes;
use crate::once::intern;
use crate::schema::{CollectionKind, MappingKind, Name, Object};
use crate::serialize::error::{Outcome, SerError};
use crate::serialize::filter;
use crate::serialize::infer::{self, describe, unknown_type};
use crate::serialize::names::Named;
use crate::serialize::node::{Node, report_mismatch};
use crate::serialize::options::Formats;
use crate::serialize::output::Objects;
use crate::serialize::state::{MAX_DEPTH, Scope, State};
use crate::serialize::types::date_format::Writing;
use crate::serialize::types::datetime;
use crate::serialize::types::r#enum::enum_value;
use crate::serialize::types::json;
use crate::serialize::types::scalars::{self, Scalar};
use crate::serialize::types::tuple::Tuple;
use crate::serialize::types::union::Subject;

pub fn dump<'py>(node: &Node, key: &Object<'py>, scope: &Scope<'_, 'py>, state: &mut State<'py>) -> Outcome<Name<'py>> {
    dump_typed(if state.options.serialize_as_any { Node::ANY } else { node }, key, scope, state)
}

fn dump_typed<'py>(
    node: &Node,
    key: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<Name<'py>> {
    state.check_stack()?;
    let py = state.py;
    match node {
        Node::Any => return inferred(key, state),
        // pydantic-core does not expect a complex key, even under a complex schema.
        Node::Scalar(scalar, formats) if *scalar != Scalar::Complex && scalar.accepts(key)? => {
            return scalar_key(*scalar, *formats, key, state);
        }
        Node::Literal(literal) => match literal.accept(key, state)? {
            Some(Node::Scalar(scalar, formats)) => {
                let plain = scalars::convert_for_json::<Objects>(scalar, formats, key, state)?;
                return scalar_key(scalar, formats, &plain, state);
            }
            Some(_) => return inferred(key, state),
            None => {}
        },
        Node::Enum(enumeration) if enumeration.accepts(key) => {
            return dump(&enumeration.values, &enum_value(key)?, scope, state);
        }
        Node::Sentinel(sentinel) => {
            if let (Some(inner), false) = (&sentinel.inner, sentinel.is(key)?) {
                return dump(inner, key, scope, state);
            }
        }
        Node::Tuple(tuple) => {
            if let Some(items) = tuple.accept(key, state)? {
                return tuple_key(tuple, items, scope, state);
            }
        }
        Node::Nullable(_) if key.is_none() => return inferred(key, state),
        Node::Nullable(inner) => return dump(inner, key, scope, state),
        Node::Default(default) => return dump(&default.inner, key, scope, state),
        Node::Union(union) => {
            let chosen =
                union.choose(Subject::Key(key), scope, state, |member, state| dump(member, key, scope, state))?;
            return chosen.map_or_else(|| inferred(key, state), Ok);
        }
        Node::Json(inner) if state.options.round_trip => return json::embedded_json(inner, key, scope, state),
        Node::Json(_) => return inferred(key, state),
        Node::JsonOrPython(pair) => return dump(&pair.0, key, scope, state),
        Node::Model(model) if model.accepts_key(key, state)? => return Ok(key.str()?),
        Node::Polymorphic(polymorphic) => return dump_typed(&polymorphic.inner, key, scope, state),
        Node::Prebuilt(prebuilt) => {
            let (root, scope) = prebuilt.root(py, scope);
            return dump_typed(root, key, &scope, state);
        }
        Node::Function(function) => {
            let (node, key) = function.apply(key, scope, state)?;
            return dump(node, &key, &scope.unfiltered(), state);
        }
        Node::Format(format) if format.is_used(key, true) => return Ok(format.apply(key)?),
        Node::Dated(dated) if dated.scalar.accepts(key)? => {
            return match &dated.writing {
                Writing::Pattern(writer) => Ok(new_str(py, &writer.text(key)?)?),
                Writing::Ordinary(node) => dump_typed(node, &with_whole_minutes(key)?, scope, state),
            };
        }
        Node::Format(_) => return inferred(key, state),
        Node::Ref(index) => {
            let target = scope.node(*index);
            state.enter(key, std::ptr::from_ref(target).addr())?;
            let outcome = dump_typed(target, key, scope, state);
            state.leave();
            return outcome;
        }
        Node::Scalar(..)
        | Node::Dated(_)
        | Node::Enum(_)
        | Node::Collection(_)
        | Node::Mapping(_)
        | Node::Fields(_)
        | Node::Model(_) => {}
    }
    let is_never_a_key = matches!(
        node,
        Node::Scalar(Scalar::Complex, _) | Node::Sentinel(_) | Node::Collection(_) | Node::Mapping(_) | Node::Fields(_)
    );
    if is_never_a_key && key.is_none() {
        let name = node.name(py, scope);
        return Err(invalid_key(name.trim_start_matches("general-").split('[').next().unwrap_or_default()));
    }
    report_mismatch(|| node.name(py, scope), key, scope, state)?;
    inferred(key, state)
}

fn invalid_key(kind: &str) -> SerError {
    PyTypeError::new_err(format!("`{kind}` not valid as object key")).into()
}

fn scalar_key<'py>(scalar: Scalar, formats: Formats, key: &Object<'py>, state: &mut State<'py>) -> Outcome<Name<'py>> {
    let py = state.py;
    if matches!(scalar, Scalar::Date | Scalar::Time | Scalar::Datetime | Scalar::Timedelta)
        && let Some(number) = datetime::as_number(scalar, formats, key)?
    {
        return Ok(new_str(py, &number.to_string())?);
    }
    Ok(match scalar {
        Scalar::Bool => new_str(py, if key.is_truthy()? { "true" } else { "false" })?,
        Scalar::None | Scalar::Int | Scalar::Float => match exact::<PyInt>(key).and_then(ints::to_i64) {
            Some(int) => new_str(py, itoa::Buffer::new().format(int))?,
            None => key.str()?,
        },
        Scalar::Str => match exact::<PyString>(key).filter(|key| text(key).is_ok()) {
            Some(key) => key.clone(),
            None => new_str(py, &key.cast::<PyString>()?.to_string_lossy())?,
        },
        _ => scalars::convert_for_json::<Objects>(scalar, formats, key, state)?.cast_into()?,
    })
}

fn tuple_key<'py>(
    tuple: &Tuple,
    items: &[Object<'py>],
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<Name<'py>> {
    tuple.check_length(items.len(), state)?;
    let (mut parts, scope) = (Vec::with_capacity(items.len()), &scope.unfiltered());
    for index in 0..=items.len() {
        if index == items.len().min(tuple.items.len()) {
            tuple.warn_of_length(items.len(), state);
        }
        let Some((item, node)) = items.get(index).zip(tuple.node(index, items.len())) else { break };
        let own = tuple.filter.as_ref();
        if own.is_none() || filter::by_key(own, &new_int(state.py, index as i64)?, scope)?.is_some() {
            parts.push(dump(node, item, scope, state)?);
        }
    }
    join(state.py, parts.into_iter().map(Ok))
}

fn join<'py>(py: Python<'py>, parts: impl Iterator<Item = Outcome<Name<'py>>>) -> Outcome<Name<'py>> {
    let mut joined = String::with_capacity(64);
    for (index, part) in parts.enumerate() {
        joined.extend([if index == 0 { "" } else { "," }, text(&part?)?]);
    }
    Ok(new_str(py, &joined)?)
}

pub fn inferred<'py>(key: &Object<'py>, state: &mut State<'py>) -> Outcome<Name<'py>> {
    inferred_within(key, MAX_DEPTH, state)
}

/// `replacements` bounds a chain of fallbacks or enum values that never ends.
fn inferred_within<'py>(key: &Object<'py>, replacements: usize, state: &mut State<'py>) -> Outcome<Name<'py>> {
    state.check_stack()?;
    let py = state.py;
    let refuse = |kind: &str| Err(invalid_key(kind));
    let replacement = match ObType::of(key)? {
        ObType::Scalar(Scalar::Str) => {
            let name = text(key.cast()?)?;
            return Ok(exact::<PyString>(key).map_or_else(|| new_str(py, name), |key| Ok(key.clone()))?);
        }
        ObType::Scalar(Scalar::Float) if infer::is_nulled(key, state) => return Ok(new_str(py, "None")?),
        ObType::Scalar(scalar) => return scalar_key(scalar, state.formats, key, state),
        ObType::ByteArray => {
            let bytes = key.cast::<PyByteArray>()?.to_vec();
            return Ok(scalars::bytes::<Objects>(&bytes, state.formats.bytes, state)?.cast_into()?);
        }
        ObType::Tuple => {
            let items = key.cast::<PyTuple>()?.as_slice().iter();
            return join(py, items.map(|item| inferred_within(item, replacements, state)));
        }
        ObType::Collection(CollectionKind::List) => return refuse("list"),
        ObType::Collection(CollectionKind::Deque) => return refuse("deque"),
        ObType::Collection(CollectionKind::Set) => return refuse("set"),
        ObType::Collection(CollectionKind::FrozenSet) => return refuse("frozenset"),
        ObType::Collection(CollectionKind::Generator) => return refuse("generator"),
        ObType::Mapping(MappingKind::Dict) => return refuse("dict"),
        ObType::Mapping(MappingKind::OrderedDict) => return refuse("ordered_dict"),
        ObType::Mapping(MappingKind::Counter) => return refuse("counter"),
        ObType::Mapping(MappingKind::FrozenDict) => return refuse("frozendict"),
        ObType::Serializable | ObType::Dataclass => {
            key.hash()?;
            return Ok(key.str()?);
        }
        ObType::Printed => return Ok(key.str()?),
        ObType::Pattern => return Ok(key.getattr(intern!(py, "pattern"))?.str()?),
        ObType::Enum => enum_value(key)?,
        ObType::Unknown => match &state.fallback {
            Some(fallback) => fallback.call1((key,))?,
            None if state.options.serialize_unknown => return Ok(new_str(py, &describe(key)?)?),
            None => return Err(unknown_type(key).into()),
        },
    };
    inferred_within(&replacement, replacements.checked_sub(1).ok_or_else(SerError::too_deep)?, state)
}
