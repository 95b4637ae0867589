//! Schemas that wrap or choose among other schemas: functions, defaults and unions.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::keys::{get, key, need};
use super::reader::{Reader, Scope, items};
use super::*;
use crate::cpython::containers::DictItems;
use crate::errors::schema_error;

/// The config's settings for how a `ValidationError` is shown.
#[derive(Default, Clone, Copy)]
pub struct ErrorDisplay {
    pub hide_input: bool,
    pub with_cause: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FunctionMode {
    Before,
    After,
    Wrap,
    Plain,
}

pub struct Function<'py> {
    pub mode: FunctionMode,
    /// `None` for a plain function.
    pub inner: Option<Child<'py>>,
    /// `None` for `Purpose::Serialize`.
    pub hook: Option<Hook<'py>>,
}

pub struct Hook<'py> {
    pub function: Object<'py>,
    pub takes_info: bool,
    pub field_name: Option<Name<'py>>,
    pub config: Option<Bound<'py, PyDict>>,
    pub display: ErrorDisplay,
}

pub enum DefaultSource<'py> {
    None,
    Value(Object<'py>),
    Factory { factory: Object<'py>, takes_data: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub enum OnError {
    Raise,
    Omit,
    Default,
}

pub struct WithDefault<'py> {
    pub inner: Schema<'py>,
    pub source: DefaultSource<'py>,
    pub on_error: OnError,
    pub validate_default: bool,
}

pub struct CustomError<'py> {
    pub error_type: String,
    pub message: Option<String>,
    pub context: Option<Bound<'py, PyDict>>,
}

pub struct Union<'py> {
    /// Each choice with its label.
    pub choices: Vec<(Schema<'py>, Option<String>)>,
    pub auto_collapse: bool,
    pub left_to_right: bool,
    pub error: Option<Box<CustomError<'py>>>,
}

pub enum Discriminator<'py> {
    Paths(Paths<'py>),
    Function(Object<'py>),
}

pub struct TaggedUnion<'py> {
    /// Each tag with its index in `schemas`. Tags that share one schema dict share the index.
    pub tags: Vec<(Object<'py>, usize)>,
    pub schemas: Vec<Schema<'py>>,
    pub discriminator: Discriminator<'py>,
    pub from_attributes: bool,
    pub error: Option<Box<CustomError<'py>>>,
}

impl ErrorDisplay {
    pub fn read(config: &Keys<'_>) -> PyResult<Self> {
        Ok(Self {
            hide_input: get!(config, "hide_input_in_errors").unwrap_or(false),
            with_cause: get!(config, "validation_error_cause").unwrap_or(false),
        })
    }
}

/// The settings that hold for a whole validator.
pub struct ValidatorConfig<'py> {
    pub title: Option<Object<'py>>,
    pub display: ErrorDisplay,
    pub cache_strings: Option<jiter::StringCacheMode>,
}

impl<'py> ValidatorConfig<'py> {
    pub fn read(py: Python<'py>, config: Option<&Bound<'py, PyDict>>) -> PyResult<Self> {
        let config = Keys::new(py, config.cloned());
        Ok(Self {
            title: get!(config, "title"),
            display: ErrorDisplay::read(&config)?,
            cache_strings: get!(config, "cache_strings"),
        })
    }
}

