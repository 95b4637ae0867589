//! Compiles the typed schema tree into nodes.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyType};

use super::filter::Filter;
use super::names::class_name;
use super::node::Node;
use super::serializer::SchemaSerializer;
use super::state::keep;
use super::types::date_format::Dated;
use super::types::default::{DefaultValue, WithDefault};
use super::types::dict::Mapping;
use super::types::r#enum::Enum;
use super::types::format::Format;
use super::types::function::{Function, Inner, Replaced};
use super::types::list_set::Collection;
use super::types::literal::Literal;
use super::types::missing_sentinel::Sentinel;
use super::types::model::{Class, Polymorphic, Prebuilt};
use super::types::scalars::Scalar;
use super::types::tagged_union::{Discriminator, Tags};
use super::types::tuple::Tuple;
use super::types::union::{Member, Union};
use crate::cpython::stack::StackLimit;
use crate::errors::schema_error;
use crate::fast_paths;
use crate::quirks::Quirk;
use crate::schema::{
    self, Child, CollectionKind, EnumValues, Node as SchemaNode, PathItem, Purpose, Schema, SerFunction, SerSchema,
    Tree, WhenUsed, read_error,
};
use crate::values::UrlSerializer;

pub struct Builder<'a, 'py> {
    pub py: Python<'py>,
    definitions: &'a [(String, Schema<'py>)],
    /// The definitions, then the nodes that handlers and lazy iterators refer to.
    table: Vec<Node>,
    /// For each definition.
    is_built: Vec<bool>,
    /// The definitions that nodes refer to.
    referred: Vec<usize>,
    stack: StackLimit,
}

/// The root, and the table that references point into.
pub fn build<'py>(py: Python<'py>, tree: &Tree<'py>) -> PyResult<(Node, Box<[Node]>)> {
    let table = tree.definitions.iter().map(|_| Node::Any).collect();
    let mut builder = Builder {
        py,
        definitions: &tree.definitions,
        table,
        is_built: vec![false; tree.definitions.len()],
        referred: Vec::new(),
        stack: StackLimit::current(),
    };
    let root = builder.node(&tree.root)?;
    // What is left was given under a schema that a `serialization` takes the place of.
    while let Some(index) = builder.referred.pop() {
        if !builder.is_built[index] {
            let name = &tree.definitions[index].0;
            return Err(schema_error(format!("Definitions error: definition `{name}` was never filled")));
        }
    }
    Ok((root, builder.table.into()))
}

pub fn class(class: &Bound<'_, PyType>, polymorphic: bool) -> Class {
    Class { class: class.clone().unbind(), polymorphic }
}

