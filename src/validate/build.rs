//! Compiles the typed tree into validators.

use jiter::StringCacheMode;

use super::prelude::*;
use super::*;
use crate::cpython::stack::StackLimit;
use crate::schema::{CollectionKind, Node, Purpose, Schema, Tree};
use crate::values::drop_tree;

/// A schema's validators.
pub struct Compiled {
    pub root: Validator,
    /// The definitions, then the validators that handlers and iterators return to later.
    pub table: Box<[Validator]>,
    pub cache: StringCacheMode,
}

impl Drop for Compiled {
    fn drop(&mut self) {
        drop_tree((std::mem::replace(&mut self.root, checks::any()), std::mem::take(&mut self.table)));
    }
}

impl Compiled {
    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.table.iter().chain([&self.root]).try_for_each(|validator| validator.traverse(visit))
    }

    pub fn new(py: Python<'_>, tree: &Tree<'_>, cache: StringCacheMode) -> PyResult<Self> {
        let table = tree.definitions.iter().map(|_| None).collect();
        let mut builder = Builder { py, table, stack: StackLimit::current() };
        for &index in &tree.reading_order {
            let built = builder.build(&tree.definitions[index].1);
            builder.table[index] =
                Some(built.map_err(|error| schema::read_error(py, Purpose::Validate, "definitions", error))?);
        }
        let root = builder.build(&tree.root)?;
        let table: Box<[_]> = builder.table.into_iter().flatten().collect();
        let (mut changed, mut is_backwards) = (true, false);
        while std::mem::take(&mut changed) {
            // Definitions mostly refer to later ones, or mostly to earlier ones; one way alone would be quadratic.
            is_backwards = !is_backwards;
            for index in 0..table.len() {
                let validator = &table[if is_backwards { table.len() - 1 - index } else { index }];
                validator.settle(&table, &mut changed);
            }
        }
        root.settle(&table, &mut changed);
        Ok(Self { root, table, cache })
    }
}

/// Builds one node only to see whether it can be built.
pub fn inspect(py: Python<'_>, node: &Node<'_>) -> PyResult<()> {
    Builder { py, table: Vec::new(), stack: StackLimit::current() }.node(node).map(drop_tree)
}

pub struct Builder<'py> {
    pub py: Python<'py>,
    table: Vec<Option<Validator>>,
    stack: StackLimit,
}

impl<'py> Builder<'py> {
    pub fn build(&mut self, schema: &Schema<'_>) -> PyResult<Validator> {
        if self.stack.is_reached() {
            return Err(schema_error("The schema is nested too deeply"));
        }
        self.node(&schema.node).map_err(|error| schema::read_error(self.py, Purpose::Validate, schema.type_name, error))
    }

    pub fn all(&mut self, schemas: &[Schema<'_>]) -> PyResult<Box<[Validator]>> {
        schemas.iter().map(|schema| self.build(schema)).collect()
    }

    pub fn optional(&mut self, schema: Option<&Schema<'_>>) -> PyResult<Option<Validator>> {
        schema.map(|schema| self.build(schema)).transpose()
    }

    /// As [`Self::optional`], where `any` means the same as no schema.
    pub fn unless_any(&mut self, schema: Option<&Schema<'_>>) -> PyResult<Option<Validator>> {
        self.optional(schema.filter(|schema| !matches!(schema.collapsed(), Node::Any)))
    }

    pub fn or_any(&mut self, schema: Option<&Schema<'_>>) -> PyResult<Validator> {
        Ok(self.optional(schema)?.unwrap_or_else(checks::any))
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
            Node::Any => Ok(checks::any()),
            Node::None => Ok(checks::none()),
            Node::Bool { strict } => Ok(number::boolean(py, *strict)),
            Node::Int(node) => number::int(py, node),
            Node::Float(node) => number::float(py, node),
            Node::Complex { strict } => Ok(number::complex(*strict)),
            Node::Decimal(node) => decimal::decimal(py, node),
            Node::Fraction(node) => decimal::fraction(py, node),
            Node::Str(node) => string::string(py, node),
            Node::Bytes(node) => Ok(string::bytes(py, node)),
            Node::Date(node) => dates::build::<speedate::Date>(py, node),
            Node::Time(node) => dates::build::<speedate::Time>(py, node),
            Node::Datetime(node) => dates::build::<speedate::DateTime>(py, node),
            Node::Timedelta(node) => temporal::build::<speedate::Duration>(py, node),
            Node::Uuid { strict, version } => uuid::build(py, *strict, *version),
            Node::Url(node) => Ok(url::build(node)),
            Node::Literal(expected) => literal::build(py, expected),
            Node::Enum(node) => enumeration::build(node),
            Node::MissingSentinel(inner) => checks::missing_sentinel(self, inner.as_deref()),
            Node::Ellipsis => Ok(checks::ellipsis()),
            Node::IsInstance { class, class_repr } => checks::is_instance(class, class_repr.as_ref()),
            Node::IsSubclass { class, class_repr } => checks::is_subclass(class, class_repr.as_ref()),
            Node::Callable => Ok(checks::callable()),
            Node::Collection(node) if node.kind == CollectionKind::Generator => generator::build(self, node),
            Node::Collection(node) => collection::build(self, node),
            Node::Tuple(node) => tuple::build(self, node),
            Node::Mapping(node) => mapping::build(self, node),
            Node::Function(node) => function::build(self, node),
            Node::Default(node) => default::build(self, node),
            Node::Nullable(inner) => wrappers::nullable(self, inner),
            Node::Union(node) => union::build(self, node),
            Node::TaggedUnion(node) => tagged_union::build(self, node),
            Node::Chain(steps) => wrappers::chain(self, steps),
            Node::LaxOrStrict { strict, lax_schema, strict_schema } => {
                wrappers::lax_or_strict(self, *strict, lax_schema, strict_schema)
            }
            Node::JsonOrPython { json, python } => wrappers::json_or_python(self, json, python),
            Node::Json(inner) => json::build(self, inner.as_deref()),
            Node::CustomError { inner, error } => wrappers::custom_error(self, inner, error.as_deref()),
            Node::TypedDict(node) => typed_dict::build(self, node),
            Node::ModelFields(node) => model_fields::build(self, node),
            Node::DataclassArgs(node) => dataclass::arguments(self, node),
            Node::NamedTuple(node) => named_tuple::build(self, node),
            Node::Model(node) => model::build(self, node),
            Node::Dataclass(node) => dataclass::build(self, node),
            Node::Arguments(node) => arguments::build(self, node),
            Node::ArgumentsV3(node) => arguments_v3::build(self, node),
            Node::Call(node) => call::build(self, node),
            Node::Definitions(inner, _) => self.build(inner),
            Node::Ref(index) => Ok(reference::definition(*index, self.table.get(*index).is_some_and(Option::is_some))),
            Node::Prebuilt(node) => reference::prebuilt(node),
        }
    }
}
