//! The compiled form of a schema, and the dispatch on it.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyComplex, PyDate, PyDateTime, PyDelta, PyFloat, PyInt, PyList, PyString, PyTime};
use pyo3::{PyTraverseError, PyVisit};
use smallvec::{SmallVec, smallvec};

use super::error::{Outcome, Unexpected};
use super::fields::Fields;
use super::options::{Formats, WarningsMode};
use super::output::Output;
use super::output::json_text::is_ordinary_float;
use super::state::{Scope, SerCheck, State};
use super::types::date_format::Dated;
use super::types::default::WithDefault;
use super::types::dict::Mapping;
use super::types::r#enum::Enum;
use super::types::format::Format;
use super::types::function::Function;
use super::types::list_set::Collection;
use super::types::literal::Literal;
use super::types::missing_sentinel::Sentinel;
use super::types::model::{Model, Polymorphic, Prebuilt};
use super::types::scalars::{self, Scalar};
use super::types::tuple::Tuple;
use super::types::union::Union;
use super::types::{definitions, json};
use super::{infer, names};
use crate::cpython::containers::{exact, has_type};
use crate::cpython::nested_drop::defer_if_too_deep;
use crate::cpython::stack::with_room_to_traverse;
use crate::lazy;
use crate::schema::{CollectionKind, Object};

pub const NULL: (&[u8; 8], usize) = (b"null    ", 4);

pub type Visited = Result<(), PyTraverseError>;

pub enum Node {
    Any,
    Scalar(Scalar, Formats),
    Literal(Box<Literal>),
    Enum(Box<Enum>),
    Sentinel(Box<Sentinel>),
    Collection(Box<Collection>),
    Tuple(Box<Tuple>),
    Mapping(Box<Mapping>),
    Nullable(Box<Node>),
    Default(Box<WithDefault>),
    Union(Box<Union>),
    Json(Box<Node>),
    /// For JSON text, and for objects.
    JsonOrPython(Box<(Node, Node)>),
    Fields(Box<Fields>),
    Model(Box<Model>),
    Polymorphic(Box<Polymorphic>),
    Prebuilt(Box<Prebuilt>),
    Function(Box<Function>),
    Format(Box<Format>),
    Dated(Box<Dated>),
    /// A `definition-ref`: an index into the owner's table, with a watch for cycles.
    Ref(usize),
}

impl Drop for Node {
    fn drop(&mut self) {
        if !matches!(self, Self::Any | Self::Scalar(..) | Self::Ref(_)) {
            defer_if_too_deep(|| self.take());
        }
    }
}

/// `None`, `True` or `False`.
#[inline(always)]
pub fn json_literal(value: &Object<'_>) -> Option<(&'static [u8; 8], usize)> {
    if value.is_none() {
        return Some(NULL);
    }
    exact::<PyBool>(value).map(|flag| if flag.is_true() { (b"true    ", 4) } else { (b"false   ", 5) })
}

impl Node {
    pub const ANY: &'static Self = &Self::Any;