impl<'py> Builder<'_, 'py> {
    pub fn node(&mut self, schema: &Schema<'py>) -> PyResult<Node> {
        if self.stack.is_reached() {
            return Err(schema_error("The schema is nested too deeply"));
        }
        let format = |specification: Option<&schema::Name<'py>>, when_used: &WhenUsed| {
            Node::Format(Box::new(Format { specification: keep(specification), when_used: *when_used }))
        };
        let inner = match schema.serialization.as_deref() {
            None | Some(SerSchema::Filter { .. }) => return self.own_node(schema),
            Some(SerSchema::Schema(other)) => self.node(other)?,
            Some(SerSchema::Function(function)) => self.function(function, schema).map_err(|error| {
                let kind = if function.wrap { "function-wrap" } else { "function-plain" };
                read_error(self.py, Purpose::Serialize, kind, error)
            })?,
            Some(SerSchema::Format { formatting_string, when_used }) => {
                format(formatting_string.is_truthy()?.then_some(formatting_string), when_used)
            }
            Some(SerSchema::ToString { when_used }) => format(None, when_used),
        };
        let class = match &schema.node {
            SchemaNode::Model(model) => class(&model.common.class, model.common.polymorphic),
            SchemaNode::Dataclass(dataclass) => class(&dataclass.common.class, dataclass.common.polymorphic),
            SchemaNode::Prebuilt(prebuilt) => class(&prebuilt.class, prebuilt.polymorphic),
            _ => return Ok(inner),
        };
        Ok(Node::Polymorphic(Box::new(Polymorphic { class, inner })))
    }

    pub fn optional(&mut self, schema: &Option<Child<'py>>) -> PyResult<Node> {
        schema.as_ref().map_or(Ok(Node::Any), |schema| self.node(schema))
    }

    fn nodes<'s>(&mut self, schemas: impl ExactSizeIterator<Item = &'s Schema<'py>>) -> PyResult<Box<[Node]>>
    where
        'py: 's,
    {
        let mut nodes = Vec::with_capacity(schemas.len());
        for schema in schemas {
            nodes.push(self.node(schema)?);
        }
        Ok(nodes.into())
    }

    fn field_nodes(&mut self, fields: &schema::Fields<'py>) -> PyResult<Box<[Node]>> {
        let mut nodes = Vec::with_capacity(fields.fields.len());
        for field in &fields.fields {
            let locate = |error| schema::field_error(Purpose::Serialize, schema::Noun::Field, &field.name, error);
            nodes.push(self.node(&field.schema).map_err(locate)?);
        }
        Ok(nodes.into())
    }

    fn share(&mut self, node: Node) -> usize {
        self.table.push(node);
        self.table.len() - 1
    }

    /// The node for a schema without its `serialization`, unless that is a filter.
    fn own_node(&mut self, schema: &Schema<'py>) -> PyResult<Node> {
        if let SchemaNode::Faulty(error) = &schema.node {
            return Err(error.clone_ref(self.py));
        }
        if matches!(schema.node, SchemaNode::Invalid | SchemaNode::ArgumentsV3(_)) {
            return Err(schema_error(format!("Unknown serialization schema type: `{}`", schema.type_name)));
        }
        self.by_kind(schema).map_err(|error| read_error(self.py, Purpose::Serialize, schema.type_name, error))
    }

    fn by_kind(&mut self, schema: &Schema<'py>) -> PyResult<Node> {
        let scalar = |scalar| Node::Scalar(scalar, schema.ser_config.into());
        let filter = |of_indexes| match schema.serialization.as_deref() {
            Some(SerSchema::Filter { include, exclude }) => {
                Filter::new(include.as_ref(), exclude.as_ref(), of_indexes).map(Some)
            }
            _ => Ok(None),
        };
        Ok(match &schema.node {
            SchemaNode::Any | SchemaNode::IsInstance { .. } | SchemaNode::IsSubclass { .. } | SchemaNode::Callable => {
                Node::Any
            }
            SchemaNode::None => scalar(Scalar::None),
            SchemaNode::Bool { .. } => scalar(Scalar::Bool),
            SchemaNode::Int(_) => scalar(Scalar::Int),
            SchemaNode::Float(_) => scalar(Scalar::Float),
            SchemaNode::Decimal(_) => scalar(Scalar::Decimal),
            SchemaNode::Fraction(_) => scalar(Scalar::Fraction),
            SchemaNode::Complex { .. } => scalar(Scalar::Complex),
            SchemaNode::Str(_) => scalar(Scalar::Str),
            SchemaNode::Bytes(_) => scalar(Scalar::Bytes),
            SchemaNode::Date(node) => Dated::node(Scalar::Date, node, scalar)?,
            SchemaNode::Time(node) => Dated::node(Scalar::Time, node, scalar)?,
            SchemaNode::Datetime(node) => Dated::node(Scalar::Datetime, node, scalar)?,
            SchemaNode::Timedelta(_) => scalar(Scalar::Timedelta),
            SchemaNode::Uuid { .. } => scalar(Scalar::Uuid),
            SchemaNode::Url(url) => scalar(if url.multi_host { Scalar::MultiHostUrl } else { Scalar::Url }),
            SchemaNode::Literal(expected) if expected.is_empty() => {
                return Err(schema_error("`expected` should have length > 0"));
            }
            SchemaNode::Literal(expected) => Node::Literal(Box::new(Literal::new(expected))),
            SchemaNode::Enum(enumeration) => Node::Enum(Box::new(Enum {
                class: enumeration.class.clone().unbind(),
                values: match enumeration.values {
                    EnumValues::Any => Node::Any,
                    EnumValues::Int => scalar(Scalar::Int),
                    EnumValues::Str => scalar(Scalar::Str),
                    EnumValues::Float => scalar(Scalar::Float),
                },
            })),
            SchemaNode::MissingSentinel(inner) => {
                let inner = inner.as_ref().map(|inner| self.node(inner)).transpose()?;
                Node::Sentinel(Box::new(Sentinel { is_ellipsis: false, inner }))
            }
            SchemaNode::Ellipsis => Node::Sentinel(Box::new(Sentinel { is_ellipsis: true, inner: None })),
            SchemaNode::Collection(collection) => {
                let kind = collection.kind;
                let is_set = matches!(kind, CollectionKind::Set | CollectionKind::FrozenSet);
                self.collection(collection, if is_set { None } else { filter(true)? })?
            }
            SchemaNode::Tuple(tuple) => Node::Tuple(Box::new(Tuple {
                items: self.nodes(tuple.items.iter())?,
                variadic: tuple.variadic_index,
                class: None,
                filter: filter(true)?,
            })),
            SchemaNode::NamedTuple(fields) => Node::Tuple(Box::new(Tuple {
                items: self.field_nodes(fields)?,
                variadic: None,
                class: fields.class.as_ref().map(|class| {
                    (
                        class.clone().unbind(),
                        fields.name.as_ref().map(ToString::to_string).unwrap_or_else(|| class_name(class)).into(),
                    )
                }),
                filter: filter(true)?,
            })),
            SchemaNode::Mapping(mapping) => Node::Mapping(Box::new(Mapping {
                kind: mapping.kind,
                keys: self.optional(&mapping.keys)?,
                values: self.optional(&mapping.values)?,
                filter: filter(false)?,
            })),
            SchemaNode::Function(function) => self.optional(&function.inner)?,
            SchemaNode::Default(default) => Node::Default(Box::new(WithDefault {
                value: DefaultValue::new(&default.source),
                inner: self.node(&default.inner)?,
            })),
            SchemaNode::Nullable(inner) => Node::Nullable(Box::new(self.node(inner)?)),
            SchemaNode::Union(union) => {
                let schemas: Vec<_> = union.choices.iter().map(|(choice, _)| choice).collect();
                self.union(&schemas, (0..schemas.len()).map(|node| (node, 0)), None)?
            }
            SchemaNode::TaggedUnion(union) => self.tagged_union(union)?,
            SchemaNode::Chain(steps) => self.node(
                steps.last().ok_or_else(|| schema_error("One or more steps are required for a chain validator"))?,
            )?,
            SchemaNode::LaxOrStrict { strict_schema: inner, .. } | SchemaNode::CustomError { inner, .. } => {
                self.node(inner)?
            }
            SchemaNode::Definitions(inner, indexes) => {
                for &index in indexes {
                    self.table[index] = self.node(&self.definitions[index].1)?;
                    self.is_built[index] = true;
                }
                self.node(inner)?
            }
            SchemaNode::JsonOrPython { json, python } => {
                Node::JsonOrPython(Box::new((self.node(json)?, self.node(python)?)))
            }
            SchemaNode::Json(inner) => Node::Json(Box::new(self.optional(inner)?)),
            SchemaNode::TypedDict(fields) | SchemaNode::ModelFields(fields) | SchemaNode::DataclassArgs(fields) => {
                self.fields(fields, schema)?
            }
            SchemaNode::Model(model) => self.model(model)?,
            SchemaNode::Dataclass(dataclass) => self.dataclass(dataclass)?,
            SchemaNode::Invalid | SchemaNode::Faulty(_) | SchemaNode::Arguments(_) | SchemaNode::ArgumentsV3(_) => {
                return Err(schema_error("`arguments` validators require a custom serializer"));
            }
            SchemaNode::Call(call) => self.optional(&call.returns)?,
            SchemaNode::Ref(index) => {
                self.referred.push(*index);
                Node::Ref(*index)
            }
            SchemaNode::Prebuilt(prebuilt) => Node::Prebuilt(Box::new(Prebuilt {
                class: class(&prebuilt.class, prebuilt.polymorphic),
                serializer: prebuilt.object.cast::<SchemaSerializer>()?.clone().unbind(),
            })),
        })
    }

    fn collection(&mut self, collection: &schema::Collection<'py>, filter: Option<Filter>) -> PyResult<Node> {
        let (mut items, mut lazy_items) = (self.optional(&collection.items)?, None);
        if collection.kind == CollectionKind::Generator {
            lazy_items = Some(self.share(std::mem::replace(&mut items, Node::Any)));
        }
        let kept_type = items.kept_type(self.py)?;
        Ok(Node::Collection(Box::new(Collection { kind: collection.kind, items, kept_type, lazy_items, filter })))
    }

    fn function(&mut self, function: &SerFunction<'py>, schema: &Schema<'py>) -> PyResult<Node> {
        let inner = match &function.schema {
            _ if !function.wrap && function.when_used == WhenUsed::Always => Inner::None,
            _ if !function.wrap => Inner::Fallback(self.own_node(schema)?),
            given => {
                let node = given.as_ref().map_or_else(|| None, |given| Some(self.node(given)));
                let node = node.unwrap_or_else(|| self.own_node(schema))?;
                Inner::Handler(self.share(node))
            }
        };
        let gets_value_and_info =
            function.info_arg && !function.is_field_serializer && !matches!(inner, Inner::Handler(_));
        Ok(Node::Function(Box::new(Function {
            url_serializer: if gets_value_and_info { UrlSerializer::of(&function.function)? } else { None },
            replaced: Replaced::of(function),
            reuses_result: fast_paths::are_enabled(),
            function: function.function.clone().unbind(),
            inner,
            returns: self.optional(&function.return_schema)?,
            when_used: function.when_used,
            is_field_serializer: function.is_field_serializer,
            takes_info: function.info_arg,
            drops_filters: Quirk::UnusedSerializerDropsFilters.applies(),
        })))
    }

    /// `order` gives the index of each member's schema, and the address of its tag. A union of one member is that member.
    fn union(
        &mut self,
        schemas: &[&Schema<'py>],
        order: impl Iterator<Item = (usize, usize)>,
        tags: Option<Tags>,
    ) -> PyResult<Node> {
        let members: Box<[_]> = order
            .map(|(node, tag)| Member { node, only_type: self.only_type(schemas[node]), tag, memo: 0.into() })
            .collect();
        match &*members {
            [] => Err(schema_error("One or more union choices required")),
            [only] if tags.is_none() || !Quirk::TaggedDumpTriesAllMembers.applies() => self.node(schemas[only.node]),
            _ => Ok(Node::Union(Box::new(Union::new(self.nodes(schemas.iter().copied())?, members, tags)))),
        }
    }

    fn tagged_union(&mut self, union: &schema::TaggedUnion<'py>) -> PyResult<Node> {
        let py = self.py;
        let step = |step: &PathItem<'py>| match step {
            PathItem::Key(key) => key.clone().into_any().unbind(),
            PathItem::Index(index) => PyInt::new(py, *index).into_any().unbind(),
        };
        let path = |path: &schema::Path<'py>| {
            std::iter::once(path.first.clone().into_any().unbind()).chain(path.rest.iter().map(step)).collect()
        };
        let discriminator = match &union.discriminator {
            schema::Discriminator::Function(function) => Discriminator::Function(function.clone().unbind()),
            schema::Discriminator::Paths(paths) => Discriminator::Paths(paths.iter().map(path).collect()),
        };
        let table = PyDict::new(py);
        union.tags.iter().enumerate().try_for_each(|(position, (tag, _))| table.set_item(tag, position))?;
        let attribute = match &union.discriminator {
            schema::Discriminator::Paths(paths) => {
                paths.first().filter(|path| path.rest.is_empty()).map(|path| &path.first)
            }
            schema::Discriminator::Function(_) => None,
        };
        let tags = Tags { discriminator, table: table.unbind(), attribute: keep(attribute) };
        self.union(
            &union.schemas.iter().collect::<Vec<_>>(),
            union.tags.iter().map(|(tag, index)| (*index, tag.as_ptr().addr())),
            Some(tags),
        )
    }

    /// See [`Member::only_type`].
    fn only_type<'s>(&'s self, mut schema: &'s Schema<'py>) -> Option<usize> {
        // Real chains of wrappers are short, and a cyclic one has no answer.
        for _ in 0..8 {
            if schema.serialization.is_some() {
                return None;
            }
            let class = match &schema.node {
                SchemaNode::Int(_) => self.py.get_type::<PyInt>().as_ptr(),
                SchemaNode::Float(_) => self.py.get_type::<PyFloat>().as_ptr(),
                SchemaNode::Bool { .. } => self.py.get_type::<PyBool>().as_ptr(),
                SchemaNode::Model(model) => model.common.class.as_ptr(),
                SchemaNode::Dataclass(dataclass) => dataclass.common.class.as_ptr(),
                SchemaNode::Prebuilt(prebuilt) => match prebuilt.object.cast::<SchemaSerializer>().ok()?.get().target()
                {
                    Node::Model(model) => model.class.class.as_ptr(),
                    _ => return None,
                },
                SchemaNode::Ref(index) => {
                    schema = &self.definitions[*index].1;
                    continue;
                }
                SchemaNode::Function(function) => {
                    schema = function.inner.as_ref()?;
                    continue;
                }
                _ => return None,
            };
            return Some(class.addr());
        }
        None
    }
}
