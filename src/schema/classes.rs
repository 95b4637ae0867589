//! Schemas that make an instance of a class or call a function.

use pyo3::prelude::*;
use pyo3::types::PyType;

use super::keys::{get, key, need};
use super::reader::{Reader, Scope};
use super::*;
use crate::cpython::classes::has_ordinary_instance_check;
use crate::errors::schema_error;

#[derive(Clone, Copy, PartialEq)]
pub enum Revalidate {
    Always,
    Never,
    SubclassInstances,
}

/// What models and dataclasses have in common.
pub struct Class<'py> {
    pub class: Bound<'py, PyType>,
    pub generic_origin: Option<Bound<'py, PyType>>,
    pub inner: Child<'py>,
    pub revalidate: Revalidate,

    pub frozen: bool,
    /// As this schema, or else its config, sets it.
    pub extra: Option<Extra>,
    /// The config's `polymorphic_serialization`.
    pub polymorphic: bool,
    pub has_rules: bool,
    /// Whether no metaclass has a say in what is an instance of the class or its generic origin.
    pub has_ordinary_instance_check: bool,
}

pub struct Model<'py> {
    pub common: Class<'py>,
    pub custom_init: bool,
    pub root_model: bool,
    pub post_init: Option<Name<'py>>,
}

pub struct Dataclass<'py> {
    pub common: Class<'py>,
    pub name: Option<String>,
    pub fields: Vec<Name<'py>>,
    pub post_init: bool,
    pub slots: bool,
    pub strict: bool,
}

pub struct Call<'py> {
    /// This and the function are `None` for `Purpose::Serialize`.
    pub arguments: Option<Child<'py>>,
    pub function: Object<'py>,
    pub function_name: Option<String>,
    pub returns: Option<Child<'py>>,
}

impl<'py> Reader<'py> {
    fn class(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Class<'py>> {
        let class = need!(keys, "cls");
        let (settings, config) = (self.if_validating(keys), self.if_validating(&scope.config));
        let generic_origin: Option<Bound<'py, PyType>> = get!(settings, "generic_origin");
        let mut inner = self.inner(keys, scope)?;
        let has_rules = self.validating() && self.add_class_rules(&class, keys, scope, &mut inner)?;
        let revalidate: Option<String> = get!(settings, "revalidate_instances", config, "revalidate_instances");
        Ok(Class {
            has_ordinary_instance_check: self.validating()
                && [&class].into_iter().chain(&generic_origin).all(has_ordinary_instance_check),
            class,
            generic_origin,
            inner,
            has_rules,
            revalidate: match revalidate.as_deref() {
                None | Some("never") => Revalidate::Never,
                Some("always") => Revalidate::Always,
                Some("subclass-instances") => Revalidate::SubclassInstances,
                Some(other) => return Err(schema_error(format!("Invalid revalidate_instances value: {other}"))),
            },
            frozen: get!(settings, "frozen").unwrap_or(false),
            extra: if self.validating() { None } else { Extra::read(keys, scope)? },
            polymorphic: self.polymorphic(scope)?,
        })
    }

    pub(super) fn model(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        if let Some(prebuilt) = self.prebuilt(keys, scope)? {
            return Ok(prebuilt);
        }
        let settings = self.if_validating(keys);
        Ok(Node::Model(Box::new(Model {
            common: self.class(keys, scope)?,
            custom_init: get!(settings, "custom_init").unwrap_or(false),
            root_model: get!(keys, "root_model").unwrap_or(false),
            post_init: get!(settings, "post_init"),
        })))
    }

    pub(super) fn dataclass(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        // A parametrized dataclass shares its class with the generic one, whose validator is not its own.
        if keys.raw(key!(keys, "generic_origin"))?.is_none()
            && let Some(prebuilt) = self.prebuilt(keys, scope)?
        {
            return Ok(prebuilt);
        }
        let settings = self.if_validating(keys);
        Ok(Node::Dataclass(Box::new(Dataclass {
            common: self.class(keys, scope)?,
            name: Option::flatten(get!(settings, "cls_name")),
            strict: self.strict(keys, scope)?,
            fields: need!(keys, "fields"),
            post_init: get!(settings, "post_init").unwrap_or(false),
            slots: get!(settings, "slots").unwrap_or(false),
        })))
    }

    pub(super) fn call(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let arguments =
            if self.validating() { Some(self.child(keys, key!(keys, "arguments_schema"), scope)?) } else { None };
        let settings = self.if_validating(keys);
        Ok(Node::Call(Box::new(Call {
            arguments,
            returns: self.optional_child(keys, key!(keys, "return_schema"), scope)?,
            function: if self.validating() { need!(keys, "function") } else { keys.py().None().into_bound(keys.py()) },
            function_name: get!(settings, "function_name"),
        })))
    }
}
