//! What only a serializer reads: `serialization` schemas, computed fields and the `ser_json_*` settings.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::keys::{get, key, need};
use super::reader::{Reader, Scope};
use super::*;
use crate::errors::schema_error;

#[derive(Default, Clone, Copy, PartialEq)]
pub enum TemporalFormat {
    #[default]
    Iso8601,
    Seconds,
    Milliseconds,
}

#[derive(Default, Clone, Copy, PartialEq)]
pub enum InfNanFormat {
    #[default]
    Null,
    Constants,
    Strings,
}

#[derive(Default, Clone, Copy)]
pub struct SerConfig {
    /// `ser_json_temporal`, if set.
    pub temporal: Option<TemporalFormat>,
    /// Whether `ser_json_timedelta` is `float`.
    pub timedelta_as_float: bool,
    pub bytes: TextBytes,
    pub inf_nan: InfNanFormat,
    pub by_alias: Option<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum WhenUsed {
    Always,
    UnlessNone,
    Json,
    JsonUnlessNone,
}

pub struct SerFunction<'py> {
    pub wrap: bool,
    pub function: Object<'py>,
    pub is_field_serializer: bool,
    pub info_arg: bool,
    /// What a wrap function's handler serializes with; if `None`, the schema that this one is attached to.
    pub schema: Option<Child<'py>>,
    pub return_schema: Option<Child<'py>>,
    pub when_used: WhenUsed,
}

pub enum SerSchema<'py> {
    Function(SerFunction<'py>),
    Format {
        formatting_string: Name<'py>,
        when_used: WhenUsed,
    },
    ToString {
        when_used: WhenUsed,
    },
    Filter {
        include: Option<Object<'py>>,
        exclude: Option<Object<'py>>,
    },
    /// Any core schema, used in place of the one that it is attached to.
    Schema(Schema<'py>),
}

pub struct ComputedField<'py> {
    pub property_name: Name<'py>,
    pub return_schema: Child<'py>,
    pub alias: Option<Name<'py>>,
    pub exclude_if: Option<Object<'py>>,
}

fn choose<T: Copy>(kind: &str, name: Option<&str>, choices: &[(&str, T)]) -> PyResult<Option<T>> {
    let Some(name) = name else { return Ok(None) };
    match choices.iter().find(|(choice, _)| *choice == name) {
        Some((_, value)) => Ok(Some(*value)),
        None => {
            let expected: String = choices.iter().map(|(choice, _)| format!("{choice} or ")).collect();
            Err(schema_error(format!("Invalid {kind} serialization mode: `{name}`, expected {expected}")))
        }
    }
}

impl SerConfig {
    pub fn read(config: &Keys<'_>) -> PyResult<Self> {
        let names: [Option<String>; 4] = [
            get!(config, "ser_json_temporal"),
            get!(config, "ser_json_timedelta"),
            get!(config, "ser_json_bytes"),
            get!(config, "ser_json_inf_nan"),
        ];
        let by_alias = get!(config, "serialize_by_alias");
        if names.iter().all(Option::is_none) {
            return Ok(Self { by_alias, ..Self::default() });
        }
        Ok(Self { by_alias, ..Self::named(names.each_ref().map(Option::as_deref))? })
    }

    /// From the names of the modes for temporal values, timedeltas, bytes and infinities.
    pub fn named(names: [Option<&str>; 4]) -> PyResult<Self> {
        use {InfNanFormat::*, TemporalFormat::*, TextBytes::*};
        let temporal = [("iso8601", Iso8601), ("seconds", Seconds), ("milliseconds", Milliseconds)];
        let timedelta = [("iso8601", false), ("float", true)];
        let bytes = [("utf8", Utf8), ("base64", Base64), ("hex", Hex)];
        let inf_nan = [("null", Null), ("constants", Constants), ("strings", Strings)];
        Ok(Self {
            temporal: choose("TemporalMode", names[0], &temporal)?,
            timedelta_as_float: choose("TimedeltaMode", names[1], &timedelta)? == Some(true),
            bytes: choose("BytesMode", names[2], &bytes)?.unwrap_or_default(),
            inf_nan: choose("InfNanMode", names[3], &inf_nan)?.unwrap_or_default(),
            by_alias: None,
        })
    }
}