impl<'py> Reader<'py> {
    pub(super) fn function(&mut self, keys: &Keys<'py>, scope: &Scope<'py>, mode: FunctionMode) -> PyResult<Node<'py>> {
        let inner = if mode == FunctionMode::Plain { None } else { Some(self.inner(keys, scope)?) };
        let hook = if self.validating() { Some(hook(&Keys::of(&need!(keys, "function"))?, scope)?) } else { None };
        Ok(Node::Function(Box::new(Function { mode, inner, hook })))
    }

    pub(super) fn with_default(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let source = match (get!(keys, "default"), get!(keys, "default_factory")) {
            (Some(_), Some(_)) => return Err(schema_error("'default' and 'default_factory' cannot be used together")),
            (Some(value), None) => DefaultSource::Value(value),
            (None, Some(factory)) => DefaultSource::Factory {
                factory,
                takes_data: get!(keys, "default_factory_takes_data").unwrap_or(false),
            },
            (None, None) => DefaultSource::None,
        };
        let on_error: Option<String> = if self.validating() { get!(keys, "on_error") } else { None };
        let on_error = match on_error.as_deref() {
            None | Some("raise") => OnError::Raise,
            Some("omit") => OnError::Omit,
            Some("default") if matches!(source, DefaultSource::None) => {
                return Err(schema_error("'on_error = default' requires a `default` or `default_factory`"));
            }
            Some("default") => OnError::Default,
            Some(other) => return Err(schema_error(format!("Invalid on_error: `{other}`"))),
        };
        let inner = self.schema(&need!(keys, "schema"), scope)?;
        let validate_default =
            self.validating() && get!(keys, "validate_default", scope.config, "validate_default").unwrap_or(false);
        Ok(Node::Default(Box::new(WithDefault { inner, source, on_error, validate_default })))
    }

    fn custom_error(&self, keys: &Keys<'py>) -> PyResult<Option<Box<CustomError<'py>>>> {
        if !self.validating() {
            return Ok(None);
        }
        let Some(error_type) = get!(keys, "custom_error_type") else { return Ok(None) };
        let (message, context) = (get!(keys, "custom_error_message"), get!(keys, "custom_error_context"));
        Ok(Some(Box::new(CustomError { error_type, message, context })))
    }

    pub(super) fn custom_error_schema(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        if self.validating() {
            let _: String = need!(keys, "custom_error_type");
        }
        Ok(Node::CustomError { error: self.custom_error(keys)?, inner: self.inner(keys, scope)? })
    }

    pub(super) fn union(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let mut choices = Vec::new();
        for choice in items(need!(keys, "choices")) {
            choices.push(match choice.cast::<PyTuple>() {
                Ok(pair) => (self.schema(&pair.get_item(0)?, scope)?, Some(pair.get_item(1)?.str()?.to_string())),
                Err(_) => (self.schema(&choice, scope)?, None),
            });
        }
        let mode: Option<String> = if self.validating() { get!(keys, "mode") } else { None };
        let left_to_right = match mode.as_deref() {
            None | Some("smart") => false,
            Some("left_to_right") => true,
            Some(other) => {
                return Err(schema_error(format!(
                    "Invalid union mode: `{other}`, expected `smart` or `left_to_right`"
                )));
            }
        };
        if choices.is_empty() {
            return Err(schema_error("One or more union choices required"));
        }
        let auto_collapse = Option::flatten(get!(keys, "auto_collapse")).unwrap_or(true);
        Ok(Node::Union(Box::new(Union { choices, auto_collapse, left_to_right, error: self.custom_error(keys)? })))
    }

    pub(super) fn tagged_union(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let discriminator: Object<'py> = need!(keys, "discriminator");
        let discriminator = if discriminator.is_callable() {
            Discriminator::Function(discriminator)
        } else {
            Discriminator::Paths(read_paths(&discriminator)?)
        };
        let choices: Bound<'py, PyDict> = need!(keys, "choices");
        let (mut tags, mut schemas, mut seen) = (Vec::new(), Vec::new(), Vec::<Object<'py>>::new());
        for item in DictItems::new(&choices) {
            let (tag, choice) = item?;
            let index = seen.iter().position(|earlier| earlier.is(&choice)).unwrap_or(seen.len());
            if index == seen.len() {
                schemas.push(self.schema(&choice, scope)?);
                seen.push(choice);
            }
            tags.push((tag, index));
        }
        let (settings, config) = (self.if_validating(keys), self.if_validating(&scope.config));
        let from_attributes = get!(settings, "from_attributes", config, "from_attributes").unwrap_or(true);
        let error = self.custom_error(keys)?;
        Ok(Node::TaggedUnion(Box::new(TaggedUnion { tags, schemas, discriminator, from_attributes, error })))
    }

    pub(super) fn lax_or_strict(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        Ok(Node::LaxOrStrict {
            lax_schema: self.child(keys, key!(keys, "lax_schema"), scope)?,
            strict_schema: self.child(keys, key!(keys, "strict_schema"), scope)?,
            strict: self.strict(keys, scope)?,
        })
    }

    pub(super) fn json_or_python(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        Ok(Node::JsonOrPython {
            json: self.child(keys, key!(keys, "json_schema"), scope)?,
            python: self.child(keys, key!(keys, "python_schema"), scope)?,
        })
    }
}

fn hook<'py>(keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Hook<'py>> {
    let function = need!(keys, "function");
    let kind: String = need!(keys, "type");
    let takes_info = match kind.as_str() {
        "with-info" => true,
        "no-info" => false,
        other => return Err(schema_error(format!("Invalid function type: `{other}`"))),
    };
    Ok(Hook {
        function,
        takes_info,
        field_name: get!(keys, "field_name"),
        config: scope.config.dict().cloned(),
        display: ErrorDisplay::read(&scope.config)?,
    })
}
