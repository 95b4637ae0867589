//! Compiles sets of fields, and the models and dataclasses that hold them.

use pyo3::prelude::*;
use pyo3::types::PyString;

use super::field::Field;
use super::{Extras, Fields};
use crate::cpython::instance::{AttributeNames, ModelLayout};
use crate::cpython::strings::interned;
use crate::once::intern;
use crate::quirks::Quirk;
use crate::schema::{self, Extra, Name, Node as SchemaNode, Noun, Purpose, Schema, field_error, read_error};
use crate::serialize::build::{Builder, class};
use crate::serialize::node::Node;
use crate::serialize::state::keep;
use crate::serialize::types::default::DefaultValue;
use crate::serialize::types::model::{Model, ValueStorage};

impl<'py> Builder<'_, 'py> {
    pub fn fields(&mut self, set: &schema::Fields<'py>, schema: &Schema<'py>) -> PyResult<Node> {
        let extras_node = self.optional(&set.extras_schema)?;
        let mut fields = Vec::with_capacity(set.fields.len());
        for (index, field) in set.fields.iter().enumerate().filter(|(_, field)| !field.init_only) {
            let noun = if matches!(schema.node, SchemaNode::DataclassArgs(_)) {
                Noun::NumberedField(index)
            } else {
                Noun::Field
            };
            let locate = |error| field_error(Purpose::Serialize, noun, &field.name, error);
            let dumper = if field.serialization_exclude { Ok(Node::Any.into()) } else { self.dumper(&field.schema) };
            let mut built =
                new_field(&field.name, field.serialization_alias.as_ref(), dumper.map_err(locate)?, fields.len())?;
            built.exclude_if = keep(field.serialization_exclude_if.as_ref());
            built.excluded = field.serialization_exclude;
            built.required = field.required;
            fields.push(built);
        }
        let mut computed = Vec::with_capacity(set.computed_fields.len());
        for field in &set.computed_fields {
            let located = |error| field_error(Purpose::Serialize, Noun::ComputedField, &field.property_name, error);
            let node = self.node(&field.return_schema).map_err(located)?;
            computed.push(Field {
                exclude_if: keep(field.exclude_if.as_ref()),
                always_typed: !Quirk::ComputedFieldsDumpAsAny.applies(),
                ..new_field(&field.property_name, field.alias.as_ref(), node.into(), fields.len() + computed.len())?
            });
        }
        Ok(Node::Fields(Box::new(Fields {
            unconditional: fields.iter().all(|field| !field.excluded && field.exclude_if.is_none()),
            required: fields.iter().filter(|field| field.required).count(),
            fields: fields.into(),
            computed: computed.into(),
            json_keys: Default::default(),
            extras: match (set.extra, &schema.node) {
                (Some(Extra::Allow), SchemaNode::ModelFields(_)) => Extras::Apart,
                (Some(Extra::Allow), _) => Extras::Inline,
                _ => Extras::Ignored,
            },
            extras_node,
            typed_dict: matches!(schema.node, SchemaNode::TypedDict(_)),
            by_alias: schema.ser_config.by_alias.unwrap_or(false),
            indexes: Default::default(),
            distinct: Default::default(),
            blanks: Default::default(),
        })))
    }

    /// [`Dumper::from`] the schema's node. The wrappers that most fields have are not built only to be taken apart.
    fn dumper(&mut self, schema: &Schema<'py>) -> PyResult<Dumper> {
        let py = self.py;
        let (SchemaNode::Default(default), None) = (&schema.node, &schema.serialization) else {
            return self.node(schema).map(Dumper::from);
        };
        let locate = |error, schema: &Schema<'py>| read_error(py, Purpose::Serialize, schema.type_name, error);
        let node = match (&default.inner.node, &default.inner.serialization) {
            (SchemaNode::Nullable(inner), None) => {
                self.node(inner).map_err(|error| locate(error, &default.inner)).map(|node| match node {
                    Node::Scalar(..) => node,
                    _ => Node::Nullable(Box::new(node)),
                })
            }
            _ => self.node(&default.inner).map(without_nullable),
        };
        let node = node.map_err(|error| locate(error, schema))?;
        Ok(Dumper { node, default: DefaultValue::new(&default.source), always_typed: false })
    }

    pub fn model(&mut self, model: &schema::Model<'py>) -> PyResult<Node> {
        let common = &model.common;
        let inner = self.node(&common.inner)?;
        let has_extras = common.extra == Some(Extra::Allow);
        let source = match &inner {
            _ if model.root_model => {
                let layout = ModelLayout::new(&common.class, std::slice::from_ref(intern!(self.py, "root")))?;
                ValueStorage::Root { layout, memo: Default::default() }
            }
            Node::Fields(fields) if !fields.typed_dict && has_extras == (fields.extras == Extras::Apart) => {
                let names: AttributeNames<'_> =
                    fields.fields.iter().map(|field| field.name.bind(self.py).clone()).collect();
                ValueStorage::Attributes { has_extras, layout: ModelLayout::new(&common.class, &names)? }
            }
            _ => ValueStorage::Attributes { has_extras, layout: None },
        };
        Ok(Node::Model(Box::new(Model { class: class(&common.class, common.polymorphic), source, inner })))
    }

    pub fn dataclass(&mut self, dataclass: &schema::Dataclass<'py>) -> PyResult<Node> {
        let common = &dataclass.common;
        let inner = self.node(&common.inner)?;
        let names = &dataclass.fields;
        let in_order = matches!(&inner, Node::Fields(fields) if !fields.typed_dict
            && fields.extras != Extras::Apart
            && fields.fields.len() == names.len()
            && fields.fields.iter().zip(names).all(|(field, name)| *name == field.name_text(self.py)));
        let source =
            ValueStorage::Dataclass { names: names.iter().map(|name| name.clone().unbind()).collect(), in_order };
        Ok(Node::Model(Box::new(Model { class: class(&common.class, common.polymorphic), source, inner })))
    }
}

/// What a field takes from its schema.
struct Dumper {
    node: Node,
    default: DefaultValue,
    always_typed: bool,
}

impl From<Node> for Dumper {
    fn from(mut node: Node) -> Self {
        let always_typed = matches!(&node, Node::Function(function) if function.is_field_serializer);
        let (default, node) = match &mut node {
            Node::Default(default) => {
                (std::mem::replace(&mut default.value, DefaultValue::Unknown), default.inner.take())
            }
            _ => (DefaultValue::Unknown, node),
        };
        Self { node: without_nullable(node), default, always_typed }
    }
}

/// Every scalar lets `None` pass anyway.
fn without_nullable(mut node: Node) -> Node {
    match &mut node {
        Node::Nullable(inner) if matches!(**inner, Node::Scalar(..)) => inner.take(),
        _ => node,
    }
}

/// Interned, as a validator's names are, so that the keys of an instance's `__dict__` are these very objects. Without
/// the GIL, threads also share no reference count of an interned string.
fn as_key(name: &Name<'_>) -> PyResult<Py<PyString>> {
    let key = interned(name)?;
    Ok(if name.is_exact_instance_of::<PyString>() { key } else { name.clone() }.unbind())
}

fn new_field(name: &Name<'_>, alias: Option<&Name<'_>>, dumper: Dumper, position: usize) -> PyResult<Field> {
    let Dumper { node, default, always_typed } = dumper;
    Ok(Field {
        name: as_key(name)?,
        alias: alias.map(as_key).transpose()?,
        position,
        kept_type: node.kept_type(name.py())?,
        node,
        default,
        exclude_if: None,
        excluded: false,
        required: true,
        always_typed,
    })
}
