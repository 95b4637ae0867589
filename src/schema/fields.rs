//! Schemas made of named fields: typed dicts, model fields, dataclass arguments, named tuples and parameters.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};

use super::keys::{get, key, need};
use super::parameter_order::{self, Misplacement};
use super::reader::{Reader, Scope, items};
use super::*;
use crate::cpython::containers::DictItems;
use crate::cpython::strings::text;
use crate::errors::{is_fatal, schema_error};

#[derive(Clone, Copy, PartialEq)]
pub enum Extra {
    Allow,
    Forbid,
    Ignore,
}

/// How an argument may be passed.
#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    PositionalOnly,
    PositionalOrKeyword,
    KeywordOnly,
    VarArgs,
    VarKwargsUniform,
    VarKwargsUnpacked,
}

pub struct Field<'py> {
    pub name: Name<'py>,
    pub schema: Schema<'py>,
    /// Empty without an alias.
    pub validation_alias: Paths<'py>,
    /// Typed dicts only: the field's `required`, or else the dict's `total`.
    pub required: bool,
    pub frozen: bool,
    pub passing: Passing,
    pub init: bool,
    pub init_only: bool,
    pub serialization_alias: Option<Name<'py>>,
    pub serialization_exclude: bool,
    pub serialization_exclude_if: Option<Object<'py>>,
}

/// Which of a field's names validation accepts, and which one errors show.
#[derive(Clone, Copy)]
pub struct Naming {
    pub by_alias: Option<bool>,
    pub by_name: Option<bool>,
    pub loc_by_alias: bool,
}

pub struct Fields<'py> {
    /// `cls_name`, `model_name` or `dataclass_name`.
    pub name: Option<Name<'py>>,
    /// Typed dicts and named tuples only.
    pub class: Option<Bound<'py, PyType>>,
    pub fields: Vec<Field<'py>>,
    pub computed_fields: Vec<ComputedField<'py>>,
    /// As the schema, or else the config, sets it.
    pub extra: Option<Extra>,
    pub extras_schema: Option<Child<'py>>,
    pub extras_keys_schema: Option<Child<'py>>,
    pub strict: bool,
    pub from_attributes: bool,
    pub collect_init_only: bool,
    pub naming: Naming,
    pub rules: Vec<CrossFieldRule<'py>>,
}

pub struct Arguments<'py> {
    pub parameters: Fields<'py>,
    pub var_args: Option<Child<'py>>,
    pub var_kwargs: Option<Child<'py>>,
    pub unpack_kwargs: bool,
}

impl Extra {
    pub fn parse(name: &str) -> Option<Self> {
        match name {
            "allow" => Some(Self::Allow),
            "forbid" => Some(Self::Forbid),
            "ignore" => Some(Self::Ignore),
            _ => None,
        }
    }

    pub(super) fn read<'py>(keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Option<Self>> {
        let name: Option<Option<String>> = get!(keys, "extra_behavior", scope.config, "extra_fields_behavior");
        let Some(name) = name.flatten() else { return Ok(None) };
        Self::parse(&name).map(Some).ok_or_else(|| schema_error(format!("Invalid extra_behavior: `{name}`")))
    }
}

impl Fields<'_> {
    pub fn name_text(&self) -> PyResult<Option<String>> {
        self.name.as_ref().map(|name| text(name).map(str::to_owned)).transpose()
    }
}

impl<'py> Field<'py> {
    fn with_default(&self) -> Option<&WithDefault<'py>> {
        match self.schema.collapsed() {
            Node::Default(default) => Some(default),
            _ => None,
        }
    }

    pub fn has_default(&self) -> bool {
        self.with_default().is_some_and(|default| !matches!(default.source, DefaultSource::None))
    }

    pub fn omits_on_error(&self) -> bool {
        self.with_default().is_some_and(|default| default.on_error == OnError::Omit)
    }
}

