//! Compiles the typed tree into validators.

use jiter::StringCacheMode;

use super::prelude::*;
use super::types;
use super::types::union::shapes::Shapes;
use crate::cpython::nested_drop::drop_nested;
use crate::cpython::stack::StackLimit;
use crate::schema::{CollectionKind, Node, Purpose, Schema, Tree};

/// A schema's validators.
pub struct Compiled {
    pub root: Validator,
    /// The definitions, then the validators that handlers and iterators return to later.
    pub table: Box<[Validator]>,
    pub cache: StringCacheMode,
    /// What the root refuses, for the unions that reuse this validator.
    pub refused: Shapes,
}

impl Drop for Compiled {
    fn drop(&mut self) {
        drop_nested((std::mem::replace(&mut self.root, types::any::build()), std::mem::take(&mut self.table)));
    }
}

impl Compiled {
    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.table.iter().chain([&self.root]).try_for_each(|validator| validator.traverse(visit))
    }

    pub fn new(py: Python<'_>, tree: &Tree<'_>, cache: StringCacheMode) -> PyResult<Self> {
        let table = tree.definitions.iter().map(|_| None).collect();
        let mut builder = Builder {
            py,
            table,
            refused_by_definitions: Shapes::refused_by_definitions(tree),
            stack: StackLimit::current(),
        };
        for &index in &tree.reading_order {
            let built = builder.build(&tree.definitions[index].1);
            builder.table[index] =
                Some(built.map_err(|error| schema::read_error(py, Purpose::Validate, "definitions", error))?);
        }
        let root = builder.build(&tree.root)?;
        let refused = builder.refused_by(&tree.root);
        let table: Box<[_]> = builder.table.into_iter().flatten().collect();
        let (mut changed, mut is_backwards) = (true, false);
        while std::mem::take(&mut changed) {
            // Definitions mostly refer to later ones, or mostly to earlier ones; one way alone would be quadratic.
            is_backwards = !is_backwards;
            for index in 0..table.len() {
                let validator = &table[if is_backwards { table.len() - 1 - index } else { index }];
                validator.propagate_effects(&table, &mut changed);
            }
        }
        root.propagate_effects(&table, &mut changed);
        Ok(Self { root, table, cache, refused })
    }
}

/// Builds one node only to see whether it can be built.
pub fn inspect(py: Python<'_>, node: &Node<'_>) -> PyResult<()> {
    Builder { py, table: Vec::new(), refused_by_definitions: Vec::new(), stack: StackLimit::current() }
        .node(node)
        .map(drop_nested)
}

pub struct Builder<'py> {
    pub py: Python<'py>,
    table: Vec<Option<Validator>>,
    refused_by_definitions: Vec<Shapes>,
    stack: StackLimit,
}

impl<'py> Builder<'py> {
    /// Inlined so that the commonest validators are written straight to their places.
    #[inline(always)]
    pub fn build(&mut self, schema: &Schema<'_>) -> PyResult<Validator> {
        match schema.node {
            Node::Int(None) => Ok(types::int::plain(self.py)),
            Node::Str(None) => Ok(types::str::plain(self.py)),
            _ => self.build_any(schema),
        }
    }

    fn build_any(&mut self, schema: &Schema<'_>) -> PyResult<Validator> {
        if self.stack.is_reached() {
            return Err(schema_error("The schema is nested too deeply"));
        }
        self.node(&schema.node).map_err(|error| schema::read_error(self.py, Purpose::Validate, schema.type_name, error))
    }

    pub fn refused_by(&self, schema: &Schema<'_>) -> Shapes {
        Shapes::refused_by(schema, &self.refused_by_definitions)
    }

