//! What warnings call each node. Names are worked out only when one is needed.

use pyo3::prelude::*;
use pyo3::types::PyType;

use super::node::Node;
use super::state::Scope;
use super::types::dict::Mapping;
use super::types::list_set::Collection;
use super::types::literal::Literal;
use super::types::model::Model;
use super::types::scalars::Scalar;
use super::types::tuple::Tuple;
use crate::cpython::stack::{StackLimit, TOO_DEEP};
use crate::errors::safe_repr;
use crate::once::intern;
use crate::schema::{CollectionKind, MappingKind, Object};

pub trait Named {
    fn name<'py>(&self, py: Python<'py>, scope: &Scope<'_, 'py>) -> String;
}

impl Named for &'static str {
    fn name<'py>(&self, _: Python<'py>, _: &Scope<'_, 'py>) -> String {
        (*self).to_owned()
    }
}

pub fn class_name(class: &Bound<'_, PyType>) -> String {
    class.name().map_or_else(|_| safe_repr(class), |name| name.to_string_lossy().into_owned())
}

pub fn function_name(function: &Object<'_>) -> String {
    let name = function.getattr(intern!(function.py(), "__name__")).and_then(|name| name.extract());
    name.unwrap_or_else(|_| safe_repr(function))
}

impl Named for Node {
    fn name<'py>(&self, py: Python<'py>, scope: &Scope<'_, 'py>) -> String {
        let name = |node: &Node| node.name(py, scope);
        match self {
            _ if StackLimit::current().is_reached() => TOO_DEEP.into(),
            Self::Any => "any".into(),
            Self::Scalar(scalar, _) => scalar.name(py, scope),
            Self::Literal(literal) => literal.name(py, scope),
            Self::Enum(_) => "enum".into(),
            Self::Sentinel(sentinel) => if sentinel.is_ellipsis { "ellipsis" } else { "missing-sentinel" }.into(),
            Self::Collection(collection) => collection.name(py, scope),
            Self::Tuple(tuple) => tuple.name(py, scope),
            Self::Mapping(mapping) => mapping.name(py, scope),
            Self::Nullable(_) => "nullable".into(),
            Self::Default(_) => "default".into(),
            Self::Union(union) => {
                let members = union.members().map(name).collect::<Vec<_>>().join(", ");
                format!("{}[{members}]", if union.is_tagged() { "TaggedUnion" } else { "Union" })
            }
            Self::Json(_) => "json".into(),
            Self::JsonOrPython(pair) => format!("json-or-python[json={}, python={}]", name(&pair.0), name(&pair.1)),
            Self::Fields(fields) => if fields.is_typed_dict() { "typed-dict" } else { "general-fields" }.into(),
            Self::Model(model) => model.name(py, scope),
            Self::Polymorphic(polymorphic) => name(&polymorphic.inner),
            Self::Prebuilt(prebuilt) => {
                let (root, scope) = prebuilt.root(py, scope);
                root.name(py, &scope)
            }
            Self::Function(function) => {
                let called = function_name(function.function.bind(py));
                match function.inner(scope).filter(|_| function.is_wrap()) {
                    Some(inner) => format!("wrap_function[{called}, {}]", name(inner)),
                    None => format!("plain_function[{called}]"),
                }
            }
            Self::Format(format) => if format.specification.is_some() { "format" } else { "to-string" }.into(),
            Self::Dated(dated) => dated.scalar.name(py, scope),
            Self::Ref(_) => "definition-ref".into(),
        }
    }
}

impl Named for Scalar {
    fn name<'py>(&self, _: Python<'py>, _: &Scope<'_, 'py>) -> String {
        match self {
            Self::None => "none",
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Float => "float",
            Self::Str => "str",
            Self::Bytes => "bytes",
            Self::Decimal => "decimal",
            Self::Fraction => "fraction",
            Self::Complex => "complex",
            Self::Date => "date",
            Self::Time => "time",
            Self::Datetime => "datetime",
            Self::Timedelta => "timedelta",
            Self::Uuid => "uuid",
            Self::Url => "url",
            Self::MultiHostUrl => "multi-host-url",
        }
        .into()
    }
}

impl Named for Literal {
    fn name<'py>(&self, py: Python<'py>, _: &Scope<'_, 'py>) -> String {
        self.text(py).into()
    }
}

impl Named for Collection {
    fn name<'py>(&self, py: Python<'py>, scope: &Scope<'_, 'py>) -> String {
        let kind = match self.kind {
            CollectionKind::List => "list",
            CollectionKind::Deque => "deque",
            CollectionKind::Set => "set",
            CollectionKind::FrozenSet => "frozenset",
            CollectionKind::Generator => return "generator".into(),
        };
        format!("{kind}[{}]", self.items(scope).name(py, scope))
    }
}

impl Named for Tuple {
    fn name<'py>(&self, py: Python<'py>, scope: &Scope<'_, 'py>) -> String {
        if let Some((_, name)) = &self.class {
            return name.to_string();
        }
        let mut items: Vec<_> = self.items.iter().map(|item| item.name(py, scope)).collect();
        if let Some(index) = self.variadic {
            items.insert(index + 1, "...".into());
        }
        format!("tuple[{}]", items.join(", "))
    }
}

impl Named for Mapping {
    fn name<'py>(&self, py: Python<'py>, scope: &Scope<'_, 'py>) -> String {
        let kind = match self.kind {
            MappingKind::Dict => "dict",
            MappingKind::FrozenDict => "frozendict",
            MappingKind::OrderedDict => "ordered-dict",
            MappingKind::Counter => "counter",
        };
        format!("{kind}[{}, {}]", self.keys.name(py, scope), self.values.name(py, scope))
    }
}

impl Named for Model {
    fn name<'py>(&self, py: Python<'py>, _: &Scope<'_, 'py>) -> String {
        class_name(self.class.class.bind(py))
    }
}
