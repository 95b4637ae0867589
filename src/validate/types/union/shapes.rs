//! Which members of a union need not be tried at all: a list is no model, and an object no `int`.
//!
//! A member that refuses a shape fails on it before any hook runs, so skipping it changes only the time.

use pyo3::types::{PyBool, PyFloat, PyInt, PyList};

use crate::cpython::classes::has_ordinary_instance_check;
use crate::schema::{CollectionKind, FunctionMode, MappingKind, Node, OnError, Schema, Tree};
use crate::validate::SchemaValidator;
use crate::validate::prelude::*;

/// How far into nested unions and root models a refusal is looked for.
const MAX_DEPTH: usize = 8;

bitflags::bitflags! {
    /// The outward form of a JSON value, or of a Python object of exactly the matching built-in type.
    #[derive(Clone, Copy, Default)]
    pub struct Shapes: u8 {
        const OBJECT = 1;
        const ARRAY = 2;
        /// A string, a number or a bool.
        const SCALAR = 4;
    }
}

impl Shapes {
    /// Empty for any other input.
    #[inline(always)]
    pub fn of<'py>(input: Input<'_, 'py>, state: &State<'_, 'py>) -> Self {
        match input {
            Input::Json(at) => match state.document.peek(at) {
                b'{' => Self::OBJECT,
                b'[' => Self::ARRAY,
                b'n' => Self::empty(),
                _ => Self::SCALAR,
            },
            Input::Python(object) if exact::<PyDict>(object).is_some() => Self::OBJECT,
            Input::Python(object) if exact::<PyList>(object).is_some() => Self::ARRAY,
            Input::Python(object) if is_scalar(object) => Self::SCALAR,
            _ => Self::empty(),
        }
    }

    /// What each definition refuses. A definition that leads to a later one promises nothing.
    pub fn refused_by_definitions(tree: &Tree<'_>) -> Vec<Self> {
        let mut refused = Vec::with_capacity(tree.definitions.len());
        for (_, schema) in &tree.definitions {
            refused.push(Self::refused_by(schema, &refused));
        }
        refused
    }

    pub fn refused_by(schema: &Schema<'_>, definitions: &[Self]) -> Self {
        if crate::fast_paths::are_enabled() { refused(schema, definitions, MAX_DEPTH) } else { Self::empty() }
    }
}

#[inline(always)]
fn is_scalar(object: &Bound<'_, PyAny>) -> bool {
    exact::<PyString>(object).is_some()
        || exact::<PyInt>(object).is_some()
        || exact::<PyFloat>(object).is_some()
        || exact::<PyBool>(object).is_some()
}

fn refused(schema: &Schema<'_>, definitions: &[Shapes], depth: usize) -> Shapes {
    let Some(depth) = depth.checked_sub(1) else { return Shapes::empty() };
    let by = |inner: &Schema<'_>| refused(inner, definitions, depth);
    let by_class =
        |class: &schema::Class<'_>| if class.has_ordinary_instance_check { by(&class.inner) } else { Shapes::empty() };
    match &schema.node {
        Node::None => Shapes::all(),
        Node::IsInstance { class, .. } if instance(class).is_some_and(has_ordinary_instance_check) => Shapes::all(),
        Node::Bool { .. } | Node::Int(_) | Node::Float(_) | Node::Str(_) | Node::Uuid { .. } => !Shapes::SCALAR,
        Node::Date(_) | Node::Time(_) | Node::Datetime(_) | Node::Timedelta(_) => !Shapes::SCALAR,
        Node::Bytes(_) => !Shapes::SCALAR,
        Node::Literal(values) if values.iter().all(|value| is_scalar(value) || value.is_none()) => !Shapes::SCALAR,
        Node::Collection(node) if node.kind != CollectionKind::Generator => !Shapes::ARRAY,
        Node::Tuple(_) => !Shapes::ARRAY,
        Node::NamedTuple(_) => Shapes::SCALAR,
        Node::Mapping(node) if node.kind == MappingKind::Dict => !Shapes::OBJECT,
        Node::TypedDict(_) | Node::ModelFields(_) | Node::DataclassArgs(_) => !Shapes::OBJECT,
        // An object goes to the class's own `__init__`.
        Node::Model(node) if node.custom_init => by_class(&node.common) - Shapes::OBJECT,
        Node::Model(node) => by_class(&node.common),
        Node::Dataclass(node) => by_class(&node.common),
        Node::Function(node) if node.mode == FunctionMode::After => node.inner.as_deref().map(by).unwrap_or_default(),
        Node::Default(node) if node.on_error == OnError::Raise => by(&node.inner),
        Node::Nullable(inner) | Node::Definitions(inner, _) => by(inner),
        Node::Union(node) => node.choices.iter().fold(Shapes::all(), |shapes, (choice, _)| shapes & by(choice)),
        Node::Ref(index) => definitions.get(*index).copied().unwrap_or_default(),
        Node::Prebuilt(node) => {
            node.object.cast::<SchemaValidator>().map(|built| built.get().compiled.refused).unwrap_or_default()
        }
        _ => Shapes::empty(),
    }
}