    pub fn all(&mut self, schemas: &[Schema<'_>]) -> PyResult<Box<[Validator]>> {
        let mut validators = Vec::with_capacity(schemas.len());
        for schema in schemas {
            validators.push(self.build(schema)?);
        }
        Ok(validators.into())
    }

    pub fn optional(&mut self, schema: Option<&Schema<'_>>) -> PyResult<Option<Validator>> {
        schema.map(|schema| self.build(schema)).transpose()
    }

    /// As [`Self::optional`], where `any` means the same as no schema.
    pub fn unless_any(&mut self, schema: Option<&Schema<'_>>) -> PyResult<Option<Validator>> {
        self.optional(schema.filter(|schema| !matches!(schema.collapsed(), Node::Any)))
    }

    pub fn or_any(&mut self, schema: Option<&Schema<'_>>) -> PyResult<Validator> {
        Ok(self.optional(schema)?.unwrap_or_else(types::any::build))
    }

    /// Puts a validator in the table, and gives its index.
    pub fn enter(&mut self, validator: Validator) -> usize {
        self.table.push(Some(validator));
        self.table.len() - 1
    }

    fn node(&mut self, node: &Node<'_>) -> PyResult<Validator> {
        let py = self.py;
        match node {
            Node::Invalid => Err(schema_error("Cannot construct schema with `InvalidSchema` member.")),
            Node::Faulty(error) => Err(error.clone_ref(py)),
            Node::Any => Ok(types::any::build()),
            Node::None => Ok(types::none::build()),
            Node::Bool { strict } => Ok(types::bool::build(py, *strict)),
            Node::Int(None) => Ok(types::int::plain(py)),
            Node::Int(Some(node)) => types::int::build(py, node),
            Node::Float(None) => Ok(types::float::plain(py)),
            Node::Float(Some(node)) => types::float::build(py, node),
            Node::Complex { strict } => Ok(types::complex::build(*strict)),
            Node::Decimal(node) => types::decimal::build(py, node),
            Node::Fraction(node) => types::fraction::build(py, node),
            Node::Str(None) => Ok(types::str::plain(py)),
            Node::Str(Some(node)) => types::str::build(py, node),
            Node::Bytes(node) => Ok(types::bytes::build(py, node)),
            Node::Date(node) => types::date_format::build::<speedate::Date>(py, node),
            Node::Time(node) => types::date_format::build::<speedate::Time>(py, node),
            Node::Datetime(node) => types::date_format::build::<speedate::DateTime>(py, node),
            Node::Timedelta(node) => types::datetime::build::<speedate::Duration>(py, node),
            Node::Uuid { strict, version } => types::uuid::build(py, *strict, *version),
            Node::Url(node) => Ok(types::url::build(node)),
            Node::Literal(expected) => types::literal::build(py, expected),
            Node::Enum(node) => types::r#enum::build(node),
            Node::MissingSentinel(inner) => types::missing_sentinel::build(self, inner.as_deref()),
            Node::Ellipsis => Ok(types::ellipsis::build()),
            Node::IsInstance { class, class_repr } => types::is_instance::instance_of(class, class_repr.as_ref()),
            Node::IsSubclass { class, class_repr } => types::is_instance::subclass_of(class, class_repr.as_ref()),
            Node::Callable => Ok(types::callable::build()),
            Node::Collection(node) if node.kind == CollectionKind::Generator => types::generator::build(self, node),
            Node::Collection(node) => types::list_set::build(self, node),
            Node::Tuple(node) => types::tuple::build(self, node),
            Node::Mapping(node) => types::dict::build(self, node),
            Node::Function(node) => types::url_class::around(node, types::function::build(self, node)?),
            Node::Default(node) => types::default::build(self, node),
            Node::Nullable(inner) => types::nullable::build(self, inner),
            Node::Union(node) => types::union::build(self, node),
            Node::TaggedUnion(node) => types::tagged_union::build(self, node),
            Node::Chain(steps) => types::chain::build(self, steps),
            Node::LaxOrStrict { strict, lax_schema, strict_schema } => {
                types::lax_or_strict::build(self, *strict, lax_schema, strict_schema)
            }
            Node::JsonOrPython { json, python } => types::json_or_python::build(self, json, python),
            Node::Json(inner) => types::json::build(self, inner.as_deref()),
            Node::CustomError { inner, error } => types::custom_error::build(self, inner, error.as_deref()),
            Node::TypedDict(node) => types::typed_dict::build(self, node),
            Node::ModelFields(node) => types::model_fields::build(self, node),
            Node::DataclassArgs(node) => types::dataclass::arguments(self, node),
            Node::NamedTuple(node) => types::named_tuple::build(self, node),
            Node::Model(node) => types::model::build(self, node),
            Node::Dataclass(node) => types::dataclass::build(self, node),
            Node::Arguments(node) => types::arguments::build(self, node),
            Node::ArgumentsV3(node) => types::arguments_v3::build(self, node),
            Node::Call(node) => types::call::build(self, node),
            Node::Definitions(inner, _) => self.build(inner),
            Node::Ref(index) => {
                Ok(types::definitions::definition(*index, self.table.get(*index).is_some_and(Option::is_some)))
            }
            Node::Prebuilt(node) => types::definitions::prebuilt(node),
        }
    }
}
