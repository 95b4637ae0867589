//! Compiles sets of fields, and the models and dataclasses that hold them.

use pyo3::prelude::*;

use super::field::{Field, KeyTextBuilder};
use super::{Extras, Fields};
use crate::cpython::instance::ModelLayout;
use crate::once::intern;
use crate::quirks::Quirk;
use crate::schema::{self, Extra, Name, Node as SchemaNode, Noun, Purpose, Schema, field_error};
use crate::serialize::build::{Builder, class};
use crate::serialize::node::Node;
use crate::serialize::state::keep;
use crate::serialize::types::default::DefaultValue;
use crate::serialize::types::model::{Model, ValueStorage};

impl<'py> Builder<'_, 'py> {
    pub fn fields(&mut self, set: &schema::Fields<'py>, schema: &Schema<'py>) -> PyResult<Node> {
        let extras_node = self.optional(&set.extras_schema)?;
        let mut keys = KeyTextBuilder::default();
        let mut fields = Vec::with_capacity(set.fields.len());
        for (index, field) in set.fields.iter().enumerate().filter(|(_, field)| !field.init_only) {
            let noun = if matches!(schema.node, SchemaNode::DataclassArgs(_)) {
                Noun::NumberedField(index)
            } else {
                Noun::Field
            };
            let node = if field.serialization_exclude { Ok(Node::Any) } else { self.node(&field.schema) };
            let node = node.map_err(|error| field_error(Purpose::Serialize, noun, &field.name, error))?;
            fields.push(Field {
                exclude_if: keep(field.serialization_exclude_if.as_ref()),
                excluded: field.serialization_exclude,
                required: field.required,
                ..new_field(&field.name, field.serialization_alias.as_ref(), node, &mut keys)?
            });
        }
        let mut computed = Vec::with_capacity(set.computed_fields.len());
        for field in &set.computed_fields {
            let located = |error| field_error(Purpose::Serialize, Noun::ComputedField, &field.property_name, error);
            let node = self.node(&field.return_schema).map_err(located)?;
            computed.push(Field {
                exclude_if: keep(field.exclude_if.as_ref()),
                always_typed: !Quirk::ComputedFieldsDumpAsAny.applies(),
                ..new_field(&field.property_name, field.alias.as_ref(), node, &mut keys)?
            });
        }
        Ok(Node::Fields(Box::new(Fields {
            unconditional: fields.iter().all(|field| !field.excluded && field.exclude_if.is_none()),
            fields: fields.into(),
            computed: computed.into(),
            keys: keys.finish(),
            extras: match (set.extra, &schema.node) {
                (Some(Extra::Allow), SchemaNode::ModelFields(_)) => Extras::Apart,
                (Some(Extra::Allow), _) => Extras::Inline,
                _ => Extras::Ignored,
            },
            extras_node,
            typed_dict: matches!(schema.node, SchemaNode::TypedDict(_)),
            by_alias: schema.ser_config.by_alias.unwrap_or(false),
            indexes: Default::default(),
            key_sets: Default::default(),
            distinct: Default::default(),
            blanks: Default::default(),
        })))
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
                let names: Vec<_> = fields.fields.iter().map(|field| field.name.bind(self.py).clone()).collect();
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

fn new_field(name: &Name<'_>, alias: Option<&Name<'_>>, mut node: Node, keys: &mut KeyTextBuilder) -> PyResult<Field> {
    let always_typed = matches!(&node, Node::Function(function) if function.is_field_serializer);
    let (default, mut node) = match &mut node {
        Node::Default(default) => (std::mem::replace(&mut default.value, DefaultValue::Unknown), default.inner.take()),
        _ => (DefaultValue::Unknown, node),
    };
    // Every scalar lets `None` pass anyway.
    let node = match &mut node {
        Node::Nullable(inner) if matches!(**inner, Node::Scalar(..)) => inner.take(),
        _ => node,
    };
    let span = keys.add(name)?;
    Ok(Field {
        name: name.clone().unbind(),
        alias: keep(alias),
        spans: [span, alias.map_or(Ok(span), |alias| keys.add(alias))?],
        kept_type: node.kept_type(name.py())?,
        node,
        default,
        exclude_if: None,
        excluded: false,
        required: true,
        always_typed,
    })
}