    /// Moves the node out, which a pattern cannot do for a type that has a `Drop`.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::Any)
    }

    /// The fast path: dumps the value if it is of exactly the scalar type that this node expects. No option can change that.
    #[inline(always)]
    pub fn dump_fast<'py, O: Output>(
        &self,
        value: &Object<'py>,
        state: &mut State<'py>,
    ) -> Option<Outcome<O::Value<'py>>> {
        let Self::Scalar(scalar, _) = self else {
            return matches!(self, Self::Any).then(|| infer::dump_fast::<O>(value, state)).flatten();
        };
        if let (Scalar::Str, Some(string)) = (scalar, exact::<PyString>(value)) {
            Some(O::string(string, state))
        } else if let (Scalar::Int, Some(int)) = (scalar, exact::<PyInt>(value)) {
            Some(O::int(int, state))
        } else if let (Scalar::Float, Some(float)) = (scalar, exact::<PyFloat>(value)) {
            if is_ordinary_float(float.value()) { Some(O::float(float, state)) } else { None }
        } else {
            json_literal(value)
                .filter(|_| *scalar == Scalar::Bool || value.is_none())
                .map(|literal| O::write_literal(value, literal, state))
        }
    }

    /// The address of a type whose instances this node gives back as they are in Python mode, or 0. The node or
    /// the process keeps the type alive.
    pub fn kept_type(&self, py: Python<'_>) -> PyResult<usize> {
        let class = match self {
            _ if !crate::fast_paths::are_enabled() => return Ok(0),
            Self::Scalar(Scalar::Str, _) => py.get_type::<PyString>(),
            Self::Scalar(Scalar::Int, _) => py.get_type::<PyInt>(),
            Self::Scalar(Scalar::Float, _) => py.get_type::<PyFloat>(),
            Self::Scalar(Scalar::Bool, _) => py.get_type::<PyBool>(),
            Self::Scalar(Scalar::Date, _) => py.get_type::<PyDate>(),
            Self::Scalar(Scalar::Datetime, _) => py.get_type::<PyDateTime>(),
            Self::Scalar(Scalar::Time, _) => py.get_type::<PyTime>(),
            Self::Scalar(Scalar::Timedelta, _) => py.get_type::<PyDelta>(),
            Self::Scalar(Scalar::Bytes, _) => py.get_type::<PyBytes>(),
            Self::Scalar(Scalar::Complex, _) => py.get_type::<PyComplex>(),
            Self::Scalar(Scalar::Decimal, _) => lazy::decimal(py)?.clone(),
            Self::Scalar(Scalar::Uuid, _) => lazy::uuid(py)?.clone(),
            Self::Enum(enumeration) => enumeration.class.bind(py).clone(),
            _ => return Ok(0),
        };
        Ok(class.as_ptr().addr())
    }

    /// Whether the value is a number or a string that this node would give back as it is, in Python mode.
    #[inline(always)]
    pub fn keeps(&self, value: &Object<'_>) -> bool {
        match self {
            Self::Scalar(Scalar::Float, _) => exact::<PyFloat>(value).is_some(),
            Self::Scalar(Scalar::Int, _) => exact::<PyInt>(value).is_some(),
            Self::Scalar(Scalar::Str, _) => exact::<PyString>(value).is_some(),
            Self::Any => {
                exact::<PyString>(value).is_some()
                    || exact::<PyInt>(value).is_some()
                    || exact::<PyFloat>(value).is_some()
            }
            _ => false,
        }
    }

    #[inline(always)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        match self.dump_fast::<O>(value, state) {
            Some(outcome) => outcome,
            None => self.dump_other::<O>(value, scope, state),
        }
    }

    /// [`Node::dump`] without the fast path, for where that is rarely taken or was tried already.
    #[inline(always)]
    pub fn dump_other<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if state.options.serialize_as_any { Self::ANY } else { self }.dump_nested::<O>(value, scope, state)
    }

    /// [`Node::dump_typed`], going straight to a list or a model, which are what nests most often.
    #[inline(always)]
    pub fn dump_nested<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if let Self::Collection(collection) = self {
            if collection.kind == CollectionKind::List && exact::<PyList>(value).is_some_and(|list| list.is_empty()) {
                return O::write_empty_list(state);
            }
            return collection.dump::<O>(value, scope, state);
        }
        if let Self::Prebuilt(prebuilt) = self
            && has_type(value, &prebuilt.class.class)
            && let (Self::Model(model), scope) = prebuilt.root(state.py, scope)
        {
            return model.dump::<O>(value, &scope, state);
        }
        self.dump_typed::<O>(value, scope, state)
    }

    /// Dumps by this node even under `serialize_as_any`.
    #[inline(never)]
    pub fn dump_typed<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        state.check_stack()?;
        match self {
            Self::Any => infer::dump::<O>(value, scope, state),
            Self::Scalar(scalar, formats) => scalars::dump::<O>(*scalar, *formats, value, scope, state),
            Self::Literal(literal) => literal.dump::<O>(value, scope, state),
            Self::Enum(enumeration) => enumeration.dump::<O>(value, scope, state),
            Self::Sentinel(sentinel) => sentinel.dump::<O>(value, scope, state),
            Self::Collection(collection) => collection.dump::<O>(value, scope, state),
            Self::Tuple(tuple) => tuple.dump::<O>(value, scope, state),
            Self::Mapping(mapping) => mapping.dump::<O>(value, scope, state),
            Self::Nullable(_) if value.is_none() => O::write_literal(value, NULL, state),
            Self::Nullable(inner) => inner.dump_other::<O>(value, scope, state),
            Self::Default(default) => default.inner.dump_other::<O>(value, scope, state),
            Self::Union(union) => union.dump::<O>(value, scope, state),
            Self::Json(inner) => json::dump_json::<O>(inner, value, scope, state),
            Self::JsonOrPython(pair) if state.is_text_outside_union::<O>() => {
                pair.0.dump_other::<O>(value, scope, state)
            }
            Self::JsonOrPython(pair) => pair.1.dump_other::<O>(value, scope, state),
            Self::Fields(fields) => fields.dump::<O>(value, scope, state),
            Self::Model(model) => model.dump::<O>(value, scope, state),
            Self::Polymorphic(polymorphic) => polymorphic.dump::<O>(value, scope, state),
            Self::Prebuilt(prebuilt) => prebuilt.dump::<O>(value, scope, state),
            Self::Function(function) => function.dump::<O>(value, scope, state),
            Self::Dated(dated) => dated.dump::<O>(value, scope, state),
            Self::Format(format) => format.dump::<O>(value, state),
            Self::Ref(index) => definitions::dump_reference::<O>(*index, value, scope, state),
        }
    }

    /// Whether a union with this member makes a second pass, in which subclasses are accepted. The answers are
    /// pydantic-core's, which does not look into dicts and sets. `seen` holds the definitions met so far.
    pub fn wants_lax_pass<'a>(&'a self, scope: &Scope<'a, '_>, seen: &mut Vec<*const Node>) -> bool {
        let mut pending: SmallVec<[_; 4]> = smallvec![(self, *scope)];
        while let Some((node, scope)) = pending.pop() {
            let mut ask = |node: &'a Node| pending.push((node, scope));
            match node {
                Self::Scalar(Scalar::Int, _) | Self::Tuple(_) | Self::Model(_) => return true,
                Self::Enum(enumeration) => ask(&enumeration.values),
                Self::Sentinel(sentinel) => sentinel.inner.iter().for_each(ask),
                Self::Collection(collection) if collection.is_ordered() => ask(collection.items(&scope)),
                Self::Nullable(inner) => ask(inner),
                Self::Default(default) => ask(&default.inner),
                Self::Union(union) => union.members().for_each(ask),
                Self::Polymorphic(polymorphic) => ask(&polymorphic.inner),
                Self::Function(function) => function.inner(&scope).into_iter().chain([&function.returns]).for_each(ask),
                Self::Prebuilt(prebuilt) => pending.extend(scope.owner.map(|owner| prebuilt.root(owner.py(), &scope))),
                Self::Ref(index) if !seen.contains(&std::ptr::from_ref(scope.node(*index))) => {
                    seen.push(scope.node(*index));
                    ask(scope.node(*index));
                }
                _ => {}
            }
        }
        false
    }

    /// The collector may run on any stack, however little of it is left.
    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        match self {
            Self::Any | Self::Scalar(..) | Self::Ref(_) => Ok(()),
            _ => with_room_to_traverse(visit, |visit| self.traverse_parts(visit)),
        }
    }

    fn traverse_parts(&self, visit: &PyVisit<'_>) -> Visited {
        match self {
            Self::Any | Self::Scalar(..) | Self::Ref(_) => Ok(()),
            Self::Literal(literal) => literal.traverse(visit),
            Self::Enum(enumeration) => visit.call(&enumeration.class),
            Self::Sentinel(sentinel) => sentinel.inner.iter().try_for_each(|inner| inner.traverse(visit)),
            Self::Collection(collection) => collection.traverse(visit),
            Self::Tuple(tuple) => tuple.traverse(visit),
            Self::Mapping(mapping) => mapping.traverse(visit),
            Self::Nullable(inner) | Self::Json(inner) => inner.traverse(visit),
            Self::Default(default) => default.value.traverse(visit).and_then(|()| default.inner.traverse(visit)),
            Self::Union(union) => union.traverse(visit),
            Self::JsonOrPython(pair) => pair.0.traverse(visit).and_then(|()| pair.1.traverse(visit)),
            Self::Fields(fields) => fields.traverse(visit),
            Self::Model(model) => model.traverse(visit),
            Self::Polymorphic(polymorphic) => polymorphic.traverse(visit),
            Self::Prebuilt(prebuilt) => prebuilt.traverse(visit),
            Self::Function(function) => function.traverse(visit),
            Self::Dated(dated) => dated.traverse(visit),
            Self::Format(format) => visit.call(&format.specification),
        }
    }
}

/// Reports that a value is not of the type called `expected`: as an error inside a union, else as a warning.
/// As in pydantic-core, `None` passes for anything.
#[cold]
pub fn report_mismatch<'py>(
    expected: impl FnOnce() -> String,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<()> {
    if value.is_none() || state.check == SerCheck::Off && state.options.warnings == WarningsMode::Off {
        return Ok(());
    }
    let unexpected = Unexpected::new(None, scope.field_name(), Some(expected()), Some(value.clone().unbind()));
    if state.check != SerCheck::Off {
        return Err(unexpected.into());
    }
    state.warn(unexpected);
    Ok(())
}

/// Dumps a value that `node` did not expect by the value's own type, unless a union objects.
#[cold]
#[inline(never)]
pub fn mismatch<'py, O: Output>(
    node: &dyn names::Named,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let py = state.py;
    report_mismatch(|| node.name(py, scope), value, scope, state)?;
    infer::dump::<O>(value, scope, state)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_node_is_two_words() {
        assert_eq!(size_of::<super::Node>(), 2 * size_of::<usize>());
    }
}