impl WhenUsed {
    fn read(keys: &Keys<'_>, default: Self) -> PyResult<Self> {
        let name: Option<String> = get!(keys, "when_used");
        match name.as_deref() {
            None => Ok(default),
            Some("always") => Ok(Self::Always),
            Some("unless-none") => Ok(Self::UnlessNone),
            Some("json") => Ok(Self::Json),
            Some("json-unless-none") => Ok(Self::JsonUnlessNone),
            Some(other) => Err(schema_error(format!("Invalid value for `when_used`: {other:?}"))),
        }
    }
}

impl<'py> Reader<'py> {
    pub(super) fn serialization(
        &mut self,
        outer: &Keys<'py>,
        scope: &Scope<'py>,
    ) -> PyResult<Option<Box<SerSchema<'py>>>> {
        let dict: Option<Bound<'py, PyDict>> = get!(outer, "serialization");
        let Some(dict) = dict else { return Ok(None) };
        let keys = Keys::of(&dict)?;
        let kind: Option<String> = get!(keys, "type");
        Ok(Some(Box::new(match kind.as_deref() {
            Some(kind @ ("function-plain" | "function-wrap")) => {
                let function = self.ser_function(&keys, scope, kind == "function-wrap");
                SerSchema::Function(function.map_err(|error| read_error(keys.py(), self.purpose, kind, error))?)
            }
            Some("format") => SerSchema::Format {
                formatting_string: need!(keys, "formatting_string"),
                when_used: WhenUsed::read(&keys, WhenUsed::JsonUnlessNone)?,
            },
            Some("to-string") => SerSchema::ToString { when_used: WhenUsed::read(&keys, WhenUsed::JsonUnlessNone)? },
            None | Some("include-exclude-sequence" | "include-exclude-dict") => {
                SerSchema::Filter { include: get!(keys, "include"), exclude: get!(keys, "exclude") }
            }
            Some(_) => SerSchema::Schema(self.schema(&dict, scope)?),
        })))
    }

    fn ser_function(&mut self, keys: &Keys<'py>, scope: &Scope<'py>, wrap: bool) -> PyResult<SerFunction<'py>> {
        Ok(SerFunction {
            wrap,
            function: need!(keys, "function"),
            is_field_serializer: get!(keys, "is_field_serializer").unwrap_or(false),
            info_arg: get!(keys, "info_arg").unwrap_or(false),
            schema: if wrap { self.optional_child(keys, key!(keys, "schema"), scope)? } else { None },
            return_schema: self.optional_child(keys, key!(keys, "return_schema"), scope)?,
            when_used: WhenUsed::read(keys, WhenUsed::Always)?,
        })
    }

    pub(super) fn computed_fields(
        &mut self,
        keys: &Keys<'py>,
        scope: &Scope<'py>,
    ) -> PyResult<Vec<ComputedField<'py>>> {
        let list: Option<Bound<'py, PyList>> = get!(keys, "computed_fields");
        let read = |field: Object<'py>| {
            let keys = Keys::of(&field)?;
            let property_name: Name<'py> = need!(keys, "property_name");
            let return_schema = self
                .child(&keys, key!(keys, "return_schema"), scope)
                .map_err(|error| field_error(self.purpose, super::Noun::ComputedField, &property_name, error))?;
            let (alias, exclude_if) = (get!(keys, "alias"), get!(keys, "serialization_exclude_if"));
            Ok(ComputedField { property_name, return_schema, alias, exclude_if })
        };
        list.into_iter().flatten().map(read).collect()
    }
}