impl<'py> Reader<'py> {
    /// What all field sets have in common, with no fields yet.
    fn field_set(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Fields<'py>> {
        let (settings, config) = (self.if_validating(keys), self.if_validating(&scope.config));
        let extra = Extra::read(keys, scope)?;
        let extras = |reader: &mut Self, key: &Name<'py>| match keys.raw(key)? {
            Some(_) if extra != Some(Extra::Allow) => {
                Err(schema_error(format!("{key} can only be used if extra_behavior=allow")))
            }
            _ => reader.optional_child(keys, key, scope),
        };
        Ok(Fields {
            name: None,
            class: None,
            fields: Vec::new(),
            extra,
            extras_schema: extras(self, key!(keys, "extras_schema"))?,
            extras_keys_schema: if self.validating() { extras(self, key!(keys, "extras_keys_schema"))? } else { None },
            computed_fields: if self.validating() { Vec::new() } else { self.computed_fields(keys, scope)? },
            strict: self.strict(keys, scope)?,
            from_attributes: get!(settings, "from_attributes", config, "from_attributes").unwrap_or(false),
            collect_init_only: false,
            rules: Vec::new(),
            naming: Naming {
                by_alias: get!(settings, "validate_by_alias", config, "validate_by_alias"),
                by_name: get!(settings, "validate_by_name", config, "validate_by_name"),
                loc_by_alias: get!(config, "loc_by_alias").unwrap_or(true),
            },
        })
    }

    /// Adds a field to `fields`, where the caller may go on to change it.
    fn add_field<'f>(
        &mut self,
        fields: &'f mut Vec<Field<'py>>,
        (noun, name): (Noun, Name<'py>),
        keys: &Keys<'py>,
        scope: &Scope<'py>,
    ) -> PyResult<&'f mut Field<'py>> {
        let schema: Object<'py> = need!(keys, "schema");
        let schema = self.schema(&schema, scope).map_err(|error| field_error(self.purpose, noun, &name, error))?;
        let index = fields.len();
        fields.push(Field {
            name,
            schema,
            validation_alias: Paths::new(),
            required: true,
            frozen: false,
            passing: Passing::KeywordOnly,
            init: true,
            init_only: false,
            serialization_alias: None,
            serialization_exclude: false,
            serialization_exclude_if: None,
        });
        let field = &mut fields[index];
        if self.validating() {
            let alias_key = if noun == Noun::Parameter { key!(keys, "alias") } else { key!(keys, "validation_alias") };
            if let Some(alias) = keys.raw(alias_key)? {
                field.validation_alias = read_paths(&alias)?;
            }
            field.frozen = get!(keys, "frozen").unwrap_or(false);
        } else {
            field.serialization_alias = get!(keys, "serialization_alias");
            field.serialization_exclude = get!(keys, "serialization_exclude").unwrap_or(false);
            field.serialization_exclude_if = get!(keys, "serialization_exclude_if");
        }
        Ok(field)
    }

    pub(super) fn typed_dict(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let mut set = self.field_set(keys, scope)?;
        let settings = self.if_validating(keys);
        set.name = Option::flatten(get!(settings, "cls_name"));
        set.class = Option::flatten(get!(settings, "cls"));
        let total = get!(keys, "total", scope.config, "typed_dict_total").unwrap_or(true);
        let fields: Bound<'py, PyDict> = need!(keys, "fields");
        set.fields.reserve_exact(fields.len());
        for item in DictItems::new(&fields) {
            let (name, field_keys) = item?;
            let field_keys = Keys::of(&field_keys)?;
            let field = self.add_field(&mut set.fields, (Noun::Field, name.cast_into()?), &field_keys, scope)?;
            let required: Option<bool> = get!(field_keys, "required");
            field.required = required.unwrap_or(total);
            let name = &field.name;
            if self.validating() && required == Some(true) && field.has_default() {
                return Err(schema_error(format!("Field '{name}': a required field cannot have a default value")));
            }
            if self.validating() && field.required && field.omits_on_error() {
                return Err(schema_error(format!(
                    "Field '{name}': 'on_error = omit' cannot be set for required fields"
                )));
            }
        }
        self.read_rules(keys, scope, &mut set)?;
        Ok(Node::TypedDict(Box::new(set)))
    }

    pub(super) fn model_fields(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let mut set = self.field_set(keys, scope)?;
        let settings = self.if_validating(keys);
        set.name = get!(settings, "model_name");
        let fields: Bound<'py, PyDict> = need!(keys, "fields");
        set.fields.reserve_exact(fields.len());
        for item in DictItems::new(&fields) {
            let (name, field_keys) = item?;
            self.add_field(&mut set.fields, (Noun::Field, name.cast_into()?), &Keys::of(&field_keys)?, scope)?;
        }
        self.read_rules(keys, scope, &mut set)?;
        Ok(Node::ModelFields(Box::new(set)))
    }

    pub(super) fn dataclass_args(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let mut set = self.field_set(keys, scope)?;
        let fields = items(need!(keys, "fields"));
        set.fields.reserve_exact(fields.len());
        for field_keys in fields {
            let field_keys = Keys::of(&field_keys)?;
            let noun = Noun::NumberedField(set.fields.len());
            let field = self.add_field(&mut set.fields, (noun, need!(field_keys, "name")), &field_keys, scope)?;
            if self.validating() && field.omits_on_error() {
                let name = &field.name;
                return Err(schema_error(format!("Field `{name}`: omit_on_error cannot be used with arguments")));
            }
            let settings = self.if_validating(&field_keys);
            if !get!(settings, "kw_only").unwrap_or(true) {
                field.passing = Passing::PositionalOrKeyword;
            }
            field.init = get!(settings, "init").unwrap_or(true);
            field.init_only = get!(field_keys, "init_only").unwrap_or(false);
        }
        if self.validating() {
            set.collect_init_only = get!(keys, "collect_init_only").unwrap_or(false);
            set.name = Some(need!(keys, "dataclass_name"));
        }
        self.read_rules(keys, scope, &mut set)?;
        Ok(Node::DataclassArgs(Box::new(set)))
    }

    pub(super) fn named_tuple(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let mut set = self.field_set(keys, scope)?;
        set.class = Some(need!(keys, "cls"));
        set.name = get!(keys, "cls_name");
        let fields = items(need!(keys, "fields"));
        set.fields.reserve_exact(fields.len());
        for field_keys in fields {
            let field_keys = Keys::of(&field_keys)?;
            let name = need!(field_keys, "name");
            let field = self.add_field(&mut set.fields, (Noun::ListedField, name), &field_keys, scope)?;
            if field.omits_on_error() {
                let name = &field.name;
                return Err(schema_error(format!(
                    "Field '{name}': 'on_error = omit' cannot be set for named tuple fields"
                )));
            }
            field.passing = Passing::PositionalOrKeyword;
        }
        Ok(Node::NamedTuple(Box::new(set)))
    }

    fn parameters(
        &mut self,
        keys: &Keys<'py>,
        scope: &Scope<'py>,
        misplacement: Misplacement<'_>,
    ) -> PyResult<Fields<'py>> {
        let mut set = self.field_set(keys, scope)?;
        if !self.validating() {
            return Ok(set);
        }
        let parameters = items(need!(keys, "arguments_schema"));
        set.fields.reserve_exact(parameters.len());
        for field_keys in parameters {
            let field_keys = Keys::of(&field_keys)?;
            let name = need!(field_keys, "name");
            let mode: Option<Name<'py>> = get!(field_keys, "mode");
            let field = self.add_field(&mut set.fields, (Noun::Parameter, name), &field_keys, scope)?;
            field.passing = match mode.as_ref().map(text).transpose()? {
                Some("positional_only") => Passing::PositionalOnly,
                None | Some("positional_or_keyword") => Passing::PositionalOrKeyword,
                Some("keyword_only") => Passing::KeywordOnly,
                Some("var_args") => Passing::VarArgs,
                Some("var_kwargs_uniform") => Passing::VarKwargsUniform,
                Some("var_kwargs_unpacked_typed_dict") => Passing::VarKwargsUnpacked,
                Some(other) => return Err(schema_error(format!("Invalid var_kwargs mode: `{other}`"))),
            };
            if field.omits_on_error() {
                let name = &field.name;
                return Err(schema_error(format!("Parameter '{name}': omit_on_error cannot be used with arguments")));
            }
            if let Some(complaint) = set.fields.split_last().and_then(|(last, earlier)| misplacement(last, earlier)) {
                return Err(schema_error(complaint));
            }
        }
        Ok(set)
    }

    pub(super) fn arguments_v3(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let mut names = ahash::AHashSet::new();
        let parameters = self.parameters(keys, scope, &mut |parameter, earlier| {
            parameter_order::in_arguments_v3(parameter, earlier, &mut names)
        })?;
        Ok(Node::ArgumentsV3(Box::new(parameters)))
    }

    pub(super) fn arguments(&mut self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Node<'py>> {
        let parameters = self.parameters(keys, scope, &mut parameter_order::in_arguments)?;
        let mut arguments = Arguments { parameters, var_args: None, var_kwargs: None, unpack_kwargs: false };
        if self.validating() {
            let mode: Option<String> = get!(keys, "var_kwargs_mode");
            arguments.unpack_kwargs = match mode.as_deref() {
                None | Some("uniform") => false,
                Some("unpacked-typed-dict") => true,
                Some(other) => {
                    return Err(schema_error(format!(
                        "Invalid var_kwargs mode: `{other}`, expected `uniform` or `unpacked-typed-dict`"
                    )));
                }
            };
            arguments.var_kwargs = self.optional_child(keys, key!(keys, "var_kwargs_schema"), scope)?;
            if arguments.unpack_kwargs && arguments.var_kwargs.is_none() {
                return Err(schema_error(
                    "`var_kwargs_schema` must be specified when `var_kwargs_mode` is `'unpacked-typed-dict'`",
                ));
            }
            arguments.var_args = self.optional_child(keys, key!(keys, "var_args_schema"), scope)?;
        }
        Ok(Node::Arguments(Box::new(arguments)))
    }
}

/// What an error in a schema calls a field. pydantic-core quotes the names in a dict and those in a list differently.
#[derive(Clone, Copy, PartialEq)]
pub enum Noun {
    Field,
    ListedField,
    /// A serializer knows the fields of a dataclass by their positions.
    NumberedField(usize),
    ComputedField,
    Parameter,
}

/// Wraps an error met while building a field, so that it names the field.
pub fn field_error(purpose: Purpose, noun: Noun, name: &Name<'_>, error: PyErr) -> PyErr {
    if is_fatal(name.py(), &error) {
        return error;
    }
    schema_error(match (purpose, noun) {
        (_, Noun::ComputedField) => format!("Computed field `{name}`:\n  {error}"),
        (Purpose::Serialize, Noun::NumberedField(index)) => format!("Field `{index}`:\n  {error}"),
        (Purpose::Serialize, _) => format!("Field `{name}`:\n  {error}"),
        (Purpose::Validate, Noun::Field) => format!("Field \"{name}\":\n  {error}"),
        (Purpose::Validate, Noun::ListedField | Noun::NumberedField(_)) => format!("Field '{name}':\n  {error}"),
        (Purpose::Validate, Noun::Parameter) => format!("Parameter '{name}':\n  {error}"),
    })
}
